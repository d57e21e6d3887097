"""Sizes for a goal that is optimized: first ideal phases, then the sizes themselves through their true reflection."""

from dataclasses import dataclass

import numpy as np

from ragen.array.array_theory import ArrayTheory, cells_radiator
from ragen.array.model import Pullback, Radiator
from ragen.progress import Progress
from ragen.sizing.band import sizes_for_band
from ragen.sizing.grid import SizeGrid
from ragen.sizing.optimizer import STAGES, descend, phase_scales, size_scales
from ragen.sizing.soundness import all_sound_sizes, sound_runs_mm
from ragen.synthesis.costs import Cost, at_stage
from ragen.synthesis.goals import Goal
from ragen.units import Complexes, Flags, Reals

JUMPS = 8


def optimized_sizes(goal: Goal, theory: ArrayTheory, grid: SizeGrid, progress: Progress) -> Reals:
    # A small array has many poor optima and is quick to search. In a large one they average out.
    tries, kept = (16, 3) if len(theory.light.lattice) <= 1000 else (4, 1)
    starts = _best_phases(goal, theory, tries, progress)[:kept]
    layouts = [sizes_for_band(goal, phase, theory, grid)[0] for phase in starts]
    sound, staged_cost = all_sound_sizes(theory), goal.cost(theory.radiator)
    for number, stage in enumerate(STAGES):
        progress("Optimizing sizes", number, len(STAGES))
        cost = at_stage(staged_cost, stage)
        layouts = [_jumped(sizes_mm, theory, sound, cost) for sizes_mm in layouts]
        layouts = [_tuned(sizes_mm, theory, sound, cost) for sizes_mm in layouts]
        layouts = [layouts[np.argmin([cost(theory.sources(sizes_mm))[0] for sizes_mm in layouts])]]
    progress("Optimizing sizes", 1, 1)
    return layouts[0]


@dataclass(frozen=True)
class _IdealCells:
    """A model whose states are the phases of lossless cells, at the design frequency."""

    radiator: Radiator
    wave: Complexes

    def sources(self, phase_rad: Reals) -> Complexes:
        return self.wave[None] * np.exp(1j * phase_rad)

    def linearized(self, phase_rad: Reals) -> tuple[Complexes, Pullback]:
        sources = self.sources(phase_rad)
        return sources, lambda gradient: (1j * gradient * sources).real.sum(axis=(0, 1))


def _best_phases(goal: Goal, theory: ArrayTheory, tries: int, progress: Progress) -> list[Reals]:
    """Ideal phases, tuned from each of the goal's starts, best first."""
    light = theory.light.at_design_frequency()
    ideal = _IdealCells(cells_radiator(light, theory.bare[theory.light.centre :][:1]), light.wave)
    cost = at_stage(goal.cost(ideal.radiator), STAGES[1])
    tuned = []
    for number, start in enumerate(goal.starts(tries)):
        progress("Optimizing phases", number, tries)
        phase = descend(ideal, cost, start, phase_scales(light))
        tuned.append((cost(ideal.sources(phase))[0], number, phase))
    progress("Optimizing phases", 1, 1)
    return [phase for _, _, phase in sorted(tuned)]


def _jumped(sizes_mm: Reals, theory: ArrayTheory, sound: Flags, cost: Cost) -> Reals:
    """Cells jump to their best size in the whole range, which a gradient cannot reach from another turn.

    The gradient promises a saving for one cell at a time. So the most promising jump together, and fewer of them
    until the cost really falls.
    """
    value, gradient = cost(theory.sources(sizes_mm))
    for _ in range(JUMPS):
        best_mm = np.empty_like(sizes_mm)
        savings = np.sum(gradient * theory.sources(sizes_mm), axis=(0, 1)).real
        for cells in theory.batches():
            changes = np.where(sound[cells], theory.projections(gradient, cells).real, np.inf)
            best_mm[cells] = theory.sizes_mm[changes.argmin(axis=1)]
            savings[cells] -= changes.min(axis=1)
        keenest = np.argsort(-savings, kind="stable")[: np.sum(savings > 0.02 / len(savings))]
        while len(keenest):
            trial_mm = sizes_mm.copy()
            trial_mm[keenest] = best_mm[keenest]
            trial = cost(theory.sources(trial_mm))
            if trial[0] < value:
                sizes_mm, (value, gradient) = trial_mm, trial
                break
            keenest = keenest[: len(keenest) // 3]
        else:
            break
    return sizes_mm


def _tuned(sizes_mm: Reals, theory: ArrayTheory, sound: Flags, cost: Cost) -> Reals:
    scales = size_scales(theory.light, theory.sizes_mm)
    return descend(theory, cost, sizes_mm, scales, sound_runs_mm(theory, sound, sizes_mm))
