"""The preconditioner: an array of average elements, which an FFT solves outright.

Waves that graze the board couple ever more cells as it grows. Without this, the iterations grow with its width.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.linalg import block_diag

from ragen.common.units import Complexes, Integers
from ragen.solver.finite.coupling import Coupling
from ragen.solver.finite.quadrants import FLIPS, mirror_signs
from ragen.solver.grid import Signs

LEADING = 2  # ports of each parity that carry those waves; more seldom save iterations
# But equal elements with narrow gaps guide slow waves of their own. Those take all the ports that fit in this.
MOST_BYTES = 100_000_000


@dataclass(frozen=True)
class AverageArray:
    ports: Integers  # the leading ones
    cells: Integers
    coupling: Complexes  # between those ports, for each wave on the grid: [along x, along y, port, port]

    def solver(self, responses: Complexes) -> Callable[[Complexes], Complexes]:
        """From the exciting field to the local one, [cell, port], were each cell's T the mean of these."""
        mean = block_diag(*responses.mean(axis=0))[np.ix_(self.ports, self.ports)]
        inverses = np.linalg.inv(np.eye(len(mean), dtype=mean.dtype) + self.coupling @ mean)
        columns, rows = self.cells.T

        def solved(exciting: Complexes) -> Complexes:
            grid = np.zeros(inverses.shape[:3], exciting.dtype)
            grid[columns, rows] = exciting[:, self.ports]
            waves = np.einsum("xypq,xyq->xyp", inverses, fft.fft2(grid, axes=(0, 1), overwrite_x=True))
            fields = exciting.copy()
            fields[:, self.ports] = fft.ifft2(waves, axes=(0, 1), overwrite_x=True)[columns, rows]
            return fields

        return solved


def average_array(
    coupling: Coupling, corrections: dict[Signs, Complexes], cells: Integers, *, thorough: bool
) -> AverageArray:
    each_parity, (width, height) = len(coupling.points) // len(FLIPS), (cells.max(axis=0) + 1).tolist()
    fitting = math.isqrt(MOST_BYTES // (8 * width * height)) // len(FLIPS)
    leading = min(max(LEADING, thorough * fitting), each_parity)
    ports = (each_parity * np.arange(len(FLIPS))[:, None] + np.arange(leading)).ravel()
    # A staggered lattice fills every other place of the grid, and wraps round only after an even number.
    every = coupling.far.count // coupling.far.strides[0]
    filled = np.indices((width, height)).sum(axis=0) % every == 0
    points, far = coupling.points[ports], coupling.far.on(np.argwhere(filled))
    in_corner = np.arange(filled.sum())[:, None] == 0
    from_corner = np.zeros((width, height, len(ports), len(ports)), np.complex64)
    from_corner[filled] = np.stack([far(in_corner * each) @ points.T for each in points], axis=-1)
    for (column, row), correction in corrections.items():
        if 0 <= -column < width and 0 <= -row < height:
            from_corner[-column, -row] += correction[np.ix_(ports, ports)]

    # Each offset counts by the share of cells that have it (T. Chan, 1988), so every wave loses power as it must.
    x, y = np.arange(width)[:, None], np.arange(height)
    shares = (1 - x / width) * (1 - y / height) / ((1 + (x == 0)) * (1 + (y == 0)))  # the axes are added twice
    from_corner *= shares[..., None, None]
    padded = (every * fft.next_fast_len(math.ceil(each / every)) for each in (width, height))
    wrapped = np.zeros((*padded, len(ports), len(ports)), np.complex64)
    for flip in FLIPS:
        signs = mirror_signs(flip, len(ports))
        wrapped[flip[0] * x, flip[1] * y] += from_corner * np.outer(signs, signs).astype(np.float32)
    return AverageArray(ports, cells, fft.fft2(wrapped, axes=(0, 1), overwrite_x=True))
