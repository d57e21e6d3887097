"""What the full wave will take, and whether this computer has that."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Self

from ragen.cell.solved.sweep import copper_of, problem_of
from ragen.common import workers
from ragen.common.errors import InputError
from ragen.design import Design
from ragen.design.parts import origin_of
from ragen.geometry.cells import Cells
from ragen.sizing.optimizer import TUNING_STEPS
from ragen.solver.finite.cost import cost_of

SOLVES = 2.3 * sum(TUNING_STEPS)  # a field and an adjoint for each step, and a few steps that are tried again
WARM_SHARE = 0.5  # of the time of a solve, for one that starts from the last


@dataclass(frozen=True)
class Estimate:
    """Within a factor of about two."""

    seconds: float
    gigabytes: float

    @classmethod
    def of(cls, design: Design, cells: Cells, range_mm: tuple[float, float]) -> Self:
        """It refuses what cannot fit."""
        assert design.full_wave is not None
        frequencies, tune = design.frequencies_ghz, design.full_wave.tune
        cost = cost_of(
            problem_of(design), partial(copper_of, design), range_mm, frequencies[-1], cells.column, cells.row
        )
        at_once = min(workers.threads(), len(frequencies))
        each_s = 2 * cost.array_s + cost.solve_s
        each_s += tune * (each_s + cost.array_s + SOLVES * WARM_SHARE * cost.solve_s)
        most = max(cost.element_bytes, at_once * cost.array_bytes + tune * len(frequencies) * cost.kept_bytes)
        estimate = cls(cost.element_s / workers.threads() + each_s * math.ceil(len(frequencies) / at_once), most / 1e9)
        if estimate.gigabytes > (free := workers.free_bytes() / 1e9):
            fewer = "fewer elements, or fewer band_points" if tune and len(frequencies) > 1 else "fewer elements"
            raise InputError(
                f"{origin_of(design)}: solving {len(cells):,} elements by full wave takes about "
                f"{estimate.gigabytes:.1f} GB, and {free:.1f} GB is free. Use {fewer}, or leave the full wave out."
            )
        return estimate

    def __str__(self) -> str:
        time = f"{max(self.seconds, 1):.0f} s" if self.seconds < 100 else f"{self.seconds / 60:.0f} min"
        return f"about {time} and {max(self.gigabytes, 0.1):.1f} GB"
