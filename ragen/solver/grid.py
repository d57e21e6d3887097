"""A Chebyshev grid over one sector of the cell. Sources on it stand in for the mesh wherever the field is smooth."""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ragen.common.units import Complexes, Reals, wavenumber
from ragen.solver.kernel import kernel_of
from ragen.solver.lines import static_shares, upward_shares
from ragen.solver.outline import Mirrors
from ragen.solver.problem import Problem

Signs = tuple[int, ...]  # for x and y: a flip, or the parity of a charge, or a step to a neighbouring cell
Copy = tuple[Signs, Signs]  # the sector, flipped and then moved by a step


@dataclass(frozen=True)
class Grid:
    spans_mm: tuple[tuple[float, float], ...]  # the sector's extent along x and y
    axes_mm: tuple[Reals, ...]
    flips: tuple[Signs, ...]  # they are also the parities that a charge can have
    # For each copy of the sector that is within reach: Kernel.long_range between its nodes and the sector's.
    long_range: dict[Copy, tuple[Reals, Complexes, Reals]]
    # The rest are for each parity, summed over all cells: [J_x, J_y or charge, node, node].
    periodic: dict[Signs, Reals]  # the static potential that the copies within reach leave out
    above: dict[Signs, Reals]  # what the ground and the deeper layers move to the copper's upper face
    drawn_down: dict[Signs, Reals]  # the J_x and J_y that a charge moves there, as it keeps to the lower face

    def interpolation(self, points_mm: Reals) -> tuple[Reals, ...]:
        """The shares of the nodes along x, and of those along y, in each point: [..., node]."""
        shares = []
        for values, (low, high), axis in zip(np.moveaxis(points_mm, -1, 0), self.spans_mm, self.axes_mm, strict=True):
            degree = len(axis) - 1
            inverse = chebvander(chebpts1(len(axis)), degree).T * np.r_[1, np.full(degree, 2)][:, None] / len(axis)
            shares.append(chebvander((2 * values - low - high) / (high - low), degree) @ inverse)
        return tuple(shares)


def character(parity: Signs, flip: Signs) -> int:
    """The sign that a quantity of this parity has in that mirror image."""
    return (parity[0] if flip[0] < 0 else 1) * (parity[1] if flip[1] < 0 else 1)


@lru_cache(maxsize=4)
def grid_of(problem: Problem, mirrors: Mirrors) -> Grid:
    kernel, period = kernel_of(problem), problem.period_mm
    spans = tuple((0.0 if mirror else -period / 2, period / 2) for mirror in mirrors)
    counts = [math.ceil(0.45 * kernel.cutoff * (high - low)) + 3 for low, high in spans]
    axes = tuple((low + high + (high - low) * chebpts1(n)) / 2 for (low, high), n in zip(spans, counts, strict=True))
    flips = tuple(itertools.product(*((1, -1) if mirror else (1,) for mirror in mirrors)))

    long_range = {}
    for flip, step in itertools.product(flips, itertools.product((0, 1, -1), repeat=2)):
        x, y = (
            axis[:, None] - sign * axis - cells * period for axis, sign, cells in zip(axes, flip, step, strict=True)
        )
        if math.hypot(abs(x).min(), abs(y).min()) < kernel.reach_mm:
            distances = np.hypot(x[:, None, :, None], y[None, :, None, :]).reshape(math.prod(counts), -1)
            long_range[flip, step] = kernel.long_range(distances)

    return Grid(spans, axes, flips, long_range, *_lattice_sums(problem, axes, flips, long_range))


def _lattice_sums(
    problem: Problem,
    axes: tuple[Reals, ...],
    flips: tuple[Signs, ...],
    long_range: dict[Copy, tuple[Reals, Complexes, Reals]],
) -> list[dict[Signs, Reals]]:
    """Grid.periodic, Grid.above and Grid.drawn_down, from the static harmonics at normal incidence."""
    kernel, period, count = kernel_of(problem), problem.period_mm, len(axes[0]) * len(axes[1])
    orders = np.arange(-problem.harmonics, problem.harmonics + 1) * 2 * math.pi / period
    k = np.maximum(np.hypot(orders[:, None], orders), 1e-9)
    (current, charge), (near_current, near_charge, _) = static_shares(problem.stack, k), kernel.spectra(k)
    higher = k > 1e-8  # the fundamental is all dynamic
    of_current, of_charge = higher * (current / k - near_current), higher * (charge / k - near_charge).real
    of_te, of_tm = (higher * share for share in upward_shares(problem.stack, wavenumber(problem.frequency_ghz), k))
    drawn = (of_tm - of_te) / k**2

    def summed(spectrum: Reals, along_x: Reals, along_y: Reals) -> Reals:
        return (
            (along_x @ spectrum @ along_y.reshape(-1, len(orders)).T / period**2)
            .reshape(len(axes[0]), len(axes[0]), len(axes[1]), -1)
            .transpose(0, 2, 1, 3)
            .reshape(count, count)
        )

    sums = np.zeros((len(flips), 8, count, count))
    for flip in flips:
        x, y = ((axis[:, None] - sign * axis)[..., None] * orders for axis, sign in zip(axes, flip, strict=True))
        even = np.cos(x), np.cos(y)
        copies = [far for (copy_flip, _), far in long_range.items() if copy_flip == flip]
        potential = summed(of_current, *even) - sum(far[0] for far in copies)
        upwards = summed(of_te - 1 / 2, *even)
        operators = np.array(
            [
                flip[0] * potential,
                flip[1] * potential,
                summed(of_charge, *even) - sum(far[1].real for far in copies),
                flip[0] * upwards,
                flip[1] * upwards,
                summed(of_tm - kernel.charge[0].real / 2, *even),
                summed(drawn, orders * np.sin(x), even[1]),
                summed(drawn, even[0], orders * np.sin(y)),
            ]
        )
        for total, parity in zip(sums, flips, strict=True):
            total += character(parity, flip) * operators
    return [dict(zip(flips, part, strict=True)) for part in np.split(sums, [3, 6], axis=1)]
