"""Sources on a Chebyshev grid in each quadrant of the cell, which stand in for the currents of any size of element.

Sources are held by parity, as [J_x, J_y or divergence, source, node] in the first quadrant. The nodes crowd towards
the cell's edges and its axes, which is where neighbours come closest.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from ragen.common.units import Complexes, Integers, Reals
from ragen.solver.grid import Signs, character, chebyshev_shares
from ragen.solver.products import real_times

FLIPS = ((1, 1), (1, -1), (-1, 1), (-1, -1))  # the quadrants, and also the parities that a charge can have
# [parity, quadrant, J_x, J_y or divergence]: from the first quadrant to the others. It keeps the sum of squares.
MIRRORED = np.array([[np.array([*flip, 1]) * character(parity, flip) / 2 for flip in FLIPS] for parity in FLIPS])

Potentials = Callable[[Reals], Complexes]  # distances in mm → [of current or of charge, ...]


@dataclass(frozen=True)
class Quadrants:
    extent_mm: float  # of the copper from the cell's centre, along x or y
    count: int  # nodes along each side of a quadrant

    @property
    def axis_mm(self) -> Reals:
        return self.extent_mm * (1 + chebpts1(self.count)) / 2

    def shares(self, places_mm: Reals) -> Reals:
        """Of the nodes along one axis in each place, [..., node]."""
        return chebyshev_shares(2 * places_mm / self.extent_mm - 1, self.count)

    def between(self, potentials: Potentials, here: Signs, there: Signs, shift_mm: Reals) -> Complexes:
        """[of current or of charge, node in quadrant `here`, node in quadrant `there` of a shifted cell]."""
        axis, count = self.axis_mm, self.count
        (x, in_x), (y, in_y) = (
            np.unique(abs(one * axis[:, None] - other * axis - shift).ravel(), return_inverse=True)
            for one, other, shift in zip(here, there, shift_mm, strict=True)
        )
        values = potentials(np.hypot(x[:, None], y)).take(in_y, axis=2).take(in_x, axis=1)
        return values.reshape(2, count, count, count, count).swapaxes(2, 3).reshape(2, count**2, count**2)

    def fields(self, spread: Reals, potentials: Potentials, shift_mm: Reals, reach_mm: float = math.inf) -> Complexes:
        """The potentials that a shifted cell's sources raise in this one. Both are as `spread_out` gives them."""
        fields, known = np.zeros(spread.shape, complex), {}
        for field, here in zip(fields, FLIPS, strict=True):
            for sources, there in zip(spread, FLIPS, strict=True):
                centres = self.extent_mm / 2 * np.subtract(here, there) - shift_mm
                if np.hypot(*(abs(centres) - self.extent_mm).clip(0)) < reach_mm:
                    # Along an axis with no shift, a pair of quadrants is as far apart as its mirror image.
                    pair = tuple(np.where(shift_mm, [here, there], np.multiply(here, there)).flat)
                    if pair not in known:
                        known[pair] = self.between(potentials, there, here, -shift_mm)
                    current, charge = known[pair]
                    field[:2] += real_times(sources[:2], current)
                    field[2] += real_times(sources[2], charge)
        return fields

    def own(self, potentials: Potentials) -> Complexes:
        """Between sources of one parity within a cell: [parity, J_x, J_y or divergence, node, node]."""
        blocks = np.array([self.between(potentials, FLIPS[0], flip, np.zeros(2))[[0, 0, 1]] for flip in FLIPS])
        return np.einsum("pqc,qcmn->pcmn", 2 * MIRRORED, blocks)

    def whole(self, spread: Reals) -> tuple[Reals, Reals]:
        """The nodes along an axis of the whole cell, and the currents on them: [J_x or J_y, source, x, y]."""
        count = self.count
        currents = spread[:, :2].reshape(2, 2, 2, -1, count, count).transpose(2, 3, 0, 4, 1, 5)
        return np.r_[self.axis_mm, -self.axis_mm], currents.reshape(2, -1, 2 * count, 2 * count)


def mirror_signs(flip: Signs, count: int) -> Integers:
    """What that flip does to `count` sources, of which each parity in turn has a quarter."""
    return np.repeat([character(parity, flip) for parity in FLIPS], count // len(FLIPS))


def spread_out(by_parity: Iterable[Reals]) -> Reals:
    """The sources of all parities in all quadrants: [quadrant, J_x, J_y or divergence, source, node]."""
    parts = [signs[:, :, None, None] * sources for signs, sources in zip(MIRRORED, by_parity, strict=True)]
    return np.concatenate(parts, axis=2)


def reactions(spread: Reals, fields: Complexes) -> Complexes:
    """[of current or of charge, source, field]"""
    along_x, along_y, charge = real_times(spread, fields.swapaxes(2, 3)).sum(axis=0)
    return np.array([along_x + along_y, charge])
