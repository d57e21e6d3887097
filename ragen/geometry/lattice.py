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

    @classmethod
    def square(cls, period_mm: float) -> Self:
        return cls((float(period_mm), float(period_mm)))

    @property
    def vectors_mm(self) -> Reals:
        """As rows."""
        return np.diag(self.steps_mm)

    @property
    def pitch_mm(self) -> float:
        """From a cell to its nearest neighbour: the scale of the lattice."""
        return min(self.steps_mm)

    @property
    def area_mm2(self) -> float:
        return self.steps_mm[0] * self.steps_mm[1]

    @property
    def corners_mm(self) -> Reals:
        """Of a cell about its centre, anticlockwise. From a corner, they also lead to the cells that meet there."""
        return np.array([[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]]) @ self.vectors_mm

    @property
    def neighbours_mm(self) -> Reals:
        """To the cells that touch a cell: one of each opposite pair."""
        return np.array([(1, 0), (0, 1), (1, 1), (-1, 1)]) @ self.vectors_mm

    def places(self, offsets_mm: Reals) -> Reals:
        """[..., (x, y)] in multiples of the vectors."""
        return offsets_mm / self.steps_mm

    def room_mm(self, points_mm: Reals) -> float:
        """The least distance from these points of a cell to its edge; negative if one lies outside."""
        return float((np.array(self.steps_mm) / 2 - np.abs(points_mm)).min())

    def grating_steps(self, wavelength_mm: float) -> Reals:
        """The steps in (u, v) from a direction to its grating lobes, as far as both can be in view."""
        reach = math.ceil(2 * max(self.steps_mm) / wavelength_mm)
        orders = np.array([pair for pair in itertools.product(range(-reach, reach + 1), repeat=2) if any(pair)])
        steps = self.places(orders * wavelength_mm)
        return steps[np.hypot(*steps.T) < 1.995]  # any longer, and both would graze the board

    def cell_pattern(self, wavelength_mm: float, u: Reals, v: Reals) -> Reals:
        """The power pattern of one evenly lit cell."""
        along_x, along_y = (step_mm / wavelength_mm for step_mm in self.steps_mm)
        return np.sinc(along_x * u) ** 2 * np.sinc(along_y * v) ** 2
