"""Some cells' reflection against size, and the candidate states on the process grid that come nearest to a phase."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ragen.cell.table import neighbours
from ragen.common.units import Complexes, Flags, Reals
from ragen.radiation.array_theory import ArrayTheory
from ragen.sizing.grid import SizeGrid
from ragen.sizing.soundness import sound_sizes
from ragen.sizing.turns import sizes_with_phase

FAIR_MISS_RAD = np.radians(20)  # a size that misses by more gives way to any that does better


@dataclass(frozen=True)
class Curves:
    sizes_mm: Reals  # the table's
    reflection: Complexes  # [cell, size], at the design frequency
    sound: Flags  # [cell, size]
    grid: SizeGrid

    @classmethod
    def of(cls, theory: ArrayTheory, grid: SizeGrid, cells: slice = slice(None)) -> Self:
        reflection = theory.curves(cells)
        return cls(theory.table.sizes_mm, reflection, sound_sizes(theory, reflection), grid)

    def turns(self, phase_rad: Reals) -> Reals:
        """[turn, cell, number], by rising size: the states that have these phases, or come nearest to them."""
        exact_mm = sizes_with_phase(self.sizes_mm, self.reflection, self.sound, phase_rad)
        return np.sort(self.on_grid(exact_mm[..., None], phase_rad), axis=0)

    def on_grid(self, states: Reals, phase_rad: Reals) -> Reals:
        """For states [..., cell, 1]: the step on either side that is sound and nearer in phase, or a better one."""
        sizes_mm = states[..., 0]
        sides_mm = self.grid.either_side(sizes_mm)
        misses = self._misses(sides_mm, phase_rad, np.arange(len(phase_rad)))
        chosen_mm, misses = np.where(misses[0] <= misses[1], sides_mm[0], sides_mm[1]), misses.min(axis=0)
        if len(cells := np.unique(np.nonzero(misses > FAIR_MISS_RAD)[-1])):
            others = self._misses(self._candidates_mm[:, None], phase_rad[cells], cells)
            better = misses[..., cells] > np.maximum(others.min(axis=0), FAIR_MISS_RAD)
            chosen_mm[..., cells] = np.where(better, self._candidates_mm[others.argmin(axis=0)], chosen_mm[..., cells])
        return chosen_mm[..., None]

    @cached_property
    def _candidates_mm(self) -> Reals:
        return np.unique(self.grid.either_side(self.sizes_mm))

    def _misses(self, sizes_mm: Reals, phase_rad: Reals, cells: np.ndarray) -> Reals:
        """In radians; a size that is not sound misses by more than any other can."""
        places, shares = neighbours(self.sizes_mm, sizes_mm)
        reflection = np.sum(shares * self.reflection[cells, places], axis=0)
        unsound = np.sum(shares * ~self.sound[cells, places], axis=0) > 1e-6
        return np.abs(np.angle(reflection * np.exp(-1j * phase_rad))) + 2 * np.pi * unsound
