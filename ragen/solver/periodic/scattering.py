"""Γ from an element's modes, for many plane waves at once (docs/solver.md, equations 3 and 12)."""

import numpy as np
from scipy.linalg.lapack import zgetrf, zgetrs

from ragen.common import workers
from ragen.common.units import Complexes
from ragen.solver.grid import part_parities, phase_of
from ragen.solver.harmonics import turning
from ragen.solver.modes import Modes
from ragen.solver.periodic.waves import Waves
from ragen.solver.products import real_times

WAVES_AT_ONCE = 32  # for the products with what all waves share
WAVES_IN_CACHE = 4  # for those with their own spectra
LEADING_AT_ONCE = 4


def reflection(modes: Modes | None, waves: Waves) -> tuple[Complexes, Complexes]:
    """Γ [wave, 2, 2], and its denominator: a smooth function whose zeros are the poles of Γ. None is no copper."""
    gamma, denominator = waves.bare.copy(), np.ones(len(waves.bare), complex)
    if modes is None:
        return gamma, denominator
    leading, turns = _spectra(modes, waves)
    count = len(turns)
    phases = np.exp(-1j * waves.along @ modes.steps_mm.T)
    factors = np.hstack([(waves.near[:, :, None] * phases[:, None]).reshape(len(gamma), -1), waves.surface])
    near = np.vstack([(modes.near * np.outer(turns.conj(), turns)).reshape(-1, count, count), modes.loss])
    used = near.any(axis=(1, 2))
    factors, near = factors[:, used], near[used].reshape(-1, count**2)
    for first in range(0, len(gamma), WAVES_AT_ONCE):
        workers.stop_if_abandoned()
        these = slice(first, first + WAVES_AT_ONCE)
        spectra = real_times(waves.mixtures[these], leading.reshape(len(leading), -1)).reshape(-1, *leading.shape[1:])
        impedance = (factors[these] @ near).reshape(-1, count, count)
        remainders = waves.remainders[these]
        for few in (slice(start, start + WAVES_IN_CACHE) for start in range(0, len(spectra), WAVES_IN_CACHE)):
            _add_harmonics(impedance[few], spectra[few], remainders[few])
        fundamental = spectra[:, spectra.shape[1] // 2]
        currents, denominator[these] = _solved(impedance, fundamental.conj().swapaxes(1, 2) @ waves.exciting[these])
        gamma[these] -= waves.radiating[these] @ fundamental @ currents
    return gamma, denominator / _damped(modes, waves, 3)


def damping_scale(modes: Modes | None, waves: Waves) -> Complexes:
    """A factor for the denominator that makes it smoother in size. The unturned shape's serves all its rotations.

    It follows the weak modes, and the turning neighbours would keep changing those.
    """
    return np.ones(len(waves.k0), complex) if modes is None else _damped(modes, waves, 3) / _damped(modes, waves, 1)


def _damped(modes: Modes, waves: Waves, sharpness: int) -> Complexes:
    """The determinant of heavily damped modes. Over it, the true one hardly depends on which weak modes were kept."""
    ratio, share = waves.k0[:, None] / modes.wavenumber, modes.magnetic_shares
    return np.prod((4 * share * (1 - share)) ** sharpness / 2 + 1j * (share * ratio - (1 - share) / ratio), axis=1)


def _solved(impedances: Complexes, voltages: Complexes) -> tuple[Complexes, Complexes]:
    """Each system's currents and its determinant. NumPy would factorize it once for each of the two."""
    factors, pivots, singular = zip(*map(zgetrf, impedances), strict=True)  # unlike zgesv, it lets other threads run
    if any(singular):
        raise np.linalg.LinAlgError("Singular matrix")
    currents = np.array([each for each, _ in map(zgetrs, factors, pivots, voltages)])
    swaps = np.sum(pivots != np.arange(impedances.shape[1]), axis=1)
    return currents, (-1) ** swaps * np.prod([each.diagonal() for each in factors], axis=1)


def _add_harmonics(impedance: Complexes, spectra: Complexes, remainders: Complexes) -> None:
    flat = spectra.reshape(len(spectra), -1, spectra.shape[-1])
    if np.iscomplexobj(spectra):
        impedance += flat.conj().swapaxes(1, 2) @ (remainders @ spectra).reshape(flat.shape)
        return
    # The remainders are symmetric, so their columns' real and imaginary parts serve as rows.
    fields = (remainders.view(float).swapaxes(2, 3) @ spectra).reshape(*flat.shape[:2], -1)
    real, imaginary = np.split(flat.swapaxes(1, 2) @ fields, 2, axis=2)
    impedance.real += real
    impedance.imag += imaginary


def _spectra(modes: Modes, waves: Waves) -> tuple[Complexes, Complexes]:
    """The modes' Fourier transforms, [leading wave, harmonic, current, mode], and the phase that each was given.

    With both mirrors, those phases make the transforms real.
    """
    mirrors, turn = modes.mirrors, turning(modes.rotation_deg)
    shape = (*waves.leading.shape[:2], len(modes.loss), 2, len(modes.parities))
    spectra, turns = np.zeros(shape, float if all(mirrors) else complex), np.empty(shape[-1], complex)
    families = []
    for parity, start, size in zip(*np.unique(modes.parities, True, False, True, axis=0), strict=True):
        family, parts = slice(start, start + size), part_parities(tuple(parity.tolist()), mirrors)[:2]
        turns[family] = 1 / phase_of(parts[0])
        for part, each in enumerate(parts):
            factor = np.real_if_close(phase_of(each) / phase_of(parts[0]))
            families.append((family, part, each, factor))
    for first in range(0, len(spectra), LEADING_AT_ONCE):
        few = spectra[first : first + LEADING_AT_ONCE].reshape(-1, *shape[2:])
        k = waves.leading[first : first + LEADING_AT_ONCE].reshape(-1, 2) @ turn.T
        for foil, (grid, sources) in modes.on_grids.items():
            tables = grid.waves(k)
            for family, part, parity, factor in families:
                few[:, foil, part, family] = tables[parity] @ (factor * sources[part, family].T)
    if modes.rotation_deg:
        spectra = real_times(turn.T, spectra)
    return spectra.reshape(*shape[:2], -1, shape[-1]), turns
