"""Point currents in each cell: how waves light them, and what they radiate (docs/full-wave.md, equations 7 and 8)."""

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals, wavelength_mm, wavenumber
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Stack
from ragen.solver.finite.element import SampledElement
from ragen.solver.finite.quadrants import spread_out
from ragen.solver.finite.sommerfeld import guided_waves
from ragen.solver.lines import in_xy, sheet_impedances, surface_transfers
from ragen.solver.problem import Problem

MISFIT = 1.5e-3  # of a typical element's pattern, as a root mean square over the directions
BAND_MARGIN = 1.05  # the points hold waves a little slower than the slowest that travels
MOST_POINTS = 16  # along a side of the cell
GRAZING = 1e-6  # the least cos θ


def offsets_mm(lattice: Lattice, count: int) -> Reals:
    """Of the points from the cell's centre: [x or y, point along it]."""
    return np.outer(lattice.steps_mm, (np.arange(count) + 0.5) / count - 0.5)


def fitted_points(element: SampledElement, frequency_ghz: float, count: int | None = None) -> Reals:
    """[port, point along x, point along y, current] with the ports' spectra, over all the waves that travel.

    Left out, the count along a side is the least that will do.
    """
    k0, lattice = wavenumber(frequency_ghz), element.problem.lattice
    if count and lattice.staggered and count % 2:
        raise InputError(f"A triangular lattice needs an even number of points along a cell, and not {count}.")
    band = BAND_MARGIN * guided_waves(element.problem.stack, k0)[0].max(initial=k0)
    nodes_mm, currents = element.gaps.coarse.whole(spread_out(element.sources))
    # Half of the disc is enough for real currents. Its rings crowd towards the rim, where the waves that couple lie.
    radii, angles = np.sin(np.pi / 2 * (np.arange(16) + 0.5) / 16), np.pi * (np.arange(32) + 0.5) / 32
    k = band * np.outer(radii, np.exp(1j * angles)).ravel()

    def waves(axes_mm: Reals) -> Reals:
        phases = (k.real[:, None, None] * axes_mm[0][:, None] + k.imag[:, None, None] * axes_mm[1]).reshape(len(k), -1)
        return np.vstack([np.cos(phases), np.sin(phases)])

    spectra = waves(nodes_mm) @ currents.reshape(nodes_mm.shape[1] ** 2, -1)
    for side in [count] if count else range(4, MOST_POINTS + 1, 2):
        of_points = waves(offsets_mm(lattice, side))
        fit = np.linalg.lstsq(of_points, spectra, rcond=1e-7)[0]
        if np.linalg.norm(of_points @ fit - spectra) < MISFIT * np.linalg.norm(spectra):
            break
    return fit.reshape(side, side, element.ports, -1).transpose(2, 0, 1, 3)


def exciting_field(problem: Problem, frequency_ghz: float, incident: Complexes, rays: Reals) -> Complexes:
    """(Ex, Ey) on the bare stack at z = 0, (1 + Γ₀)·E, where each point is lit as by a plane wave.

    `incident` is [..., (Ex, Ey) and perhaps Ez]. `rays` is [..., (x, y, z)], the way it travels, of any length.
    """
    u, v = np.moveaxis(rays[..., :2] / np.linalg.norm(rays, axis=-1, keepdims=True), -1, 0)
    te, tm, cosine = sheet_at(problem.stack, wavenumber(frequency_ghz), np.hypot(u, v))
    return (in_xy(2 * te * cosine, 2 * tm / cosine, u, v) @ incident[..., :2, None])[..., 0]


def to_foils(problem: Problem, frequency_ghz: float, rays: Reals) -> Complexes:
    """[..., current, Ex or Ey]: from that field to the one on each foil.

    Its transpose gives the current at z = 0 that sends the same wave back along the ray.
    """
    u, v = np.moveaxis(rays[..., :2] / np.linalg.norm(rays, axis=-1, keepdims=True), -1, 0)
    k0 = wavenumber(frequency_ghz)
    te, tm = foil_shares(problem.stack, k0, k0 * np.hypot(u, v))
    return np.concatenate(in_xy(te, tm, u, v), axis=-2)


def far_field_matrix(problem: Problem, frequency_ghz: float, u: Reals, v: Reals) -> Complexes:
    """[..., Ludwig 3 x or y, current], to multiply Σ J·exp(jk(xu + yv)) by. It is zero beyond the horizon."""
    sine, k0 = np.hypot(u, v), np.array(wavenumber(frequency_ghz))
    cosine = _cosine(sine)
    te, tm = surface_transfers(problem.stack, k0, k0 * np.sqrt(1 - cosine**2))
    scale = (sine <= 1) / -wavelength_mm(frequency_ghz)
    return np.concatenate(in_xy(scale * te * cosine, scale * tm, u, v), axis=-1)


def foil_shares(stack: Stack, k0: float, k: Reals) -> Complexes:
    """[TE or TM, foil, ...]: the field of a wave that comes from above, on each foil over that at z = 0."""
    return surface_transfers(stack, np.array(k0), k) / np.array(sheet_impedances(stack, np.array(k0), k))[:, None]


def sheet_at(stack: Stack, k0: float, sine: Reals) -> tuple[Complexes, Complexes, Reals]:
    """TE and TM sheet impedance of visible waves, and their cos θ."""
    cosine = _cosine(sine)
    return *sheet_impedances(stack, np.array(k0), k0 * np.sqrt(1 - cosine**2)), cosine


def _cosine(sine: Reals) -> Reals:
    return np.sqrt(np.maximum(1 - sine**2, GRAZING**2))
