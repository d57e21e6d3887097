"""The cells' places, as rows and columns. Sums over them then separate into one along x and one along y."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ragen.common.units import Complexes, Flags, Integers, Reals
from ragen.geometry.lattice import Lattice


@dataclass(frozen=True)
class Cells:
    lattice: Lattice
    x_mm: Reals  # of each column, evenly spaced
    y_mm: Reals  # of each row
    column: Integers  # of each cell
    row: Integers

    @classmethod
    def at(cls, lattice: Lattice, centres_mm: Reals) -> Self:
        """No column or row between them may be empty."""
        (x_mm, column), (y_mm, row) = (np.unique(values, return_inverse=True) for values in centres_mm.T)
        return cls(lattice, x_mm, y_mm, column, row)

    def __len__(self) -> int:
        return len(self.column)

    @cached_property
    def centres_mm(self) -> Reals:
        return np.column_stack([self.x_mm[self.column], self.y_mm[self.row]])

    @property
    def extent_mm(self) -> Reals:
        return np.array([np.ptp(self.x_mm), np.ptp(self.y_mm)]) + self.lattice.steps_mm

    def grid(self, values: Complexes) -> Complexes:
        """[..., cell] → [..., row, column], with zero where there is no cell."""
        grid = np.zeros((*values.shape[:-1], len(self.y_mm), len(self.x_mm)), complex)
        grid[..., self.row, self.column] = values
        return grid

    def places(self, points_mm: Reals) -> Reals:
        """The column and the row of points [..., (x, y)], which are whole at a cell's centre."""
        return self.lattice.places(points_mm - [self.x_mm[0], self.y_mm[0]])

    def find(self, points_mm: Reals) -> Integers:
        """The cell in which each point lies, or -1."""
        places = np.clip(np.rint(self.places(points_mm)) + 1, 0, np.array(self._numbers.shape) - 1).astype(int)
        return self._numbers[places[..., 0], places[..., 1]]

    def only(self, cells: Integers | Flags | slice) -> Self:
        """Some of the cells, on the same rows and columns."""
        return replace(self, column=self.column[cells], row=self.row[cells])

    def divided(self, parts: int) -> "Cells":
        """Each cell as so many along x times so many along y, in that order."""
        finer = Lattice((self.lattice.steps_mm[0] / parts, self.lattice.steps_mm[1] / parts))
        along_x, along_y = np.divmod(np.arange(parts**2), parts)
        x_mm, y_mm = (
            (axis[:, None] + (np.arange(parts) - (parts - 1) / 2) * step).ravel()
            for axis, step in zip((self.x_mm, self.y_mm), finer.steps_mm, strict=True)
        )
        column, row = self.column[:, None] * parts + along_x, self.row[:, None] * parts + along_y
        return Cells(finer, x_mm, y_mm, column.ravel(), row.ravel())

    def thinned(self, most_cells: int) -> tuple["Cells", Flags]:
        """Every few rows and columns, as a sample of a large array, and which cells those are."""
        stride = math.ceil(math.sqrt(len(self) / most_cells))
        columns, rows = (slice((len(axis) - 1) % stride // 2, None, stride) for axis in (self.x_mm, self.y_mm))
        kept = (self.column % stride == columns.start) & (self.row % stride == rows.start)
        if 2 * kept.sum() * stride**2 < len(self):  # the sample would miss a narrow strip of cells
            return self, np.ones(len(self), bool)
        column, row = self.column[kept] // stride, self.row[kept] // stride
        return Cells(self.lattice, self.x_mm[columns], self.y_mm[rows], column, row), kept

    @cached_property
    def _numbers(self) -> Integers:
        """[column, row], within a frame of -1."""
        numbers = np.full((len(self.x_mm) + 2, len(self.y_mm) + 2), -1)
        numbers[self.column + 1, self.row + 1] = np.arange(len(self))
        return numbers
