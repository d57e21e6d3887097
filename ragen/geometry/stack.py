"""The layers from the top down, the copper on them, and the ground. The top layer's upper face is z = 0."""

import itertools
import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Foil:
    """A layer of copper, from which elements are etched."""

    thickness_mm: float = 0.0  # 0 is a thin sheet
    conductivity_s_per_m: float = math.inf
    layer: int = 0  # on whose upper face it lies


@dataclass(frozen=True)
class Stack:
    thicknesses_mm: tuple[float, ...]
    permittivities: tuple[complex, ...]  # relative; loss makes the imaginary part negative
    grounded: bool = True  # otherwise free space lies under the last layer
    ground_s_per_m: float = math.inf
    foils: tuple[Foil, ...] = (Foil(),)

    @property
    def layer_z_mm(self) -> tuple[tuple[float, float], ...]:
        """The bottom and the top of each layer."""
        depths = itertools.accumulate(self.thicknesses_mm, initial=0.0)
        return tuple((round(-lower, 9), round(-upper, 9) + 0.0) for upper, lower in itertools.pairwise(depths))

    def foil_z_mm(self, foil: Foil) -> tuple[float, float]:
        bottom_mm = self.layer_z_mm[foil.layer][1]
        return bottom_mm, bottom_mm + foil.thickness_mm
