"""The endless lattice: its vectors, a cell's outline and its neighbours. It is hashable, so solvers can cache on it."""

import itertools
import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ragen.common.units import Reals


@dataclass(frozen=True)
class Lattice:
    steps_mm: tuple[float, float]  # within a row, which runs along x, and from one row to the next
    staggered: bool = False  # every other row is shifted by half a step, which makes triangles

    @classmethod
    def square(cls, period_mm: float) -> Self:
        return cls((float(period_mm), float(period_mm)))

    @property
    def vectors_mm(self) -> Reals:
        """As rows."""
        along_x, along_y = self.steps_mm
        return np.array([[along_x, 0], [self.staggered * along_x / 2, along_y]])

    @property
    def grid_mm(self) -> tuple[float, float]:
        """Between the columns and between the rows that have a cell. A staggered lattice fills every other place."""
        return self.steps_mm[0] / (1 + self.staggered), self.steps_mm[1]

    @property
    def pitch_mm(self) -> float:
        """From a cell to its nearest neighbour: the scale of the lattice."""
        return round(float(np.hypot(*self.neighbours_mm.T).min()), 12)

    @property
    def area_mm2(self) -> float:
        return self.steps_mm[0] * self.steps_mm[1]

    @property
    def corners_mm(self) -> Reals:
        """Of a cell about its centre, anticlockwise. It is what lies nearer to that centre than to any other."""
        if not self.staggered:
            return self.brick_mm
        x, y = self.grid_mm
        side = (y**2 - x**2) / (2 * y) if y >= x else (x**2 - y**2) / (2 * x)
        half = [(x, side), (0, y - side), (-x, side)] if y >= x else [(x - side, 0), (side, y), (-side, y)]
        return np.vstack([half, -np.array(half)])

    @property
    def brick_mm(self) -> Reals:
        """The corners of the rectangle that tiles the plane as the cell does."""
        return np.array([[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]]) * self.steps_mm

    @property
    def neighbours_mm(self) -> Reals:
        """To the cells that touch a cell or its brick: one of each opposite pair."""
        if not self.staggered:
            return np.array([(1, 0), (0, 1), (1, 1), (-1, 1)]) @ self.vectors_mm
        is_flat = bool(self.grid_mm[1] <= self.grid_mm[0])
        return np.array([(1, 0), (0, 1), (-1, 1), *[(-1, 2)] * is_flat]) @ self.vectors_mm

    @property
    def reciprocal(self) -> Reals:
        """As rows, in turns per mm: each has a product of 1 with its own vector, and 0 with the other."""
        return np.linalg.inv(self.vectors_mm).T

    def room_mm(self, points_mm: Reals) -> float:
        """The least distance from these points of a cell to its edge; negative if one lies outside.

        Elements keep apart if they all fit the cell, or all fit the brick. So the roomier of the two counts.
        """
        return max(self._rooms_mm(points_mm))

    def holder_mm(self, points_mm: Reals) -> Reals:
        """The corners of that roomier outline."""
        in_brick, in_cell = self._rooms_mm(points_mm)
        return self.brick_mm if in_brick >= in_cell - 1e-9 else self.corners_mm

    def _rooms_mm(self, points_mm: Reals) -> tuple[float, float]:
        in_brick = float((np.array(self.steps_mm) / 2 - np.abs(points_mm)).min())
        if not self.staggered:
            return in_brick, in_brick
        lengths = np.hypot(*self.neighbours_mm.T)
        return in_brick, float((lengths / 2 - np.abs(points_mm @ self.neighbours_mm.T) / lengths).min())

    def grating_steps(self, wavelength_mm: float) -> Reals:
        """The steps in (u, v) from a direction to its grating lobes, as far as both can be in view."""
        reach = math.ceil(2 * np.hypot(*self.vectors_mm.T).max() / wavelength_mm)
        orders = np.array([pair for pair in itertools.product(range(-reach, reach + 1), repeat=2) if any(pair)])
        steps = orders @ self.reciprocal * wavelength_mm
        return steps[np.hypot(*steps.T) < 1.995]  # any longer, and both would graze the board

    def cell_pattern(self, wavelength_mm: float, u: Reals, v: Reals) -> Reals:
        """The power pattern of one evenly lit brick."""
        along_x, along_y = (step_mm / wavelength_mm for step_mm in self.steps_mm)
        return np.sinc(along_x * u) ** 2 * np.sinc(along_y * v) ** 2


def points_within(vectors: Reals, limit: float) -> Reals:
    """A lattice's points whose x and y are within the limit. Reversed, they are their own negatives."""
    most = math.ceil(limit * abs(np.linalg.inv(vectors)).sum(axis=0).max())
    points = (np.indices((2 * most + 1,) * 2).reshape(2, -1).T - most) @ vectors
    return points[abs(points).max(axis=1) < limit]
