"""A quick look at one cell with the solver: the sizes that it needs, the phase that they span, and how steeply."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ragen.cell.solved.rational import middles
from ragen.cell.solved.sweep import problem_of, shapes_of
from ragen.common.units import Complexes, Reals, decibels, wavelength_mm
from ragen.design import Design
from ragen.proposal.cells import within
from ragen.results.remedies import ENOUGH_SPAN_DEG
from ragen.solver.periodic.sweep import solve_coppers
from ragen.solver.problem import Resolution

AMPLE_SPAN_DEG = 390.0  # a turn at any incidence. Larger sizes only bring sharper resonances nearer
ROUGH = Resolution(segments=10, extra_rows=0, harmonics=3, modes=24)  # a few degrees out, in a third of the time
DOUBT_DEG = 1.0  # of the span, whose ends lie on flat parts of the curve
FIRST_SIZES = 7
ROUNDS = 3  # how often an interval may be halved
WIDEST_STEP_DEG = 75.0
MOST_RISE_DEG = 20.0  # the phase falls with size, so a greater rise is the rest of a turn


@dataclass(frozen=True)
class Trial:
    design: Design  # with the sizes that it needs
    span_deg: float  # at normal incidence
    steepest_deg: float  # for a wavelength of size, at the worst incidence
    loss_db: float
    band_loss_db: float  # of gain at the band's worse end, where the sizes' phases have drifted apart

    @property
    def spans_enough(self) -> bool:
        return self.span_deg >= ENOUGH_SPAN_DEG + DOUBT_DEG

    @property
    def cost(self) -> tuple[float, float]:
        """Span comes first. Then half the slope is worth 0.7 dB of loss, or 70° that are missing from a turn."""
        shortfall_deg = 0 if self.spans_enough else 360 - self.span_deg
        loss_db = self.loss_db + self.band_loss_db + max(360 - self.span_deg, 0) / 100
        return shortfall_deg, math.log(self.steepest_deg) + loss_db


def tried(design: Design, oblique_deg: float) -> Trial:
    """Head on over the band; and obliquely in both planes at its top, where stray resonances come first."""
    problem, (foot_ghz, top_ghz) = replace(problem_of(design), resolution=ROUGH), design.frequencies_ghz[[0, -1]]
    head_on = [[frequency_ghz, 0, 0] for frequency_ghz in (design.frequency_ghz, foot_ghz, top_ghz)]
    incidences = np.array([*head_on, [top_ghz, oblique_deg, 0], [top_ghz, oblique_deg, 90]])

    def solved(sizes_mm: Reals) -> Complexes:
        gamma, _ = solve_coppers(problem, shapes_of(design, {"size_mm": sizes_mm}), incidences)
        return gamma[:, 0, :, 1, 1]

    sizes_mm = np.linspace(*design.size_range_mm, FIRST_SIZES)
    gamma = solved(sizes_mm)
    for _ in range(ROUNDS):
        steps_deg = _steps_deg(gamma)
        if not len(new_mm := middles(sizes_mm[: len(steps_deg) + 1])[steps_deg.max(axis=1) > WIDEST_STEP_DEG]):
            break
        order = np.argsort(np.r_[sizes_mm, new_mm])
        sizes_mm, gamma = np.r_[sizes_mm, new_mm][order], np.vstack([gamma, solved(new_mm)])[order]

    steps_deg = _steps_deg(gamma)
    sizes_mm, fallen_deg = sizes_mm[: len(steps_deg) + 1], np.r_[0, steps_deg[:, 0].cumsum()]
    largest_mm = np.interp(AMPLE_SPAN_DEG, np.maximum.accumulate(fallen_deg), sizes_mm)
    # A board uses each phase of one turn about as often.
    used_mm = np.interp(np.linspace(0, 360, 36), np.maximum.accumulate(fallen_deg), sizes_mm)
    phases_rad = np.radians(np.vstack([np.zeros(3), steps_deg[:, :3].cumsum(axis=0)]))
    centre, *ends = (np.exp(1j * np.interp(used_mm, sizes_mm, each)) for each in phases_rad.T)
    return Trial(
        design.replace(element={"size_range_mm": within(sizes_mm[0], float(largest_mm))}),
        span_deg=min(float(fallen_deg.max()), AMPLE_SPAN_DEG),
        steepest_deg=float((steps_deg.max(axis=1) / np.diff(sizes_mm)).max() * wavelength_mm(design.frequency_ghz)),
        loss_db=-float(decibels(np.interp(used_mm, sizes_mm, np.abs(gamma[: len(sizes_mm), 0])).mean() ** 2)),
        band_loss_db=-float(decibels(np.abs(np.mean(ends / centre, axis=1)).min() ** 2)),
    )


def _steps_deg(gamma: Complexes) -> Reals:
    """[interval, incidence]: how far the phase falls, up to the size at which the span is ample."""
    steps_deg = (np.angle(gamma[:-1] / gamma[1:], deg=True) + MOST_RISE_DEG) % 360 - MOST_RISE_DEG
    return steps_deg[: 1 + np.sum(steps_deg[:, 0].cumsum() < AMPLE_SPAN_DEG)]
