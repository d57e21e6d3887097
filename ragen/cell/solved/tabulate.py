"""From the few solved samples to a grid that is fine enough for plain interpolation of Γ."""

import math
from dataclasses import replace

import numpy as np

from ragen.cell.solved.rational import PHI, SIZE, THETA, Samples, by_interval, halved, middles
from ragen.cell.table import FINE_PHI_DEG, FINE_THETA_DEG
from ragen.common.units import Flags, Reals

TOLERANCE = 0.01  # in Γ
SLIPPED = 0.3
ROUNDS = 3  # how often an interval may be halved
MOST_SIZES = 300
MOST_ENTRIES = 200_000  # beyond which the angles stay as they are; CellTable.refined multiplies them several times
FINE_DEG = {THETA: FINE_THETA_DEG, PHI: FINE_PHI_DEG}

Rough = dict[int, Flags]  # by axis, [interval between solved samples, frequency]


def tabulated(solved: Samples, rough: Rough) -> tuple[Samples, Reals]:
    """The finer grid, and where a resonance still slips between its angles, as `CellTable.slips`.

    Where `rough` says so, the grid follows straight lines, since a polynomial would swing.
    """
    axes = {SIZE: halved(halved(solved.axes[SIZE]))}
    for axis, step_deg in FINE_DEG.items():
        axes[axis] = np.linspace(0, solved.axes[axis][-1], round(solved.axes[axis][-1] / step_deg / 2) + 1)
    axes[SIZE] = _refined(solved, SIZE, axes[SIZE], rough, MOST_SIZES)
    # Angles are judged at the table's sizes, since a sharp resonance may lie between the solved ones.
    table = _moved(solved, SIZE, axes[SIZE], rough)
    slips = []
    for axis in FINE_DEG:
        room = MOST_ENTRIES / (table.values.shape[1] * math.prod(map(len, axes.values())))
        axes[axis] = _refined(table, axis, axes[axis], rough, int(len(axes[axis]) * min(room, 4)))
        slips.append(_boxes(_misses(table, axis, axes[axis], rough) > SLIPPED, table.axes | {axis: axes[axis]}, axis))
    return _moved(_moved(table, PHI, axes[PHI], rough), THETA, axes[THETA], rough), np.concatenate(slips)


def _boxes(missed: Flags, axes: dict[int, Reals], between: int) -> Reals:
    """Round each miss, out to the next nodes. On the axis `between`, it lies midway between two of them."""
    places = np.nonzero(missed)
    ends = [
        nodes[np.clip([places[axis] - (axis != between), places[axis] + 1], 0, len(nodes) - 1)]
        for axis, nodes in sorted(axes.items())
    ]
    return np.vstack([places[1], *ends]).T


def _moved(samples: Samples, axis: int, places: Reals, rough: Rough) -> Samples:
    moved = samples.at(axis, places)
    straight = rough[axis][np.searchsorted(samples.axes[axis], places).clip(1, len(rough[axis])) - 1]
    if straight.any():
        curve, line = (np.moveaxis(each.values, (axis, 1), (0, 1)) for each in (moved, samples.at(axis, places, 2)))
        curve[straight] = line[straight]
    return moved


def _refined(samples: Samples, axis: int, places: Reals, rough: Rough, most: int) -> Reals:
    """Halve the intervals in whose middle the finished table would miss; the worst first, if not all can be."""
    for _ in range(ROUNDS):
        if len(places) >= most:
            break
        misses = by_interval(_misses(samples, axis, places, rough), axis).max(axis=(1, 2))
        worst = np.argsort(-misses)[: min(np.sum(misses > TOLERANCE), most - len(places))]
        if not len(worst):
            break
        places = halved(places, worst)
    return places


def _misses(samples: Samples, axis: int, places: Reals, rough: Rough) -> Reals:
    """The finished table's error midway between these places on one axis, [size, frequency, θ, φ]."""
    known, wanted = _moved(samples, axis, places, rough), _moved(samples, axis, middles(places), rough).entries
    plain = replace(known, values=known.entries)

    def error(order: int) -> Reals:
        return abs(plain.at(axis, middles(places), order).values - wanted).max(axis=-1)

    # CellTable.refined uses cubics. Between angles it then leaves straight lines, at steps that ignore the need.
    if axis == SIZE:
        return error(4)
    parts = np.ceil(np.diff(places) / FINE_DEG[axis] - 1e-9)
    return error(4) + error(2) / (parts[:, None] if axis == THETA else parts) ** 2
