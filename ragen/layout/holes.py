"""Where the mounting holes go: round the margin, and among the elements where there is room."""

import itertools
import math

import numpy as np
import shapely
from shapely import Polygon

from ragen.common.units import Flags, Reals
from ragen.design import Design
from ragen.layout.board import Border, hole_diameter_mm, size_mm
from ragen.layout.copper import Copper
from ragen.layout.stack import is_air

SEARCH_CELLS = 3  # how far a hole may stray from its ideal place, to find small enough elements
KEY_DIAMETERS = 2.5  # from the key hole to its neighbour, which leaves room for two screw heads


def margin_holes(design: Design, border: Border, tiles: list[Polygon]) -> Reals:
    """A symmetric ring of holes that leaves the axes free for the marks, and last the key hole.

    The key hole lies on no line of symmetry, so a board that is turned or flipped does not fit its ground plate.
    """
    diameter_mm = hole_diameter_mm(design)
    if not diameter_mm:
        return np.empty((0, 2))
    line = border.outline(border.width_mm / 2).exterior
    pitch_mm = max(design.fabrication.hole_pitch_mm, 4 * KEY_DIAMETERS * diameter_mm)
    if border.is_rectangle:
        sides = np.tile(size_mm(line), 2)
        spans = [math.ceil(side / pitch_mm) | 1 for side in sides]
        steps = np.repeat(sides / spans, spans)
        along = np.cumsum(steps) - steps
    else:
        count = 4 * math.ceil(line.length / pitch_mm / 4)
        along = (np.arange(count) + 0.5) * line.length / count
    # On a rectangle the key hole goes on a long side, where it stays clear of the marks.
    backwards = border.is_rectangle and size_mm(line)[0] < size_mm(line)[1]
    span_mm = line.length - along[-1] if backwards else along[1] - along[0]
    along = np.append(along, along[0] + min(KEY_DIAMETERS * diameter_mm, span_mm / 4) * (-1 if backwards else 1))

    holes: list[shapely.Point] = []
    boards = shapely.STRtree(tiles)
    for place in along:
        # A hole that a seam would cut slides along the margin.
        for slide in (0, -1, 1, -2, 2, -3, 3, -4, 4) if tiles else (0,):
            hole = line.interpolate((place + slide * diameter_mm) % line.length)
            room = hole.buffer(min(diameter_mm, 0.45 * border.width_mm))
            crowded = any(hole.distance(other) < 2 * diameter_mm for other in holes[:1] + holes[-1:])
            if not tiles or (len(boards.query(room, "within")) and not crowded):
                holes.append(hole)
                break
    return shapely.get_coordinates(holes).round(3) + 0.0


def inner_holes(design: Design, copper: Copper, board: Polygon, tiles: list[Polygon], taken_mm: Reals) -> Reals:
    """Holes at corners of cells that hold down each tile, and that carry the spacers of a wide air gap."""
    diameter_mm, lattice = hole_diameter_mm(design), copper.cells.lattice
    needed_mm = diameter_mm / 2 + design.fabrication.min_hole_clearance_mm
    if not diameter_mm or needed_mm > lattice.pitch_mm / 2:  # so large a hole would take the place of an element
        return np.empty((0, 2))
    over_air = any(map(is_air, design.layers))
    pitch_mm = design.fabrication.support_pitch_mm if over_air else math.inf
    first_corner = copper.centres_mm[0] + lattice.corners_mm[0]
    steps = np.array(list(itertools.product(range(-SEARCH_CELLS, SEARCH_CELLS + 1), repeat=2)))
    web_mm = diameter_mm + design.fabrication.min_edge_clearance_mm

    def is_clear(corner: Reals) -> bool:
        around = copper.placed(copper.cells.find(corner + lattice.corners_mm))
        return bool(np.all(shapely.distance(shapely.Point(corner), around) >= needed_mm))

    def is_among_cells(corners: Reals) -> Flags:
        return copper.cells.find(corners[:, None] + lattice.corners_mm).min(axis=1) >= 0

    holes = taken_mm
    for outline in tiles or [board]:
        inside = outline.buffer(-web_mm)
        own = taken_mm[shapely.contains_xy(outline, taken_mm)]
        for wanted in _supports(outline, pitch_mm, bool(tiles)):
            if np.any(np.hypot(*(own - wanted).T) < min(*size_mm(outline), pitch_mm) / 4):
                continue  # a hole in the margin does the job already
            corners = (
                first_corner + (np.rint((wanted - first_corner) @ lattice.reciprocal.T) + steps) @ lattice.vectors_mm
            )
            corners = corners[shapely.contains_xy(inside, corners) & is_among_cells(corners)]
            corners = corners[np.argsort(np.hypot(*(corners - wanted).T).round(6), kind="stable")]
            for corner in corners:
                if np.all(np.hypot(*(holes - corner).T) >= 2 * diameter_mm) and is_clear(corner):
                    holes = np.vstack([holes, corner])
                    break
    return holes[len(taken_mm) :].round(6) + 0.0


def _supports(outline: Polygon, pitch_mm: float, is_tile: bool) -> Reals:
    """An even grid over the outline. The whole board has the margin's holes in place of the grid's rim."""
    left, bottom, right, top = outline.bounds
    x, y = (
        np.linspace(low, high, max(1, math.ceil((high - low) / pitch_mm)) + 1)[slice(None) if is_tile else slice(1, -1)]
        for low, high in ((left, right), (bottom, top))
    )
    return np.array(list(itertools.product(x, y))).reshape(-1, 2)
