"""A ring whose phase winds evenly round its null."""

from ragen.common.units import Reals
from ragen.synthesis.goals.null import RoundNull
from ragen.synthesis.phases import azimuth_rad, pencil


class Vortex(RoundNull):
    def phases(self) -> Reals:
        return pencil(self.light, self.null_uv) + self.beam.order * azimuth_rad(self.light)
