"""The least distance from the elements to each other, to an outline and to the holes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ragen.common.units import Integers, Reals
from ragen.geometry.lattice import Lattice
from ragen.layout.copper import BATCH, Copper, Geometries
from ragen.layout.shapes import reach_mm
from ragen.layout.tiles import Tile


@dataclass(frozen=True)
class Nearest:
    distance_mm: float = math.inf  # where there is nothing to measure
    place_mm: tuple[float, float] | None = None
    cell: int | None = None


def steps_to_neighbours(lattice: Lattice) -> Reals:
    """One of each opposite pair. On a staggered lattice, long elements may come nearest to those two rows on."""
    return np.vstack([lattice.neighbours_mm, *[(0, 2 * lattice.steps_mm[1])] * lattice.staggered])


def between_elements(copper: Copper) -> Nearest:
    firsts, seconds, along = [], [], []
    for step_mm in steps_to_neighbours(copper.cells.lattice):
        neighbour = copper.cells.find(copper.centres_mm + step_mm)
        cells = np.flatnonzero(neighbour >= 0)
        # Each pair of shapes needs measuring once in each direction.
        pair = copper.shape_index[cells].astype(np.int64) * len(copper.shapes) + copper.shape_index[neighbour[cells]]
        cells = cells[np.unique(pair, return_index=True)[1]]
        firsts.append(cells)
        seconds.append(neighbour[cells])
        along.append(np.zeros(len(cells)))
        if copper.cells.lattice.staggered and step_mm.all():  # the boxes of such neighbours overlap, and tell nothing
            length_mm = np.hypot(*step_mm)
            ahead, behind = (reach_mm(copper.shapes, way * step_mm / length_mm)[copper.shape_index] for way in (1, -1))
            along[-1] = length_mm - ahead[cells] - behind[neighbour[cells]]
    first, second = np.concatenate(firsts), np.concatenate(seconds)
    apart_mm = np.maximum(_boxes_apart(_boxes(copper, first), _boxes(copper, second)), np.concatenate(along))
    return _nearest(copper, first, apart_mm, lambda pairs: copper.placed(second[pairs]))


def to_outline(copper: Copper, tile: Tile) -> Nearest:
    """From a tile's elements to its edge."""
    if not len(tile.cells):
        return Nearest()
    centres, edge = copper.centres_mm[tile.cells], tile.outline.exterior
    # Only cells about as near to the edge as the first, which is usually an outermost one, can be the nearest.
    inner = tile.outline.buffer(-edge.distance(shapely.Point(centres[0])) - 2 * max(copper.cells.lattice.steps_mm))
    cells = tile.cells[~shapely.contains_xy(inner, centres)]
    boxes_apart_mm = shapely.distance(edge, shapely.box(*_boxes(copper, cells).T))
    return _nearest(copper, cells, boxes_apart_mm, lambda pairs: np.full(len(pairs), edge, dtype=object))


def to_holes(copper: Copper, holes_mm: Reals) -> Nearest:
    """From the elements to the centre of a hole."""
    if not len(holes_mm):
        return Nearest()
    centres, holes = shapely.STRtree(shapely.points(copper.centres_mm)), shapely.points(holes_mm)
    within_mm = centres.query_nearest(holes, return_distance=True)[1].min() + 2 * max(copper.cells.lattice.steps_mm)
    hole, cells = centres.query(holes, "dwithin", within_mm)
    boxes_apart_mm = _boxes_apart(_boxes(copper, cells), np.tile(holes_mm[hole], 2))
    return _nearest(copper, cells, boxes_apart_mm, lambda pairs: shapely.points(holes_mm[hole[pairs]]))


def _nearest(copper: Copper, cells: Integers, at_least_mm: Reals, others: Callable[[Integers], Geometries]) -> Nearest:
    """The nearest of many pairs of a cell and something else, measuring only those whose bound leaves a doubt."""
    best = Nearest()
    order = np.argsort(at_least_mm, kind="stable")
    for first in range(0, len(order), BATCH):
        pairs = order[first : first + BATCH]
        if at_least_mm[pairs[0]] >= best.distance_mm - 1e-9:
            break
        elements, targets = copper.placed(cells[pairs]), others(pairs)
        distances = np.nan_to_num(shapely.distance(elements, targets), nan=np.inf, posinf=np.inf)
        least = distances.argmin()
        if distances[least] < best.distance_mm:
            x, y = shapely.shortest_line(elements[least], targets[least]).coords[0]
            best = Nearest(float(distances[least]), (x, y), int(cells[pairs[least]]))
    return best


def _boxes(copper: Copper, cells: Integers) -> Reals:
    return copper.bounds_mm[copper.shape_index[cells]] + np.tile(copper.centres_mm[cells], 2)


def _boxes_apart(first: Reals, second: Reals) -> Reals:
    apart = np.maximum(first[:, :2] - second[:, 2:], second[:, :2] - first[:, 2:])
    return np.hypot(*np.maximum(apart, 0).T)
