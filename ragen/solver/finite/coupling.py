"""G: the field at every cell's ports from the other cells' port currents (docs/full-wave.md, equation 6).

All cells couple through their point currents, by FFT. Between cells that touch, that is then put right.
Cells are [cell, column or row], counted from 0. A field has the sign of a voltage drop, Z·I.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.interpolate import CubicSpline

from ragen.common.units import Complexes, Integers, Reals
from ragen.geometry.lattice import Lattice
from ragen.solver.finite.element import SampledElement
from ragen.solver.finite.krylov import Operator
from ragen.solver.finite.points import offsets_mm
from ragen.solver.finite.quadrants import FLIPS, both_ways, mirror_signs, reactions, spread_out
from ragen.solver.finite.sommerfeld import Green, Tables
from ragen.solver.grid import Signs
from ragen.solver.products import real_times

SLIGHT = 4e-5  # a part of a correction is left out if it is this far below the ports' radiation resistance


@dataclass(frozen=True)
class Convolution:
    """A dyadic function of distance, between all the points of all the cells."""

    count: int  # points along a cell's side
    strides: tuple[int, int]  # points from one column to the next, and from one row to the next
    shape: tuple[int, int, int, int]  # of the grid of all currents: [foil, x or y, point along x, point along y]
    spectra: dict[tuple[int, int], Complexes]  # by foil and source: [xx, xy or yy, the padded grid's two axes]
    places: Integers  # [cell, point along x × point along y × current], in the flattened grid

    def on(self, cells: Integers) -> "Convolution":
        """The same between other cells of its grid."""
        x, y = (cells * self.strides).T[:, :, None] + np.arange(self.count)
        indices = *np.divmod(np.arange(2 * self.shape[0]), 2), x[:, :, None, None], y[:, None, :, None]
        return replace(self, places=np.ravel_multi_index(indices, self.shape).reshape(len(cells), -1))

    def __call__(self, currents: Complexes) -> Complexes:
        (width, height), (padded_width, padded_height) = self.shape[2:], self.spectra[0, 0].shape[1:]
        grid = np.zeros(math.prod(self.shape), np.complex64)
        grid[self.places] = currents
        # One axis at a time, to leave out the lines that are all padding.
        grid = fft.fft(grid.reshape(self.shape), padded_width, axis=2)
        grid = fft.fft(grid, padded_height, axis=3)
        fields = np.zeros_like(grid)
        for (foil, source), spectra in self.spectra.items():
            fields[foil] += grid[source] * spectra[::2]
            fields[foil] += grid[source, ::-1] * spectra[1]
        fields = fft.ifft(fields, axis=3, overwrite_x=True)[..., :height]
        return fft.ifft(fields, axis=2, overwrite_x=True)[:, :, :width].take(self.places)


@dataclass(frozen=True)
class Coupling:
    points: Complexes  # [port, as in Convolution.places]; real, but NumPy would convert them each time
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
            drops -= echo(at_points.reshape(-1, 2 * self.far.shape[0])).reshape(drops.shape)
        return channels.take(self.senders) @ self.received + drops @ self.points.T


def convolution_of(dyadics: Tables, cells: Integers, lattice: Lattice, count: int) -> Convolution:
    """A pair of foils that is given one way round only is the same both ways."""
    strides = count // (1 + lattice.staggered), count
    width, height = (cells.max(axis=0) * strides + count).tolist()
    x, y, spectra = np.arange(width)[:, None], np.arange(height), {}
    for pair, dyadic in dyadics.items():
        quarter = _dyadic(dyadic, x * lattice.steps_mm[0] / count, y * lattice.steps_mm[1] / count)
        kernel = np.zeros((3, fft.next_fast_len(2 * width - 1), fft.next_fast_len(2 * height - 1)), complex)
        for flip_x, flip_y in FLIPS:
            kernel[:, flip_x * x, flip_y * y] = np.array([1, flip_x * flip_y, 1])[:, None, None] * quarter
        spectra[pair] = fft.fft2(kernel, overwrite_x=True).astype(np.complex64)
    spectra = {(lower, upper): each for (upper, lower), each in spectra.items()} | spectra
    return Convolution(count, strides, (max(dyadics)[0] + 1, 2, width, height), spectra, np.empty(0, int)).on(cells)


def corrections_of(element: SampledElement, green: Green, points: Reals) -> dict[Signs, Complexes]:
    """For the cell itself and the steps to those that touch it: the true G less that of the points."""
    lattice, on_foils = (
        element.problem.lattice,
        [each.reshape(len(points), -1) for each in np.split(points, points.shape[3] // 2, axis=3)],
    )
    spread, offsets = spread_out(element.sources), offsets_mm(lattice, points.shape[1])
    corrections: dict[Signs, Complexes] = {}
    # A cell's own field is in T.
    for step, touching in [((0, 0), None), *zip(element.gaps.blur_mm, element.touching, strict=True)]:
        shift_mm, correction = np.multiply(step, lattice.grid_mm), np.zeros((element.ports,) * 2, complex)
        for pair, dyadic in green.dyadics.items():
            between = _between_points(dyadic, offsets, shift_mm)
            for foil, source in both_ways(pair):
                correction -= real_times(on_foils[foil], between) @ on_foils[source].T
        if touching is not None:
            correction += reactions(spread, element.gaps.coarse.fields(spread, green.potentials, shift_mm)).sum(axis=0)
            correction += np.tensordot(green.scales, touching, 1)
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
    margin = np.abs(step)
    numbers = np.full(cells.max(axis=0) + 2 * margin + 1, len(cells))
    numbers[*(cells + margin).T] = np.arange(len(cells))
    return numbers[*(cells + margin + step).T]


def _between_points(dyadic: CubicSpline, offsets_mm: Reals, shift_mm: Reals) -> Complexes:
    x, y = offsets_mm[:, :, None] - offsets_mm[:, None] - shift_mm[:, None, None]
    xx, xy, yy = _dyadic(dyadic, x[:, None, :, None], y[None, :, None, :])
    return np.array([[xx, xy], [xy, yy]]).transpose(2, 3, 0, 4, 5, 1).reshape(2 * x.size, -1)


def _dyadic(dyadic: CubicSpline, x_mm: Reals, y_mm: Reals) -> Complexes:
    """[xx, xy or yy, ...]"""
    square = x_mm**2 + y_mm**2
    mean, turning = dyadic(np.sqrt(square))
    turning /= np.where(square > 0, square, 1)
    along = turning * (x_mm**2 - y_mm**2)
    return np.array([mean + along, turning * 2 * x_mm * y_mm, mean - along])
