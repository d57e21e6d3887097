"""Several beams, by the phase of the sum of their aperture fields."""

from ragen.common.units import Reals
from ragen.synthesis.goals.base import Goal
from ragen.synthesis.phases import superposition


class Superposition(Goal):
    def phases(self) -> Reals:
        return superposition(self.light, self.asked_uv)
