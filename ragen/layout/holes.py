"""Where the mounting holes go: round the margin, and among the elements where there is room."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import LinearRing, Polygon

from ragen.common.units import Reals
from ragen.design import Design
from ragen.layout.board import Border, hole_diameter_mm, size_mm
from ragen.layout.copper import Copper
from ragen.layout.stack import faces_air, is_air

SEARCH_CELLS = 3  # how far a hole may stray from its ideal place, to find small enough elements
KEY_DIAMETERS = 2.5  # from the key hole to its neighbour, which leaves room for two screw heads
SHARP_DEG = 25  # a polygon's corner that bends by more gets a hole
WASHER_DIAMETERS = 1.75  # a washer's outside, over its hole


def margin_holes(design: Design, border: Border, tiles: list[Polygon]) -> Reals:
    """A ring of holes, at a polygon's corners or else clear of the axes and their marks; and last the key hole.

    The key hole lies on no line of symmetry, so a board that is turned or flipped does not fit its ground plate.
    """
    diameter_mm = hole_diameter_mm(design)
    if not diameter_mm:
        return np.empty((0, 2))
    line = border.outline(border.width_mm / 2).exterior
    pitch_mm = max(design.fabrication.hole_pitch_mm, 4 * KEY_DIAMETERS * diameter_mm)
    boards, may_slide = shapely.STRtree(tiles or [border.outline(border.width_mm)]), tiles or border.polygon is not None

    def is_on_a_board(place: float) -> bool:
        room = line.interpolate(place % line.length).buffer(min(diameter_mm, 0.45 * border.width_mm))
        return bool(len(boards.query(room, "within")))

    if border.is_rectangle:
        sides = np.tile(size_mm(line), 2)
        spans = [math.ceil(side / pitch_mm) | 1 for side in sides]
        steps = np.repeat(sides / spans, spans)
        along = np.cumsum(steps) - steps
    elif border.polygon is not None and len(corners := _corners(line, 2 * KEY_DIAMETERS * diameter_mm)) > 2:
        sides = np.diff(corners, append=corners[0] + line.length)
        spans = np.ceil(sides / pitch_mm).astype(int).tolist()
        steps = np.repeat(sides / spans, spans)
        along = corners[0] + np.cumsum(steps) - steps
        # The key hole gets the longest step at whose start no seam would part it from its neighbour.
        is_whole = [is_on_a_board(place) and is_on_a_board(place + KEY_DIAMETERS * diameter_mm) for place in along]
        along = np.roll(along, -np.argmax(steps * is_whole))
    else:
        count = 4 * math.ceil(line.length / pitch_mm / 4)
        along = (np.arange(count) + 0.5) * line.length / count
    # On a rectangle the key hole goes on a long side, where it stays clear of the marks.
    backwards = border.is_rectangle and size_mm(line)[0] < size_mm(line)[1]
    span_mm = line.length - along[-1] if backwards else (along[1] - along[0]) % line.length
    along = np.append(along, along[0] + min(KEY_DIAMETERS * diameter_mm, span_mm / 4) * (-1 if backwards else 1))

    holes: list[shapely.Point] = []
    for place in along:
        # A hole that a seam would cut, or that meets another across a notch, slides along the margin.
        for slide in (0, -1, 1, -2, 2, -3, 3, -4, 4) if may_slide else (0,):
            hole = line.interpolate((place + slide * diameter_mm) % line.length)
            crowded = np.any(shapely.distance(hole, np.array(holes, dtype=object)) < 2 * diameter_mm)
            if not may_slide or (is_on_a_board(place + slide * diameter_mm) and not crowded):
                holes.append(hole)
                break
    return shapely.get_coordinates(holes).round(3) + 0.0


def _corners(line: LinearRing, apart_mm: float) -> Reals:
    """How far along the line it bends sharply, but for bends that follow another too closely."""
    sides = np.diff(shapely.get_coordinates(line) @ [1, 1j])
    is_sharp = np.abs(np.angle(sides / np.roll(sides, 1), deg=True)) > SHARP_DEG
    found: list[float] = []
    for place in (np.cumsum(np.abs(sides)) - np.abs(sides))[is_sharp].tolist():
        if not found or found[-1] + apart_mm <= place <= found[0] + line.length - apart_mm:
            found.append(place)
    return np.array(found)


def inner_holes(
    design: Design, coppers: Sequence[Copper], board: Polygon, tiles: list[Polygon], taken_mm: Reals
) -> Reals:
    """Holes at corners of cells that hold down each tile, and that carry the spacers of a wide air gap."""
    diameter_mm, cells, lattice = hole_diameter_mm(design), coppers[0].cells, coppers[0].cells.lattice
    needed_mm = diameter_mm / 2 + design.fabrication.min_hole_clearance_mm
    if not diameter_mm or needed_mm > lattice.pitch_mm / 2:  # so large a hole would take the place of an element
        return np.empty((0, 2))
    # Copper within an air gap keeps out from under the washer too.
    washer_mm = max(needed_mm, WASHER_DIAMETERS * diameter_mm / 2)
    radii_mm = [washer_mm if faces_air(design, copper.layer) else needed_mm for copper in coppers]
    over_air = any(map(is_air, design.layers))
    pitch_mm = design.fabrication.support_pitch_mm if over_air else math.inf
    steps = np.array(list(itertools.product(range(-SEARCH_CELLS, SEARCH_CELLS + 1), repeat=2)))
    web_mm = diameter_mm + design.fabrication.min_edge_clearance_mm
    corner_mm = float(np.hypot(*lattice.corners_mm[0]))

    def corners_near(wanted: Reals) -> Iterator[Reals]:
        """Those that lie among cells. A staggered lattice has two kinds of corner."""
        for corner in lattice.corners_mm[: 1 + lattice.staggered]:
            first, to_centres = cells.centres_mm[0] + corner, steps @ lattice.vectors_mm - corner
            corners = first + (np.rint((wanted - first) @ lattice.reciprocal.T) + steps) @ lattice.vectors_mm
            touching = to_centres[np.hypot(*to_centres.T) < corner_mm + 1e-6]
            yield corners[cells.find(corners[:, None] + touching).min(axis=1) >= 0]

    def is_clear(corner: Reals) -> bool:
        own = cells.centres_mm[cells.find(corner)]
        near = own + steps @ lattice.vectors_mm
        around = cells.find(near[np.hypot(*(near - corner).T) < math.hypot(*lattice.steps_mm) / 2 + max(radii_mm)])
        return not any(
            np.any(shapely.distance(shapely.Point(corner), copper.placed(around[around >= 0])) < radius_mm)
            for copper, radius_mm in zip(coppers, radii_mm, strict=True)
        )

    holes = taken_mm
    for outline in tiles or [board]:
        inside = outline.buffer(-web_mm)
        own = taken_mm[shapely.contains_xy(outline, taken_mm)]
        for wanted in _supports(outline, pitch_mm, bool(tiles)):
            if np.any(np.hypot(*(own - wanted).T) < min(*size_mm(outline), pitch_mm) / 4):
                continue  # a hole in the margin does the job already
            corners = np.vstack(list(corners_near(wanted)))
            corners = corners[shapely.contains_xy(inside, corners)]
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
