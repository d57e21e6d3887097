"""From the few solved samples to a grid that is fine enough for plain interpolation of Γ."""

import math
from dataclasses import replace

import numpy as np

from ragen.cell.solved.effort import FIRST_THETA_DEG, USUAL_DOUBT, Effort, effort_for
from ragen.cell.solved.rational import (
    FREQUENCY,
    PHI,
    ROTATION,
    STATE,
    THETA,
    Samples,
    by_interval,
    halved,
    middles,
    named_states,
    smooth_parts,
)
from ragen.cell.table import CellTable, passive
from ragen.common.units import Complexes, Flags, Reals

TOLERANCE = 0.01  # in Γ
SLIPPED = 0.3
ROUNDS = 3  # how often an interval may be halved
ROTATION_STEP_DEG = 10.0
ABRUPT = (
    "The element's reflection changes too abruptly for its table, so some cells may miss their phase. "
    "Look at `ragen cell`, and narrow the band or element.size_range_mm to leave that part out."
)

Rough = dict[int, Flags]  # by axis, [interval between solved samples, frequency]


def interpolated(samples: CellTable) -> CellTable:
    """From samples that have their denominators, a table that is fine enough for `CellTable.refined`."""
    assert samples.denominators is not None
    nodes = {STATE[name]: values for name, values in samples.axes.items()}
    counts = [len(nodes.get(axis, [0])) for axis in range(FREQUENCY)]
    values = smooth_parts(samples.gamma, samples.denominators).reshape(*counts, *samples.gamma.shape[1:4], 5)
    solved = Samples(nodes | {THETA: samples.theta_deg, PHI: samples.phi_deg}, values, samples.mirrored)
    effort = effort_for(len(samples.free_numbers))
    rough, is_poor = _judged(solved, effort)
    table, slips = _tabulated(solved, rough, effort)
    gamma: Complexes = np.array(
        [passive(each, table.axes[THETA], table.axes[PHI]) for each in table.gamma], effort.fineness.dtype
    )
    # To the digits of a CSV, so that a file of the samples leads by way of its sweep to the very same table.
    nodes = {axis: values.round(6) for axis, values in table.axes.items()}
    axes = named_states(nodes), samples.frequencies_ghz, nodes[THETA], nodes[PHI]
    warnings, slips = ((ABRUPT,), slips[:0]) if is_poor else ((), slips)
    return CellTable.over(*axes, gamma.round(6), mirrored=samples.mirrored, warnings=warnings, slips=slips)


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


def _tabulated(solved: Samples, rough: Rough, effort: Effort) -> tuple[Samples, Reals]:
    """The finer grid, and where a resonance still slips between its angles, as `CellTable.slips`.

    Where `rough` says so, the grid follows straight lines, since a polynomial would swing.
    """
    fine, frequencies = effort.fineness, solved.values.shape[FREQUENCY]
    fine_deg, free = {THETA: fine.theta_deg, PHI: fine.phi_deg}, [axis for axis in solved.free if axis < FREQUENCY]
    axes = dict(solved.axes)
    for axis, step_deg in fine_deg.items():
        axes[axis] = np.linspace(0, axes[axis][-1], max(round(axes[axis][-1] / step_deg / 2), 1) + 1)
    # CellTable.refined should have room to halve every step.
    angles = (2 * len(axes[THETA]) - 1) * (2 * len(axes[PHI]) - 1)
    states = max(fine.most_states(frequencies, angles) / 2 ** len(free), effort.table_sizes)
    # Angles are judged at the table's states, since a sharp resonance may lie between the solved ones.
    table = solved
    for done, axis in enumerate(sorted(free, key=lambda axis: axis != ROTATION)):
        if axis == ROTATION:
            axes[axis] = np.linspace(0, axes[axis][-1], round(axes[axis][-1] / ROTATION_STEP_DEG) + 1)
        else:
            for _ in range(effort.halvings):
                axes[axis] = halved(axes[axis])
        most = min(int(states ** (1 / (len(free) - done))), effort.table_sizes)
        if axis != ROTATION or len(free) == 1:
            axes[axis] = _refined(solved, axis, axes[axis], rough, most, None)
        table, states = _moved(table, axis, axes[axis], rough), states / len(axes[axis])
    slips = []
    for axis, step_deg in fine_deg.items():
        room = effort.table_entries / (frequencies * math.prod(map(len, axes.values())))
        axes[axis] = _refined(table, axis, axes[axis], rough, int(len(axes[axis]) * min(room, 4)), step_deg)
        missed = _misses(table, axis, axes[axis], rough, step_deg) > SLIPPED
        slips.append(_boxes(missed, table.axes | {axis: axes[axis]}, axis))
    return _moved(_moved(table, PHI, axes[PHI], rough), THETA, axes[THETA], rough), np.concatenate(slips)


def _boxes(missed: Flags, axes: dict[int, Reals], between: int) -> Reals:
    """Round each miss, out to the next nodes. On the axis `between`, it lies midway between two of them."""
    places = np.nonzero(missed)
    ends = [
        nodes[np.clip([places[axis] - (axis != between), places[axis] + 1], 0, len(nodes) - 1)]
        for axis, nodes in sorted(axes.items())
    ]
    return np.vstack([places[FREQUENCY], *ends]).T


def _moved(samples: Samples, axis: int, places: Reals, rough: Rough) -> Samples:
    moved = samples.at(axis, places)
    straight = rough[axis][np.searchsorted(samples.axes[axis], places).clip(1, len(rough[axis])) - 1]
    if straight.any():
        curve, line = (
            np.moveaxis(each.values, (axis, FREQUENCY), (0, 1)) for each in (moved, samples.at(axis, places, 2))
        )
        curve[straight] = line[straight]
    return moved


def _refined(samples: Samples, axis: int, places: Reals, rough: Rough, most: int, step_deg: float | None) -> Reals:
    """Halve the intervals in whose middle the finished table would miss; the worst first, if not all can be."""
    for _ in range(ROUNDS):
        if len(places) >= most:
            break
        misses = by_interval(_misses(samples, axis, places, rough, step_deg), axis).max(axis=(1, 2))
        worst = np.argsort(-misses)[: min(np.sum(misses > TOLERANCE), most - len(places))]
        if not len(worst):
            break
        places = halved(places, worst)
    return places


def _misses(samples: Samples, axis: int, places: Reals, rough: Rough, step_deg: float | None) -> Reals:
    """The finished table's error midway between these places on one axis. An angle's fine step is `step_deg`."""
    known, wanted = _moved(samples, axis, places, rough), _moved(samples, axis, middles(places), rough).entries
    plain = replace(known, values=known.entries)

    def error(order: int) -> Reals:
        return abs(plain.at(axis, middles(places), order).values - wanted).max(axis=-1)

    # CellTable.refined uses cubics. Between angles it then leaves straight lines, at steps that ignore the need.
    if step_deg is None:
        return error(4)
    parts = np.ceil(np.diff(places) / step_deg - 1e-9)
    return error(4) + error(2) / (parts[:, None] if axis == THETA else parts) ** 2
