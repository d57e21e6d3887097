"""A sweep over many close sizes, of which only as many are solved as it takes to interpolate the rest."""

from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from ragen.cell.solved.effort import effort_for
from ragen.cell.solved.rational import ORDERS, SIZE, SIZE2, STATE, Samples, named_states, smooth_parts
from ragen.cell.solved.sweep import checked_incidences, checked_states, problem_of, shapes_of, solve_states
from ragen.common.blas import one_blas_thread
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals
from ragen.design.model import Design
from ragen.geometry.shapes import stretched
from ragen.solver.periodic.sweep import STEP

DOUBT = 0.008  # in Γ, between orders of interpolation


def quick_solve(
    design: Design,
    sizes_mm: ArrayLike,
    frequencies_ghz: ArrayLike,
    theta_deg: ArrayLike,
    phi_deg: ArrayLike,
    *,
    sizes2_mm: ArrayLike | None = None,
    rotations_deg: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Complexes:
    """As `sweep.solve`, to within about 0.01, with the states on one axis. Up to 24 sizes, or 11 × 11, are solved."""
    problem, done = problem_of(design), 0
    given = checked_states(design, sizes_mm, sizes2_mm, rotations_deg)
    incidences = checked_incidences(problem, frequencies_ghz, theta_deg, phi_deg)
    shapes_of(design, given)  # a size that cannot be drawn is refused, though it might not be solved
    wanted = {STATE[name]: np.unique(values) for name, values in given.items()}
    sizes = [axis for axis in (SIZE, SIZE2) if len(wanted.get(axis, ())) > 1]

    def solved(nodes: dict[int, Reals]) -> Complexes:
        before = done

        def report(_: str, count: int, total: int) -> None:
            nonlocal done
            done = before + count
            progress(STEP, done, before + total)

        return smooth_parts(*solve_states(problem, design, named_states(nodes), incidences, executor, report))

    first = wanted | {axis: _spread(wanted[axis], effort_for(len(sizes)).first_sizes) for axis in sizes}
    samples = Samples(first, solved(first), False)
    with one_blas_thread():
        while doubtful := {axis: new for axis in sizes if len(new := _doubtful(samples, axis, wanted[axis]))}:
            for axis, new in doubtful.items():
                samples = samples.with_more(axis, new, solved(samples.axes | {axis: new}))
        for axis in sizes:
            samples = samples.at(axis, wanted[axis])
    values = samples.values
    for name, asked in given.items():
        values = values.take(np.searchsorted(wanted[STATE[name]], asked), STATE[name])
    return Samples({}, values, False).gamma


def _spread(sizes_mm: Reals, count: int) -> Reals:
    if len(sizes_mm) <= count:
        return sizes_mm
    measure = stretched(sizes_mm, sizes_mm)
    return np.unique(sizes_mm[abs(measure - np.linspace(measure[0], measure[-1], count)[:, None]).argmin(axis=1)])


def _doubtful(samples: Samples, axis: int, wanted_mm: Reals) -> Reals:
    """In each gap between solved sizes that is in doubt, the middle one of those that are wanted."""
    if not len(rest := np.setdiff1d(wanted_mm, samples.axes[axis])):
        return rest
    order, gaps = min(ORDERS[axis], len(samples.axes[axis])), np.searchsorted(samples.axes[axis], rest)
    best, *lower = (samples.at(axis, rest, max(order - less, 1)).entries for less in range(3))
    doubts = np.moveaxis(np.max([abs(each - best) for each in lower], axis=0), axis, 0).reshape(len(rest), -1)
    return rest[[int(np.median(np.flatnonzero(gaps == gap))) for gap in np.unique(gaps[doubts.max(axis=1) > DOUBT])]]
