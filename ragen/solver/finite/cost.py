"""The time and the memory that a finite array will take, from its counts alone and within a factor of about two."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ragen.common.units import wavenumber
from ragen.common.workers import MOST_THREADS
from ragen.solver.finite.average import MOST_BYTES
from ragen.solver.finite.element import drawn
from ragen.solver.finite.krylov import longest_run
from ragen.solver.finite.sizes import CopperAt, sample_sizes_mm
from ragen.solver.kernel import kernels_of
from ragen.solver.mesh import mesh_of
from ragen.solver.outline import mirrors_of
from ragen.solver.problem import Problem

PORTS_PER_MODE = 2  # between 1 and 2.2 for the built-in elements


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
    copper_at: CopperAt,
    range_mm: tuple[float, float],
    frequency_ghz: float,
    columns: ArrayLike,
    rows: ArrayLike,
) -> Cost:
    """For the band's highest frequency. It meshes one size, and solves nothing."""
    coppers, _, fine = drawn(problem, copper_at, np.concatenate(sample_sizes_mm(problem, copper_at, range_mm)))
    mesh, modes = mesh_of(coppers[-1], problem, 0, mirrors_of((coppers[-1],))), problem.resolution.modes
    pairs, families = len(mesh.triangles) ** 2, 4 if all(mesh.mirrors) else 1
    size_s = 0.05 + 2e-6 * pairs * (1 + len(kernels_of(problem)[0, 0].depths_mm)) * (2 if families > 1 else 1)
    source_bytes = 24 * fine.count**2 * modes * len(coppers) * 4 // families
    element_bytes = source_bytes + max(1200 * pairs * MOST_THREADS, source_bytes + 150 * fine.count**4)

    cells, ports = np.size(columns), PORTS_PER_MODE * modes
    width, height = (int(np.ptp(each)) + 1 for each in (columns, rows))
    side = 2 * math.ceil(0.33 * wavenumber(frequency_ghz) * problem.period_mm + 0.9)
    points, iterations = width * height * side**2, 20 + math.sqrt(cells) / 4
    kept_bytes = 15_000_000 + 130 * points + 2500 * cells
    vector_bytes, average_bytes = 8 * cells * ports, 4 * min(8 * width * height * ports**2, MOST_BYTES)
    solve_bytes = vector_bytes * (longest_run(vector_bytes) + 10 + ports // families) + average_bytes + 200 * points
    return Cost(
        element_s=len(coppers) * size_s + 0.3 + 7e-7 * fine.count**4,
        element_bytes=element_bytes,
        array_s=0.2 + 1e-4 * (width**2 + height**2) + 3e-6 * points,
        solve_s=iterations * (5e-4 + 4e-7 * points + 2e-9 * cells * ports**2 / families),
        array_bytes=kept_bytes + 30_000_000 + max(solve_bytes, 600 * points),
        kept_bytes=kept_bytes,
        side=side,
    )
