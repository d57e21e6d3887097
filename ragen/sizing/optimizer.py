"""The one optimizer: gradient steps on the cells' states, for any models and any goals' costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from ragen.common.units import DB_PER_NEPER, Reals
from ragen.radiation.illumination import Illumination
from ragen.radiation.model import Model
from ragen.synthesis.costs import Stage, StagedCost

STAGES = (Stage(0.5, 0.05), Stage(0.15, 0.3), Stage(0.03, 1.0))
STEPS = 120  # in each stage
# A penalty leaves a limit that costs much gain broken by more than its margin, so tuning ends on a stricter one.
TUNING_STAGES = (*STAGES, Stage(0.03, 4.0))
TUNING_STEPS = (20, 25, 25, 10)  # by full wave, where each costs two solves


@dataclass(frozen=True)
class Objective:
    """One channel's part in the sum that is lowered."""

    model: Model
    cost: StagedCost


def total_cost(objectives: Sequence[Objective], states: Reals, stage: Stage) -> float:
    return sum(each.cost(each.model.sources(states), stage)[0] for each in objectives)


def descend(
    objectives: Sequence[Objective],
    stage: Stage,
    start: Reals,
    scales: Reals,
    bounds: tuple[Reals, Reals] | None = None,
    steps: int = STEPS,
    stepped: Callable[[], None] = lambda: None,
) -> Reals:
    """The states near `start` with the least cost. A change of each number by its scale should move the cost alike."""

    def scaled_cost(moves: Reals) -> tuple[float, Reals]:
        total, slopes = 0.0, np.zeros_like(start)
        for each in objectives:
            sources, pullback = each.model.linearized(start + moves.reshape(start.shape) * scales)
            value, gradient = each.cost(sources, stage)
            total, slopes = total + value, slopes + pullback(gradient)
        return total, (slopes * scales).ravel()

    found = minimize(
        scaled_cost,
        np.zeros(start.size),
        jac=True,
        method="L-BFGS-B",
        bounds=None if bounds is None else Bounds(*(((end - start) / scales).ravel() for end in bounds)),
        options={"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-7, "gtol": 0},
        callback=lambda _: stepped(),
    )
    return start + found.x.reshape(start.shape) * scales


def phase_scales(light: Illumination) -> Reals:
    """The change of each cell's phase that moves the gain alike, [cell, 1]: a weakly lit cell needs more."""
    amplitude = np.abs(light.wave[0])[:, None]
    return 1 / np.sqrt(DB_PER_NEPER * np.maximum(amplitude / amplitude.sum(), 0.05 / len(amplitude)))


def state_scales(light: Illumination, candidates: Reals) -> Reals:
    """The same for each number of a state, whose range spans about ten radians. A fixed one has any."""
    spans = np.ptp(candidates, axis=0)
    return np.where(spans > 0, spans, 1) / 10 * phase_scales(light)
