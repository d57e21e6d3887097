"""The check by full wave, and where it departs from array theory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ragen.common.progress import Progress
from ragen.common.units import Complexes, Reals
from ragen.design import Design
from ragen.radiation.full_wave import FullWave, Solved
from ragen.radiation.powers import PowerShares
from ragen.results.check import Check, check_pattern
from ragen.synthesis.goals import Goal

MUCH_SURFACE_WAVE_PERCENT = 10.0


@dataclass(frozen=True)
class Tuning:
    before: Check  # by full wave, of the sizes that it was given
    improved: bool  # otherwise those sizes were kept


@dataclass(frozen=True)
class FullWaveCheck:
    check: Check
    powers: tuple[PowerShares, ...]  # for each frequency
    unsettled: dict[float, float]  # frequency → residual, where the solve did not converge
    difference_deg: Reals  # each cell's phase among its true neighbours, less that among equal ones
    tuning: Tuning | None


def pattern_of(goal: Goal, model: FullWave, solved: Sequence[Solved], progress: Progress) -> Check:
    far_fields = model.radiator.far_fields(np.array([each.sources for each in solved]))
    return check_pattern(goal.over(model.light), far_fields, progress)


def full_wave_check(
    check: Check, model: FullWave, solved: Sequence[Solved], by_theory: Complexes, tuning: Tuning | None
) -> FullWaveCheck:
    """`by_theory` is the waves that the cells reflect by array theory, at the design frequency."""
    frequencies_ghz = model.light.frequencies_ghz.tolist()
    reflected = model.reflected(solved[model.light.centre].sources)
    return FullWaveCheck(
        check,
        tuple(map(model.power_shares, check.far_fields, solved)),
        {frequency: one.residual for frequency, one in zip(frequencies_ghz, solved, strict=True) if not one.converged},
        np.angle(reflected[0] * by_theory[0].conj(), deg=True),
        tuning,
    )


def full_wave_warnings(design: Design, whole: FullWaveCheck) -> Iterator[str]:
    assert design.full_wave is not None
    if whole.unsettled:
        listed = ", ".join(f"{frequency:g}" for frequency in whole.unsettled)
        yield (
            f"The full wave did not converge at {listed} GHz, where {100 * max(whole.unsettled.values()):.2g} % of the "
            "field is still unexplained. Its figures there cannot be trusted, and meet no requirement."
        )
    if missing := ["horn"] * design.full_wave.horn + ["rim"] * bool(design.rim.height_mm):
        yield (
            f"The full wave leaves out the {' and the '.join(missing)}: the feed's pattern lights the board, and "
            "nothing stands in the way. A horn in a small antenna's beam can take 2 dB more, and raise the side lobes."
        )
    if design.element.table is not None:
        kind, name = design.element.kind, design.element.table.file.name
        yield f"The full wave solves the drawn {kind} element, and does not use {name}."
    if whole.tuning is not None and not whole.tuning.improved:
        yield "Tuning found no better antenna on this grid of sizes, so the sizes are those that it was given."
    worst = int(np.argmax([shares.surface_wave_percent for shares in whole.powers]))
    if (percent := whole.powers[worst].surface_wave_percent) > MUCH_SURFACE_WAVE_PERCENT:
        yield (
            f"Surface waves carry off {percent:.0f} % of the power at {whole.check.band[worst].frequency_ghz:g} GHz. "
            "The board's edge will radiate them, which the pattern leaves out. Use a thinner stack, or a lower Dk."
        )
