"""Each cell's state, and the phase that it then has."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals, wrap_deg
from ragen.radiation.array_theory import ArrayTheory
from ragen.radiation.far_field import power
from ragen.sizing.band import states_for_band
from ragen.sizing.channel import Channel
from ragen.sizing.curves import Curves
from ragen.sizing.grid import StateGrid

SAME_METHOD = 0.7  # of the beam's field: a layout that keeps less was made for other phases


@dataclass(frozen=True)
class Sizing:
    """As one channel sees it."""

    states: Reals  # [cell, number]
    required_deg: Reals  # with ψ₀
    reflection: Complexes  # co-polar, at the design frequency and each cell's own incidence
    reference_deg: float | None  # ψ₀; optimized states have none

    @property
    def sizes_mm(self) -> Reals:
        return self.states[:, 0]

    @property
    def achieved_deg(self) -> Reals:
        return np.degrees(np.angle(self.reflection))

    @property
    def error_deg(self) -> Reals:
        return wrap_deg(self.achieved_deg - self.required_deg)


def choose_states(channels: Sequence[Channel], grid: StateGrid, progress: Progress = silent) -> list[Sizing]:
    """One free number can meet one channel's formula exactly. Anything else takes the optimizer."""
    first = channels[0]
    if len(channels) > 1 or len(grid.steps) > 1 or first.goal.optimized:
        from ragen.sizing.optimized import optimized_states

        rounded = rounded_states(channels, optimized_states(channels, grid, progress), grid)
        return [
            own if each.goal.optimized else given_states(each, own.states, 0)
            for each, own in zip(channels, rounded, strict=True)
        ]
    progress("Sizing the elements", 0, 1)
    states, reference_deg = states_for_band(first, first.goal.phase_rad, grid)
    progress("Sizing the elements", 1, 1)
    return [_sizing(first.theory, states, np.degrees(first.goal.phase_rad) + reference_deg, reference_deg)]


def rounded_states(channels: Sequence[Channel], tuned: Reals, grid: StateGrid) -> list[Sizing]:
    """States that the optimizer found, on the process grid. Their phases before rounding count as required."""
    theories = [each.theory for each in channels]
    exact = np.array([theory.reflection(tuned) for theory in theories])
    if len(channels) == len(grid.steps) == 1:
        batches = ((Curves.of(theories[0], grid, some), some) for some in theories[0].batches())
        states = np.vstack([curves.on_grid(tuned[some], np.angle(exact[0, some])) for curves, some in batches])
    else:
        corners = grid.around(tuned)
        misses = [power(exact - [theory.reflection(corner) for theory in theories]).sum(axis=0) for corner in corners]
        states = corners[np.argmin(misses, axis=0), np.arange(len(tuned))]
    return [_sizing(theory, states, np.angle(own, deg=True), None) for theory, own in zip(theories, exact, strict=True)]


def given_states(channel: Channel, states: Reals, least_fit: float = SAME_METHOD) -> Sizing:
    """An existing layout, held against the goal's phases at the ψ₀ that fits it best."""
    goal, theory, reflection = channel.goal, channel.theory, channel.theory.reflection(states)
    fit = np.average(reflection * np.exp(-1j * goal.phase_rad), weights=np.abs(theory.light.wave[0]))
    if goal.optimized or abs(fit) < least_fit * np.abs(reflection).mean():
        return _sizing(theory, states, np.angle(reflection, deg=True), None)
    reference_deg = float(np.angle(fit, deg=True) % 360)
    return _sizing(theory, states, np.degrees(goal.phase_rad) + reference_deg, reference_deg)


def _sizing(theory: ArrayTheory, states: Reals, required_deg: Reals, reference_deg: float | None) -> Sizing:
    return Sizing(states, wrap_deg(required_deg), theory.reflection(states), reference_deg)
