"""The board's edge (docs/full-wave.md, "The edge").

The feed's reflection comes from the board alone. The currents radiate as on an unbounded stack, so what the plane
beyond the edge adds to that is taken off again. Both are E and z × H on one grid, which radiate in free space.
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import fft
from shapely import Polygon

from ragen.common.units import Complexes, Reals
from ragen.geometry.cells import Cells
from ragen.solver.bodies.levels import Levels
from ragen.solver.bodies.linear import Linear

FADE = 3.0  # wavelengths beyond the edge, over which that plane fades out
CLEARANCE = 1 / 16  # wavelengths from the rim, within which its points' field is not the wall's


@dataclass(frozen=True)
class Plane:
    """Its steps are twice those of the elements' points, and it is centred on the origin."""

    x_mm: Reals
    y_mm: Reals
    board_mm2: Reals  # [row, column]: each point's area on the board
    beyond_mm2: Reals  # and beyond it, faded
    clear_mm2: Reals  # what of that is clear of a rim
    strip_mm: float  # the mean width of the rest


def plane_of(points: Cells, outline: Polygon, wavelength_mm: float) -> Plane:
    steps_mm, fade_mm = 2 * np.array(points.lattice.steps_mm), FADE * wavelength_mm
    counts = np.ceil((np.abs(outline.bounds).reshape(2, 2).max(axis=0) + fade_mm) / steps_mm)
    x_mm, y_mm = (step * (np.arange(-count, count) + 0.5) for step, count in zip(steps_mm, counts, strict=True))
    x, y = np.meshgrid(x_mm, y_mm)
    outside_mm = shapely.distance(outline.exterior, shapely.points(x, y))
    outside_mm[shapely.contains_xy(outline, x, y)] *= -1
    step_mm = steps_mm.max()
    strip_mm = float(step_mm / 2 + CLEARANCE * wavelength_mm)
    beyond, clear = ((0.5 + (outside_mm - start_mm) / step_mm).clip(0, 1) for start_mm in (0, strip_mm))
    fade = (1 + np.cos(math.pi * (outside_mm / (fade_mm - step_mm)).clip(0, 1))) / 2
    board_mm2, beyond_mm2, clear_mm2 = (steps_mm.prod() * np.array([1 - beyond, beyond * fade, clear * fade])).astype(
        np.float32
    )
    return Plane(x_mm, y_mm, board_mm2, beyond_mm2, clear_mm2, strip_mm)


def elements_field(plane: Plane, points: Cells, levels: Levels) -> Linear:
    """Currents on the points' grid [x or y, row, column] → E and z × H on the plane, by FFT."""
    steps_mm, inner = points.lattice.steps_mm, (len(points.y_mm), len(points.x_mm))
    x, y = (
        theirs[0] - ours[-1] + step_mm * np.arange(fft.next_fast_len(2 * len(theirs) + len(ours)))
        for theirs, ours, step_mm in zip((plane.x_mm, plane.y_mm), (points.x_mm, points.y_mm), steps_mm, strict=True)
    )
    distance, twice = np.hypot(x, y[:, None]), 2 * np.arctan2(y[:, None], x)
    table = levels.dyadic(distance.max())
    mean, turning = table(distance.clip(2 * min(steps_mm))).swapaxes(0, 1)
    along, across = turning * np.cos(twice), turning * np.sin(twice)
    spectra = fft.fft2(-np.array([mean + along, across, mean - along], np.complex64))
    rows, columns = (slice(n - 1, n - 1 + 2 * m, 2) for n, m in zip(inner, plane.board_mm2.shape, strict=True))

    def forward(currents: Complexes) -> Complexes:
        x, y = fft.fft2(currents, distance.shape)
        fields = np.stack([spectra[0] * x + spectra[1] * y, spectra[1] * x + spectra[2] * y], axis=1)
        return np.vstack(fft.ifft2(fields, overwrite_x=True)[..., rows, columns])

    def back(fields: Complexes) -> Complexes:
        padded = np.zeros((4, *distance.shape), np.complex64)
        padded[:, rows, columns] = fields
        x, y = fft.ifft2(padded, overwrite_x=True).reshape(2, 2, *distance.shape).swapaxes(0, 1)
        currents = np.sum([spectra[0] * x + spectra[1] * y, spectra[1] * x + spectra[2] * y], axis=1)
        return fft.fft2(currents, overwrite_x=True)[:, : inner[0], : inner[1]]

    return Linear(forward, back)
