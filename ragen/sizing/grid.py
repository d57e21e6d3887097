"""The process grid that sizes are rounded to."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.parts import origin_of


@dataclass(frozen=True)
class SizeGrid:
    step_mm: float
    first: int  # the least and the most steps that lie within the size range
    last: int

    @classmethod
    def of(cls, design: Design, sizes_mm: Reals) -> Self:
        step_mm = design.fabrication.size_step_mm or _fine_step_mm(lattice_of(design.aperture).pitch_mm)
        first, last = math.ceil(sizes_mm[0] / step_mm - 1e-6), math.floor(sizes_mm[-1] / step_mm + 1e-6)
        if last <= first:
            raise InputError(
                f"{origin_of(design)}: fabrication.size_step_mm = {step_mm:g} leaves no choice of size between "
                f"{sizes_mm[0]:g} and {sizes_mm[-1]:g} mm. Use a finer step."
            )
        return cls(step_mm, first, last)

    def either_side(self, sizes_mm: Reals) -> Reals:
        """The steps at or below, and at or above, these sizes: [2, ...]."""
        steps = np.array([np.floor(sizes_mm / self.step_mm + 1e-6), np.ceil(sizes_mm / self.step_mm - 1e-6)])
        return (np.clip(steps, self.first, self.last) * self.step_mm).round(9)


def _fine_step_mm(pitch_mm: float) -> float:
    """Far below any etcher's precision, yet it lets the cells of a large array share a few thousand shapes."""
    most = pitch_mm / 10_000
    decade = 10.0 ** math.floor(math.log10(most))
    return max(decade * digit for digit in (1, 2, 5) if decade * digit <= most * (1 + 1e-9))
