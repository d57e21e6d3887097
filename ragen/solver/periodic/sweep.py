"""Γ of many shapes under many plane waves, on all cores."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from ragen.common import remembered, workers
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals
from ragen.geometry.shapes import Shape
from ragen.solver.periodic.scattering import damping_scale, reflection
from ragen.solver.periodic.waves import waves_of
from ragen.solver.problem import Problem, band_problems
from ragen.solver.shapes import modes_for

STEP = "Solving the cell"
# A task's shapes and rotations share any foil that stays the same, and the work on a long list of incident waves.
SOLVES_PER_TASK = 2, 20  # the least and the most
LEAST_TASKS = 12  # for them to be larger than the least, so that the cores finish together
WAVES_AT_ONCE = 512


def solve_coppers(
    problem: Problem,
    shapes: Sequence[Shape],
    incidences: Reals,
    executor: Executor | None = None,
    progress: Progress = silent,
    rotations_deg: ArrayLike = (0.0,),
) -> tuple[Complexes, Complexes]:
    """Γ[shape, rotation, incidence, 2, 2] and its denominator [shape, rotation, incidence].

    Incidences are rows of frequency, θ and φ. Each shape is meshed once, however many rotations it has.
    """
    rotations = np.ravel(rotations_deg).astype(float).tolist()
    solves = np.clip(len(shapes) * len(rotations) // LEAST_TASKS, *SOLVES_PER_TASK)
    count = math.ceil(solves / len(rotations))
    batches = [shapes[first : first + count] for first in range(0, len(shapes), count)]
    done: list[int] = []

    def finished(batch: int) -> None:
        done.append(len(batches[batch]))
        progress(STEP, sum(done), len(shapes))

    progress(STEP, 0, len(shapes))
    results = workers.run(_task, [(problem, batch, incidences, rotations) for batch in batches], executor, finished)
    gamma, denominators = map(np.concatenate, zip(*results, strict=True))
    return gamma, denominators


def _task(
    problem: Problem, shapes: Sequence[Shape], incidences: Reals, rotations_deg: Sequence[float]
) -> tuple[Complexes, Complexes]:
    gamma = np.empty((len(shapes), len(rotations_deg), len(incidences), 2, 2), complex)
    denominators = np.empty(gamma.shape[:3], complex)
    for tuned, rows in band_problems(problem, incidences[:, 0]).items():
        elements = list(modes_for(tuned, shapes, [0.0, *rotations_deg]))
        for chunk in np.array_split(rows, math.ceil(len(rows) / WAVES_AT_ONCE)):
            if (waves := remembered.get(key := (tuned, incidences[chunk].tobytes()))) is None:
                waves = waves_of(tuned, incidences[chunk])
                if len(chunk) == len(incidences):  # more would take much memory, and gain little
                    remembered.put(key, waves)
            for index, by_rotation in enumerate(elements):
                scale = damping_scale(by_rotation[0], waves)
                for place, rotation_deg in enumerate(rotations_deg):
                    gamma[index, place, chunk], denominator = reflection(by_rotation[rotation_deg], waves)
                    denominators[index, place, chunk] = scale * denominator
    return gamma, denominators
