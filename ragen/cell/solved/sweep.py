"""The solver's front door: Γ over sizes, frequencies and angles, and an estimate of its error."""

import itertools
import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import MultiPolygon

from ragen.common.errors import InputError
from ragen.common.progress import Progress, silent
from ragen.common.units import LIGHT_MM_GHZ, Complexes, Reals
from ragen.design.aperture import lattice_of, typed_period
from ragen.design.model import Design
from ragen.design.parts import stack_of
from ragen.elements.base import shape_of, state_words
from ragen.geometry.shapes import Shape, turned
from ragen.solver.periodic.sweep import solve_coppers
from ragen.solver.problem import RESOLUTIONS, Problem


def problem_of(design: Design) -> Problem:
    return Problem(
        lattice_of(design.aperture), stack_of(design), float(design.frequency_ghz), RESOLUTIONS[design.solver.accuracy]
    )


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


def copper_of(design: Design, size_mm: float) -> MultiPolygon:
    """The element at one size, if the solver can take it."""
    try:
        (copper,) = shape_of(design.element, [size_mm])
    except ValueError as error:
        raise InputError(f"The element cannot be drawn at size {size_mm:g} mm: {error}. Choose another size.") from None
    period_mm = design.aperture.period_mm
    if not copper.is_empty and 2 * np.abs(copper.bounds).max() >= period_mm:
        raise InputError(
            f"At size {size_mm:g} mm the element reaches the edge of its cell, and the solver needs a gap there. "
            f"Choose a smaller size, or raise aperture.period_mm = {period_mm:g}."
        )
    return copper


def shapes_of(design: Design, states: dict[str, Reals]) -> list[Shape]:
    """Unturned, for every combination of these sizes, if the solver can take it at every rotation."""
    element, lattice, shapes = design.element, lattice_of(design.aperture), []
    rotations_deg = states.get("rotation_deg", np.zeros(1))
    for sizes_mm in itertools.product(*(values for name, values in states.items() if name != "rotation_deg")):
        state = [*sizes_mm, 0.0][: len(states)]
        try:
            shape = shape_of(element, state)
        except ValueError as error:
            words = state_words(element, state)
            raise InputError(f"The element cannot be drawn at size {words}: {error}. Choose another size.") from None
        for rotation_deg in rotations_deg:
            points_mm = shapely.get_coordinates(turned(shape, rotation_deg))
            if len(points_mm) and lattice.room_mm(points_mm) <= 0:
                words = state_words(element, [*sizes_mm, rotation_deg][: len(states)])
                raise InputError(
                    f"At size {words}{',' * bool(rotation_deg)} the element reaches the edge of its cell, and the "
                    "solver needs a gap there. "
                    f"Choose a smaller size, or raise aperture.period_mm = {typed_period(design.aperture)}."
                )
        shapes.append(shape)
    return shapes


def solve_shapes(
    problem: Problem,
    shapes: list[Shape],
    incidences: Reals,
    executor: Executor | None,
    progress: Progress,
    rotations_deg: Reals,
) -> tuple[Complexes, Complexes]:
    """Γ[shape, rotation, incidence, 2, 2] and its denominator."""
    return solve_coppers(problem, shapes, incidences, executor, progress, rotations_deg)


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
    shapes = shapes_of(design, {"size_mm": sizes})
    gamma, _ = solve_coppers(problem, shapes, incidences.reshape(-1, 3), executor, progress)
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
