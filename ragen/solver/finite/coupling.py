"""G: the field at every cell's ports from the other cells' port currents (docs/full-wave.md, equation 6).

All cells couple through their point currents, by FFT. Between cells that touch, that is then put right.
Cells are [cell, column or row], counted from 0. A field has the sign of a voltage drop, Z·I.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline

from ragen.common.units import Complexes, Integers, Reals
from ragen.solver.finite.element import SampledElement
from ragen.solver.finite.krylov import Operator
from ragen.solver.finite.ports import TOUCHING
from ragen.solver.finite.quadrants import FLIPS, mirror_signs, reactions, spread_out
from ragen.solver.finite.sommerfeld import Green
from ragen.solver.grid import Signs
from ragen.solver.products import real_times

SLIGHT = 4e-5  # a part of a correction is left out if it is this far below the ports' radiation resistance


@dataclass(frozen=True)
class Convolution:
    """A dyadic function of distance, between all the points of all the cells."""

    count: int  # points along a cell's side
    shape: tuple[int, int]  # of the grid of all points
    spectra: Complexes  # [xx, xy or yy, and the two axes of the padded grid]
    places: Integers  # [cell, point along x × point along y × x or y], in the flattened [x or y, grid]

    def on(self, cells: Integers) -> "Convolution":
        """The same between other cells of its grid."""
        (width, height), (x, y) = self.shape, self.count * cells.T[:, :, None] + np.arange(self.count)
        places = x[:, :, None, None] * height + y[:, None, :, None] + np.array([0, width * height])
        return replace(self, places=places.reshape(len(cells), -1))

    def __call__(self, currents: Complexes) -> Complexes:
        (width, height), (padded_width, padded_height) = self.shape, self.spectra.shape[1:]
        grid = np.zeros(2 * width * height, self.spectra.dtype)
        grid[self.places] = currents
        # One axis at a time, to leave out the lines that are all padding.
        grid = fft.fft(grid.reshape(2, width, height), padded_width, axis=1)
        grid = fft.fft(grid, padded_height, axis=2)
        crossed = grid[::-1] * self.spectra[1]
        grid *= self.spectra[::2]
        grid += crossed
        grid = fft.ifft(grid, axis=2, overwrite_x=True)[:, :, :height]
        return fft.ifft(grid, axis=1, overwrite_x=True)[:, :width].take(self.places)


@dataclass(frozen=True)
class Coupling:
    points: Complexes  # [port, point along x × point along y × x or y]; real, but NumPy would convert them each time
    far: Convolution
    # The corrections have low rank. So each cell sends a few numbers along each step to a cell that it touches.
    sent: Complexes  # [port, channel]
    received: Complexes  # [channel, port]
    senders: Integers  # [cell, channel]: into the flattened [cell, channel], with a last cell that sends nothing

    def __call__(self, currents: Complexes, echo: Operator | None = None) -> Complexes:
        """Currents and fields are [cell, port]."""
        channels = np.empty((len(currents) + 1, self.sent.shape[1]), currents.dtype)
        np.matmul(currents, self.sent, out=channels[:-1])
        channels[-1] = 0
        at_points = currents @ self.points
        drops = self.far(at_points)
        if echo is not None:
            drops -= echo(at_points.reshape(-1, 2)).reshape(drops.shape)
        return channels.take(self.senders) @ self.received + drops @ self.points.T


def convolution_of(dyadic: CubicSpline, cells: Integers, period_mm: float, count: int) -> Convolution:
    width, height = (count * (cells.max(axis=0) + 1)).tolist()
    x, y = np.arange(width)[:, None], np.arange(height)
    quarter = _dyadic(dyadic, x * period_mm / count, y * period_mm / count)
    kernel = np.zeros((3, fft.next_fast_len(2 * width - 1), fft.next_fast_len(2 * height - 1)), complex)
    for flip_x, flip_y in FLIPS:
        kernel[:, flip_x * x, flip_y * y] = np.array([1, flip_x * flip_y, 1])[:, None, None] * quarter
    spectra = fft.fft2(kernel, overwrite_x=True).astype(np.complex64)
    return Convolution(count, (width, height), spectra, np.empty(0, int)).on(cells)


def corrections_of(element: SampledElement, green: Green, points: Reals) -> dict[Signs, Complexes]:
    """For the cell itself and the steps to the eight round it: the true G less that of the points."""
    period, count, flat = element.problem.period_mm, points.shape[1], points.reshape(len(points), -1)
    spread = spread_out(element.sources)
    corrections: dict[Signs, Complexes] = {}
    for step in ((0, 0), *TOUCHING):
        shift_mm = period * np.array(step)
        correction = -real_times(flat, _between_points(green.dyadic, shift_mm, period, count)) @ flat.T
        if step in TOUCHING:  # a cell's own field is in T
            correction += reactions(spread, element.grid.fields(spread, green.potentials, shift_mm)).sum(axis=0)
            correction += np.tensordot(green.scales, element.touching[TOUCHING.index(step)], 1)
        for flip in FLIPS:
            signs = mirror_signs(flip, element.ports)
            corrections[flip[0] * step[0], flip[1] * step[1]] = correction * np.outer(signs, signs)
    return corrections


def coupling_of(points: Reals, far: Convolution, corrections: dict[Signs, Complexes], cells: Integers) -> Coupling:
    slight = SLIGHT * np.linalg.norm(corrections[0, 0].real, 2)
    sent, received, senders = [], [], []
    for step, correction in corrections.items():
        left, values, right = np.linalg.svd(correction)
        kept = values > slight
        received.append((left * values).T[kept])
        sent.append(right[kept].T)
        senders += [neighbours(cells, step)] * kept.sum()
    return Coupling(
        points.reshape(len(points), -1).astype(np.complex64),
        far,
        np.hstack(sent).astype(np.complex64),
        np.vstack(received).astype(np.complex64),
        np.column_stack(senders) * len(senders) + np.arange(len(senders)),
    )


def neighbours(cells: Integers, step: Signs) -> Integers:
    """The number of the cell that lies one such step from each; where there is none, the number of cells."""
    numbers = np.full(cells.max(axis=0) + 3, len(cells))
    numbers[*(cells + 1).T] = np.arange(len(cells))
    return numbers[*(cells + 1 + step).T]


def _between_points(dyadic: CubicSpline, shift_mm: Reals, period_mm: float, count: int) -> Complexes:
    apart = (np.arange(count)[:, None] - np.arange(count)) * period_mm / count
    xx, xy, yy = _dyadic(dyadic, apart[:, None, :, None] - shift_mm[0], apart[None, :, None, :] - shift_mm[1])
    return np.array([[xx, xy], [xy, yy]]).transpose(2, 3, 0, 4, 5, 1).reshape(2 * count**2, -1)


def _dyadic(dyadic: CubicSpline, x_mm: Reals, y_mm: Reals) -> Complexes:
    """[xx, xy or yy, ...]"""
    square = x_mm**2 + y_mm**2
    mean, turning = dyadic(np.sqrt(square))
    turning /= np.where(square > 0, square, 1)
    along = turning * (x_mm**2 - y_mm**2)
    return np.array([mean + along, turning * 2 * x_mm * y_mm, mean - along])
