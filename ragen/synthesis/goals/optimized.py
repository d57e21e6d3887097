"""Beams, side lobes and nulls as asked, by the optimizer."""

from collections.abc import Iterator

import numpy as np

from ragen.common.units import Reals
from ragen.synthesis.goals.superposition import Superposition
from ragen.synthesis.phases import superposition


class Optimized(Superposition):
    optimized = True

    def starts(self, count: int) -> Iterator[Reals]:
        """Superpositions of variously phased beams; of one beam there is only one."""
        random, beams = np.random.default_rng(0), len(self.asked_uv)
        for _ in range(count if beams > 1 else 1):
            start = superposition(self.light, self.asked_uv, random.uniform(0, 2 * np.pi, beams))
            # A symmetric start is a saddle, which no gradient leaves.
            yield start + random.normal(0, 0.05, len(start))
