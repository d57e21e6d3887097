"""One beam."""

from ragen.synthesis.goals.base import Goal
from ragen.synthesis.phases import pencil
from ragen.units import Reals


class Pencil(Goal):
    def phases(self) -> Reals:
        return pencil(self.light, self.asked_uv[0])
