"""The sizes at which the element is solved, and the spline through them. A user's element may jump between shapes."""

import itertools
import math
from collections.abc import Callable

import numpy as np
import shapely
from scipy.interpolate import CubicSpline, PPoly
from shapely import MultiPolygon

from ragen.cell.solved.rational import stretched
from ragen.common.units import Reals
from ragen.solver.problem import Problem

CopperAt = Callable[[float], MultiPolygon]

SIZES_PER_MODE = 0.7  # so that a finer resolution has more sizes too
FULL_TRAVEL = 0.15  # in periods; an outline that moves less than this over the range needs fewer sizes
JUMP = 0.01  # in periods; an outline that moves this far at one size has changed its shape
LEAST_SIZES = 4


def sample_sizes_mm(problem: Problem, copper_at: CopperAt, range_mm: tuple[float, float]) -> tuple[Reals, ...]:
    """For each stretch of the range in which the shape has no jump. They crowd at the top, where the gap closes."""
    low, high = map(float, range_mm)
    if low == high:
        return (np.array([low]),)
    most = round(SIZES_PER_MODE * problem.resolution.modes)
    sizes = np.linspace(low, high, 1001)
    places = (stretched(sizes, sizes) - stretched(sizes[:1], sizes)) / np.ptp(stretched(sizes, sizes))
    ends, travel_mm = [low], 0.0
    for below, above in itertools.pairwise(np.linspace(low, high, most).tolist()):
        travel_mm += shapely.hausdorff_distance(copper_at(below), copper_at(above))
        ends += _jump(copper_at, below, above, JUMP * problem.period_mm)
    count = most * min(1, travel_mm / (FULL_TRAVEL * problem.period_mm))
    stretches = []
    for first, last in zip(ends[::2], [*ends[1::2], high], strict=True):
        start, stop = np.interp([first, last], sizes, places)
        inner = np.linspace(start, stop, max(math.ceil(count * (stop - start)), LEAST_SIZES))[1:-1]
        is_narrow = last - first < 1e-6 * problem.period_mm
        stretches.append(np.array([first]) if is_narrow else np.r_[first, np.interp(inner, places, sizes), last])
    return tuple(stretches)


def spline_weights(stretches: tuple[Reals, ...]) -> PPoly:
    """size → the share of each sample. Each stretch has a cubic spline of its own."""
    sizes_mm = np.concatenate(stretches)
    coefficients, first = np.zeros((4, len(sizes_mm), len(sizes_mm))), 0
    for nodes in stretches:
        last = first + len(nodes) - 1
        coefficients[3, last, last] = 1
        if len(nodes) > 1:
            spline = CubicSpline(nodes, np.eye(len(nodes)))
            coefficients[:, first:last, first : last + 1] = spline.c
            coefficients[2, last, first : last + 1] = spline(nodes[-1], 1)
        first = last + 1
    return PPoly(coefficients, np.r_[sizes_mm, sizes_mm[-1] + 1])


def _jump(copper_at: CopperAt, below: float, above: float, least_mm: float) -> list[float]:
    """The two adjacent numbers between which the outline jumps, if it does."""
    smaller, larger = copper_at(below), copper_at(above)
    while below < (middle := (below + above) / 2) < above:
        between = copper_at(middle)
        before, after = shapely.hausdorff_distance([smaller, larger], between)
        if not max(before, after) > least_mm:
            return []
        if before > after:
            above, larger = middle, between
        else:
            below, smaller = middle, between
    return [below, above]
