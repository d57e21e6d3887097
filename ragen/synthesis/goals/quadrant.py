"""The paper's method: a quarter turn of phase from each quadrant to the next, which makes a ring."""

import numpy as np

from ragen.common.units import Reals
from ragen.synthesis.goals.null import RoundNull
from ragen.synthesis.phases import pencil, sectors


class Quadrant(RoundNull):
    ring_remedy = ' method = "split" puts that power into two real beams, about 3 dB stronger.'

    def phases(self) -> Reals:
        return pencil(self.light, self.null_uv) + np.pi / 2 * sectors(self.light, 4, start_deg=0)
