"""Sources on a Chebyshev grid in each quadrant of the cell, which stand in for the currents of any state of element.

Sources are held by parity, as [foil, J_x, J_y or divergence, source, node] in the first quadrant. The nodes crowd
towards the cell's edges and its axes, which is where neighbours come closest.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from ragen.common.units import Complexes, Integers, Reals
from ragen.solver.grid import Signs, character, chebyshev_shares
from ragen.solver.products import real_times

FLIPS = ((1, 1), (1, -1), (-1, 1), (-1, -1))  # the quadrants, and also the parities that a charge can have
# [parity, quadrant, J_x, J_y or divergence]: from the first quadrant to the others. It keeps the sum of squares.
MIRRORED = np.array([[np.array([*flip, 1]) * character(parity, flip) / 2 for flip in FLIPS] for parity in FLIPS])

Potential = Callable[[Reals], Complexes]  # distances in mm → [of current or of charge, ...]
Potentials = Mapping[tuple[int, int], Potential]  # for those of `Problem.pairs` that have any


@dataclass(frozen=True)
class Quadrants:
    extents_mm: tuple[float, float]  # of the copper from the cell's centre, along x and y
    count: int  # nodes along each side of a quadrant

    @property
    def axes_mm(self) -> Reals:
        return np.outer(self.extents_mm, (1 + chebpts1(self.count)) / 2)

    def shares(self, points_mm: Reals) -> Reals:
        """Of the nodes along x, and of those along y, in points [..., x or y]: [x or y, ..., node]."""
        return chebyshev_shares(np.moveaxis(2 * points_mm / self.extents_mm - 1, -1, 0), self.count)

    def between(self, potential: Potential, here: Signs, there: Signs, shift_mm: Reals) -> Complexes:
        """[of current or of charge, node in quadrant `here`, node in quadrant `there` of a shifted cell]."""
        count = self.count
        (x, in_x), (y, in_y) = (
            np.unique(abs(one * axis[:, None] - other * axis - shift).ravel(), return_inverse=True)
            for axis, one, other, shift in zip(self.axes_mm, here, there, shift_mm, strict=True)
        )
        values = potential(np.hypot(x[:, None], y)).take(in_y, axis=2).take(in_x, axis=1)
        return values.reshape(2, count, count, count, count).swapaxes(2, 3).reshape(2, count**2, count**2)

    def fields(self, spread: Reals, potentials: Potentials, shift_mm: Reals, reach_mm: float = math.inf) -> Complexes:
        """The potentials that a shifted cell's sources raise in this one. Both are as `spread_out` gives them."""
        alike = defaultdict(list)
        for (to, here), (origin, there) in itertools.product(enumerate(FLIPS), repeat=2):
            centres = np.subtract(here, there) * self.extents_mm / 2 - shift_mm
            if np.hypot(*(abs(centres) - self.extents_mm).clip(0)) < reach_mm:
                # Along an axis with no shift, a pair of quadrants is as far apart as its mirror image.
                alike[tuple(np.where(shift_mm, [here, there], np.multiply(here, there)).flat)].append((to, origin))
        fields = np.zeros(spread.shape, complex)
        for (pair, potential), quadrants in itertools.product(potentials.items(), alike.values()):
            current, charge = self.between(potential, FLIPS[quadrants[0][1]], FLIPS[quadrants[0][0]], -shift_mm)
            for (to, origin), (foil, source) in itertools.product(quadrants, both_ways(pair)):
                fields[to, foil, :2] += real_times(spread[origin, source, :2], current)
                fields[to, foil, 2] += real_times(spread[origin, source, 2], charge)
        return fields

    def own(self, potential: Potential) -> Complexes:
        """Between sources of one parity within a cell: [parity, J_x, J_y or divergence, node, node]."""
        blocks = np.array([self.between(potential, FLIPS[0], flip, np.zeros(2))[[0, 0, 1]] for flip in FLIPS])
        return np.einsum("pqc,qcmn->pcmn", 2 * MIRRORED, blocks)

    def whole(self, spread: Reals) -> tuple[Reals, Reals]:
        """The nodes along each axis of the whole cell, and the currents on them: [x, y, source, foil, J_x or J_y]."""
        count, (_, foils, _, sources, _) = self.count, spread.shape
        currents = spread[:, :, :2].reshape(2, 2, foils, 2, sources, count, count).transpose(0, 5, 1, 6, 4, 2, 3)
        return np.hstack([self.axes_mm, -self.axes_mm]), currents.reshape(2 * count, 2 * count, sources, foils, 2)


def both_ways(pair: tuple[int, int]) -> list[tuple[int, int]]:
    return sorted({pair, pair[::-1]})


def mirror_signs(flip: Signs, count: int) -> Integers:
    """What that flip does to `count` sources, of which each parity in turn has a quarter."""
    return np.repeat([character(parity, flip) for parity in FLIPS], count // len(FLIPS))


def spread_out(by_parity: Iterable[Reals]) -> Reals:
    """The sources of all parities in all quadrants: [quadrant, foil, J_x, J_y or divergence, source, node]."""
    parts = [signs[:, None, :, None, None] * sources for signs, sources in zip(MIRRORED, by_parity, strict=True)]
    return np.concatenate(parts, axis=3)


def reactions(spread: Reals, fields: Complexes) -> Complexes:
    """[of current or of charge, source, field]"""
    along_x, along_y, charge = real_times(spread, fields.swapaxes(3, 4)).sum(axis=(0, 1))
    return np.array([along_x + along_y, charge])
