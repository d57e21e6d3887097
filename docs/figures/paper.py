"""Draw the pictures of docs/paper.md and the README, and print their figures: python -m docs.figures.paper"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import ragen

PROJECT = Path(__file__).parents[2]
IMAGES = PROJECT / "docs" / "images"
PAPER = ragen.load(PROJECT / "examples" / "dual_beam_x_band.toml")
THETA_DEG = np.linspace(-60, 60, 961)
PAPERS_PEAKS_DBI = {"quadrant": 17.6, "geometric": 17.2}

METHODS = {
    "quadrant": [[0, 90]],
    "geometric": [[20, 90], [20, 270]],
    "split": [[0, 90]],
    "optimized": [[9.5, 90], [9.5, 270]],
}


def build(method, directions_deg=None, **changes):
    beam = {"method": method, "directions_deg": directions_deg or METHODS.get(method, [[0, 90]])}
    return ragen.build(PAPER.replace(beam=beam, **changes))


def lobes(result):
    """Each beam's signed θ in the E-plane, and its gain."""
    beams = result.summary["beams"]
    return ", ".join(f"{b['theta_deg'] * np.sin(np.radians(b['phi_deg'])):.1f}° {b['gain_dbi']:.2f} dBi" for b in beams)


def save(figure, name):
    figure.savefig(IMAGES / name, dpi=110, bbox_inches="tight")


def cut_axes(ax, title):
    ax.set(title=title, xlabel="θ in the E-plane (°)", ylabel="Gain (dBi)", ylim=(-10, 28), xlim=(-60, 60))
    ax.grid(alpha=0.3)


def cuts():
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4))
    for colour, diameter_mm in zip(("C0", "C1", "C2"), (144, 192, 240), strict=True):
        dual, single = (build(method, aperture={"diameter_mm": diameter_mm}) for method in ("quadrant", "pencil"))
        left.plot(THETA_DEG, dual.gain_dbi(THETA_DEG, 90), colour, label=f"D = {diameter_mm} mm")
        left.plot(THETA_DEG, single.gain_dbi(THETA_DEG, 90), colour, linestyle=":", linewidth=1)
        width_deg = single.summary["beams"][0]["beamwidth_deg"]
        print(f"D = {diameter_mm}: {lobes(dual)}; pencil {lobes(single)}, {width_deg:.1f}° wide")
    for null_deg in (0, 5, 10, 16):
        result = build("quadrant", [[null_deg, 90]])
        right.plot(THETA_DEG, result.gain_dbi(THETA_DEG, 90), label=f"null at {null_deg}°")
        print(f"null at {null_deg}°: {lobes(result)}; {result.summary['null']}")
    for ax, title in ((left, "Three diameters; dotted, their pencil beams"), (right, "Steered nulls")):
        cut_axes(ax, title)
        ax.legend(loc="upper left", fontsize=9)
    save(figure, "paper_cuts.png")


def band(results):
    figure, ax = plt.subplots(figsize=(8, 4.2))
    for method, result in results.items():
        summary = result.summary
        weakest = [min(beam["gain_dbi"] for beam in at["beams"]) for at in summary["band"]]
        ax.plot(PAPER.frequencies_ghz, weakest, marker=".", label=method)
        figures = {key: summary[key] for key in ("lowest_gain_dbi", "bandwidth", "squint_deg", "sidelobe_db")}
        print(f"{method}: {lobes(result)}; {figures}; shadow {summary['budget']['shadow_db']:.2f} dB")
    plain = ragen.build(PAPER.replace(beam={"reference_phase_deg": 0, "turn": 0})).summary
    weakest = [min(beam["gain_dbi"] for beam in at["beams"]) for at in plain["band"]]
    ax.plot(PAPER.frequencies_ghz, weakest, "C0--", linewidth=1, label="quadrant, ψ₀ = 0 and the smallest sizes")
    print(f"quadrant, fixed choices: {plain['lowest_gain_dbi']}, {plain['bandwidth']}")
    ax.plot([9], [17.6], "C0*", markersize=12, label="the paper's peak, quadrant")
    ax.plot([9], [17.2], "C1*", markersize=12, label="the paper's peak, geometric")
    ax.set(xlabel="Frequency (GHz)", ylabel="Gain of the weaker beam (dBi)")
    ax.grid(alpha=0.3)
    ax.legend(fontsize=9, loc="center left", bbox_to_anchor=(1, 0.5))
    save(figure, "paper_band.png")


def whole_antennas(results):
    """Each of the paper's methods with the sizes that array theory chose, with its rim and without."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4))
    for colour, (method, paper_dbi) in zip(("C0", "C1"), PAPERS_PEAKS_DBI.items(), strict=True):
        for rim, style in ((PAPER.rim.height_mm, "-"), (0, ":")):
            design = results[method].design.replace(band_points=11, rim={"height_mm": rim}, full_wave={})
            summary = ragen.build(design).summary["full_wave"]
            weakest = [min(beam["gain_dbi"] for beam in at["beams"]) for at in summary["band"]]
            s11_db, label = [at["s11_db"] for at in summary["band"]], method + ", no rim" * (not rim)
            left.plot(design.frequencies_ghz, weakest, colour + style, marker=".", label=label)
            right.plot(design.frequencies_ghz, s11_db, colour + style, marker=".")
            figures = {key: summary[key] for key in summary if key not in ("band", "power", "tuning")}
            print(f"{label}, whole: {figures}\n  weaker beam {weakest}\n  S11 {s11_db}", flush=True)
        left.plot([9], [paper_dbi], colour + "*", markersize=12, label=f"the paper's peak, {method}")
    for ax, label in ((left, "Gain of the weaker beam (dBi)"), (right, "S11 (dB)")):
        ax.set(xlabel="Frequency (GHz)", ylabel=label)
        ax.grid(alpha=0.3)
    figure.legend(fontsize=9, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 0.9))
    save(figure, "paper_whole.png")


def overview(results):
    figure, axes = plt.subplots(1, 3, figsize=(17, 4.6), gridspec_kw={"wspace": 0.55})
    results["quadrant"].plot("layout", axes[0]).set_title("The paper's antenna", loc="left")
    results["quadrant"].plot("pattern", axes[1]).set_title("Its method makes a ring", loc="left")
    results["split"].plot("pattern", axes[2]).set_title('method = "split": two beams', loc="left")
    save(figure, "overview.png")


def thin_targets():
    four = [[30, phi] for phi in (45, 135, 225, 315)]
    for method, directions_deg, band_ghz in (
        ("optimized", None, PAPER.band_ghz),
        ("split", None, PAPER.band_ghz),
        ("optimized", four, None),
        ("superposition", four, None),
        ("optimized", [[12, 20], [35, 130], [27, 260]], None),
    ):
        summary = build(method, directions_deg, band_ghz=band_ghz, element={"copper_um": 0}).summary
        gains = [round(beam["gain_dbi"], 2) for beam in summary["beams"]]
        print(f"thin sheet, {method}: {gains} at 9 GHz, {summary['lowest_gain_dbi']:.2f} at worst")


if __name__ == "__main__":
    built = {method: build(method) for method in METHODS}
    cuts()
    band(built)
    whole_antennas(built)
    overview(built)
    thin_targets()
