"""A Chebyshev grid over one sector of the copper. Sources on it stand in for the mesh wherever the field is smooth."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ragen.common.units import Complexes, Integers, Reals
from ragen.solver.mesh import Mesh
from ragen.solver.outline import Mirrors
from ragen.solver.problem import Problem

NODES_PER_RADIAN = 0.45  # of the last harmonic across the grid
SMOOTH = 3.0  # a source this many mean steps away has a field that the grid holds
MOST_FOR_FOILS = 1.6  # nodes for the field of the nearest foil, over those for the harmonics; else it is integrated

Signs = tuple[int, ...]  # for x and y: a flip, or the parity of a charge, or a step to a neighbouring cell


@dataclass(frozen=True)
class Grid:
    mirrors: Mirrors
    box_mm: Reals  # [low or high, x or y]
    counts: tuple[int, ...]

    @cached_property
    def axes_mm(self) -> tuple[Reals, ...]:
        ends = zip(*self.box_mm, self.counts, strict=True)
        return tuple((low + high + (high - low) * chebpts1(count)) / 2 for low, high, count in ends)

    @property
    def smooth_mm(self) -> float:
        """The distance from which a source's field is smooth on the grid."""
        return SMOOTH * float(np.max(np.ptp(self.box_mm, axis=0) / self.counts))

    def shares(self, points_mm: Reals) -> Reals:
        """Of the nodes in each point: [..., node]."""
        places = np.moveaxis((2 * points_mm - self.box_mm.sum(axis=0)) / np.ptp(self.box_mm, axis=0), -1, 0)
        along_x, along_y = map(chebyshev_shares, places, self.counts)
        return (along_x[..., None] * along_y[..., None, :]).reshape(*points_mm.shape[:-1], -1)

    def distances_mm(self, source: "Grid", flip: Signs, shift_mm: Reals) -> Reals:
        """[node, node of the source when that is flipped and then shifted]."""
        axes = zip(self.axes_mm, source.axes_mm, flip, shift_mm, strict=True)
        x, y = ((here[:, None] - sign * there - shift) ** 2 for here, there, sign, shift in axes)
        return np.sqrt(x[:, None, :, None] + y[None, :, None, :]).reshape(math.prod(self.counts), -1)

    def waves(self, k: Reals) -> dict[Signs, Complexes]:
        """By parity, [row of k, node]: from a sector's sources to the whole's Fourier transform, over `phase_of`.

        They keep the sum of squares, and with both mirrors they are real.
        """
        tables = []
        for along, nodes_mm, mirror in zip(k.T, self.axes_mm, self.mirrors, strict=True):
            phases = along[:, None] * nodes_mm
            even = math.sqrt(2) * np.cos(phases) if mirror else np.exp(1j * phases)
            tables.append({1: even, -1: math.sqrt(2) * np.sin(phases)} if mirror else {1: even})
        return {
            (x, y): (tables[0][x][:, :, None] * tables[1][y][:, None]).reshape(len(k), -1)
            for x, y in flips_of(self.mirrors)
        }


def grid_of(mesh: Mesh, problem: Problem, foil: int) -> Grid:
    box_mm = np.array([mesh.nodes_mm.min(axis=0), mesh.nodes_mm.max(axis=0)])
    spans_mm = np.ptp(box_mm, axis=0)
    counts = np.ceil(NODES_PER_RADIAN * problem.cutoff * spans_mm) + 4
    others = (other for other in range(len(problem.stack.foils)) if other != foil)
    nearest_mm = min((abs(problem.depth_mm(other) - problem.depth_mm(foil)) for other in others), default=math.inf)
    for_foils = np.floor(SMOOTH * spans_mm / nearest_mm) + 1
    if (for_foils <= MOST_FOR_FOILS * counts).all():
        counts = np.maximum(counts, for_foils)
    return Grid(mesh.mirrors, box_mm, tuple(counts.astype(int).tolist()))


def chebyshev_shares(places: Reals, count: int) -> Reals:
    """Of so many nodes in each place from -1 to 1: [..., node]."""
    inverse = chebvander(chebpts1(count), count - 1).T * 2 / count
    inverse[0] /= 2
    return chebvander(places, count - 1) @ inverse


def gap_mm(box_mm: Reals, source_mm: Reals, flip: Signs, shift_mm: Reals) -> float:
    """From a box to another that is flipped and then shifted. Each is [low or high, x or y]."""
    ends = source_mm * flip + shift_mm
    return math.hypot(*np.maximum(ends.min(axis=0) - box_mm[1], box_mm[0] - ends.max(axis=0)).clip(0))


def flips_of(mirrors: Mirrors) -> list[Signs]:
    """They are also the parities that a charge can have."""
    return list(itertools.product(*((1, -1) if mirror else (1,) for mirror in mirrors)))


def character(parity: Signs, flip: Signs) -> int:
    """The sign that a quantity of this parity has in that mirror image."""
    return (parity[0] if flip[0] < 0 else 1) * (parity[1] if flip[1] < 0 else 1)


def signs_in(parities: Integers, flip: Signs) -> Integers:
    """The same for rows of parities."""
    return np.where(np.less(flip, 0), parities, 1).prod(axis=1)


def part_parities(parity: Signs, mirrors: Mirrors) -> tuple[Signs, Signs, Signs]:
    """Of J_x, J_y and the charge, from that of the charge."""
    x, y = parity
    return (-x if mirrors[0] else x, y), (x, -y if mirrors[1] else y), parity


def phase_of(parity: Signs) -> complex:
    """Each odd factor of a Fourier transform is j·sin."""
    return 1j ** ((parity[0] < 0) + (parity[1] < 0))
