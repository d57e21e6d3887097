"""The process grid that states are rounded to."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.parts import origin_of
from ragen.geometry.shapes import StateAxis

ROTATION_STEP_DEG = 0.05  # a tenth of a degree of phase


@dataclass(frozen=True)
class Steps:
    """Of one free number."""

    step: float
    first: int  # the least and the most steps that lie within its range
    last: int
    wraps: bool

    def either_side(self, values: Reals) -> Reals:
        """The steps at or below, and at or above, these values: [2, ...]."""
        steps = np.array([np.floor(values / self.step + 1e-6), np.ceil(values / self.step - 1e-6)])
        return ((steps % self.last if self.wraps else np.clip(steps, self.first, self.last)) * self.step).round(9)


@dataclass(frozen=True)
class StateGrid:
    steps: dict[int, Steps]  # by the place of each free number in a state

    @classmethod
    def of(cls, design: Design, axes: tuple[StateAxis, ...]) -> Self:
        step_mm = design.fabrication.size_step_mm or _fine_step_mm(lattice_of(design.aperture).pitch_mm)
        steps = {}
        for number, axis in enumerate(axes):
            if not axis.is_free:
                continue
            step = ROTATION_STEP_DEG if axis.is_rotation else step_mm
            first, last = math.ceil(axis.low / step - 1e-6), math.floor(axis.high / step + 1e-6)
            if last <= first:
                raise InputError(
                    f"{origin_of(design)}: fabrication.size_step_mm = {step_mm:g} leaves no choice of size between "
                    f"{axis.low:g} and {axis.high:g} mm. Use a finer step."
                )
            steps[number] = Steps(step, first, last, axis.is_rotation)
        return cls(steps)

    def around(self, states: Reals) -> Reals:
        """The states of the grid that surround each of these, [corner, cell, number]."""
        corners = states[None]
        for number, steps in self.steps.items():
            sides, corners = steps.either_side(corners[..., number]), np.array([corners, corners])
            corners[..., number] = sides
            corners = corners.reshape(-1, *states.shape)
        return corners


def _fine_step_mm(pitch_mm: float) -> float:
    """Far below any etcher's precision, yet it lets the cells of a large array share a few thousand shapes."""
    most = pitch_mm / 10_000
    decade = 10.0 ** math.floor(math.log10(most))
    return max(decade * digit for digit in (1, 2, 5) if decade * digit <= most * (1 + 1e-9))
