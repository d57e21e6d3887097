"""States for goals that are optimized: first ideal phases, then the states themselves through their true reflection."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragen.common.progress import Progress
from ragen.common.units import Complexes, Flags, Reals
from ragen.radiation.array_theory import cells_radiator
from ragen.radiation.model import Pullback, Radiator
from ragen.sizing.band import states_for_band
from ragen.sizing.channel import Channel
from ragen.sizing.grid import SizeGrid
from ragen.sizing.optimizer import STAGES, Objective, descend, phase_scales, state_scales, total_cost
from ragen.sizing.soundness import sound_in_all, sound_runs
from ragen.synthesis.costs import Stage

JUMPS = 8


def optimized_states(channels: Sequence[Channel], grid: SizeGrid, progress: Progress) -> Reals:
    """The search starts from the first channel's phases."""
    first, theory = channels[0], channels[0].theory
    # A small array has many poor optima and is quick to search. In a large one they average out.
    tries, kept = (16, 3) if len(theory.light.cells) <= 1000 else (4, 1)
    layouts = [states_for_band(first, phase, grid)[0] for phase in _best_phases(first, tries, progress)[:kept]]
    objectives = [Objective(each.theory, each.goal.cost(each.theory.radiator)) for each in channels]
    sound, scales = sound_in_all([each.theory for each in channels]), state_scales(theory.light, theory.candidates)
    for number, stage in enumerate(STAGES):
        progress("Optimizing sizes", number, len(STAGES))
        layouts = [_jumped(states, channels, objectives, sound, stage) for states in layouts]
        layouts = [descend(objectives, stage, states, scales, sound_runs(theory, sound, states)) for states in layouts]
        layouts = [min(layouts, key=lambda states: total_cost(objectives, states, stage))]
    progress("Optimizing sizes", 1, 1)
    return layouts[0]


@dataclass(frozen=True)
class _IdealCells:
    """A model whose states are the phases of lossless cells, at the design frequency."""

    radiator: Radiator
    wave: Complexes

    def sources(self, states: Reals) -> Complexes:
        return self.wave[None] * np.exp(1j * states[:, 0])

    def linearized(self, states: Reals) -> tuple[Complexes, Pullback]:
        sources = self.sources(states)
        return sources, lambda gradient: (1j * gradient * sources).real.sum(axis=(0, 1))[:, None]


def _best_phases(channel: Channel, tries: int, progress: Progress) -> list[Reals]:
    """Ideal phases, tuned from each of the goal's starts, best first."""
    light, bare = channel.theory.light, channel.theory.bare
    ideal = _IdealCells(cells_radiator(light.at_design_frequency(), bare[light.centre :][:1]), light.wave)
    objectives = [Objective(ideal, channel.goal.cost(ideal.radiator))]
    tuned: list[Reals] = []
    for start in channel.goal.starts(tries):
        progress("Optimizing phases", len(tuned), tries)
        tuned.append(descend(objectives, STAGES[1], start[:, None], phase_scales(light)))
    progress("Optimizing phases", 1, 1)
    return [phases[:, 0] for phases in sorted(tuned, key=lambda phases: total_cost(objectives, phases, STAGES[1]))]


def _jumped(
    states: Reals, channels: Sequence[Channel], objectives: Sequence[Objective], sound: Flags, stage: Stage
) -> Reals:
    """Cells jump to their best candidate in the whole range, which a gradient cannot reach from another turn.

    The gradient promises a saving for one cell at a time. So the most promising jump together, and fewer of them
    until the cost really falls.
    """
    theories = [channel.theory for channel in channels]
    for _ in range(JUMPS):
        sources = [theory.sources(states) for theory in theories]
        values, gradients = zip(
            *(one.cost(own, stage) for one, own in zip(objectives, sources, strict=True)), strict=True
        )
        savings = np.sum([np.sum(g * own, axis=(0, 1)).real for g, own in zip(gradients, sources, strict=True)], axis=0)
        best = np.empty_like(states)
        for cells in theories[0].batches():
            changes = sum(theory.projections(g, cells).real for theory, g in zip(theories, gradients, strict=True))
            changes = np.where(sound[cells], changes, np.inf)
            best[cells] = theories[0].candidates[changes.argmin(axis=1)]
            savings[cells] -= changes.min(axis=1)
        keenest = np.argsort(-savings, kind="stable")[: np.sum(savings > 0.02 / len(savings))]
        while len(keenest):
            trial = states.copy()
            trial[keenest] = best[keenest]
            if total_cost(objectives, trial, stage) < sum(values):
                states = trial
                break
            keenest = keenest[: len(keenest) // 3]
        else:
            break
    return states
