"""The cells' places, as rows and columns. Sums over them then separate into one along x and one along y."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ragen.design.aperture import Aperture
from ragen.units import Complexes, Flags, Integers, Reals


@dataclass(frozen=True)
class Lattice:
    x_mm: Reals  # of each column, evenly spaced
    y_mm: Reals  # of each row
    column: Integers  # of each cell
    row: Integers
    period_mm: float  # the side of a cell

    @classmethod
    def of(cls, aperture: Aperture) -> Self:
        x, y = aperture.centres_mm().T
        (x_mm, column), (y_mm, row) = np.unique(x, return_inverse=True), np.unique(y, return_inverse=True)
        return cls(x_mm, y_mm, column, row, aperture.period_mm)

    def __len__(self) -> int:
        return len(self.column)

    @property
    def centres_mm(self) -> Reals:
        return np.column_stack([self.x_mm[self.column], self.y_mm[self.row]])

    @property
    def extent_mm(self) -> Reals:
        return np.array([np.ptp(self.x_mm), np.ptp(self.y_mm)]) + self.period_mm

    def grid(self, values: Complexes) -> Complexes:
        """[..., cell] → [..., row, column], with zero where there is no cell."""
        grid = np.zeros((*values.shape[:-1], len(self.y_mm), len(self.x_mm)), complex)
        grid[..., self.row, self.column] = values
        return grid

    def only(self, cells: Integers | slice) -> Self:
        """Some of the cells, on the same rows and columns."""
        return replace(self, column=self.column[cells], row=self.row[cells])

    def thinned(self, most_cells: int) -> tuple["Lattice", Flags]:
        """Every few rows and columns, as a sample of a large array, and which cells those are."""
        stride = math.ceil(math.sqrt(len(self) / most_cells))
        columns, rows = (slice((len(axis) - 1) % stride // 2, None, stride) for axis in (self.x_mm, self.y_mm))
        kept = (self.column % stride == columns.start) & (self.row % stride == rows.start)
        if 2 * kept.sum() * stride**2 < len(self):  # the sample would miss a narrow strip of cells
            return self, np.ones(len(self), bool)
        column, row = self.column[kept] // stride, self.row[kept] // stride
        return Lattice(self.x_mm[columns], self.y_mm[rows], column, row, self.period_mm), kept
