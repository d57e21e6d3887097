"""The solver's table for a design: its samples, interpolated to a grid and kept in the cache."""

import math
from concurrent.futures import Executor

import numpy as np

from ragen.cell.solved import cache
from ragen.cell.solved.anomalies import lattice_warnings
from ragen.cell.solved.effort import EFFORTS, Effort
from ragen.cell.solved.rational import PHI, ROTATION, SIZE, SIZE2, THETA, Samples
from ragen.cell.solved.samples import USUAL_DOUBT, Nodes, Sampler, first_nodes, named_states, shapes_key
from ragen.cell.solved.sweep import checked_axes, problem_of, shapes_of
from ragen.cell.solved.tabulate import Rough, tabulated
from ragen.cell.table import CellTable, passive
from ragen.common.blas import one_blas_thread
from ragen.common.progress import Progress, silent
from ragen.design.model import Design
from ragen.design.parts import state_axes
from ragen.geometry.shapes import turned
from ragen.solver.outline import mirrors_of

FIRST_THETA_DEG = 10.0
LAST_THETA_DEG = 85.0


def solved_table(
    design: Design, max_theta_deg: float, *, executor: Executor | None = None, progress: Progress = silent
) -> CellTable:
    """Γ over the design's states and frequencies and every incidence up to `max_theta_deg`, for linear look-up.

    At most two numbers of the state may be free, as `with_purest_sizes` leaves them.
    """
    table = sampled_table(design, max_theta_deg, executor=executor, progress=progress)
    with one_blas_thread():
        return table.refined()


def sampled_table(
    design: Design, max_theta_deg: float, *, executor: Executor | None = None, progress: Progress = silent
) -> CellTable:
    """The same table before `CellTable.refined`: fine enough for splines, and several times smaller."""
    top_deg = min(5.0 * max(math.ceil(max_theta_deg / 5 - 1e-9), 1), LAST_THETA_DEG)  # so that like designs share one
    axes = state_axes(design)
    effort = EFFORTS[max(sum(axis.is_free for axis in axes), 1)]
    first = first_nodes(axes, effort)
    checked_axes(problem_of(design), (first[SIZE], design.frequencies_ghz, top_deg, 0))
    settings = [repr((problem_of(design), top_deg)).encode(), design.frequencies_ghz.tobytes()]
    key = cache.key_of([*settings, shapes_key(design, first).encode()])
    stored = cache.load(key)
    # The user's function might differ only at sizes that the refinement went on to.
    if stored is None or stored["shapes"] != shapes_key(design, {axis: stored[f"solved{axis}"] for axis in first}):
        mirrored = _is_mirrored(design, first)
        theta = np.linspace(0, top_deg, max(math.ceil(top_deg / FIRST_THETA_DEG), 3) + 1)
        phi = np.arange(0, (90 if mirrored else 360) + 1, effort.turn_deg)
        sampler = Sampler(
            design, executor, progress, is_twofold=axes[-1].is_rotation and axes[-1].high == 180 and not mirrored
        )
        with one_blas_thread():
            samples = sampler.sampled(first | {THETA: theta, PHI: phi}, mirrored, effort)
            rough, poor = _judged(samples, effort)
            table, slips = tabulated(samples, rough, effort)
        gamma = [passive(each, table.axes[THETA], table.axes[PHI]) for each in table.gamma]
        stored = {
            **{f"table{axis}": nodes for axis, nodes in table.axes.items()},
            **{f"solved{axis}": nodes for axis, nodes in samples.axes.items()},
            "gamma": np.array(gamma, effort.fineness.dtype),
            "poor": np.array(poor),
            "slips": slips,
            "shapes": np.array(shapes_key(design, samples.axes)),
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
    nodes = {axis: stored[f"table{axis}"].round(6) for axis in (*first, THETA, PHI)}
    return CellTable(
        nodes[SIZE],
        design.frequencies_ghz,
        nodes[THETA],
        nodes[PHI],
        stored["gamma"].round(6),
        mirrored=bool(nodes[PHI][-1] == 90),
        warnings=tuple(warnings),
        slips=stored["slips"][: 0 if stored["poor"] else None],
        sizes2_mm=nodes.get(SIZE2),
        rotations_deg=nodes.get(ROTATION),
    )


def _is_mirrored(design: Design, nodes: Nodes) -> bool:
    """Every lattice has both mirrors, so the states decide."""
    shapes = shapes_of(design, named_states(nodes))
    turns = nodes.get(ROTATION, [0])
    return len(turns) < 2 and all(all(mirrors_of(turned(shape, turns[0]))) for shape in shapes)


def _judged(solved: Samples, effort: Effort) -> tuple[Rough, bool]:
    """Where halving did not help, as across a jump in shape or a grating lobe's onset; and whether that is often."""
    first_deg = {THETA: FIRST_THETA_DEG, PHI: effort.turn_deg, ROTATION: effort.turn_deg}
    rough, shares = {}, []
    for axis in solved.free:
        doubts, steps = solved.doubts(axis), np.diff(solved.axes[axis])
        first_step = first_deg.get(axis, steps.sum() / (effort.first_sizes - 1))
        rough[axis] = (np.quantile(doubts, 0.75, axis=2) > 2 * USUAL_DOUBT) & (steps[:, None] < 0.3 * first_step)
        shares.append(np.average(np.mean(doubts > effort.poor, axis=(1, 2)), weights=steps))
    return rough, bool(max(shares) > 0.01)
