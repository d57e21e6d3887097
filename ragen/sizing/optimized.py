"""States by the optimizer: first ideal phases, then the states themselves through their true reflection."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragen.common.progress import Progress
from ragen.common.units import Complexes, Flags, Reals
from ragen.radiation.array_theory import ArrayTheory, cells_radiator
from ragen.radiation.model import Pullback, Radiator
from ragen.sizing.band import states_for_band
from ragen.sizing.channel import Channel
from ragen.sizing.grid import StateGrid
from ragen.sizing.matching import fewer_nodes, matched_states
from ragen.sizing.optimizer import STAGES, Objective, descend, phase_scales, state_scales, total_cost
from ragen.sizing.soundness import sound_in_all, sound_runs
from ragen.synthesis.costs import Stage

JUMPS = 8


def optimized_states(channels: Sequence[Channel], grid: StateGrid, progress: Progress) -> Reals:
    theory = channels[0].theory
    # A small array has many poor optima and is quick to search. In a large one they average out.
    tries, kept = (16, 3) if len(theory.light.cells) <= 1000 else (4, 1)
    phases = [_best_phases(each, tries, progress)[:kept] for each in channels]
    objectives = [Objective(each.theory, each.goal.sizing_cost(each.theory.radiator)) for each in channels]
    sound, scales = sound_in_all([each.theory for each in channels]), state_scales(theory.light, theory.candidates)
    nodes = fewer_nodes(theory)
    coarse = [each.theory.with_only(nodes) for each in channels]
    reachable = sound[:, np.ravel_multi_index(np.ix_(*nodes), theory.table.shape).ravel()]
    if len(channels) == len(grid.steps) == 1:
        layouts = [states_for_band(channels[0], phase, grid)[0] for phase in phases[0]]
    else:
        progress("Optimizing sizes", 0, len(STAGES))
        layouts = matched_states(coarse, [own[0] for own in phases], reachable, 4 * kept)
        layouts = sorted(layouts, key=lambda states: total_cost(objectives, states, STAGES[0]))[:kept]
    for number, stage in enumerate(STAGES):
        progress("Optimizing sizes", number, len(STAGES))
        layouts = [_jumped(states, coarse, objectives, reachable, stage) for states in layouts]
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
    """Ideal phases, tuned from each of the goal's starts, best first; or those of its formula."""
    if not channel.goal.optimized:
        return [channel.goal.phase_rad]
    light, bare = channel.theory.light, channel.theory.bare
    ideal = _IdealCells(cells_radiator(light.at_design_frequency(), bare[light.centre :][:1]), light.wave)
    objectives = [Objective(ideal, channel.goal.cost(ideal.radiator))]
    tuned: list[Reals] = []
    for start in channel.goal.starts(tries):
        progress("Optimizing phases", len(tuned), tries)
        phases = start[:, None]
        for stage in channel.goal.ideal_stages:
            phases = descend(objectives, stage, phases, phase_scales(light))
        tuned.append(phases)
    progress("Optimizing phases", 1, 1)
    return [phases[:, 0] for phases in sorted(tuned, key=lambda phases: total_cost(objectives, phases, STAGES[1]))]


def _jumped(
    states: Reals, theories: Sequence[ArrayTheory], objectives: Sequence[Objective], sound: Flags, stage: Stage
) -> Reals:
    """Cells jump to their best candidate in the whole range, which a gradient cannot reach from another turn.

    The gradient promises a saving for one cell at a time. So the most promising jump together, and fewer of them
    until the cost really falls.
    """
    for _ in range(JUMPS):
        sources = [each.model.sources(states) for each in objectives]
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
