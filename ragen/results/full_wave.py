"""The check by full wave, and where it departs from array theory."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ragen.common.progress import Progress
from ragen.common.units import Complexes, Reals
from ragen.design import Design
from ragen.results.check import Check, check_pattern
from ragen.synthesis.goals import Goal

if TYPE_CHECKING:
    from ragen.radiation.bodies import Bodies
    from ragen.radiation.full_wave import FullWave
    from ragen.radiation.powers import PowerShares
    from ragen.radiation.solving import Solved

MUCH_SURFACE_WAVE_PERCENT = 10.0
MUCH_MISMATCH_DB = 0.5
FEWEST_STEPS_PER_RIPPLE = 3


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
    bodies: Bodies

    @property
    def has_horn(self) -> bool | None:
        """None under a plane wave."""
        return self.bodies.horn is not None if self.check.rcs_over_gain_db is None else None

    @property
    def model(self) -> str:
        return model_words(self.has_horn, self.bodies.rim_mm > 0)


def model_words(horn: bool | None, rim: bool) -> str:
    """Which model was solved."""
    if horn is None:
        return "with the rim" if rim else "with no rim"
    if horn:
        return "with the horn and the rim" if rim else "with the horn and no rim"
    return "with the rim and no horn" if rim else "with no horn and no rim"


def pattern_of(goal: Goal, model: FullWave, solved: Sequence[Solved], progress: Progress) -> Check:
    check = check_pattern(goal.over(model.light), model.far_fields(solved), progress)
    return replace(check, s11=np.array([each.s11 for each in solved])) if model.bodies.horn else check


def full_wave_check(
    check: Check, model: FullWave, solved: Sequence[Solved], by_theory: Complexes, tuning: Tuning | None
) -> FullWaveCheck:
    """`by_theory` is the waves that the cells reflect by array theory, at the design frequency."""
    frequencies_ghz = model.light.frequencies_ghz.tolist()
    reflected = model.reflected(solved[model.light.centre])
    return FullWaveCheck(
        check,
        tuple(map(model.power_shares, check.far_fields, solved)),
        {frequency: one.residual for frequency, one in zip(frequencies_ghz, solved, strict=True) if not one.converged},
        np.angle(reflected[0] * by_theory[0].conj(), deg=True),
        tuning,
        model.bodies,
    )


def full_wave_warnings(design: Design, whole: FullWaveCheck) -> Iterator[str]:
    assert design.full_wave is not None
    if whole.unsettled:
        listed = ", ".join(f"{frequency:g}" for frequency in whole.unsettled)
        yield (
            f"The full wave did not converge at {listed} GHz, where {100 * max(whole.unsettled.values()):.2g} % of the "
            "field is still unexplained. Its figures there cannot be trusted, and meet no requirement."
        )
    yield from whole.bodies.warnings
    yield from _about_the_horn(whole)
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


def _about_the_horn(whole: FullWaveCheck) -> Iterator[str]:
    from ragen.sizing.bodies import ripple_ghz

    horn, check, frequencies_ghz = whole.bodies.horn, whole.check, whole.check.light.frequencies_ghz
    if horn is None or check.s11_db is None:
        return
    if check.mismatch_db[worst := check.mismatch_db.argmax()] > MUCH_MISMATCH_DB:
        yield (
            f"S11 reaches {check.s11_db[worst]:.1f} dB at {frequencies_ghz[worst]:g} GHz, where the realized gain is "
            f"{check.mismatch_db[worst]:.1f} dB below the gain. Keep the beam, and the board's own reflection, off "
            "the horn."
        )
    if np.diff(frequencies_ghz).max(initial=0) > ripple_ghz(horn) / FEWEST_STEPS_PER_RIPPLE:
        yield (
            f"The echo between the horn and the board makes a ripple every {ripple_ghz(horn):.2g} GHz, and the "
            "analysed frequencies are too far apart to show it. Raise band_points, or narrow band_ghz."
        )
