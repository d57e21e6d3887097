"""Splitting a board that is larger than the panel, along cell boundaries."""

import itertools
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.design import Design
from ragen.design.parts import origin_of
from ragen.geometry.cells import Cells
from ragen.layout.board import size_mm

MOST_TILES = 2000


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


def split_board(design: Design, board: Polygon, every: Cells) -> list[tuple[Polygon, Integers]]:
    """The outline and the cells of each tile; nothing where the board fits the panel, either way round."""
    panel = design.fabrication.panel_mm
    if panel is None:
        return []
    boundaries = [
        axis[1:] - step / 2 for axis, step in zip((every.x_mm, every.y_mm), every.lattice.steps_mm, strict=True)
    ]
    plans = [
        [_cuts(boundaries[axis], board.bounds[axis + 2], sides[axis]) for axis in (0, 1)]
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
            tiles.append((board.intersection(shapely.box(x[i], y[j], x[i + 1], y[j + 1])), cells))
    return tiles


def _cuts(boundaries_mm: Reals, half_mm: float, longest_mm: float) -> list[float]:
    """The board's two ends with the fewest cuts between them, evenly spread; nothing if no cuts will do."""

    def greedy(step_mm: float) -> list[float]:
        cuts = [-half_mm]
        while half_mm - cuts[-1] > step_mm + 1e-9:
            reached = np.searchsorted(boundaries_mm, cuts[-1] + step_mm + 1e-9)
            if not reached or boundaries_mm[reached - 1] <= cuts[-1]:
                return []
            cuts.append(float(boundaries_mm[reached - 1]))
        return [*cuts, half_mm]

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
