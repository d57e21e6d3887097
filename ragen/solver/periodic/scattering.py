"""Γ from an element's modes, for many plane waves at once (docs/solver.md, equations 3 and 12)."""

import math
from dataclasses import dataclass

import numpy as np

from ragen.common.units import LIGHT_MM_GHZ, Complexes, Reals
from ragen.solver.kernel import remainders, tail_strengths
from ragen.solver.lines import decay, sheet_impedances
from ragen.solver.modes import STEPS, Modes
from ragen.solver.problem import Problem, siemens_per_mm


@dataclass(frozen=True)
class Waves:
    """All about some incident waves that does not depend on the element. The first axis is the wave."""

    k0: Reals
    wavenumbers: Reals  # [wave, x or y, order] of the harmonics
    directions: Reals  # [wave, x or y, harmonic]: unit vectors along them
    remainders: Complexes  # [wave, TE or TM × harmonic], over the cell's area
    near: Complexes  # [wave, matrix × step]: the factors of Modes.near
    surface: Complexes  # the copper's surface impedance
    sheet: Complexes  # [wave, TE or TM]: the fundamental's impedance, over the cell's area
    bare: Complexes  # [wave, TE or TM]: reflection with no copper


def waves_of(problem: Problem, incidences: Reals) -> Waves:
    """For rows of frequency in GHz, θ and φ in degrees."""
    k0 = 2 * math.pi * incidences[:, 0] / LIGHT_MM_GHZ
    theta, phi = np.radians(incidences[:, 1:].T)
    along = k0 * np.sin(theta)
    incident = along[:, None] * np.column_stack([np.cos(phi), np.sin(phi)])
    harmonics, period = problem.harmonics, problem.period_mm
    wavenumbers = incident[:, :, None] + np.arange(-harmonics, harmonics + 1) * 2 * math.pi / period
    vectors = (wavenumbers[:, 0, :, None] + 1j * wavenumbers[:, 1, None, :]).reshape(len(k0), -1)
    angles = np.angle(vectors)

    current_tail, charge_tail = tail_strengths(problem, k0)
    scales = np.column_stack([1j * k0, 1 / (1j * k0), 1j * k0 * current_tail, charge_tail / (1j * k0)])
    phases = np.exp(-1j * period * incident @ np.transpose(STEPS))
    sheet = np.column_stack(sheet_impedances(problem.stack, k0, along))
    air_te = 1j * k0 / decay(k0, along)
    return Waves(
        k0,
        wavenumbers,
        np.stack([np.cos(angles), np.sin(angles)], axis=1),
        np.hstack(remainders(problem, k0, abs(vectors))) / period**2,
        (scales[:, :, None] * phases[:, None]).reshape(len(k0), -1),
        surface_impedance(problem, k0),
        sheet / period**2,
        2 * sheet * np.column_stack([1 / air_te, air_te]) - 1,
    )


def reflection(modes: Modes | None, waves: Waves) -> tuple[Complexes, Complexes]:
    """Γ [wave, 2, 2], and its denominator: a smooth function whose zeros are the poles of Γ. None is no copper."""
    gamma, denominator = waves.bare[:, None] * np.eye(2), np.ones(len(waves.bare), complex)
    middle = waves.directions.shape[2] // 2
    if modes is not None:
        (along_x, along_y), turns = _spectra(modes, waves)
        cosine, sine = waves.directions[:, None, 0], waves.directions[:, None, 1]
        spectra = np.concatenate([along_y * cosine - along_x * sine, along_x * cosine + along_y * sine], axis=2)
        impedance = _impedance(modes, waves, spectra, turns)
        fundamental = spectra[:, :, [middle, 3 * middle + 1]]  # [wave, mode, TE or TM]
        currents = np.linalg.solve(impedance, fundamental.conj() * (1 + waves.bare[:, None]))
        gamma = gamma - waves.sheet[:, :, None] * (fundamental.swapaxes(1, 2) @ currents)
        # Over that of heavily damped modes, the determinant hardly depends on which weak modes were kept.
        ratio, share = waves.k0[:, None] / modes.wavenumber, modes.magnetic_shares
        damped = 2 * share * (1 - share) + 1j * (share * ratio - (1 - share) / ratio)
        denominator = np.linalg.det(impedance) / damped.prod(axis=1)
    cosine, sine = waves.directions[:, :, middle].T
    to_xy = np.array([[-sine, cosine], [cosine, sine]]).transpose(2, 0, 1)
    return to_xy @ gamma @ to_xy, denominator


def _impedance(modes: Modes, waves: Waves, spectra: Reals, turns: Complexes) -> Complexes:
    near = (modes.near * np.outer(turns.conj(), turns)).reshape(-1, modes.loss.size)
    impedance = (waves.near @ near).reshape(-1, *modes.loss.shape) + waves.surface[:, None, None] * modes.loss
    if np.iscomplexobj(spectra):
        return impedance + (spectra.conj() * waves.remainders[:, None]) @ spectra.swapaxes(1, 2)
    impedance.real += (spectra * waves.remainders.real[:, None]) @ spectra.swapaxes(1, 2)
    impedance.imag += (spectra * waves.remainders.imag[:, None]) @ spectra.swapaxes(1, 2)
    return impedance


def _spectra(modes: Modes, waves: Waves) -> tuple[Reals, Complexes]:
    """Fourier transforms of the modes, [J_x or J_y, wave, mode, harmonic], and the phase that each mode was given.

    With both mirrors, those phases make the transforms real.
    """
    count, orders = len(waves.bare), waves.wavenumbers.shape[2]
    tables = []  # for x and y, by parity: [wave, order, node]
    for axis, nodes_mm in enumerate(modes.axes_mm):
        phases = waves.wavenumbers[:, axis, :, None] * nodes_mm
        if modes.parities[0, axis]:
            tables.append({1: math.sqrt(2) * np.cos(phases), -1: math.sqrt(2) * np.sin(phases)})
        else:
            tables.append({0: np.exp(1j * phases)})
    real = modes.parities[0].all()
    spectra = np.empty((2, count, len(modes.parities), orders, orders), float if real else complex)
    turns = np.empty(len(modes.parities), complex)
    parities, starts, sizes = np.unique(modes.parities, axis=0, return_index=True, return_counts=True)
    for (x, y), start, size in zip(parities.tolist(), starts, sizes, strict=True):
        family = slice(start, start + size)
        # Each odd factor of the transform is j·sin.
        turns[family] = turn = 1 / 1j ** ((x > 0) + (y < 0))
        for part, (in_x, in_y) in enumerate([(-x, y), (x, -y)]):
            factor = turn * 1j ** ((in_x < 0) + (in_y < 0))
            sources = modes.on_grid[part, family] * (factor.real if real else factor)
            half = (tables[0][in_x][:, None] @ sources).reshape(count, size * orders, -1)
            spectra[part, :, family] = (half @ tables[1][in_y].swapaxes(1, 2)).reshape(count, size, orders, orders)
    return spectra.reshape(2, count, -1, orders * orders), turns


def surface_impedance(problem: Problem, k0: Reals) -> Complexes:
    """Of each face. Where the skin is as deep as the copper, it tends to the resistance at DC."""
    if math.isinf(problem.conductivity_s_per_m):
        return np.zeros(len(k0), complex)
    conductivity = siemens_per_mm(problem.conductivity_s_per_m)
    inward = np.sqrt(1j * k0 * conductivity)
    return inward / conductivity / np.tanh(inward * problem.copper_mm / 2)
