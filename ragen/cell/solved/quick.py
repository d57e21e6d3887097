"""A sweep over many close sizes, of which only as many are solved as it takes to interpolate the rest."""

from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from ragen.cell.solved.rational import ORDERS, SIZE, Samples, smooth_parts, stretched
from ragen.cell.solved.sweep import checked_axes, problem_of, shapes_of
from ragen.common.blas import one_blas_thread
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes
from ragen.design.model import Design
from ragen.solver.periodic.sweep import STEP, solve_coppers

FIRST_SIZES = 24
DOUBT = 0.008  # in Γ, between orders of interpolation


def quick_solve(
    design: Design,
    sizes_mm: ArrayLike,
    frequencies_ghz: ArrayLike,
    theta_deg: ArrayLike,
    phi_deg: ArrayLike,
    *,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Complexes:
    """As `sweep.solve`, to within about 0.01. Up to 24 sizes are all solved."""
    problem = problem_of(design)
    given, incidences = checked_axes(problem, (sizes_mm, frequencies_ghz, theta_deg, phi_deg))
    sizes, places = np.unique(given, return_inverse=True)
    coppers = shapes_of(design, {"size_mm": sizes})
    values = np.empty((len(sizes), 1, 1, *incidences.shape[:3], 5), complex)
    solved, wanted = np.zeros(len(sizes), bool), np.arange(len(sizes))
    if len(sizes) > FIRST_SIZES:
        measure = stretched(sizes, sizes)
        wanted = np.unique(abs(measure - np.linspace(measure[0], measure[-1], FIRST_SIZES)[:, None]).argmin(axis=1))

    def report(_: str, done: int, total: int) -> None:
        progress(STEP, int(solved.sum()) + done, int(solved.sum()) + total)

    while len(wanted):
        found = solve_coppers(problem, [coppers[each] for each in wanted], incidences.reshape(-1, 3), executor, report)
        values[wanted], solved[wanted] = smooth_parts(*found).reshape(-1, *values.shape[1:]), True
        rest = np.flatnonzero(~solved)
        if not len(rest):
            break
        samples, order = Samples({SIZE: sizes[solved]}, values[solved], False), min(ORDERS[SIZE], int(solved.sum()))
        with one_blas_thread():
            best, *lower = (samples.at(SIZE, sizes[rest], max(order - less, 1)) for less in range(3))
        values[rest] = best.values
        doubts = np.max([abs(each.entries - best.entries).reshape(len(rest), -1).max(axis=1) for each in lower], axis=0)
        # In each gap between solved sizes that is in doubt, its middle size is solved next.
        gaps = np.cumsum(solved)[rest]
        wanted = np.array([int(np.median(rest[gaps == gap])) for gap in np.unique(gaps[doubts > DOUBT])], int)
    return Samples({SIZE: sizes}, values, False).gamma[places]
