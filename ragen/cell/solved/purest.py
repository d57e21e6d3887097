"""The sizes at which a rotated element keeps the polarization purest."""

import math
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from ragen.cell.solved.effort import EFFORTS
from ragen.cell.solved.rational import FREQUENCY, PHI, ROTATION, SIZE, SIZE2, STATE, THETA
from ragen.cell.solved.samples import Sampler, first_nodes, shapes_key
from ragen.cell.solved.sweep import problem_of
from ragen.cell.symmetry import Symmetry
from ragen.common import cache
from ragen.common.blas import one_blas_thread
from ragen.common.errors import InputError
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals
from ragen.design.aperture import lattice_of
from ragen.design.model import Design
from ragen.design.parts import origin_of, state_axes
from ragen.design.size_range import sampled_states
from ragen.geometry.shapes import StateAxis

# By how many sizes are sought. The table that follows is solved at the very sizes, so an error here is not hidden.
SEARCHES = {
    1: replace(EFFORTS[1], first_sizes=12, most_sizes=24, rounds={SIZE: 2, SIZE2: 2}),
    2: replace(EFFORTS[2], first_sizes=8, most_sizes=10),
}
ROTATIONS_DEG = np.array([0.0, 45.0, 90.0])  # the neighbours detune it differently at each
MOST_TRIES = 240  # along each size


def with_purest_sizes(design: Design, executor: Executor | None = None, progress: Progress = silent) -> Design:
    """With vary = "rotation", the sizes that were left out are fixed where |Γxx + Γyy| is least at its worst.

    That is the part of a circular wave that turning does not steer. It is judged over the band and the rotations, at
    normal incidence. A user's sweep brings its own sizes, so its design is left as it is.
    """
    if design.element.vary == "size":
        return design
    *sizes, rotation = state_axes(design)
    unturned = (*sizes, replace(rotation, high=0))
    _check_unlike(design, sampled_states(unturned, 3))
    free = [axis for axis in sizes if axis.is_free]
    if design.element.vary == "both" or not free or design.element.table is not None:
        return design
    effort, tries = SEARCHES[len(free)], [sizes_to_try(design, axis) for axis in free]
    first = first_nodes(unturned, effort) | {ROTATION: ROTATIONS_DEG, THETA: np.zeros(1), PHI: np.zeros(1)}
    settings = [b"purest", repr(problem_of(design)).encode(), design.frequencies_ghz.tobytes()]
    key = cache.key_of([*settings, shapes_key(design, first).encode(), *(each.tobytes() for each in tries)])
    if (stored := cache.load(key)) is None:
        with one_blas_thread():
            samples = Sampler(design, executor, progress).sampled(first, False, effort)
            for axis, sizes_mm in zip(free, tries, strict=True):
                samples = samples.at(STATE[axis.name], sizes_mm)
        worst = impurity(samples.entries).max(axis=(ROTATION, FREQUENCY)).reshape([*map(len, tries)])
        best = np.unravel_index(worst.argmin(), worst.shape)
        stored = {"sizes": np.array([sizes_mm[place] for sizes_mm, place in zip(tries, best, strict=True)])}
        cache.store(key, stored)
    fixed = {axis.name: size_mm for axis, size_mm in zip(free, stored["sizes"].tolist(), strict=True)}
    return design.model_copy(update={"element": design.element.model_copy(update=fixed)})


def impurity(entries: Complexes) -> Reals:
    """From Γ[..., xx, xy, yx and yy]: twice the field that comes back in the other hand."""
    return abs(entries[..., 0] + entries[..., 3])


def _check_unlike(design: Design, states: Reals) -> None:
    if Symmetry.of(design.element, lattice_of(design.aperture), states).is_round:
        raise InputError(
            f'{origin_of(design)}: element.vary = "{design.element.vary}" needs an element that treats x and y '
            f"differently. This {design.element.kind} treats them alike, so turning it sets no phase.\n"
            'Use kind = "split-ring", "rectangle-patch" or "dipoles", or two unequal sizes.'
        )


def sizes_to_try(design: Design, axis: StateAxis, most: int = MOST_TRIES) -> Reals:
    """Round sizes within the range, on the process grid if there is one."""
    range_mm = axis.high - axis.low
    step_mm = design.fabrication.size_step_mm or 10.0 ** math.floor(math.log10(range_mm / most))
    first, last = math.ceil(axis.low / step_mm - 1e-6), math.floor(axis.high / step_mm + 1e-6)
    if last < first:
        raise InputError(
            f"{origin_of(design)}: fabrication.size_step_mm = {step_mm:g} leaves no size between {axis.low:g} and "
            f"{axis.high:g} mm. Use a finer step."
        )
    return (np.arange(first, last + 1, (last - first) // most + 1) * step_mm).round(9)
