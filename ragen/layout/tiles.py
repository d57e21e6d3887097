"""Splitting a board that is larger than the panel, along cell boundaries."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.design import Design
from ragen.design.parts import origin_of
from ragen.geometry.cells import Cells
from ragen.layout.board import size_mm

MOST_TILES = 2000
OVERLAP_MM = 1e-3


@dataclass(frozen=True)
class Tile:
    """One board to be made. It keeps the aperture's origin."""

    number: int  # from 1, row by row from the top left as seen from the feed; 0 is the whole board
    outline: Polygon
    cells: Integers
    holes_mm: Reals  # [hole, (x, y)]

    @property
    def name(self) -> str:
        return f"tile_{self.number:02d}"


def split_board(
    design: Design, panel: tuple[float, float], board: Polygon, every: Cells, cell_mm: Reals
) -> list[tuple[Polygon, Integers]]:
    """The outline and the cells of each tile; nothing where the board fits the panel, either way round.

    `cell_mm` has the corners of the outline that holds each element. On a staggered lattice the cuts zigzag along it.
    """
    lattice, ends = every.lattice, np.reshape(board.bounds, (2, 2)).T
    boundaries = [
        axis[places.min() + 1 : places.max() + 1] - step / 2
        for axis, places, step in zip((every.x_mm, every.y_mm), (every.column, every.row), lattice.grid_mm, strict=True)
    ]
    teeth_mm = cell_mm.max(axis=0) - np.divide(lattice.grid_mm, 2)  # how far a tile reaches beyond its cut's middle
    plans = [
        [_cuts(boundaries[axis], ends[axis], sides[axis], teeth_mm[axis]) for axis in (0, 1)]
        for sides in (panel, panel[::-1])
    ]
    subject = f"{origin_of(design)}: fabrication.panel_mm = [{panel[0]:g}, {panel[1]:g}]"
    possible = [(x, y) for x, y in plans if x and y]
    if not possible:
        raise InputError(f"{subject} cannot hold one cell and the board's margin. Give a larger panel, in millimetres.")
    x, y = min(possible, key=lambda cuts: (len(cuts[0]) - 1) * (len(cuts[1]) - 1))
    columns, rows = len(x) - 1, len(y) - 1
    if columns * rows > MOST_TILES:
        raise InputError(
            f"{subject} cuts the board of {' x '.join(f'{side:g}' for side in size_mm(board))} mm into "
            f"{columns * rows:,} tiles, and the limit is {MOST_TILES:,}. Give a larger panel, in millimetres."
        )
    if columns * rows == 1:
        return []
    column, row = np.searchsorted(x, every.centres_mm[:, 0]) - 1, np.searchsorted(y, every.centres_mm[:, 1]) - 1
    tiles: list[tuple[Polygon, Integers]] = []
    for j, i in itertools.product(reversed(range(rows)), range(columns)):
        # A corner of a round board that holds no cell is not worth making.
        if len(cells := np.flatnonzero((column == i) & (row == j))):
            area = shapely.box(x[i], y[j], x[i + 1], y[j + 1])
            if lattice.staggered:
                area = _whole_cells(area, board, every, cell_mm)
            # A bay in the board can leave several pieces.
            for piece in shapely.get_parts(board.intersection(area)):
                if len(own := cells[shapely.contains_xy(piece, every.centres_mm[cells])]):
                    tiles.append((piece, own))
    return tiles


def _whole_cells(box: Polygon, board: Polygon, every: Cells, cell_mm: Reals) -> Geometry:
    """The area of all the lattice's cells whose centres lie in the box. At the board's ends, the box reaches on."""
    lattice, step_mm = every.lattice, 2 * max(every.lattice.steps_mm)
    bounds = box.bounds + np.isclose(box.bounds, board.bounds) * np.array([-1, -1, 1, 1]) * step_mm
    low, high = (bounds.reshape(2, 2) - every.centres_mm[0]) / lattice.grid_mm
    places = np.mgrid[math.ceil(low[0]) : math.ceil(high[0]), math.ceil(low[1]) : math.ceil(high[1])].reshape(2, -1).T
    centres = every.centres_mm[0] + places[places.sum(axis=1) % 2 == 0] * lattice.grid_mm
    core = shapely.box(*bounds).buffer(-step_mm / 2)
    outer = centres[~shapely.contains_xy(core.buffer(-step_mm / 2), centres)]
    # Cells overlap a little while they are joined, so that rounding leaves no crack between them.
    wider = shapely.get_coordinates(Polygon(cell_mm).buffer(OVERLAP_MM, join_style="mitre"))
    joined = shapely.union_all([core, *shapely.polygons(outer[:, None] + wider)])
    return joined.simplify(1e-7).buffer(-OVERLAP_MM, join_style="mitre").simplify(1e-7)


def _cuts(boundaries_mm: Reals, ends_mm: Reals, longest_mm: float, teeth_mm: float) -> list[float]:
    """The board's two ends with the fewest cuts between them, evenly spread; nothing if no cuts will do."""
    low_mm, high_mm = ends_mm.tolist()

    def greedy(step_mm: float) -> list[float]:
        cuts, start_mm = [low_mm], low_mm
        while high_mm - start_mm > step_mm + 1e-9:
            reached = np.searchsorted(boundaries_mm, start_mm + step_mm - teeth_mm + 1e-9)
            if not reached or boundaries_mm[reached - 1] <= cuts[-1]:
                return []
            cuts.append(float(boundaries_mm[reached - 1]))
            start_mm = cuts[-1] - teeth_mm
        return [*cuts, high_mm]

    best = greedy(longest_mm)
    # The shortest step that needs no more tiles leaves no sliver at the far end.
    short_mm = 0.0
    for _ in range(30):
        step_mm = (short_mm + longest_mm) / 2
        if len(cuts := greedy(step_mm)) == len(best):
            best, longest_mm = cuts, step_mm
        else:
            short_mm = step_mm
    return best
