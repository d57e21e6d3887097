"""The solver's front door: Γ over sizes, frequencies and angles, and an estimate of its error."""

import itertools
import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ragen.cell.table import States
from ragen.common.errors import InputError
from ragen.common.progress import Progress, silent
from ragen.common.units import LIGHT_MM_GHZ, Complexes, Reals
from ragen.design.aperture import lattice_of, typed_period
from ragen.design.model import Design
from ragen.design.parts import stack_of
from ragen.elements.base import Element, has_second_size, shape_of, state_names, state_words
from ragen.geometry.shapes import Shape, StateAxis, turned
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
    sizes2_mm: ArrayLike | None = None,
    rotations_deg: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Complexes:
    """Γ[size, frequency, θ, φ, reflected x or y, incident x or y] of the design's element on its stack.

    Second sizes and rotations, where they are given, each add an axis after the size.
    """
    problem = problem_of(design)
    states = checked_states(design, sizes_mm, sizes2_mm, rotations_deg)
    incidences = checked_incidences(problem, frequencies_ghz, theta_deg, phi_deg)
    given = {"size_mm": sizes_mm, "size2_mm": sizes2_mm, "rotation_deg": rotations_deg}
    counts = [len(values) for name, values in states.items() if given[name] is not None]
    gamma, _ = solve_states(problem, design, states, incidences, executor, progress)
    return gamma.reshape(*counts, *incidences.shape[:3], 2, 2)


def estimate_error(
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
) -> Reals:
    """How far `solve` may be from the converged Γ, [state, frequency, θ, φ]. 0.017 is 1° of phase.

    It is the largest change in an entry when the mesh, the harmonics and the modes are all refined, and half as much
    again for what the refined solution still lacks.
    """
    problem = problem_of(design)
    states = checked_states(design, sizes_mm, sizes2_mm, rotations_deg)
    incidences = checked_incidences(problem, frequencies_ghz, theta_deg, phi_deg)
    finer = replace(problem, resolution=RESOLUTIONS["fine" if design.solver.accuracy == "normal" else "finest"])
    change = solve_states(finer, design, states, incidences, executor, progress)[0]
    change -= solve_states(problem, design, states, incidences, executor, silent)[0]
    return 1.5 * abs(change).max(axis=(-2, -1)).reshape(-1, *incidences.shape[:3])


def shape_at(design: Design, axes: Sequence[StateAxis], state: Reals) -> Shape:
    """The copper in one state, which has a number for each of these axes, if the solver can take it."""
    states = {axis.name: np.array([value]) for axis, value in zip(axes, state, strict=True)}
    return turned(shapes_of(design, states)[0], states.get("rotation_deg", [0.0])[0])


def element_in(design: Design, states: States) -> Element:
    """The design's element, with a state that has these numbers."""
    element, changes = design.element, dict[str, Any]()
    if "size2_mm" in states and not has_second_size(element):
        changes["size2_mm"] = float(states["size2_mm"][0])
    if "rotation_deg" in states and "rotation_deg" not in state_names(element):
        changes["rotation_deg"] = 0.0
    return element.model_copy(update=changes)


def shapes_of(design: Design, states: States) -> list[Shape]:
    """Unturned, for every combination of these sizes, if the solver can take it at every rotation."""
    element, lattice, shapes = element_in(design, states), lattice_of(design.aperture), []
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


def solve_states(
    problem: Problem, design: Design, states: States, incidences: Reals, executor: Executor | None, progress: Progress
) -> tuple[Complexes, Complexes]:
    """Γ[size, second size, rotation, ..., 2, 2] and its denominator, for incidences [..., frequency or θ or φ]."""
    from ragen.solver.periodic.sweep import solve_coppers  # a table from the cache needs no solver

    shapes, rotations_deg = shapes_of(design, states), states.get("rotation_deg", np.zeros(1))
    gamma, denominators = solve_coppers(problem, shapes, incidences.reshape(-1, 3), executor, progress, rotations_deg)
    shape = len(states["size_mm"]), -1, len(rotations_deg), *incidences.shape[:-1]
    return gamma.reshape(*shape, 2, 2), denominators.reshape(shape)


def checked_states(
    design: Design, sizes_mm: ArrayLike, sizes2_mm: ArrayLike | None, rotations_deg: ArrayLike | None
) -> States:
    """From the lists as a user gave them. One that is left out is the design's fixed value, if it has that number."""
    element, states = design.element, {"size_mm": _axis(sizes_mm, "size", 0, math.inf, "above 0 mm")}
    if sizes2_mm is not None and element.second_size is None:
        raise InputError(f'A second size has no effect, since kind = "{element.kind}" has one size. Leave it out.')
    if (sizes2_mm := element.size2_mm if sizes2_mm is None else sizes2_mm) is not None:
        states["size2_mm"] = _axis(sizes2_mm, "second size", 0, math.inf, "above 0 mm")
    elif has_second_size(element):
        raise InputError(f"This {element.kind} element has a second size. Give it as sizes2_mm.")
    if rotations_deg is not None or "rotation_deg" in state_names(element):
        rotations_deg = element.rotation_deg or 0.0 if rotations_deg is None else rotations_deg
        states["rotation_deg"] = _axis(rotations_deg, "rotation", -math.inf, math.inf, "finite")
    return states


def checked_incidences(problem: Problem, frequencies_ghz: ArrayLike, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Reals:
    """[frequency, θ, φ, those three], from the lists as a user gave them."""
    top_ghz = 3 * LIGHT_MM_GHZ / problem.lattice.pitch_mm
    allowed = f"{top_ghz / 1000:.3g} to {top_ghz:.3g} GHz"
    frequencies = _axis(frequencies_ghz, "frequency", top_ghz / 1000, top_ghz, allowed)
    theta, phi = _axis(theta_deg, "theta", -90, 90, "under 90°"), _axis(phi_deg, "phi", -math.inf, math.inf, "finite")
    return np.stack(np.meshgrid(frequencies, theta, phi, indexing="ij"), axis=-1)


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
