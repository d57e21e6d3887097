"""Solving a layout by full wave, and keeping its tuned states only if they make a better antenna."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragen.common.progress import Progress
from ragen.design import Design
from ragen.design.parts import channel_name
from ragen.layout.layout import lay_out
from ragen.layout.room import largest_states
from ragen.layout.rules import check_rules
from ragen.radiation.solving import Solved
from ragen.results.check import Check
from ragen.results.full_wave import FullWaveCheck, Tuning, full_wave_check, pattern_of
from ragen.results.requirements import judge
from ragen.sizing.board import Board
from ragen.sizing.channel import Channel
from ragen.sizing.grid import StateGrid
from ragen.sizing.optimizer import STAGES, Objective
from ragen.sizing.states import Sizing, rounded_states
from ragen.sizing.tuning import tuned_states


@dataclass(frozen=True)
class _Trial:
    """One layout, solved afresh. Each list has an entry for each channel."""

    sizings: Sequence[Sizing]
    solved: list[list[Solved]]
    checks: list[Check]


def solve_whole(
    board: Board, views: Sequence[Design], channels: Sequence[Channel], sizings: Sequence[Sizing], progress: Progress
) -> tuple[Sequence[Sizing], list[FullWaveCheck]]:
    """The sizes to build, and each channel's check of them."""
    design = views[0]
    assert design.full_wave is not None
    models = [board.full_wave(view, channel, progress) for view, channel in zip(views, channels, strict=True)]

    def trial(sizings: Sequence[Sizing], step: str) -> _Trial:
        solved = [model.solve(sizings[0].states, board.executor, progress, step) for model in models]
        goals = (channel.goal for channel in channels)
        return _Trial(
            sizings, solved, [pattern_of(*each, progress) for each in zip(goals, models, solved, strict=True)]
        )

    best = given = trial(sizings, "Solving the whole array")
    tunings: list[Tuning | None] = [None] * len(channels)
    if design.full_wave.tune:
        table = channels[0].theory.table
        objectives = [
            Objective(model, check.goal.cost(model.radiator, view.requirements))
            for model, check, view in zip(models, given.checks, views, strict=True)
        ]
        largest = largest_states(lay_out(design, sizings[0].states, board.filled), table.state_axes)
        states = tuned_states(channels, objectives, sizings[0].states, largest, progress)
        for model in models:
            model.release()
        tuned = trial(
            rounded_states(channels, states, StateGrid.of(design, table.state_axes)), "Solving the tuned array"
        )
        if _is_better(board, views, objectives, tuned, given):
            best = tuned
        tunings = [Tuning(check, best is tuned) for check in given.checks]
    states = best.sizings[0].states
    by_theory = [channel.theory.sources(states)[channel.theory.light.centre] for channel in channels]
    parts = zip(best.checks, models, best.solved, by_theory, tunings, strict=True)
    return best.sizings, [full_wave_check(*each) for each in parts]


def _is_better(
    board: Board, views: Sequence[Design], objectives: Sequence[Objective], tuned: _Trial, given: _Trial
) -> bool:
    """Its cost is lower, it fails nothing new, and it gives up realized gain only for a limit that was asked for."""

    def cost(trial: _Trial) -> float:
        sources = (np.array([each.sources for each in solved]) for solved in trial.solved)
        return sum(one.cost(own, STAGES[-1])[0] for one, own in zip(objectives, sources, strict=True))

    def failures(trial: _Trial) -> set[str]:
        rules = check_rules(lay_out(views[0], trial.sizings[0].states, board.filled))
        missed = {
            f"{channel_name(view)}: {verdict.key}"
            for view, check in zip(views, trial.checks, strict=True)
            for verdict in judge(view, check)
            if not verdict.passed
        }
        unsettled = {"convergence" for solved in trial.solved for each in solved if not each.converged}
        return {rule.name for rule in rules if not rule.passed} | missed | unsettled

    keeps_gain = all(
        after.realized_dbi.min() >= before.realized_dbi.min()
        or after.goal.trades_gain
        or view.requirements.max_sidelobe_db
        for view, after, before in zip(views, tuned.checks, given.checks, strict=True)
    )
    return cost(tuned) < cost(given) and keeps_gain and failures(tuned) <= failures(given)
