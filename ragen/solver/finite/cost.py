"""The time and the memory that a finite array will take, from its counts alone and within a factor of about two."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ragen.common.units import wavenumber
from ragen.common.workers import MOST_THREADS
from ragen.geometry.shapes import StateAxis
from ragen.solver.finite.average import MOST_BYTES
from ragen.solver.finite.gaps import gaps_of
from ragen.solver.finite.krylov import longest_run
from ragen.solver.finite.states import ShapeAt, sampling_of
from ragen.solver.kernel import kernels_of
from ragen.solver.mesh import mesh_of
from ragen.solver.outline import upright
from ragen.solver.problem import Problem

PORTS_PER_MODE = 2  # between 1 and 2.2 for the built-in elements; half as many again if two numbers are free


@dataclass(frozen=True)
class Cost:
    """Seconds of one core. The memory for the element is free again before the first array is made."""

    element_s: float  # `sampled_element`, which shares its work among the cores
    element_bytes: int
    array_s: float  # `finite_array` at one frequency, and as much again for `powers_of`
    solve_s: float  # one solve with no guess
    array_bytes: int  # while one frequency is made, solved or balanced; at worst, and usually half of it or less
    kept_bytes: int  # for each frequency that is kept
    side: int  # points along a cell


def cost_of(
    problem: Problem,
    shape_at: ShapeAt,
    axes: Sequence[StateAxis],
    frequency_ghz: float,
    columns: ArrayLike,
    rows: ArrayLike,
) -> Cost:
    """For the band's highest frequency. It meshes one state, and solves nothing."""
    sampling, foils = sampling_of(problem, shape_at, axes), len(problem.stack.foils)
    shapes, samples, modes = sampling.shapes(shape_at), len(sampling.states), problem.modes
    gaps, turns = gaps_of(problem, shapes, sampling.rotations_deg), len(sampling.rotations_deg) > 1
    shape, mirrors, rotation_deg = upright(shapes[-1])
    meshes = [mesh_of(copper, problem, foil, mirrors) for foil, copper in enumerate(shape) if not copper.is_empty]
    pairs, is_turned = sum(len(mesh.triangles) for mesh in meshes) ** 2, turns or bool(rotation_deg)
    families = 4 if all(mirrors) and not is_turned else 1
    images = max(len(kernel.depths_mm) for kernel in kernels_of(problem).values())
    sample_s = 0.05 + 1.2e-6 * pairs * (1 + images) * (2 if all(mirrors) else 1) / foils
    node_bytes = 12 * foils * modes * samples * 4 // (2 ** sum(mirrors) if not is_turned else 1 + all(mirrors))
    element_bytes = node_bytes * (gaps.fine.count**2 + 4 * gaps.coarse.count**2)
    element_bytes += max(1200 * pairs * MOST_THREADS, 150 * gaps.fine.count**4, 40_000 * modes * samples)

    cells, is_wide = np.size(columns), sum(axis.is_free for axis in axes) > 1
    ports = PORTS_PER_MODE * modes * (2 + is_wide) // 2
    width, height = (int(np.ptp(each)) + 1 for each in (columns, rows))
    side = 2 * math.ceil(0.33 * wavenumber(frequency_ghz) * max(problem.lattice.steps_mm) + 0.9)
    points = foils * width * height * side**2 // (1 + problem.lattice.staggered)
    iterations, entries = 20 + math.sqrt(cells) / 4, ports**2 // families
    kept_bytes = 15_000_000 + 130 * foils * points + 2500 * cells
    kept_bytes += samples * (8 * entries + 16 * modes**2 * (3 + len(problem.pairs))) + node_bytes * gaps.coarse.count**2
    vector_bytes, average_bytes = 8 * cells * ports, 4 * min(8 * width * height * ports**2, MOST_BYTES)
    solve_bytes = vector_bytes * (longest_run(vector_bytes) + 10 + ports // families) + average_bytes + 200 * points
    return Cost(
        element_s=samples * sample_s + 0.3 + 7e-7 * foils**2 * gaps.fine.count**4,
        element_bytes=element_bytes,
        array_s=0.1 + 4e-3 * samples * foils + 1e-4 * (width**2 + height**2) + 3e-6 * points,
        solve_s=iterations * (5e-4 + 4e-7 * points + 2e-9 * cells * entries) + 1e-10 * cells * samples * entries,
        array_bytes=kept_bytes + 30_000_000 + max(solve_bytes + 20 * cells * samples, 600 * points),
        kept_bytes=kept_bytes,
        side=side,
    )
