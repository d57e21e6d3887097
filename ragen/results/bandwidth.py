"""The 1 dB gain bandwidth."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Reals


@dataclass(frozen=True)
class Bandwidth:
    low_ghz: float
    high_ghz: float
    at_least: bool  # it runs into an edge of the analysed band

    @property
    def percent(self) -> float:
        return 200 * (self.high_ghz - self.low_ghz) / (self.high_ghz + self.low_ghz)


def one_db_bandwidth(frequencies_ghz: Reals, gains_dbi: Reals) -> Bandwidth:
    """The unbroken band round the maximum in which the gain stays within 1 dB of it."""
    peak = int(gains_dbi.argmax())
    floor_dbi = gains_dbi[peak] - 1
    edges, at_least = [], False
    for side in (slice(peak, None, -1), slice(peak, None)):
        frequencies, gains = frequencies_ghz[side], gains_dbi[side]
        if len(below := np.flatnonzero(gains < floor_dbi)):
            pair = [below[0], below[0] - 1]
            edges.append(float(np.interp(floor_dbi, gains[pair], frequencies[pair])))
        else:
            edges.append(float(frequencies[-1]))
            at_least = True
    return Bandwidth(edges[0], edges[1], at_least)
