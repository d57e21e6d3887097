"""Runs over several numbers as a grid: the few holes within it are filled, and the edges that have them are cut."""

from collections.abc import Sequence

import numpy as np

from ragen.cell.measured.grid import Cut, followed
from ragen.common.units import Complexes, Flags, Reals

MOST_HOLES = 0.2  # as a share of the grid
WIDE_GAP = 1.0  # in Γ across a hole, about 60°; beyond it the filling is a guess


def on_grid(cut: Cut, nodes: Sequence[Reals]) -> Complexes:
    """Γ[each number..., frequency, component], with NaN where there is no run."""
    gamma = np.full((*map(len, nodes), *cut.gamma.shape[1:]), np.nan, complex)
    inside = np.all([np.isin(own, values) for own, values in zip(cut.states.T, nodes, strict=True)], axis=0)
    places = tuple(np.searchsorted(values, own[inside]) for own, values in zip(cut.states.T, nodes, strict=True))
    gamma[places] = cut.gamma[inside]
    return gamma


def has_runs(gamma: Complexes) -> Flags:
    """Of Γ[..., component]."""
    return np.asarray(np.isfinite(gamma).all(axis=-1))


def stranded(known: Flags) -> Flags:
    """The holes that no axis has a run on both sides of."""
    between = known.copy()
    for axis in range(known.ndim):
        after = np.flip(np.logical_or.accumulate(np.flip(known, axis), axis), axis)
        between |= np.logical_or.accumulate(known, axis) & after
    return ~between


def cropped(known: Flags, barred: Flags, sizes: int) -> tuple[slice, ...] | None:
    """A box with no stranded hole and no barred state, by cutting the worst edge off one of the first `sizes` axes."""
    box = [slice(0, count) for count in known.shape]
    while (bad := stranded(known[tuple(box)]) | barred[tuple(box)]).any():
        edges = [(axis, end) for axis in range(sizes) for end in (0, -1) if bad.shape[axis] > 2]
        if not edges:
            return None
        axis, end = max(edges, key=lambda edge: bad.take(edge[1], edge[0]).mean())
        box[axis] = slice(box[axis].start + (end == 0), box[axis].stop - (end == -1))
    return tuple(box)


def filled(gamma: Complexes, nodes: Sequence[Reals], polar: Flags) -> tuple[Complexes, Flags]:
    """One frequency's Γ, with each inner hole filled along the axis where it changes least; and which are guesses."""
    known, whole = has_runs(gamma), gamma.copy()
    guessed = np.zeros(known.shape, bool)
    for hole in map(tuple, np.argwhere(~known & ~stranded(known))):
        ways = []
        for axis, values in enumerate(nodes):
            line = (*hole[:axis], slice(None), *hole[axis + 1 :])
            places, own = values[known[line]], gamma[line][known[line]]
            if 0 < (after := int(np.searchsorted(places, values[hole[axis]]))) < len(places):
                ways.append((np.abs(own[after] - own[after - 1]).max(), places, own, values[[hole[axis]]]))
        gap, places, own, place = min(ways, key=lambda way: way[0])
        whole[hole] = followed(places, own, polar, place)[0]
        guessed[hole] = gap > WIDE_GAP
    return whole, guessed
