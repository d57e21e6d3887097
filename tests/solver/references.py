"""Cells with other lattices, rotations and stacked copper, as other solvers see them and as ours does."""

import csv
import itertools

import numpy as np
import shapely

from ragen.elements import HexRings, SplitRing
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Foil, Stack
from ragen.solver.periodic.sweep import solve_coppers
from ragen.solver.problem import Problem
from tests.cell.cells import DATA, shape_from

TRIANGULAR = Lattice((12.0, 6 * 3**0.5), staggered=True)


def patch(along_x_mm, along_y_mm=None):
    x, y = along_x_mm / 2, (along_y_mm or along_x_mm) / 2
    return shapely.box(-x, -y, x, y)


def stack(*layers, on=(0,), copper=(), **keys):
    """From layers of thickness and permittivity, with foils on some of them."""
    thicknesses_mm, permittivities = zip(*layers, strict=True)
    foils = tuple(Foil(*copper, layer=layer) for layer in on)
    return Stack(thicknesses_mm, tuple(map(complex, permittivities)), foils=foils, **keys)


CELLS = {
    "rectangle": (Lattice((14.0, 12.0)), stack((1.524, 3.55)), lambda size, other: [patch(size, other)]),
    "triangular": (TRIANGULAR, stack((1.524, 3.55), (1.524, 1)), lambda size, _: [HexRings().copper(size)]),
    "split-ring": (Lattice.square(14), stack((1.524, 3.55), (3, 1)), lambda size, _: [SplitRing().copper(size)]),
    "stacked": (
        Lattice.square(14),
        stack((1.575, 2.2), (1.575, 2.2), on=(0, 1)),
        lambda size, _: [patch(0.7 * size), patch(size)],
    ),
}


def reference_cells(case):
    """Γ [row, 2, 2] of that case in cells.csv, and ours."""
    with (DATA / "cells.csv").open(encoding="utf-8", newline="") as file:
        rows = [[float(value or 0) for value in row[1:]] for row in csv.reader(file) if row[0] == case]
    (lattice, layers, foils), ours = CELLS[case], []
    for (size_mm, size2_mm, rotation_deg), group in itertools.groupby(rows, lambda row: row[:3]):
        incidences, shape = np.array(list(group))[:, 3:6], shape_from(*foils(size_mm, size2_mm))
        problem = Problem(lattice, layers, incidences[0, 0])
        ours += list(solve_coppers(problem, [shape], incidences, rotations_deg=[rotation_deg])[0][0, 0])
    return np.array(rows)[:, 6:].copy().view(complex).reshape(-1, 2, 2), np.array(ours)


def tan_stacked(path):
    """Sizes; CST's phase [size, θ] in degrees; and ours for TE, on the same turn and at a port λ/4 above the copper."""
    rows, theta_deg = np.loadtxt(path, delimiter=","), np.arange(0, 70, 10)
    sizes_mm, phase_deg = rows[:, 0], np.unwrap(rows[:, 1:], period=360, axis=0)
    laminate = (0.813, 3.55 * (1 - 0.0027j))
    layers = stack(laminate, laminate, on=(0, 1), copper=(0.018, 5.8e7), ground_s_per_m=5.8e7)
    shapes = [shape_from(patch(0.7 * size), patch(size)) for size in sizes_mm]
    incidences = np.array([(28.0, theta, 0) for theta in theta_deg])
    ours = solve_coppers(Problem(Lattice.square(4.4), layers, 28.0), shapes, incidences)[0][:, 0, :, 1, 1]
    ours_deg = np.angle(ours, deg=True) - 180 * np.cos(np.radians(theta_deg))
    return sizes_mm, phase_deg, phase_deg + (ours_deg - phase_deg + 180) % 360 - 180
