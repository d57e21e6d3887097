"""The one optimizer: gradient steps on the cells' states, for any model and any goal's cost."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import Bounds, minimize

from ragen.array.illumination import Illumination
from ragen.array.model import Model
from ragen.synthesis.costs import Cost, Stage
from ragen.units import DB_PER_NEPER, Reals

STAGES = (Stage(0.5, 0.05), Stage(0.15, 0.3), Stage(0.03, 1.0))
STEPS = 120  # in each stage


def descend(
    model: Model,
    cost: Cost,
    start: Reals,
    scales: Reals,
    bounds: tuple[Reals, Reals] | None = None,
    steps: int = STEPS,
    stepped: Callable[[], None] = lambda: None,
) -> Reals:
    """The states near `start` with the least cost. A change of each by its scale should move the cost alike."""

    def scaled_cost(moves: Reals) -> tuple[float, Reals]:
        sources, pullback = model.linearized(start + moves * scales)
        value, gradient = cost(sources)
        return value, pullback(gradient) * scales

    limits = None if bounds is None else Bounds((bounds[0] - start) / scales, (bounds[1] - start) / scales)
    options = {"maxiter": steps, "maxfun": 2 * steps, "ftol": 1e-7, "gtol": 0}
    found = minimize(
        scaled_cost,
        np.zeros_like(start),
        jac=True,
        method="L-BFGS-B",
        bounds=limits,
        options=options,
        callback=lambda _: stepped(),
    )
    return start + found.x * scales


def phase_scales(light: Illumination) -> Reals:
    """The change of each cell's phase that moves the gain alike: a weakly lit cell needs more."""
    amplitude = np.abs(light.wave[0])
    return 1 / np.sqrt(DB_PER_NEPER * np.maximum(amplitude / amplitude.sum(), 0.05 / len(amplitude)))


def size_scales(light: Illumination, range_mm: Reals) -> Reals:
    """The same in size, for an element whose range spans about ten radians."""
    return np.ptp(range_mm) / 10 * phase_scales(light)
