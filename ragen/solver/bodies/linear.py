"""Linear maps with their transposes, which the adjoint needs; and those that mirror and that resample."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes, Reals
from ragen.solver.products import real_times

# Mirrors in x and in y, and likewise the parities: a current of parity p has J(m·r) = SIGNS[p, m] · m·J(r).
MIRRORS = np.array([[1, 1, 1], [-1, 1, 1], [1, -1, 1], [-1, -1, 1]], np.float32)
SIGNS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]], np.float32)

STEPS_PER_WAVELENGTH, SPARE_STEPS = 3, 2  # of an even grid that radiates as scattered points do, to about 1e-3


@dataclass(frozen=True)
class Linear:
    forward: Callable[[Complexes], Complexes]
    back: Callable[[Complexes], Complexes]  # the transpose, with no conjugate


def by_parity(by_mirror: Complexes) -> Complexes:
    """Along the first axis. The same takes parities back to mirrors."""
    return real_times(SIGNS.astype(by_mirror.real.dtype), by_mirror.reshape(4, -1)).reshape(by_mirror.shape)


def even_axis(half_mm: float, wavelength_mm: float) -> Reals:
    step_mm = wavelength_mm / STEPS_PER_WAVELENGTH
    count = math.ceil(2 * half_mm / step_mm) + 1 + 2 * SPARE_STEPS
    return step_mm * (np.arange(count) - (count - 1) / 2)


def onto_axis(axis_mm: Reals, places_mm: Reals) -> Reals:
    """[point of an `even_axis`, place]: the shares that radiate as each place does, at that wavelength or longer."""
    k = (
        2
        * math.pi
        / (STEPS_PER_WAVELENGTH * (axis_mm[1] - axis_mm[0]))
        * np.cos(np.linspace(0, 1.57, 2 * len(axis_mm)))
    )
    ours, theirs = (np.vstack([np.cos(np.outer(k, x)), np.sin(np.outer(k, x))]) for x in (axis_mm, places_mm))
    return (np.linalg.pinv(ours, 1e-5) @ theirs).astype(np.float32)


def onto_grid(along_x: Reals, along_y: Reals) -> Linear:
    """[component, place] → [component, row, column], with the shares of `onto_axis`."""
    return Linear(
        lambda values: (values[:, None] * along_y) @ along_x.T,
        lambda grid: np.sum((grid @ along_x) * along_y, axis=1),
    )


def chebyshev_nodes(count: int) -> Reals:
    return np.cos(np.pi * (np.arange(count) + 0.5) / count)


def interpolation(nodes: Reals, places: Reals) -> Reals:
    """[..., node]: the polynomial through the nodes, at places from -1 to 1."""
    vander = np.polynomial.chebyshev.chebvander
    return vander(places.clip(-1, 1), len(nodes) - 1) @ np.linalg.inv(vander(nodes, len(nodes) - 1))


def phasors(phase_rad: Reals) -> Complexes:
    """exp(-j·phase) in single precision, which is many times faster."""
    phase_rad, values = phase_rad.astype(np.float32, copy=False), np.empty(phase_rad.shape, np.complex64)
    values.real, values.imag = np.cos(phase_rad), -np.sin(phase_rad)
    return values
