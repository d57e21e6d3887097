"""How large each element may grow before it breaks a rule of its own place: at an edge, a seam or a hole."""

import itertools

import numpy as np
import shapely

from ragen.common.units import Flags, Reals
from ragen.design.size_range import Axes
from ragen.layout.layout import Layout
from ragen.layout.shapes import drawn_shapes, grown, reach_mm

SAMPLES = 65, 17  # along each free size, where there is one and where there are two


def largest_states(layout: Layout, axes: Axes) -> Reals:
    """[cell, number], to the sample below. Every state up to it fits, at any rotation that the axes allow.

    The holes among the elements are placed anew, and so limit none.
    """
    design, rules, cells = layout.design, layout.design.fabrication, layout.cells
    outer_mm = max(rules.min_edge_clearance_mm, rules.min_rim_clearance_mm * (layout.rim is not None))
    holes_mm = layout.holes_mm[~shapely.contains_xy(layout.opening, layout.holes_mm)]
    obstacles = [
        (layout.board.exterior, outer_mm),
        (shapely.multipoints(holes_mm), layout.hole_diameter_mm / 2 + rules.min_hole_clearance_mm),
        (shapely.MultiLineString([tile.outline.exterior for tile in layout.tiles]), rules.min_edge_clearance_mm),
    ]
    varies = [axis.is_free and not axis.is_rotation for axis in axes]
    along = [
        np.linspace(axis.low, axis.high, SAMPLES[sum(varies) - 1]) if is_sampled else np.array([axis.high])
        for axis, is_sampled in zip(axes, varies, strict=True)
    ]
    states = np.array(list(itertools.product(*along)))
    layers = [grown(shapes, max(rules.etch_compensation_um, 0) / 1000) for shapes in drawn_shapes(design, states)]
    radii_mm = np.max([reach_mm(shapes) for shapes in layers], axis=0)

    too_near: dict[int, Flags] = {}
    centres = shapely.points(cells.centres_mm)
    for obstacle, limit_mm in obstacles:
        for cell in np.flatnonzero(shapely.dwithin(obstacle, centres, radii_mm.max() + limit_mm)).tolist():
            if axes[-1].is_rotation and axes[-1].is_free:
                near = obstacle.distance(centres[cell]) <= radii_mm + limit_mm
            else:
                about_centre = shapely.transform(obstacle, lambda points, cell=cell: points - cells.centres_mm[cell])
                near = shapely.dwithin(about_centre, layers, limit_mm).any(axis=0)
            too_near[cell] = near | too_near.get(cell, False)

    largest, own = np.tile(states[-1], (len(cells), 1)), layout.states
    for cell, near in too_near.items():
        holds_own = (states >= own[cell] - 1e-9)[:, varies].all(axis=1)
        largest[cell] = states[_best_corner(near.reshape([len(values) for values in along]), holds_own)]
    return largest


def _best_corner(too_near: Flags, holds_own: Flags) -> int:
    """Of the largest box of samples that all fit; one that holds the cell's present state, if any does."""
    for axis in range(too_near.ndim):
        too_near = np.logical_or.accumulate(too_near, axis)
    volumes = np.prod(np.indices(too_near.shape) + 1, axis=0).ravel()
    return int(np.argmax(~too_near.ravel() * (volumes + holds_own * too_near.size)))
