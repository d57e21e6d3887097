"""The solver's front door: Γ over sizes, frequencies and angles, and an estimate of its error."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from shapely import MultiPolygon

from ragen.cell.solver import workers
from ragen.cell.solver.modes import modes_of
from ragen.cell.solver.problem import RESOLUTIONS, Problem, problem_of
from ragen.cell.solver.scattering import reflection, waves_of
from ragen.design.model import Design
from ragen.elements.base import shape_of
from ragen.errors import InputError
from ragen.progress import Progress, silent
from ragen.units import LIGHT_MM_GHZ, Complexes, Reals

STEP = "Solving the cell"
SIZES_PER_TASK = 4  # they share the work on the incident waves
WAVES_AT_ONCE = 16
BAND = 2.0  # one mesh and one set of modes serve frequencies whose highest and lowest are in this ratio


def solve(
    design: Design,
    sizes_mm: ArrayLike,
    frequencies_ghz: ArrayLike,
    theta_deg: ArrayLike,
    phi_deg: ArrayLike,
    *,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Complexes:
    """Γ[size, frequency, θ, φ, reflected x or y, incident x or y] of the design's element on its stack."""
    return _solve(problem_of(design), design, (sizes_mm, frequencies_ghz, theta_deg, phi_deg), executor, progress)


def estimate_error(
    design: Design,
    sizes_mm: ArrayLike,
    frequencies_ghz: ArrayLike,
    theta_deg: ArrayLike,
    phi_deg: ArrayLike,
    *,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Reals:
    """How far `solve` may be from the converged Γ, [size, frequency, θ, φ]. 0.017 is 1° of phase.

    It is the largest change in an entry when the mesh, the harmonics and the modes are all refined, and half as much
    again for what the refined solution still lacks.
    """
    problem, axes = problem_of(design), (sizes_mm, frequencies_ghz, theta_deg, phi_deg)
    finer = replace(problem, resolution=RESOLUTIONS["fine" if design.solver.accuracy == "normal" else "finest"])
    change = _solve(finer, design, axes, executor, progress) - _solve(problem, design, axes, executor, silent)
    return 1.5 * abs(change).max(axis=(-2, -1))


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


def copper_of(design: Design, size_mm: float) -> MultiPolygon:
    """The element at one size, if the solver can take it."""
    try:
        copper = shape_of(design.element, [size_mm])
    except ValueError as error:
        raise InputError(f"The element cannot be drawn at size {size_mm:g} mm: {error}. Choose another size.") from None
    period_mm = design.aperture.period_mm
    if not copper.is_empty and 2 * np.abs(copper.bounds).max() >= period_mm:
        raise InputError(
            f"At size {size_mm:g} mm the element reaches the edge of its cell, and the solver needs a gap there. "
            f"Choose a smaller size, or raise aperture.period_mm = {period_mm:g}."
        )
    return copper


def checked_axes(problem: Problem, axes: tuple[ArrayLike, ...]) -> tuple[Reals, Reals]:
    """The sizes, and the incidences as [frequency, θ, φ, those three], from the four axes as a user gave them."""
    top_ghz = 3 * LIGHT_MM_GHZ / problem.period_mm
    sizes = _axis(axes[0], "size", 0, math.inf, "above 0 mm")
    frequencies = _axis(axes[1], "frequency", top_ghz / 1000, top_ghz, f"{top_ghz / 1000:.3g} to {top_ghz:.3g} GHz")
    theta, phi = _axis(axes[2], "theta", -90, 90, "under 90°"), _axis(axes[3], "phi", -math.inf, math.inf, "finite")
    return sizes, np.stack(np.meshgrid(frequencies, theta, phi, indexing="ij"), axis=-1)


def _solve(
    problem: Problem, design: Design, axes: tuple[ArrayLike, ...], executor: Executor | None, progress: Progress
) -> Complexes:
    sizes, incidences = checked_axes(problem, axes)
    coppers = [copper_of(design, size) for size in sizes]
    gamma, _ = solve_coppers(problem, coppers, incidences.reshape(-1, 3), executor, progress)
    return gamma.reshape(len(sizes), *incidences.shape[:3], 2, 2)


def _axis(given: ArrayLike, name: str, low: float, high: float, allowed: str) -> Reals:
    try:
        values = np.asarray(given, float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"The cell solver cannot take {name} = {given!r:.60}. Give a number, or a list.") from None
    if not len(values):
        raise InputError(f"The cell solver was given no {name}. Give at least one.")
    if len(bad := values[~((low < values) & (values < high))]):
        raise InputError(f"The cell solver cannot take {name} = {bad[0]:g}. It must be {allowed}.")
    return values


def _task(problem: Problem, coppers: Sequence[MultiPolygon], incidences: Reals) -> tuple[Complexes, Complexes]:
    gamma = np.empty((len(coppers), len(incidences), 2, 2), complex)
    denominators = np.empty(gamma.shape[:2], complex)
    # Bands are counted from the design frequency, so that no result depends on what else was asked for.
    bands = np.round(np.log(incidences[:, 0] / problem.frequency_ghz) / math.log(BAND))
    for band in np.unique(bands):
        tuned = replace(problem, frequency_ghz=float(problem.frequency_ghz * BAND**band))
        elements = []
        for copper in coppers:
            workers.stop_if_abandoned()
            elements.append(None if copper.is_empty else modes_of(copper, tuned))
        rows = np.flatnonzero(bands == band)
        for chunk in np.array_split(rows, math.ceil(len(rows) / WAVES_AT_ONCE)):
            waves = waves_of(tuned, incidences[chunk])
            for index, modes in enumerate(elements):
                workers.stop_if_abandoned()
                gamma[index, chunk], denominators[index, chunk] = reflection(modes, waves)
    return gamma, denominators
