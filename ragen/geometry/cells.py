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
    x_mm: Reals  # of each column, evenly spaced about the origin
    y_mm: Reals  # of each row
    column: Integers  # of each cell
    row: Integers

    @classmethod
    def at(cls, lattice: Lattice, centres_mm: Reals) -> Self:
        """On the fewest rows and columns about the origin that hold them."""
        axes, places = [], []
        for values, step in zip(centres_mm.T, lattice.grid_mm, strict=True):
            count = round(2 * np.abs(values).max() / step) + 1
            axes.append((np.arange(count) - (count - 1) / 2) * step)
            places.append(np.rint((values - axes[-1][0]) / step).astype(int))
        return cls(lattice, axes[0], axes[1], places[0], places[1])

    def __len__(self) -> int:
        return len(self.column)

    @cached_property
    def centres_mm(self) -> Reals:
        return np.column_stack([self.x_mm[self.column], self.y_mm[self.row]])

    @cached_property
    def extent_mm(self) -> Reals:
        return np.ptp(self.centres_mm, axis=0) + self.lattice.steps_mm

    def grid(self, values: Complexes) -> Complexes:
        """[..., cell] → [..., row, column], with zero where there is no cell."""
        grid = np.zeros((*values.shape[:-1], len(self.y_mm), len(self.x_mm)), complex)
        grid[..., self.row, self.column] = values
        return grid

    def places(self, points_mm: Reals) -> Reals:
        """The column and the row of points [..., (x, y)], which are whole at a cell's centre."""
        return (points_mm - [self.x_mm[0], self.y_mm[0]]) / self.lattice.grid_mm

    def find(self, points_mm: Reals) -> Integers:
        """The cell in whose brick each point lies, or -1."""
        column, row = np.moveaxis(self.places(points_mm), -1, 0)
        row = np.rint(row)
        if self.lattice.staggered and len(self):
            first = (row + self.row[0] + self.column[0]) % 2
            column = 2 * np.rint((column - first) / 2) + first
        columns, rows = self._numbers.shape
        return self._numbers[
            np.clip(np.rint(column) + 1, 0, columns - 1).astype(int), np.clip(row + 1, 0, rows - 1).astype(int)
        ]

    def only(self, cells: Integers | Flags | slice) -> Self:
        """Some of the cells, on the same rows and columns."""
        return replace(self, column=self.column[cells], row=self.row[cells])

    def divided(self, parts: int) -> "Cells":
        """Each brick as so many along x times so many along y, in that order. Staggered ones need an even number."""
        finer = Lattice((self.lattice.steps_mm[0] / parts, self.lattice.steps_mm[1] / parts))
        along_x, along_y = np.divmod(np.arange(parts**2), parts)
        strides = parts // (1 + self.lattice.staggered), parts
        x_mm, y_mm = (
            axis[0] + (np.arange((len(axis) - 1) * stride + parts) - (parts - 1) / 2) * step
            for axis, stride, step in zip((self.x_mm, self.y_mm), strides, finer.steps_mm, strict=True)
        )
        column, row = self.column[:, None] * strides[0] + along_x, self.row[:, None] * parts + along_y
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
