"""Small cells for the solver's tests, and the reference files read into arrays."""

import csv
import json
from functools import cache
from pathlib import Path

import numpy as np
import shapely

from ragen.cell.solved.sweep import solve
from ragen.design.loading import from_keys
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Stack
from ragen.solver.periodic.sweep import solve_coppers
from ragen.solver.problem import Problem

DATA = Path(__file__).parents[1] / "data"
PAPER_LAYERS = [(1.524, 3.55, 0.0027), (1.524, 1.0, 0.0)]


def cell(layers=PAPER_LAYERS, period_mm=12, frequency_ghz=9, keys=None, **element):
    """A design from layers of (thickness, permittivity, loss tangent) and the element's keys."""
    return from_keys(
        {
            "frequency_ghz": frequency_ghz,
            "aperture": {"period_mm": period_mm, "diameter_mm": 16 * period_mm},
            "layer": [dict(zip(("thickness_mm", "permittivity", "loss_tangent"), row, strict=True)) for row in layers],
            "element": element,
            **(keys or {}),
        }
    )


def corner(size_mm):
    """An L with unequal arms, which has no symmetry at all."""
    half = size_mm / 2
    return shapely.box(-half, -half, half, 0.6 * half).difference(shapely.box(1 - half, 1 - half, size_mm, size_mm))


def shape_from(*foils):
    """From any shapely shape for each foil."""
    return tuple(
        shapely.MultiPolygon([part for part in shapely.get_parts(each) if not part.is_empty]) for each in foils
    )


def gamma_of(problem, shape, *incidences):
    """Γ[incidence, 2, 2] of any shapely shape, or a tuple with one for each foil, for (frequency, θ, φ)."""
    shape = shape_from(*shape) if isinstance(shape, tuple) else shape_from(shape)
    return solve_coppers(problem, [shape], np.array(incidences, float))[0][0, 0]


def te_tm(gamma, theta_deg, phi_deg):
    """Γ between TE and TM waves of unit power."""
    cosine, sine = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
    turn = np.array([[-sine, cosine], [cosine, sine]])
    scale = np.cos(np.radians(theta_deg)) ** np.array([0.5, -0.5])
    return scale[:, None] * (turn @ gamma @ turn) / scale


@cache
def hex_rings(accuracy="normal"):
    """Rows of size, frequency, θ and φ; the reference's Γ; and ours."""
    rows = np.loadtxt(DATA / "hex_rings.csv", delimiter=",", skiprows=1)
    design = cell(copper_um=0, keys={"solver": {"accuracy": accuracy}})
    axes, places = zip(*(np.unique(column, return_inverse=True) for column in rows[:, :4].T), strict=True)
    return rows[:, :4], (rows[:, 4::2] + 1j * rows[:, 5::2]).reshape(-1, 2, 2), solve(design, *axes)[places]


def finite_elements():
    """The rows of the finite-element table by name, each with its Γxx as `gamma` and ours as `ours`."""
    with (DATA / "finite_elements.csv").open(encoding="utf-8", newline="") as file:
        rows = {row["case"]: row for row in csv.DictReader(file)}
    for row in rows.values():
        size_mm, frequency_ghz = float(row["size_mm"]), float(row["frequency_ghz"])
        design = cell(
            [(each["thickness_mm"], each["permittivity"], each["loss_tangent"]) for each in json.loads(row["layers"])],
            float(row["period_mm"]),
            frequency_ghz,
            kind=row["kind"],
            size_range_mm=(0.99 * size_mm, size_mm),
            copper_um=float(row["copper_um"]),
            conductivity_s_per_m=min(float(row["conductivity_s_per_m"]), 1e12),
            **json.loads(row["dimensions"]),
        )
        row["gamma"] = complex(float(row["xx_re"]), float(row["xx_im"]))
        row["ours"] = solve(design, size_mm, frequency_ghz, 0, 0)[0, 0, 0, 0, 0, 0]
    return rows


def li_2009(path):
    """Sizes; HFSS's phase in degrees; and ours, on the same turn and referred to the same plane."""
    sizes_mm, phase_deg = np.loadtxt(path, delimiter=",").T
    design = cell([(1, 2.65, 0), (6, 1.07, 0)], 17, 10, kind="square-ring-patch", copper_um=0)
    ours = solve(design, sizes_mm, 10, 0, 0)[:, 0, 0, 0, 0, 0]
    return sizes_mm, phase_deg, phase_deg + np.angle(ours * np.exp(1j * np.radians(168.1 - phase_deg)), deg=True)


def tan_cell():
    """The source gives the patch, the period, the frequency and the thickness. The laminate is inferred."""
    return cell([(0.813, 3.55, 0.0027)], 4.4, 28, kind="square-patch")


def tan_patch(path):
    """Sizes; CST's phase [size, θ] in degrees; and ours for TE, on the same turn and at a port λ/4 above the copper."""
    rows, theta_deg = np.loadtxt(path, delimiter=","), np.arange(0, 70, 10)
    sizes_mm, phase_deg = rows[:, 0], np.unwrap(rows[:, 1:], period=360, axis=0)
    ours = solve(tan_cell(), sizes_mm, 28, theta_deg, 0)[:, 0, :, 0, 1, 1]
    ours_deg = np.angle(ours, deg=True) - 180 * np.cos(np.radians(theta_deg))
    return sizes_mm, phase_deg, phase_deg + (ours_deg - phase_deg + 180) % 360 - 180


def qupes_dipole(path):
    """Rows of θ and φ; QUPES's Γ between TE and TM waves; and ours."""
    lines = [line.split()[1:9] for line in path.read_text(encoding="ascii").splitlines() if line.startswith("[SFront]")]
    theirs = np.array(lines, float).view(complex).reshape(-1, 2, 2) * [[1, -1], [-1, 1]]  # its TE points the other way
    angles = [(theta, phi) for phi in range(0, 360, 60) for theta in (0, 30, 60)]
    free_standing = Problem(Lattice.square(50.0), Stack((10.0,), (1 + 0j,), grounded=False), 3.0)
    ours = gamma_of(free_standing, shapely.box(-20, -1, 20, 1), *[(3, *angle) for angle in angles])
    return np.array(angles), theirs, np.array([te_tm(each, *angle) for each, angle in zip(ours, angles, strict=True)])
