"""The narrowest track and the narrowest gap within a shape.

Either is a neck, where two parts of the outline come nearest to each other, or the span between two edges that
face each other and are nearly parallel. A corner is neither, however sharp: etching only rounds it.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import MultiPolygon

from ragen.common.runs import batches, ranges
from ragen.common.units import Complexes, Flags, Integers, Reals

TRACK, GAP = 0, 1
PARALLEL = math.cos(math.radians(20))  # a sharper taper than this is a thin track, not a corner
MOST_VERTICES = 20_000  # of the shapes that are measured together
MOST_PAIRS = 500_000  # of a vertex and an edge, held at once


@dataclass(frozen=True)
class Widths:
    width_mm: Reals  # [shape, TRACK or GAP]; infinite where there is none
    place_mm: Complexes  # its middle, as x + jy about the cell's centre


@dataclass(frozen=True)
class _Edges:
    """Every edge of some shapes, with the copper on its left. Points and directions are x + jy."""

    start: Complexes
    along: Complexes  # of unit length
    length: Reals
    before: Integers  # the edge that ends at its start
    after: Integers
    shape: Integers


def narrowest(shapes: Sequence[MultiPolygon], reach_mm: float = math.inf) -> Widths:
    """Exact for widths up to `reach_mm`. A wider one may be overstated, which saves most of the work."""
    found = Widths(np.full((len(shapes), 2), np.inf), np.zeros((len(shapes), 2), complex))
    vertices = shapely.get_num_coordinates(shapes)
    batch = max(1, MOST_VERTICES // max(1, int(vertices.max())))
    for first in range(0, len(shapes), batch):
        some = slice(first, first + batch)
        if vertices[some].any():
            _measure(shapes[some], reach_mm, Widths(found.width_mm[some], found.place_mm[some]))
    return found


def _measure(shapes: Sequence[MultiPolygon], reach_mm: float, found: Widths) -> None:
    parts, part_shape = shapely.get_parts(shapely.remove_repeated_points(shapes), return_index=True)
    rings, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    edges = _edges_of(rings, part_shape[part])

    # A triangle has no neck, and neither has a triangular hole. Four times the area over the perimeter is the
    # diameter of the circle in it, and for a strip it is more than the width. Shapely would need an object for each.
    firsts = np.flatnonzero(edges.before > np.arange(len(edges.before)))
    start, end = edges.start, edges.start[edges.after]
    areas = (start.conj() * end).imag / 2
    area, moment, perimeter = (np.add.reduceat(each, firsts) for each in (areas, areas * (start + end), edges.length))
    middles = np.divide(moment, 3 * area, start[firsts], where=area != 0)
    _keep_least(found, edges.shape[firsts], area < 0, 4 * abs(area) / perimeter, middles)

    for vertex, edge in _near_pairs(edges, reach_mm):
        _measure_pairs(edges, vertex, edge, found)


def _near_pairs(edges: _Edges, reach_mm: float) -> Iterator[tuple[Integers, Integers]]:
    """Each edge with the vertices within reach of its box. An STRtree, with an object for each, is far slower."""
    # Side by side, so that one sorting along x serves all shapes.
    span_mm = 3 * float(np.abs(edges.start).max())
    reach_mm = min(reach_mm, span_mm)
    x, y = edges.start.real + 2 * span_mm * edges.shape, edges.start.imag
    order = np.argsort(x, kind="stable")
    firsts = np.searchsorted(x[order], np.minimum(x, x[edges.after]) - reach_mm)
    counts = np.searchsorted(x[order], np.maximum(x, x[edges.after]) + reach_mm, "right") - firsts
    bottom, top = np.minimum(y, y[edges.after]) - reach_mm, np.maximum(y, y[edges.after]) + reach_mm
    for some in batches(counts, MOST_PAIRS):
        vertex, edge = order[ranges(firsts[some], counts[some])], np.repeat(some, counts[some])
        near = (bottom[edge] <= y[vertex]) & (y[vertex] <= top[edge])
        yield vertex[near], edge[near]


def _edges_of(rings: Sequence[shapely.LinearRing], ring_shape: Integers) -> _Edges:
    points, ring = shapely.get_coordinates(rings, return_index=True)
    is_start = np.append(ring[1:] == ring[:-1], False)
    start, ring = points[is_start] @ np.array([1, 1j]), ring[is_start]
    firsts = np.flatnonzero(np.diff(ring, prepend=-1))
    after = np.arange(len(start)) + 1
    after[np.append(firsts[1:], len(start)) - 1] = firsts
    step = start[after] - start
    return _Edges(start, step / np.abs(step), np.abs(step), np.argsort(after), after, ring_shape[ring])


def _measure_pairs(edges: _Edges, vertex: Integers, edge: Integers, found: Widths) -> None:
    """From each vertex to the nearest point of an edge, where that spans a track or a gap."""
    apart = (edge != vertex) & (edges.after[edge] != vertex) & (edges.shape[edge] == edges.shape[vertex])
    vertex, edge = vertex[apart], edge[apart]
    local = (edges.start[vertex] - edges.start[edge]) * edges.along[edge].conj()
    slack = 1e-9
    beside = (local.real >= -slack) & (local.real <= edges.length[edge] + slack)
    # An edge's far end is the next one's start, and is measured there.
    useful = beside | (local.real < 0)
    vertex, edge, local, beside = vertex[useful], edge[useful], local[useful], beside[useful]
    span = edges.start[edge] + edges.along[edge] * np.maximum(local.real, 0) - edges.start[vertex]
    width = np.abs(span)
    towards = span / np.maximum(width, 1e-300)

    def is_tip(at: Integers, direction: Complexes) -> Flags:
        """Whether both edges of a vertex fall back from this direction."""
        leaving, arriving = edges.along[at] * direction.conj(), edges.along[edges.before[at]] * direction.conj()
        return (leaving.real <= slack) & (arriving.real >= -slack)

    def is_convex(at: Integers) -> Flags:
        return (edges.along[at] * edges.along[edges.before[at]].conj()).imag > 0

    def is_strip(own: Integers, joined: Flags) -> Flags:
        """Whether one of the vertex's own edges runs alongside the other edge, and not into a corner with it."""
        opposed = (edges.along[own] * edges.along[edge].conj()).real < -PARALLEL
        # The blunt end of a taper lies just beyond both of its long edges.
        blunt = (np.abs(local.imag) > PARALLEL * width) & (np.minimum(edges.length[own], edges.length[edge]) > width)
        return opposed & ~joined & (beside | blunt)

    arriving = edges.before[vertex]
    strip = is_strip(vertex, edges.after[vertex] == edge) | is_strip(arriving, edges.after[edge] == arriving)
    touching = width < 1e-12  # at one point, which may etch open or closed
    is_gap = touching | np.where(beside | strip, local.imag < 0, is_convex(edge))
    neck = is_tip(vertex, towards) & (is_convex(vertex) == is_gap) & (beside | is_tip(edge, -towards))
    counts = touching | neck | strip
    middle = edges.start[vertex] + span / 2
    _keep_least(found, edges.shape[vertex[counts]], is_gap[counts], width[counts], middle[counts])


def _keep_least(found: Widths, shape: Integers, is_gap: Flags, width_mm: Reals, place_mm: Complexes) -> None:
    side = is_gap.astype(int)
    np.minimum.at(found.width_mm, (shape, side), width_mm)
    least = width_mm == found.width_mm[shape, side]
    found.place_mm[shape[least], side[least]] = place_mm[least]
