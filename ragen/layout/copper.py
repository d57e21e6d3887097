"""One layer of the elements' copper: shapes, each placed in all the cells that share its state."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry, MultiPolygon, Polygon

from ragen.common.runs import batches, ranges, starts_of
from ragen.common.units import Integers, Reals
from ragen.geometry.cells import Cells
from ragen.layout.shapes import grown

Geometries = NDArray[np.object_]
Loops = list[Reals]  # closed outlines, each [vertex, (x, y)] with its first vertex not repeated

BATCH = 256  # cells whose vertices are held at once
VERTICES_AT_ONCE = 10_000


@dataclass(frozen=True)
class Copper:
    cells: Cells
    shape_states: Reals  # [shape, number], rising
    shapes: tuple[MultiPolygon, ...]  # each about its own centre
    shape_index: Integers  # which of them each cell has
    layer: int = 1  # on whose upper face it lies, from 1 at the top

    @property
    def suffix(self) -> str:
        """Ends the names of its files and solids. The top layer's have none."""
        return f"_{self.layer}" if self.layer > 1 else ""

    @property
    def centres_mm(self) -> Reals:
        return self.cells.centres_mm

    @property
    def states(self) -> Reals:
        """[cell, number]"""
        return self.shape_states[self.shape_index]

    @cached_property
    def pieces(self) -> list[Loops]:
        """For each shape, abutting outlines without holes."""
        return _loops_of_each(*_without_holes(self.shapes), len(self.shapes))

    @cached_property
    def nested(self) -> list[Loops]:
        """For each shape, its outlines (anticlockwise) and those of its holes (clockwise)."""
        parts, owners = shapely.get_parts(self.shapes, return_index=True)
        return _loops_of_each(parts, owners, len(self.shapes))

    @cached_property
    def bounds_mm(self) -> Reals:
        """[shape, (left, bottom, right, top)]; a shape that has been etched away is a point."""
        return np.nan_to_num(shapely.bounds(self.shapes))

    def grown(self, by_mm: float) -> "Copper":
        """With every edge moved outwards."""
        return replace(self, shapes=grown(self.shapes, by_mm)) if by_mm else self

    def by_shape(self, cells: Integers) -> Iterator[tuple[int, Reals]]:
        """Each shape that these cells use, with the centres at which it stands, a bounded number at a time."""
        cells = cells[np.argsort(self.shape_index[cells], kind="stable")]
        used, starts = np.unique(self.shape_index[cells], return_index=True)
        for shape, centres in zip(used.tolist(), np.split(self.centres_mm[cells], starts)[1:], strict=True):
            for first in range(0, len(centres), BATCH):
                yield shape, centres[first : first + BATCH]

    def outlines_at(self, cells: Integers, nested: bool = False) -> Iterator[tuple[Reals, Reals, Integers]]:
        """Their `pieces` or `nested` outlines, many at a time: the vertices, the centre for each, and the lengths."""
        by_shape = self.nested if nested else self.pieces
        outlines, counts = [loop for shape in by_shape for loop in shape], np.array([*map(len, by_shape)])
        if not outlines:
            return
        vertices, lengths, shapes = np.concatenate(outlines), np.array([*map(len, outlines)]), self.shape_index[cells]
        outline, cell = ranges(starts_of(counts)[shapes], counts[shapes]), np.repeat(cells, counts[shapes])
        order, firsts = np.argsort(outline, kind="stable"), starts_of(lengths)
        for some in batches(lengths[outline[order]], VERTICES_AT_ONCE):
            own, centres = outline[order[some]], self.centres_mm[cell[order[some]]]
            yield vertices[ranges(firsts[own], lengths[own])], centres.repeat(lengths[own], axis=0), lengths[own]

    def placed(self, cells: Integers) -> Geometries:
        """The copper of a few cells, where it lies on the board."""
        shapes = np.array([self.shapes[index] for index in self.shape_index[cells]], dtype=object)
        shifts = np.repeat(self.centres_mm[cells], shapely.get_num_coordinates(shapes), axis=0)
        return shapely.transform(shapes, lambda points: points + shifts)


def hole_free(shape: Geometry) -> list[Polygon]:
    """The same area as abutting polygons without holes: a ring becomes its upper and lower halves."""
    return list(shapely.orient_polygons(_without_holes([shape])[0]))


def loops(polygons: Sequence[Geometry]) -> Loops:
    """The outlines of these polygons (anticlockwise) and of their holes (clockwise)."""
    parts = shapely.get_parts(polygons)
    return _loops_of_each(parts, np.zeros(len(parts), int), 1)[0]


def _without_holes(shapes: Sequence[Geometry]) -> tuple[Geometries, Integers]:
    """Pieces, and the shape that each belongs to. Cuts are horizontal, so rounding cannot open a seam."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    while (holed := shapely.get_num_interior_rings(parts) > 0).any():
        rings = parts[holed]
        # Through the middle hole, so that many holes take few rounds.
        hole = shapely.bounds(shapely.get_interior_ring(rings, shapely.get_num_interior_rings(rings) // 2))
        cut, height = (hole[:, 1] + hole[:, 3]) / 2, hole[:, 3] - hole[:, 1]
        if (flat := np.flatnonzero(holed)[height < 1e-9]).size:
            # A hairline that a union has left cannot be cut through, and is no hole on a board.
            parts[flat] = [_without_hairlines(part) for part in parts[flat]]
            continue
        cut = np.where(height > 0.01, cut.round(3), cut)  # on the masks' grid
        halves, source = shapely.get_parts(_halves(rings, cut).ravel(), return_index=True)
        solid = shapely.area(halves) > 0  # an edge that lies along the cut leaves a line
        parts = np.concatenate([halves[solid], parts[~holed]])
        owners = np.concatenate([owners[holed][source[solid] // 2], owners[~holed]])
    return parts, owners


def _halves(polygons: Geometries, cut_mm: Reals) -> Geometries:
    """[polygon, above or below its cut]"""
    far = np.abs(shapely.bounds(polygons)).max() + 1
    halves, centred = np.full((len(polygons), 2), Polygon()), cut_mm == 0
    # Clipping is ten times as fast as an intersection, but not always right. So it is checked.
    with suppress(shapely.GEOSException):
        for side, (bottom, top) in enumerate([(0, far), (-far, 0)]):
            halves[centred, side] = shapely.clip_by_rect(polygons[centred], -far, bottom, far, top)
    is_whole = np.isclose(shapely.area(halves).sum(axis=1), shapely.area(polygons), rtol=1e-12, atol=0)
    rest = ~(is_whole & shapely.is_valid(halves).all(axis=1))
    sides = np.column_stack([shapely.box(-far, cut_mm[rest], far, far), shapely.box(-far, -far, far, cut_mm[rest])])
    halves[rest] = shapely.intersection(polygons[rest, None], sides)
    return halves


def _without_hairlines(polygon: Polygon) -> Polygon:
    return Polygon(polygon.exterior, [ring for ring in polygon.interiors if ring.bounds[3] - ring.bounds[1] >= 1e-9])


def _loops_of_each(parts: Geometries, owners: Integers, count: int) -> list[Loops]:
    rings, part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
    points, ends = shapely.get_coordinates(rings), np.cumsum(shapely.get_num_coordinates(rings)).tolist()
    each: list[Loops] = [[] for _ in range(count)]
    for owner, start, end in zip(owners[part].tolist(), [0, *ends], ends, strict=False):
        each[owner].append(points[start : end - 1])
    return each
