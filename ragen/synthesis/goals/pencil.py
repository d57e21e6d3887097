"""One beam."""

from collections.abc import Callable

from ragen.common.units import Complexes, Reals
from ragen.radiation.model import Radiator
from ragen.synthesis.costs import aim_penalty
from ragen.synthesis.goals.base import Goal
from ragen.synthesis.phases import pencil


class Pencil(Goal):
    def phases(self) -> Reals:
        return pencil(self.light, self.asked_uv[0])

    def reference_penalty(self, radiator: Radiator) -> Callable[[Complexes], float]:
        """The bare board can pull a small antenna's beam by a degree, one way or another with ψ₀."""
        return aim_penalty(radiator, self.beams_uv)
