"""The copper's outline as the mesher wants it: one sector of its symmetry, with curves in few segments."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from ragen.common.units import Flags, Reals
from ragen.geometry.shapes import Shape, turned

CORNER = math.radians(20)  # a sharper turn is a corner, and a gentler one is part of a curve
SAME = 1e-7  # points closer than this share of the element's size are one point
MOST_FOLDS = 8  # an element that repeats more often in a turn is not searched for slanting mirror lines

Mirrors = tuple[bool, bool]  # whether x → -x, and y → -y, leave the copper as it is


@dataclass(frozen=True)
class Contour:
    """A closed line with copper on its left. Side i runs from vertex i to the next."""

    vertices: Reals
    is_edge: Flags  # the side is an edge of the copper, and not a cut along a mirror line
    is_corner: Flags  # the whole copper has a corner at this vertex


def mirrors_of(shape: Shape) -> Mirrors:
    """Those that the copper of all foils has."""

    def same(copper: MultiPolygon, flip: tuple[int, int]) -> bool:
        image = shapely.transform(copper, lambda points: points * flip)
        tolerance = SAME * np.abs(copper.bounds).max()
        if shapely.equals_exact(shapely.normalize(copper), shapely.normalize(image), tolerance):
            return True
        return bool(copper.symmetric_difference(image).area < tolerance * copper.length)

    in_x, in_y = (all(copper.is_empty or same(copper, flip) for copper in shape) for flip in ((-1, 1), (1, -1)))
    return in_x, in_y


def upright(shape: Shape) -> tuple[Shape, Mirrors, float]:
    """The shape with its mirror lines turned onto the axes; its mirrors; and the turn in degrees that puts it back."""
    best = shape, mirrors_of(shape), 0.0
    if all(best[1]):
        return best
    for angle_deg in _likely_mirrors_deg(shape):
        mirrors = mirrors_of(other := turned(shape, -angle_deg))
        if sum(mirrors) > sum(best[1]):
            best = other, mirrors, angle_deg
    return best


def sectors(piece: Polygon, mirrors: Mirrors, step_mm: float, turn: float) -> list[list[Contour]]:
    """The parts of one piece on the positive side of the mirror lines; for each, its outer contour and its holes."""
    far = float(np.abs(piece.bounds).max())
    piece = shapely.transform(piece, lambda points: np.where(abs(points) < SAME * far, 0.0, points))
    window = shapely.box(*(0 if mirror else -2 * far for mirror in mirrors), 2 * far, 2 * far)
    parts = shapely.get_parts(shapely.orient_polygons(piece.intersection(window).simplify(SAME * far)))
    return [
        [_coarsened(_contour(shapely.get_coordinates(ring)[:-1], mirrors), step_mm, turn) for ring in rings]
        for rings in (shapely.get_rings(part) for part in parts if isinstance(part, Polygon) and not part.is_empty)
    ]


def following(values: Reals) -> Reals:
    """Each entry's successor round a closed contour."""
    return np.concatenate([values[1:], values[:1]])


def _likely_mirrors_deg(shape: Shape) -> list[float]:
    """On a mirror line the outline's moments ∮zⁿ dl are real. The lowest one that is not zero leaves n lines."""
    rings = [shapely.get_coordinates(ring) @ [1, 1j] for ring in shapely.get_rings(shapely.get_parts(shape))]
    starts, ends = np.concatenate([ring[:-1] for ring in rings]), np.concatenate([ring[1:] for ring in rings])
    for order in range(1, MOST_FOLDS + 1):
        # The exact mean along each side, so that a needless vertex changes nothing.
        terms = abs(ends - starts) * sum(starts**power * ends ** (order - power) for power in range(order + 1))
        if abs(terms.sum()) > 1e-4 * abs(terms).sum():
            angles = (np.angle(terms.sum(), deg=True) + 180 * np.arange(order)) / order
            return sorted({round((angle + 44) % 90 - 44, 9) for angle in angles.tolist()} - {0}, key=abs)
    return []


def _contour(vertices: Reals, mirrors: Mirrors) -> Contour:
    is_edge = ~((vertices == 0) & (following(vertices) == 0) & mirrors).any(axis=1)
    after_edge = np.roll(is_edge, 1)
    turns = _turns(vertices)
    # An edge that meets a mirror line goes on as its own image.
    turns = np.where(is_edge == after_edge, turns, 2 * turns - math.pi)
    return Contour(vertices, is_edge, (abs(turns) > CORNER) & (is_edge | after_edge))


def _turns(vertices: Reals) -> Reals:
    sides = (following(vertices) - vertices) @ [1, 1j]
    return np.angle(sides / np.roll(sides, 1))


def _coarsened(contour: Contour, step_mm: float, turn: float) -> Contour:
    """The same contour, with no more vertices on its curves than one for each `turn` or each step."""
    kept = contour.is_corner | ~contour.is_edge | ~np.roll(contour.is_edge, 1)
    if kept.all():
        return contour
    count, turns = len(kept), abs(_turns(contour.vertices))
    starts = np.flatnonzero(kept) if kept.any() else np.array([0])
    runs = []
    for start, end in zip(starts, [*starts[1:], starts[0] + count], strict=True):
        run = np.arange(start, end + 1) % count
        vertices = _resampled(contour.vertices[run], turns[run[1:-1]], step_mm, turn)[:-1]
        first = np.arange(len(vertices)) == 0
        runs.append((vertices, np.full(len(vertices), contour.is_edge[start]), first & contour.is_corner[start]))
    return Contour(*map(np.concatenate, zip(*runs, strict=True)))


def _resampled(curve: Reals, turns: Reals, step_mm: float, turn: float) -> Reals:
    """A curve between the same ends in fewer segments, which enclose the same area."""
    if len(curve) < 4:
        return curve
    lengths = np.hypot(*np.diff(curve, axis=0).T)
    bends = np.minimum(np.r_[turns[0], turns], np.r_[turns, turns[-1]])
    # A bend that is small beside a step matters less, and only has to stay a curve.
    needs = np.clip(4 * lengths / step_mm, bends / CORNER, bends / turn)
    needs = np.r_[0, np.cumsum(np.maximum(lengths / step_mm, needs))]
    count = max(math.ceil(needs[-1] - 0.01), 2)
    if count >= len(lengths):
        return curve
    # A long straight side keeps its ends, which the curves on either hand must not round off.
    longest = int(np.argmax(lengths))
    if lengths[longest] > 4 * np.median(lengths):
        before = _resampled(curve[: longest + 1], turns[: max(longest - 1, 0)], step_mm, turn)
        return np.concatenate([before, _resampled(curve[longest + 1 :], turns[longest + 1 :], step_mm, turn)])
    places = np.linspace(0, needs[-1], count + 1)
    coarse = np.column_stack([np.interp(places, needs, values) for values in curve.T])
    chords = (coarse[2:] - coarse[:-2]) @ [[0, -1], [1, 0]]  # turned to point out of the copper
    spans = np.hypot(*chords.T)
    coarse[1:-1] += chords / spans[:, None] * (_swept_area(curve) - _swept_area(coarse)) / (spans.sum() / 2)
    return coarse


def _swept_area(curve: Reals) -> float:
    return float(np.sum(curve[:-1, 0] * curve[1:, 1] - curve[1:, 0] * curve[:-1, 1]) / 2)
