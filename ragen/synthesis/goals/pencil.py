"""One beam."""

from ragen.common.units import Reals
from ragen.synthesis.goals.base import Goal
from ragen.synthesis.phases import pencil


class Pencil(Goal):
    def phases(self) -> Reals:
        return pencil(self.light, self.asked_uv[0])
