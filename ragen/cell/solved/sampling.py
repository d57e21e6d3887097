"""The solver's table for a design: few solves, placed where they are needed, and interpolated between."""

import math
from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from ragen.cell.solved import cache
from ragen.cell.solved.anomalies import lattice_warnings
from ragen.cell.solved.rational import PHI, SIZE, THETA, Samples, halved, smooth_parts, stretched
from ragen.cell.solved.sweep import checked_axes, copper_of, problem_of
from ragen.cell.solved.tabulate import Rough, tabulated
from ragen.cell.table import CellTable, passive
from ragen.common.blas import one_blas_thread
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals
from ragen.design.model import Design
from ragen.solver.outline import mirrors_of
from ragen.solver.periodic.sweep import STEP, solve_coppers

FIRST_SIZES = 24
FIRST_THETA_DEG, FIRST_PHI_DEG = 10.0, 15.0
LAST_THETA_DEG = 85.0
# In Γ, between orders of interpolation. The one that is used is several times closer than that.
USUAL_DOUBT, WORST_DOUBT = 0.005, 0.02
SOLVE_ROUNDS = {THETA: 2, PHI: 2, SIZE: 3}  # how often an interval may be halved by solving
MOST_SOLVES = 80_000  # for up to 25 frequencies; more get their share each, so that they cost no accuracy
POOR = 0.05  # the user hears of it where more than one entry in a hundred may be this far out

Solver = Callable[[Reals, Reals], Complexes]  # sizes, and rows of θ and φ → [size, frequency, row, 5]


def solved_table(
    design: Design, max_theta_deg: float, *, executor: Executor | None = None, progress: Progress = silent
) -> CellTable:
    """Γ over the design's sizes and frequencies and every incidence up to `max_theta_deg`, for linear look-up."""
    table = sampled_table(design, max_theta_deg, executor=executor, progress=progress)
    with one_blas_thread():
        return table.refined()


def sampled_table(
    design: Design, max_theta_deg: float, *, executor: Executor | None = None, progress: Progress = silent
) -> CellTable:
    """The same table before `CellTable.refined`: fine enough for splines, and several times smaller."""
    top_deg = min(5.0 * max(math.ceil(max_theta_deg / 5 - 1e-9), 1), LAST_THETA_DEG)  # so that like designs share one
    first_sizes = _first_sizes(*design.size_range_mm)
    checked_axes(problem_of(design), (first_sizes, design.frequencies_ghz, top_deg, 0))
    settings = [repr((problem_of(design), top_deg)).encode(), design.frequencies_ghz.tobytes()]
    key = cache.key_of([*settings, _shapes_key(design, first_sizes).encode()])
    stored = cache.load(key)
    # The user's function might differ only at sizes that the refinement went on to.
    if stored is None or stored["shapes"] != _shapes_key(design, stored["solved_sizes"]):
        with one_blas_thread():
            samples = _solved(design, first_sizes, top_deg, _solver(design, executor, progress))
            rough, poor = _judged(samples)
            table, slips = tabulated(samples, rough)
        stored = {
            "sizes": table.axes[SIZE],
            "theta": table.axes[THETA],
            "phi": table.axes[PHI],
            "gamma": np.array([passive(each, table.axes[THETA], table.axes[PHI]) for each in table.gamma]),
            "poor": np.array(poor),
            "slips": slips,
            "solved_sizes": samples.axes[SIZE],
            "shapes": np.array(_shapes_key(design, samples.axes[SIZE])),
        }
        cache.store(key, stored)
    warnings = list(lattice_warnings(design, design.frequencies_ghz, max_theta_deg))
    if stored["poor"]:
        warnings.append(
            "The element's reflection changes too abruptly for its table, so some cells may miss their phase. "
            "Look at `ragen cell`, and narrow the band or element.size_range_mm to leave that part out."
        )
    if max_theta_deg > LAST_THETA_DEG:
        warnings.append(f"Cells lit from beyond {LAST_THETA_DEG:g}° are given the reflection at that angle.")
    # To the digits of its CSV, so that even the optimizer finds the same layout from the file.
    sizes, theta, phi, gamma = (stored[name].round(6) for name in ("sizes", "theta", "phi", "gamma"))
    mirrored, slips = bool(phi[-1] == 90), stored["slips"][: 0 if stored["poor"] else None]
    return CellTable(sizes, design.frequencies_ghz, theta, phi, gamma, mirrored, tuple(warnings), slips=slips)


def _first_sizes(smallest_mm: float, largest_mm: float) -> Reals:
    sizes_mm = np.linspace(smallest_mm, largest_mm, 200)
    measure = stretched(sizes_mm, sizes_mm)
    return np.interp(np.linspace(measure[0], measure[-1], FIRST_SIZES), measure, sizes_mm)


def _shapes_key(design: Design, sizes_mm: Reals) -> str:
    return cache.key_of([sizes_mm.tobytes(), *(copper_of(design, size).wkb for size in sizes_mm)])


def _solver(design: Design, executor: Executor | None, progress: Progress) -> Solver:
    problem, frequencies, before = problem_of(design), design.frequencies_ghz, 0

    def solve(sizes_mm: Reals, angles_deg: Reals) -> Complexes:
        nonlocal before
        # At θ = 0 every φ is the same wave.
        distinct, places = np.unique(angles_deg * (angles_deg[:, :1] > 0), axis=0, return_inverse=True)
        incidences = np.column_stack([np.repeat(frequencies, len(distinct)), np.tile(distinct, (len(frequencies), 1))])
        coppers = [copper_of(design, size) for size in sizes_mm]
        gamma, denominators = solve_coppers(
            problem, coppers, incidences, executor, lambda _, done, total: progress(STEP, before + done, before + total)
        )
        before += len(coppers)
        return smooth_parts(gamma, denominators).reshape(len(coppers), len(frequencies), -1, 5)[:, :, places.ravel()]

    return solve


def _solved(design: Design, sizes_mm: Reals, top_deg: float, solve: Solver) -> Samples:
    """Solve on a coarse grid, then halve the intervals in which two orders of interpolation disagree."""
    mirrored = all(all(mirrors_of(copper)) for size in sizes_mm if not (copper := copper_of(design, size)).is_empty)
    theta = np.linspace(0, top_deg, max(math.ceil(top_deg / FIRST_THETA_DEG), 3) + 1)
    phi = np.arange(0, (90 if mirrored else 360) + 1, FIRST_PHI_DEG)
    values = solve(sizes_mm, _rows(theta, phi)).reshape(len(sizes_mm), -1, len(theta), len(phi), 5)
    samples = Samples({SIZE: sizes_mm, THETA: theta, PHI: phi}, values, mirrored)
    for done in range(max(SOLVE_ROUNDS.values())):
        axes = dict(samples.axes)
        for axis, rounds in SOLVE_ROUNDS.items():
            if done < rounds:
                # The worst hundredth is let off: it lies on resonances narrower than the mesh's error in placing them.
                usual, worst = np.quantile(samples.doubts(axis), [0.5, 0.99], axis=(1, 2))
                wanting = (usual > USUAL_DOUBT) | (worst > WORST_DOUBT)
                finer = axes | {axis: halved(axes[axis], wanting | (axis == PHI and wanting.any()))}
                if min(len(design.frequencies_ghz), 25) * math.prod(map(len, finer.values())) <= MOST_SOLVES:
                    axes = finer
        old = [np.isin(axes[axis], samples.axes[axis]) for axis in (SIZE, THETA, PHI)]
        if all(known.all() for known in old):
            break
        old_sizes, old_angles, angles = old[0], np.outer(*old[1:]).ravel(), _rows(axes[THETA], axes[PHI])
        values = np.empty((len(old_sizes), len(design.frequencies_ghz), len(angles), 5), complex)
        kept = np.ix_(np.flatnonzero(old_sizes), np.arange(values.shape[1]), np.flatnonzero(old_angles))
        values[kept] = samples.values.reshape(*samples.values.shape[:2], -1, 5)
        if not old_angles.all():
            values[kept[0], kept[1], np.flatnonzero(~old_angles)] = solve(samples.axes[SIZE], angles[~old_angles])
        if not old_sizes.all():
            values[~old_sizes] = solve(axes[SIZE][~old_sizes], angles)
        samples = Samples(axes, values.reshape(*values.shape[:2], len(axes[THETA]), -1, 5), mirrored)
    return samples


def _judged(solved: Samples) -> tuple[Rough, bool]:
    """Where halving did not help, as across a jump in shape or a grating lobe's onset; and whether that is often."""
    doubts = {axis: solved.doubts(axis) for axis in solved.axes}
    rough = {axis: np.quantile(doubt, 0.75, axis=2) > 2 * USUAL_DOUBT for axis, doubt in doubts.items()}
    first_steps = {SIZE: np.ptp(solved.axes[SIZE]) / (FIRST_SIZES - 1), THETA: FIRST_THETA_DEG, PHI: FIRST_PHI_DEG}
    for axis, nodes in solved.axes.items():
        rough[axis] &= np.diff(nodes)[:, None] < 0.3 * first_steps[axis]
    shares = [
        np.average(np.mean(doubt > POOR, axis=(1, 2)), weights=np.diff(solved.axes[axis]))
        for axis, doubt in doubts.items()
    ]
    return rough, bool(max(shares) > 0.01)


def _rows(theta_deg: Reals, phi_deg: Reals) -> Reals:
    return np.stack(np.meshgrid(theta_deg, phi_deg, indexing="ij"), axis=-1).reshape(-1, 2)
