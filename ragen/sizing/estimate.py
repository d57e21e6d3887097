"""What the full wave will take, and whether this computer has that."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

from ragen.cell.solved.sweep import problem_of, shape_at
from ragen.common import workers
from ragen.common.errors import InputError
from ragen.common.units import wavelength_mm
from ragen.design import Design
from ragen.design.parts import origin_of, stack_of
from ragen.geometry.cells import Cells
from ragen.geometry.shapes import StateAxis
from ragen.layout.layout import board_outline
from ragen.radiation.bodies import Bodies
from ragen.sizing.bodies import solved_frequencies_ghz
from ragen.sizing.optimizer import TUNING_STEPS
from ragen.solver.bodies.cost import cost_of as cost_of_bodies
from ragen.solver.bodies.levels import heights_of
from ragen.solver.finite.cost import Cost, cost_of

SOLVES = 2.3 * sum(TUNING_STEPS)  # a field and an adjoint for each step, and a few steps that are tried again
WARM_SHARE = 0.5  # of the time of a solve, for one that starts from the last


@dataclass(frozen=True)
class Estimate:
    """Within a factor of about two."""

    seconds: float
    gigabytes: float

    @classmethod
    def of(cls, design: Design, cells: Cells, axes: tuple[StateAxis, ...], bodies: Bodies) -> Self:
        """It refuses what cannot fit."""
        assert design.full_wave is not None
        frequencies, tune = solved_frequencies_ghz(design, bodies), design.full_wave.tune
        cost = cost_of(
            problem_of(design), partial(shape_at, design, axes), axes, frequencies[-1], cells.column, cells.row
        )
        if bodies:
            cost = _with_bodies(cost, design, len(cells), bodies)
        at_once = min(workers.threads(), len(frequencies))
        each_s = 2 * cost.array_s + cost.solve_s
        each_s += tune * (each_s + cost.array_s + SOLVES * WARM_SHARE * cost.solve_s)
        most = max(cost.element_bytes, at_once * cost.array_bytes + tune * len(frequencies) * cost.kept_bytes)
        estimate = cls(cost.element_s / workers.threads() + each_s * math.ceil(len(frequencies) / at_once), most / 1e9)
        if estimate.gigabytes > (free := workers.free_bytes() / 1e9):
            fewer = "fewer elements, or fewer band_points" if tune and len(frequencies) > 1 else "fewer elements"
            fewer += ", or no rim" * bool(bodies.rim_mm)
            raise InputError(
                f"{origin_of(design)}: solving {len(cells):,} elements by full wave takes about "
                f"{estimate.gigabytes:.1f} GB, and {free:.1f} GB is free. Use {fewer}, or leave the full wave out."
            )
        return estimate

    def __str__(self) -> str:
        time = f"{max(self.seconds, 1):.0f} s" if self.seconds < 100 else f"{self.seconds / 60:.0f} min"
        return f"about {time} and {max(self.gigabytes, 0.1):.1f} GB"


def _with_bodies(cost: Cost, design: Design, cells: int, bodies: Bodies) -> Cost:
    shortest_mm = wavelength_mm(design.frequencies_ghz[-1])
    levels = heights_of(stack_of(design), bodies.rim_mm, shortest_mm).wall if bodies.rim_mm else 0
    shell = bodies.horn.shell if bodies.horn else None
    more = cost_of_bodies(shell, levels, board_outline(design), cells * cost.side**2, shortest_mm)
    return replace(
        cost,
        array_s=cost.array_s + more.setup_s / 2,  # that counts twice, for the powers
        solve_s=1.5 * cost.solve_s + more.solve_s,
        array_bytes=int(cost.array_bytes + more.setup_bytes + more.kept_bytes),
        kept_bytes=int(cost.kept_bytes + more.kept_bytes),
    )
