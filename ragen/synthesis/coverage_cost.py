"""What a shaped beam strives for (docs/theory.md, "Shaped beams")."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from ragen.common.units import Complexes, Reals
from ragen.radiation.model import Radiator
from ragen.synthesis.costs import Stage
from ragen.synthesis.coverage import SampleProbes, Samples

RIPPLE_WEIGHT = 60.0  # of 1 dB² at every sample, against 1 dB of the lowest gain
RIPPLE_MARGIN = 0.25  # of the limit, since a penalty leaves it slightly broken
CEILING_WEIGHT = 0.1  # at one sample
CEILING_MARGIN_DB = 0.5


@dataclass(frozen=True)
class Ceiling:
    samples: Samples
    levels_db: Reals | float
    is_absolute: bool = False  # in dBi, and not against the coverage's floor


class CoverageCost:
    """Minus the floor, the lowest gain less its shape; with penalties for ripple and for what must be quiet."""

    def __init__(
        self, radiator: Radiator, held: Samples, shape_db: Reals, ripple_db: float | None, ceilings: Sequence[Ceiling]
    ) -> None:
        self._held, self._shape_db, self._ripple_db = SampleProbes(radiator, held, co_polar=True), shape_db, ripple_db
        self._ceilings = [(each, SampleProbes(radiator, each.samples, co_polar=False)) for each in ceilings]

    def __call__(self, sources: Complexes, stage: Stage) -> tuple[float, Complexes]:
        levels_db, by_levels = self._held.levels_db(sources)
        levels_db = levels_db - self._shape_db
        floors_db, by_floors = _soft_minimum(levels_db, stage.softness_db)
        floor_db, floor_slopes = _soft_minimum(floors_db, stage.softness_db)
        cost, floor_slopes, slopes, gradient = (
            -float(floor_db),
            -floor_slopes,
            np.zeros_like(levels_db),
            np.zeros_like(sources),
        )
        if self._ripple_db is not None:
            excess_db = np.maximum(levels_db - floors_db[:, None] - (1 - RIPPLE_MARGIN) * self._ripple_db, 0)
            weight = RIPPLE_WEIGHT * stage.strictness / excess_db.size
            cost, slopes = cost + weight * float(np.sum(excess_db**2)), 2 * weight * excess_db
            floor_slopes -= slopes.sum(axis=1)
        for ceiling, probes in self._ceilings:
            own_db, by_own = probes.levels_db(sources)
            excess_db = own_db - ceiling.levels_db - (0 if ceiling.is_absolute else floors_db[:, None])
            excess_db, weight = (
                np.maximum(excess_db + CEILING_MARGIN_DB, 0),
                CEILING_WEIGHT * stage.strictness / len(own_db),
            )
            cost, gradient = cost + weight * float(np.sum(excess_db**2)), gradient + by_own(2 * weight * excess_db)
            floor_slopes -= (not ceiling.is_absolute) * 2 * weight * excess_db.sum(axis=1)
        return cost, gradient + by_levels(slopes + floor_slopes[:, None] * by_floors)


def _soft_minimum(levels_db: Reals, softness_db: float) -> tuple[Reals, Reals]:
    """Along the last axis, with its slopes."""
    scaled = -levels_db / softness_db
    mean = scipy.special.logsumexp(scaled, axis=-1) - np.log(levels_db.shape[-1])
    return -softness_db * mean, scipy.special.softmax(scaled, axis=-1)
