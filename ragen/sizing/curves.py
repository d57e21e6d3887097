"""Where one number is free: some cells' reflection against it, and the states on the grid that come nearest a phase."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ragen.cell.table import neighbours
from ragen.common.units import Complexes, Flags, Integers, Reals
from ragen.radiation.array_theory import ArrayTheory
from ragen.sizing.grid import StateGrid, Steps
from ragen.sizing.soundness import sound_states
from ragen.sizing.turns import sizes_with_phase

FAIR_MISS_RAD = np.radians(20)  # a size that misses by more gives way to any that does better


@dataclass(frozen=True)
class Curves:
    candidates: Reals  # the table's
    number: int  # the free one
    reflection: Complexes  # [cell, candidate], at the design frequency
    sound: Flags  # [cell, candidate]
    steps: Steps

    @classmethod
    def of(cls, theory: ArrayTheory, grid: StateGrid, cells: slice = slice(None)) -> Self:
        ((number, steps),), reflection = grid.steps.items(), theory.curves(cells)
        return cls(theory.candidates, number, reflection, sound_states(theory, reflection), steps)

    def turns(self, phase_rad: Reals) -> Reals:
        """[turn, cell, number], rising: the states that have these phases, or come nearest to them."""
        exact = sizes_with_phase(self._nodes, self.reflection, self.sound, phase_rad)
        return self._states(np.sort(self._on_grid(exact, phase_rad), axis=0))

    def on_grid(self, states: Reals, phase_rad: Reals) -> Reals:
        return self._states(self._on_grid(states[..., self.number], phase_rad))

    def _on_grid(self, values: Reals, phase_rad: Reals) -> Reals:
        """For values [..., cell]: the step on either side that is sound and nearer in phase, or a better one."""
        sides = self.steps.either_side(values)
        misses = self._misses(sides, phase_rad, np.arange(len(phase_rad)))
        chosen, misses = np.where(misses[0] <= misses[1], sides[0], sides[1]), misses.min(axis=0)
        if len(cells := np.unique(np.nonzero(misses > FAIR_MISS_RAD)[-1])):
            steps, reflection, penalties = self._at_steps
            others = np.abs(np.angle(reflection[cells] * np.exp(-1j * phase_rad[cells, None]))) + penalties[cells]
            better = misses[..., cells] > np.maximum(others.min(axis=1), FAIR_MISS_RAD)
            chosen[..., cells] = np.where(better, steps[others.argmin(axis=1)], chosen[..., cells])
        return chosen

    @property
    def _nodes(self) -> Reals:
        return self.candidates[:, self.number]

    @cached_property
    def _at_steps(self) -> tuple[Reals, Complexes, Reals]:
        """The steps beside the table's own values, and `_looked_up` there, [cell, step]."""
        steps = np.unique(self.steps.either_side(self._nodes))
        return steps, *self._looked_up(steps[None], np.arange(len(self.reflection))[:, None])

    def _states(self, values: Reals) -> Reals:
        return np.where(np.arange(self.candidates.shape[1]) == self.number, values[..., None], self.candidates[0])

    def _misses(self, values: Reals, phase_rad: Reals, cells: Integers) -> Reals:
        reflection, penalties = self._looked_up(values, cells)
        return np.abs(np.angle(reflection * np.exp(-1j * phase_rad))) + penalties

    def _looked_up(self, values: Reals, cells: Integers) -> tuple[Complexes, Reals]:
        """The reflection, and a penalty in radians by which a state that is not sound misses more than any other."""
        (low, high), (below, above) = neighbours(self._nodes, values)
        reflection = below * self.reflection[cells, low] + above * self.reflection[cells, high]
        return reflection, 2 * np.pi * (below * ~self.sound[cells, low] + above * ~self.sound[cells, high] > 1e-6)
