"""The cells that touch a cell, and the grids that hold its copper finely enough for the gaps to them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.geometry.lattice import points_within
from ragen.geometry.shapes import Shape
from ragen.solver.finite.quadrants import FLIPS, Quadrants
from ragen.solver.grid import NODES_PER_RADIAN, Signs
from ragen.solver.harmonics import turning
from ragen.solver.problem import Problem

TOUCHING = 0.75  # in periods; point currents serve between cells that are further apart than this
# On the fine grid, times the copper's extent over the gap: one along the grid's edge, and one that slants through it.
NODES_PER_GAP, NODES_PER_SLANTING_GAP = 0.7, 4.0
MOST_NODES = 40  # along a quadrant's side; the memory grows as their fourth power


@dataclass(frozen=True)
class Gaps:
    coarse: Quadrants  # for the smooth part of the Green's function
    fine: Quadrants  # for the field across a gap
    # By each step in columns and rows to a cell that touches; the others are mirror images. Where the two cells' grids
    # overlap, as round copper's do on a triangular lattice, the potentials are smoothed within this distance.
    blur_mm: dict[Signs, float]


def gaps_of(problem: Problem, shapes: Sequence[Shape], rotations_deg: Reals) -> Gaps:
    """For any two of these shapes side by side, each at any of the rotations."""
    lattice, hulls = problem.lattice, shapely.convex_hull([shapely.GeometryCollection(shape) for shape in shapes])
    points = shapely.get_coordinates(shapely.GeometryCollection(hulls.tolist()).convex_hull)
    points = np.vstack([points @ turning(rotation_deg) * flip for rotation_deg in rotations_deg for flip in FLIPS])
    if shapely.is_empty(hulls).any() or lattice.room_mm(points) <= 0:
        raise InputError(
            "At some size the element has no copper, or reaches the edge of its cell. "
            "The full-wave solver needs copper and a gap at every size, so narrow the range of sizes."
        )
    hull, extents_mm = shapely.multipoints(points).convex_hull, points.max(axis=0)
    widths_mm, extent_mm = np.maximum(2 * extents_mm, lattice.steps_mm), float(extents_mm.max())
    coarse = math.ceil(NODES_PER_RADIAN * problem.cutoff * extent_mm) + 3
    needs, slanting_mm = [coarse], {}
    for shift_mm in points_within(lattice.vectors_mm, widths_mm.max() + problem.period_mm):
        is_touching = math.hypot(*(shift_mm - widths_mm).clip(0)) < TOUCHING * problem.period_mm
        if is_touching and shift_mm.min() >= 0 and shift_mm.any():
            gap_mm = hull.distance(shapely.transform(hull, shift_mm.__add__))
            clear_mm = math.hypot(*(shift_mm - 2 * extents_mm).clip(0))
            slants = NODES_PER_GAP * gap_mm > NODES_PER_SLANTING_GAP * clear_mm
            per_mm = NODES_PER_SLANTING_GAP / gap_mm if slants else NODES_PER_GAP / clear_mm
            needs.append(coarse // 2 + math.ceil(per_mm * extent_mm))
            slanting_mm[tuple(np.rint(shift_mm / lattice.grid_mm).astype(int).tolist())] = slants * gap_mm
    fine = max(min(max(needs), MOST_NODES), coarse)
    # Such a Gaussian is as far spent across the gap as its spectrum is at the grid's finest wave.
    blur_mm = {step: math.sqrt(gap_mm * extent_mm / fine) for step, gap_mm in slanting_mm.items()}
    along_x, along_y = extents_mm.tolist()
    return Gaps(Quadrants((along_x, along_y), coarse), Quadrants((along_x, along_y), fine), blur_mm)
