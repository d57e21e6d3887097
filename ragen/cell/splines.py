"""SciPy's CubicSpline as a matrix. Importing scipy.interpolate for it would add a tenth to a small build."""

import numpy as np

from ragen.common.units import Reals


def spline_weights(nodes: Reals, places: Reals, periodic: bool = False) -> Reals:
    """[place, node]. The ends are not-a-knot; or periodic, with the first node's value in place of the last's."""
    values, steps = np.eye(len(nodes)), np.diff(nodes)
    if periodic:
        values[-1] = values[0]
    bends = _second_derivatives(steps, np.diff(values, axis=0) / steps[:, None], periodic)
    low = (np.searchsorted(nodes, places, "right") - 1).clip(0, len(steps) - 1)
    step = steps[low, None]
    after = (places - nodes[low])[:, None] / step
    before = 1 - after
    curved = (before**3 - before) * bends[low] + (after**3 - after) * bends[low + 1]
    return before * values[low] + after * values[low + 1] + curved * step**2 / 6


def _second_derivatives(steps: Reals, slopes: Reals, periodic: bool) -> Reals:
    """At the nodes, such that the first derivative is continuous. Two nodes make a line, and three a parabola."""
    count = len(steps) + 1
    matrix, jumps = np.zeros((count, count)), np.zeros((count, count))
    if count == 2:
        return jumps
    inner = np.arange(1, count - 1)
    matrix[inner, inner - 1], matrix[inner, inner + 1] = steps[:-1], steps[1:]
    matrix[inner, inner], jumps[inner] = 2 * (steps[:-1] + steps[1:]), 6 * np.diff(slopes, axis=0)
    if periodic:
        matrix[0, :2], jumps[0] = (2 * (steps[-1] + steps[0]), steps[0]), 6 * (slopes[0] - slopes[-1])
        matrix[0, -2] += steps[-1]
        matrix[-1, [0, -1]] = 1, -1
    elif count == 3:
        matrix[0, :2] = matrix[-1, 1:] = 1, -1
    else:
        matrix[0, :3] = steps[1], -steps[0] - steps[1], steps[0]
        matrix[-1, -3:] = steps[-1], -steps[-2] - steps[-1], steps[-2]
    return np.linalg.solve(matrix, jumps)
