"""One beam."""

from ragen.common.units import Reals
from ragen.radiation.model import Radiator
from ragen.synthesis.costs import Cost, on_aim
from ragen.synthesis.goals.base import Goal
from ragen.synthesis.phases import pencil


class Pencil(Goal):
    def phases(self) -> Reals:
        return pencil(self.light, self.asked_uv[0])

    def gain_cost(self, radiator: Radiator) -> Cost:
        """The bare board can pull a small antenna's beam by a degree, one way or another with ψ₀."""
        return on_aim(super().gain_cost(radiator), radiator, self.beams_over(radiator))
