"""Tuning the states against any model, from a layout that array theory or the user has given."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from ragen.common.progress import Progress
from ragen.common.units import Reals
from ragen.sizing.channel import Channel
from ragen.sizing.optimizer import TUNING_STAGES, TUNING_STEPS, Objective, descend, state_scales
from ragen.sizing.soundness import sound_in_all, sound_runs

STEP = "Tuning by full wave"


def tuned_states(
    channels: Sequence[Channel], objectives: Sequence[Objective], start: Reals, largest: Reals, progress: Progress
) -> Reals:
    """Each cell keeps to its own run of sound sizes, and below `largest`, unless it starts outside them."""
    theory, states, done = channels[0].theory, start, count(1)
    low, high = sound_runs(theory, sound_in_all([channel.theory for channel in channels]), start)
    bounds = np.minimum(low, start), np.maximum(np.minimum(high, largest), start)
    scales = state_scales(theory.light, theory.candidates)
    progress(STEP, 0, sum(TUNING_STEPS))
    for stage, steps in zip(TUNING_STAGES, TUNING_STEPS, strict=True):
        states = descend(
            objectives, stage, states, scales, bounds, steps, lambda: progress(STEP, next(done), sum(TUNING_STEPS))
        )
    progress(STEP, 1, 1)
    return states.clip(*bounds)
