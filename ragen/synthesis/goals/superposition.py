"""Several beams, by the phase of the sum of their aperture fields."""

from ragen.synthesis.goals.base import Goal
from ragen.synthesis.phases import superposition
from ragen.units import Reals


class Superposition(Goal):
    def phases(self) -> Reals:
        return superposition(self.light, self.asked_uv)
