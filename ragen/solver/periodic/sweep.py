"""Γ of many shapes under many plane waves, on all cores."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
from shapely import MultiPolygon

from ragen.common import workers
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals
from ragen.solver.modes import modes_of
from ragen.solver.periodic.scattering import reflection, waves_of
from ragen.solver.problem import Problem, band_problems

STEP = "Solving the cell"
SIZES_PER_TASK = 4  # they share the work on the incident waves
WAVES_AT_ONCE = 16


def solve_coppers(
    problem: Problem,
    coppers: Sequence[MultiPolygon],
    incidences: Reals,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> tuple[Complexes, Complexes]:
    """Γ[copper, incidence, 2, 2] and its denominator [copper, incidence], for rows of frequency, θ and φ."""
    batches = [coppers[first : first + SIZES_PER_TASK] for first in range(0, len(coppers), SIZES_PER_TASK)]
    done: list[int] = []

    def finished(batch: int) -> None:
        done.append(len(batches[batch]))
        progress(STEP, sum(done), len(coppers))

    progress(STEP, 0, len(coppers))
    results = workers.run(_task, [(problem, batch, incidences) for batch in batches], executor, finished)
    gamma, denominators = map(np.concatenate, zip(*results, strict=True))
    return gamma, denominators


def _task(problem: Problem, coppers: Sequence[MultiPolygon], incidences: Reals) -> tuple[Complexes, Complexes]:
    gamma = np.empty((len(coppers), len(incidences), 2, 2), complex)
    denominators = np.empty(gamma.shape[:2], complex)
    for tuned, rows in band_problems(problem, incidences[:, 0]).items():
        elements = []
        for copper in coppers:
            workers.stop_if_abandoned()
            elements.append(None if copper.is_empty else modes_of(copper, tuned))
        for chunk in np.array_split(rows, math.ceil(len(rows) / WAVES_AT_ONCE)):
            waves = waves_of(tuned, incidences[chunk])
            for index, modes in enumerate(elements):
                workers.stop_if_abandoned()
                gamma[index, chunk], denominators[index, chunk] = reflection(modes, waves)
    return gamma, denominators
