"""What Gauss's points miss of 1/R and of R, between patches of the horn that lie close together."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from ragen.common import workers
from ragen.common.units import Integers, Reals
from ragen.solver.bodies.linear import MIRRORS, interpolation
from ragen.solver.bodies.shell import Shell

REACH = 1.3  # in the mean steps between a patch's points
_X, _W = leggauss(10)
CROWDED, CROWDED_WEIGHTS = ((_X + 1) / 2) ** 3, 1.5 * _W * ((_X + 1) / 2) ** 2  # from 0 to 1, and dense near 0


@dataclass(frozen=True)
class Near:
    places: Integers  # in the flattened [mirror, point, point]
    missed: Reals  # [1/R or R, place]


def near_of(shell: Shell) -> Near:
    along, around, points = shell.along, shell.around, shell.points_mm.reshape(-1, 3)
    observers, numbers = (points * MIRRORS[:, None]).reshape(-1, 3), np.arange(len(points))
    places, missed = [], []
    for piece, side in np.ndindex(along.piece[-1] + 1, around.piece[-1] + 1):
        workers.stop_if_abandoned()
        rows, columns = along.piece == piece, around.piece == side
        own = numbers.reshape(len(rows), -1)[np.ix_(rows, columns)].ravel()
        (a, b), (c, d) = shell.corners_mm[piece, :, side : side + 2]
        by_t, by_s, twist = c - a, b - a, d - c - b + a
        step_mm = max(np.linalg.norm(d - b) / rows.sum(), np.linalg.norm([b - a, d - c], axis=1).max() / columns.sum())
        low, high = np.min([a, b, c, d], axis=0) - REACH * step_mm, np.max([a, b, c, d], axis=0) + REACH * step_mm
        close = np.flatnonzero(((observers > low) & (observers < high)).all(axis=1))
        offsets = observers[close] - a
        (t, t_weights), (s, s_weights) = map(_split_rule, _nearest(offsets, by_t, by_s, twist))
        starts, ways = t[..., None] * by_t - offsets[:, None], by_s + t[..., None] * twist
        squares = sum((starts[:, :, None, axis] + s[:, None] * ways[:, :, None, axis]) ** 2 for axis in range(3))
        fine = np.sqrt(squares + 1e-14 * step_mm**2)
        left, right = (
            interpolation(2 * line.at[mine] - 1, 2 * at - 1) * weights[..., None] / line.weights[mine]
            for line, mine, at, weights in ((along, rows, t, t_weights), (around, columns, s, s_weights))
        )
        exact = (left.mT @ np.array([1 / fine, fine]) @ right).reshape(2, len(close), -1)
        coarse = np.linalg.norm(observers[close, None] - points[own], axis=-1)
        missed.append((exact - [np.divide(1, coarse, np.zeros_like(coarse), where=coarse > 0), coarse]).reshape(2, -1))
        places.append((close[:, None] * len(points) + own).ravel())
    # Half goes to each way round, which makes the matrices symmetric.
    mirror, observer, source = np.unravel_index(np.concatenate(places), shape := (4, len(points), len(points)))
    both = np.ravel_multi_index((np.tile(mirror, 2), np.r_[observer, source], np.r_[source, observer]), shape)
    distinct, which = np.unique(both, return_inverse=True)
    halves = [np.bincount(which, np.tile(each / 2, 2)) for each in np.hstack(missed)]
    return Near(distinct, np.array(halves, np.float32))


def _nearest(offsets: Reals, by_t: Reals, by_s: Reals, twist: Reals) -> tuple[Reals, Reals]:
    """The patch is straight along each parameter, so they take turns at their best."""

    def best(other: Reals, by_own: Reals, by_other: Reals) -> Reals:
        way = by_own + other[:, None] * twist
        return (np.vecdot(offsets - other[:, None] * by_other, way) / (np.vecdot(way, way) + 1e-30)).clip(0, 1)

    s = np.full(len(offsets), 0.5)
    for _ in range(25):
        t = best(s, by_t, by_s)
        s = best(t, by_s, by_t)
    return t, s


def _split_rule(middle: Reals) -> tuple[Reals, Reals]:
    middle = middle[:, None]
    return (
        np.hstack([middle * (1 - CROWDED), middle + (1 - middle) * CROWDED]),
        np.hstack([middle * CROWDED_WEIGHTS, (1 - middle) * CROWDED_WEIGHTS]),
    )
