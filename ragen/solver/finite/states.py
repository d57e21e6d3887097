"""The states at which the element is solved, and the splines through them. A user's element may jump between shapes."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial, reduce

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline, PPoly

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.geometry.shapes import Shape, StateAxis, spread_sizes_mm, stretched
from ragen.solver.problem import Problem

ShapeAt = Callable[[Reals], Shape]  # from a row of numbers; a rotation among them turns the whole shape

# By the number of free axes. They go by the modes, so that a finer resolution has more samples too.
# At the normal resolution one free size has the sizes that the cell's table starts from, and so finds their modes.
SIZES_PER_MODE = {1: 0.6, 2: 0.3}
ROTATIONS_PER_MODE = {1: 1.8, 2: 0.9}  # in a whole turn
FULL_TRAVEL = 0.15  # in periods; an outline that moves less than this over the range needs fewer sizes
JUMP = 0.01  # in periods; an outline that moves this far at one size has changed its shape
LEAST_SIZES = 4


@dataclass(frozen=True)
class SampledAxis:
    span: StateAxis
    stretches: tuple[Reals, ...]  # the samples, for each part of the range in which the shape has no jump

    @property
    def nodes(self) -> Reals:
        return np.concatenate(self.stretches)

    @property
    def wraps(self) -> bool:
        return self.span.is_rotation and self.span.is_free

    @cached_property
    def spline(self) -> PPoly:
        """value → the share of each sample. Each stretch has a cubic spline of its own."""
        count = len(self.nodes)
        if self.wraps:
            return CubicSpline(np.r_[self.nodes, self.span.high], np.eye(count)[np.r_[:count, 0]], bc_type="periodic")
        coefficients, first = np.zeros((4, count, count)), 0
        for nodes in self.stretches:
            last = first + len(nodes) - 1
            coefficients[3, last, last] = 1
            if len(nodes) > 1:
                spline = CubicSpline(nodes, np.eye(len(nodes)))
                coefficients[:, first:last, first : last + 1] = spline.c
                coefficients[2, last, first : last + 1] = spline(nodes[-1], 1)
            first = last + 1
        return PPoly(coefficients, np.r_[self.nodes, self.nodes[-1] + 1])

    def lines(self, values: Reals) -> Reals:
        """The same shares by straight lines."""
        period = self.span.high - self.span.low if self.wraps else None
        return np.column_stack([np.interp(values, self.nodes, each, period=period) for each in np.eye(len(self.nodes))])


@dataclass(frozen=True)
class Sampling:
    """Every combination of the axes' nodes is a sample. The last axis runs fastest."""

    axes: tuple[SampledAxis, ...]

    @property
    def states(self) -> Reals:
        return np.array(list(itertools.product(*(axis.nodes for axis in self.axes))))

    @property
    def rotations_deg(self) -> Reals:
        """Those that the solver gives each shape."""
        return self.axes[-1].nodes if self.axes[-1].wraps else np.zeros(1)

    def shapes(self, shape_at: ShapeAt) -> list[Shape]:
        """Before those rotations."""
        states = self.states[:: len(self.rotations_deg)]
        states[:, -1] *= not self.axes[-1].wraps
        return [shape_at(state) for state in states]

    def weights(self, states: Reals, slope: int | None = None) -> Reals:
        """[state, sample], or their derivatives by that number of the state."""
        along = enumerate(zip(self.axes, states.T, strict=True))
        return _products([axis.spline(values, int(number == slope)) for number, (axis, values) in along])

    def nearest(self, states: Reals) -> Reals:
        """Weights that only the samples beside each state have, and that are never negative."""
        return _products([axis.lines(values) for axis, values in zip(self.axes, states.T, strict=True)])

    def checked(self, given: ArrayLike, cells: int) -> Reals:
        states = np.array(given, float)
        if states.shape != (cells, len(self.axes)):
            names = ", ".join(axis.span.name for axis in self.axes)
            raise InputError(f"The array has {cells} cells, each with {names}, and was given {states.shape} numbers.")
        for axis, values in zip(self.axes, states.T, strict=True):
            low, high = (-math.inf, math.inf) if axis.wraps else (axis.span.low, axis.span.high)
            if len(bad := values[~(abs(values - values.clip(low, high)) <= 1e-6 * max(abs(axis.span.high), 1))]):
                raise InputError(
                    f"{axis.span.name} = {bad[0]:g} lies outside the range that was prepared, {low:g} to {high:g}."
                )
            values.clip(low, high, out=values)
        return states


def sampling_of(problem: Problem, shape_at: ShapeAt, spans: Sequence[StateAxis]) -> Sampling:
    if len(free := [span.name for span in spans if span.is_free]) > 2:
        raise InputError(f"The full wave takes two free numbers in a cell, and not all of {', '.join(free)}.")
    axes, modes = [], problem.resolution.modes
    for number, span in enumerate(spans):
        if not span.is_free:
            stretches: tuple[Reals, ...] = (np.array([float(span.low)]),)
        elif span.is_rotation:
            count = math.ceil(ROTATIONS_PER_MODE[len(free)] * modes * (span.high - span.low) / 360)
            stretches = (np.linspace(span.low, span.high, count, endpoint=False),)
        else:
            others = [*spans[:number], *spans[number + 1 :]]
            edges = {
                tuple(each.high if top and not each.is_rotation else each.low for each in others) for top in (0, 1)
            }
            along = [partial(_shape_along, shape_at, rest, number) for rest in sorted(edges)]
            stretches = _sizes_mm(problem, along, span, round(SIZES_PER_MODE[len(free)] * modes))
        axes.append(SampledAxis(span, stretches))
    return Sampling(tuple(axes))


def _shape_along(shape_at: ShapeAt, rest: tuple[float, ...], number: int, size_mm: float) -> Shape:
    return shape_at(np.array([*rest[:number], size_mm, *rest[number:]]))


def _sizes_mm(
    problem: Problem, edges: Sequence[Callable[[float], Shape]], span: StateAxis, most: int
) -> tuple[Reals, ...]:
    """For each stretch with no jump, along both edges of the other size's range. They crowd where the gap closes."""
    steps = list(itertools.pairwise(np.linspace(span.low, span.high, most).tolist()))
    travel_mm = max(sum(_moved_mm(shape(below), shape(above)) for below, above in steps) for shape in edges)
    jumps, *others = (
        [end for step in steps for end in _jump(shape, *step, JUMP * problem.period_mm)] for shape in edges
    )
    if any(len(each) != len(jumps) or not np.allclose(each, jumps) for each in others):
        raise InputError(
            f"The element jumps to another shape at a {span.name} that depends on its other size. "
            "The full wave does not support that, so narrow the ranges to one shape."
        )
    count, ends = most * min(1, travel_mm / (FULL_TRAVEL * problem.period_mm)), [span.low, *jumps, span.high]
    places = stretched(np.array(ends), np.array(ends))
    shares, stretches = np.diff(places)[::2] / (places[-1] - places[0]), []
    for first, last, share in zip(ends[::2], ends[1::2], shares, strict=True):
        if last - first < 1e-6 * problem.period_mm:
            stretches.append(np.array([first], float))
        else:
            stretches.append(spread_sizes_mm(first, last, max(math.ceil(count * share), LEAST_SIZES), span))
    return tuple(stretches)


def _moved_mm(one: Shape, other: Shape) -> float:
    if (shapely.is_empty(one) != shapely.is_empty(other)).any():
        return math.inf
    return float(np.nan_to_num(shapely.hausdorff_distance(one, other)).max())


def _jump(shape_at: Callable[[float], Shape], below: float, above: float, least_mm: float) -> list[float]:
    """The two adjacent numbers between which the outline jumps, if it does."""
    smaller, larger = shape_at(below), shape_at(above)
    while below < (middle := (below + above) / 2) < above:
        between = shape_at(middle)
        before, after = _moved_mm(smaller, between), _moved_mm(larger, between)
        if not max(before, after) > least_mm:
            return []
        if before > after:
            above, larger = middle, between
        else:
            below, smaller = middle, between
    return [below, above]


def _products(shares: list[Reals]) -> Reals:
    return reduce(lambda slow, fast: (slow[:, :, None] * fast[:, None]).reshape(len(slow), -1), shares)
