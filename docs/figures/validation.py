"""Draw the pictures of docs/validation.md, and print its figures: python -m docs.figures.validation [FOLDER]

FOLDER holds other people's li2009_hfss.csv, tan_patch_cst.csv and qupes_dipole.tep. Without it, their pictures are
left as they are.
"""

import sys
import time
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from ragen.cell.solved.sampling import solved_table
from ragen.cell.solved.sweep import solve
from tests.cell import cells

IMAGES = Path(__file__).parents[1] / "images"
THEIRS = {"linestyle": "none", "marker": "o", "markerfacecolor": "none", "markersize": 7}


def panels():
    figure, axes = plt.subplots(1, 2, figsize=(10, 3.8), layout="constrained")
    for each in axes:
        each.grid(alpha=0.3)
    return figure, *axes


def save(figure, name):
    figure.savefig(IMAGES / f"validation_{name}.png", dpi=100, metadata={"Software": None})


def unwrapped(gamma):
    return np.unwrap(np.angle(gamma, deg=True), period=360)


def on_turn(gamma, near_deg):
    return near_deg + np.angle(gamma * np.exp(-1j * np.radians(near_deg)), deg=True)


def hex_rings():
    for accuracy in ("fine", "normal"):
        rows, theirs, ours = cells.hex_rings(accuracy)
        errors = abs(ours - theirs).max(axis=(1, 2))
        print(f"{accuracy}: {len(rows)} rows, worst {errors.max():.4f}, median {np.median(errors):.4f}")
    figure, left, right = panels()
    sizes, frequencies = np.linspace(2.6, 5.65, 62), [8.5, 9, 10, 11]
    gamma = solve(cells.cell(copper_um=0), sizes, frequencies, [0, 35], 45)[:, :, :, 0]
    for index, frequency in enumerate(frequencies):
        phase, chosen = unwrapped(gamma[:, index, 0, 0, 0]), (rows[:, 1] == frequency) & (rows[:, 2] == 0)
        (line,) = left.plot(sizes, phase, label=f"{frequency:g} GHz")
        marks = on_turn(theirs[chosen, 0, 0], np.interp(rows[chosen, 0], sizes, phase))
        left.plot(rows[chosen, 0], marks, color=line.get_color(), **THEIRS)
    for column, name in enumerate(["xx", "xy"]):
        (line,) = right.plot(sizes, abs(gamma[:, 1, 1, 0, column]), label=name)
        right.plot(
            rows[rows[:, 3] == 45, 0], abs(theirs[rows[:, 3] == 45, 0, column]), color=line.get_color(), **THEIRS
        )
    left.set(xlabel="Size (mm)", ylabel="Phase of Γxx (°)", title="Normal incidence")
    right.set(xlabel="Size (mm)", ylabel="|Γ|", title="9 GHz, θ = 35°, φ = 45°")
    left.legend()
    right.legend()
    save(figure, "hex_rings")


def finite_elements():
    rows = cells.finite_elements()
    for name, row in rows.items():
        phases = " | ".join(f"{np.angle(row[key], deg=True):.1f}°" for key in ("gamma", "ours"))
        losses = " | ".join(f"{-20 * np.log10(abs(row[key])):.3f}" for key in ("gamma", "ours"))
        print(f"| `{name}` | {phases} | {losses} |")
    figure, left, right = panels()
    thicknesses = np.array([0, 1, 3, 6, 12, 18, 26, 35, 45])
    ours = [solve(cells.cell(copper_um=each, conductivity_s_per_m=1e12), 3.6, 9, 0, 0).flat[0] for each in thicknesses]
    left.plot(thicknesses, unwrapped(ours), label="ragen")
    theirs = [rows[name]["gamma"] for name in ("hex-sheet", "hex-18", "hex-35")]
    left.plot([0, 18, 35], unwrapped(theirs), label="NGSolve, second order", **THEIRS)
    left.plot([0, 18, 35], [-97.0, -84.3, -76.3], label="NGSolve, third order", **THEIRS | {"marker": "s"})
    left.set(xlabel="Copper (µm)", ylabel="Phase of Γxx (°)", title="Hex rings, 3.6 mm, 9 GHz")
    left.legend()
    right.barh(list(rows), [np.angle(row["ours"] / row["gamma"], deg=True) for row in rows.values()])
    right.set(xlabel="ragen less NGSolve (°)", title="Every case", xlim=(-4, 4))
    right.invert_yaxis()
    save(figure, "thickness")


def li_2009(folder):
    sizes, theirs, ours = cells.li_2009(folder / "li2009_hfss.csv")
    print(f"worst {abs(ours - theirs).max():.1f}°, rms {np.sqrt(np.mean((ours - theirs) ** 2)):.1f}°")
    figure, left, right = panels()
    left.plot(sizes, ours, label="ragen")
    left.plot(sizes, theirs, label="HFSS (Li, Jiao and Zhao)", **THEIRS)
    left.set(xlabel="Outer side (mm)", ylabel="Phase (°)")
    left.legend()
    right.plot(sizes, ours - theirs, ".-")
    right.set(xlabel="Outer side (mm)", ylabel="ragen less HFSS (°)")
    save(figure, "hfss")


def tan_patch(folder):
    sizes, theirs, ours = cells.tan_patch(folder / "tan_patch_cst.csv")
    print(
        f"{ours.size} points, worst {abs(ours - theirs).max():.2f}°, rms {np.sqrt(np.mean((ours - theirs) ** 2)):.2f}°"
    )
    figure, left, right = panels()
    for index in range(ours.shape[1]):
        (line,) = right.plot(sizes, (ours - theirs)[:, index], ".-", label=f"θ = {10 * index}°")
        if index % 3 == 0:
            left.plot(sizes, ours[:, index], color=line.get_color(), label=line.get_label())
            left.plot(sizes, theirs[:, index], color=line.get_color(), **THEIRS)
    left.set(xlabel="Side (mm)", ylabel="Phase (°)", title="Lines: ragen. Circles: CST (Tan Xue Wen)")
    left.legend()
    right.set(xlabel="Side (mm)", ylabel="ragen less CST (°)")
    right.legend(ncols=2, fontsize="small")
    save(figure, "cst")


def qupes_dipole(folder):
    angles, theirs, ours = cells.qupes_dipole(folder / "qupes_dipole.tep")
    print(f"{len(angles)} incidences, worst {abs(ours - theirs).max():.4f}")
    figure, left, right = panels()
    for (row, column), name in {(0, 0): "TE to TE", (1, 1): "TM to TM", (0, 1): "TM to TE"}.items():
        (dots,) = left.plot(ours[:, row, column].real, ours[:, row, column].imag, ".", label=name)
        left.plot(theirs[:, row, column].real, theirs[:, row, column].imag, color=dots.get_color(), **THEIRS)
    left.set(xlabel="Re Γ", ylabel="Im Γ", title="Dots: ragen. Circles: QUPES", aspect="equal")
    left.legend()
    for theta in np.unique(angles[:, 0]):
        chosen = angles[:, 0] == theta
        right.plot(angles[chosen, 1], abs(ours - theirs)[chosen].max(axis=(1, 2)), ".-", label=f"θ = {theta}°")
    right.set(xlabel="φ (°)", ylabel="Largest difference in Γ", ylim=(0, 0.015))
    right.legend()
    save(figure, "qupes")


def tables():
    band, random = {"band_ghz": (8.5, 11)}, np.random.default_rng(0)
    designs = {
        "hex rings": cells.cell(keys=band),
        "square patch": cells.cell(keys=band, kind="square-patch"),
        "thin square patch": cells.cell([(0.8, 3.55, 0.0027)], 15, keys=band, kind="square-patch"),
    }
    for name, design in designs.items():
        axes = random.uniform(*design.size_range_mm, 40), random.uniform(0, 40, 4), random.uniform(0, 360, 3)
        table, direct = solved_table(design, 40), solve(design, axes[0], design.frequencies_ghz, *axes[1:])
        sizes, theta, phi = (each.ravel() for each in np.meshgrid(*axes, indexing="ij"))
        found = np.array([table.at(sizes, index, theta, phi) for index in range(direct.shape[1])])
        errors = abs(found - direct.swapaxes(0, 1).reshape(found.shape)).max(axis=(2, 3))
        print(name, errors.size, "points; median, 99 %, worst:", np.percentile(errors, [50, 99, 100]).round(4))


if __name__ == "__main__":
    folders = [Path(each) for each in sys.argv[1:2]]
    steps = [(hex_rings,), (finite_elements,), (tables,)]
    steps += [(step, folder) for folder in folders for step in (li_2009, tan_patch, qupes_dipole)]
    for step, *arguments in steps:
        print(f"\n{step.__name__}")
        start = time.process_time()
        step(*arguments)
        print(f"{time.process_time() - start:.1f} s of CPU")
