"""The mesh lines along one axis: graded, and placed so that the copper's edges act where they are drawn."""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ragen.common.units import Reals

GROWTH = 0.35  # of the step, for each step away from a fine region
OVERHANG = 1 / 3  # a sheet acts as if it reached this much of a cell past its last line
SMALLEST, LARGEST = 0.8, 1.3  # of the fine step, to suit an edge; the smallest cell sets the time step
STEEPEST = 1.75  # ratio of two cells side by side
PLACES_PER_STEP = 12
MOST_PLACES = 100_000  # a longer stretch could never be run, so it is only graded
EDGE_WEIGHT = 20.0  # an edge that is a tenth of a step off counts like two cells that are a third too large


@dataclass(frozen=True)
class Axis:
    """What the lines have to follow."""

    fixed_mm: list[float]  # lines that must be there; the outermost are the ends
    spans_mm: Reals  # [span, (from, to, largest step)]
    # [edge, (place, side, weight)], for edges of sheets across this axis. The side is 1 where the copper lies below.
    edges: Reals = field(default_factory=lambda: np.empty((0, 3)))


def mesh_lines(axis: Axis, fine_mm: float, coarse_mm: float) -> Reals:
    fixed = np.unique(axis.fixed_mm)
    places = np.linspace(fixed[0], fixed[-1], math.ceil(4 * np.ptp(fixed) / fine_mm) + 1)
    steps = _wanted_steps_mm(places, axis.spans_mm, coarse_mm)
    lines = [fixed[:1]]
    for low, high in pairwise(fixed):
        count = math.ceil(PLACES_PER_STEP * (high - low) / fine_mm)
        own = np.linspace(low, high, count + 1)
        wanted = np.interp(own, places, steps)
        edges = axis.edges[(axis.edges[:, 0] > low) & (axis.edges[:, 0] < high)]
        fits = len(edges) and PLACES_PER_STEP <= count <= MOST_PLACES
        lines.append((_fitted(own, wanted, edges, fine_mm, coarse_mm) if fits else _graded(own, wanted))[1:])
    return np.concatenate(lines)


def edge_errors_mm(lines_mm: Reals, edges: Reals) -> Reals:
    """How far beyond its drawn place each edge acts."""
    place, side = edges[:, 0], edges[:, 1]
    cell = np.clip(np.searchsorted(lines_mm, place) - 1, 0, len(lines_mm) - 2)
    return _error_mm(place, side, lines_mm[cell], lines_mm[cell + 1])


def _error_mm(place: Reals, side: Reals, low: Reals, high: Reals) -> Reals:
    # openEMS makes metal of each cell's side whose middle is covered, so the copper ends on the nearest line.
    return side * (np.where(place < (low + high) / 2, low, high) - place) + OVERHANG * (high - low)


def _wanted_steps_mm(places: Reals, spans_mm: Reals, coarse_mm: float) -> Reals:
    steps = np.full(len(places), coarse_mm)
    for step in np.unique(spans_mm[:, 2]):
        starts, ends = np.sort(spans_mm[spans_mm[:, 2] == step, :2], axis=0).T
        covered = np.searchsorted(starts, places, "right") > np.searchsorted(ends, places)
        steps[covered] = np.minimum(steps[covered], step)
    slope = GROWTH * places
    rising = np.minimum.accumulate(steps - slope) + slope
    return np.minimum.accumulate((rising + slope)[::-1])[::-1] - slope


def _graded(places: Reals, wanted_mm: Reals) -> Reals:
    cells = np.append(0, np.cumsum(2 * np.diff(places) / (wanted_mm[1:] + wanted_mm[:-1])))
    return np.interp(np.linspace(0, cells[-1], max(math.ceil(cells[-1] - 1e-6), 1) + 1), cells, places)


def _fitted(places: Reals, wanted_mm: Reals, edges: Reals, fine_mm: float, coarse_mm: float) -> Reals:
    """The cheapest chain of cells from the first place to the last. Edges that are too close to all have their way
    share the error, and never force a sliver of a cell."""
    pitch = places[1] - places[0]
    shortest, longest = round(SMALLEST * fine_mm / pitch), min(coarse_mm, LARGEST * wanted_mm.max()) / pitch
    lengths = np.arange(shortest, max(int(longest), shortest) + 1)
    edges = edges[np.argsort(edges[:, 0])]
    best, previous = np.append(0.0, np.full(len(places) - 1, np.inf)), np.zeros(len(places), int)
    for end in range(shortest, len(places)):
        starts = end - lengths[lengths <= end]
        low, high = places[starts, None], places[end]
        size, wanted = high - places[starts], wanted_mm[(starts + end) // 2]
        excess = np.maximum(size - wanted - (LARGEST - 1) * fine_mm, 0) / fine_mm
        before = np.where(previous[starts] < starts, places[starts] - places[previous[starts]], size)
        excess += np.maximum(np.abs(np.log(size / before)) - math.log(STEEPEST), 0)
        cost = best[starts] + np.log(size / wanted) ** 2 + 1e3 * excess
        place, side, weight = edges[slice(*np.searchsorted(edges[:, 0], [low[-1, 0], high]))].T
        if len(place):
            error = _error_mm(place, side, low, high)
            cost += EDGE_WEIGHT * ((place >= low) * (error / fine_mm) ** 2) @ weight
        best[end], previous[end] = cost.min(), starts[cost.argmin()]
    if np.isinf(best[-1]):  # no whole number of such cells fills the stretch
        return _graded(places, wanted_mm)
    chain = [len(places) - 1]
    while chain[-1]:
        chain.append(previous[chain[-1]])
    return places[chain[::-1]]
