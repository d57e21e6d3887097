"""A horn's whole pattern at any frequency, from its two principal cuts."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from ragen.common.units import Complexes, Reals, wavenumber
from ragen.feed.horn import PLANES, Horn
from ragen.feed.horn_pattern import E_PLANE, H_PLANE, cut


@dataclass(frozen=True)
class HornPattern:
    horn: Horn
    warnings: tuple[str, ...] = ()

    def field(self, frequency_ghz: float, theta_rad: Reals, phi_rad: Reals) -> tuple[Complexes, Complexes]:
        co = _co_polar(self.horn, frequency_ghz, theta_rad, phi_rad) * _peak_field(self.horn, frequency_ghz)
        co *= np.exp(1j * wavenumber(frequency_ghz) * self.horn.phase_centre_mm * (np.cos(theta_rad) - 1))
        return co * np.cos(phi_rad), -co * np.sin(phi_rad)


def _co_polar(horn: Horn, frequency_ghz: float, theta_rad: Reals, phi_rad: Reals) -> Complexes:
    """The mouth's field is a product of one along x and one along y, and so is its spectrum."""
    spectra, sine = _spectra(horn, frequency_ghz), np.sin(theta_rad)
    along_x, along_y = (
        spectra[E_PLANE](np.abs(sine * np.cos(phi_rad))),
        spectra[H_PLANE](np.abs(sine * np.sin(phi_rad))),
    )
    return (1 + np.cos(theta_rad)) / 2 * along_x * along_y


@lru_cache(256)
def _spectra(horn: Horn, frequency_ghz: float) -> list[CubicSpline]:
    k = wavenumber(frequency_ghz)
    theta_rad = np.arcsin(np.linspace(0, 1, 50 + int(2 * k * max(horn.aperture_mm))))
    cuts = (cut(p, horn.aperture_mm[p], horn.guide_mm[p], horn.flare_length_mm, k, theta_rad) for p in PLANES)
    return [CubicSpline(np.sin(theta_rad), 2 * each / (1 + np.cos(theta_rad))) for each in cuts]


@lru_cache(256)
def _peak_field(horn: Horn, frequency_ghz: float) -> float:
    """So that the pattern holds all of the feed's power."""
    theta_rad, phi_rad = (np.arange(720)[:, None] + 0.5) * np.pi / 720, (np.arange(45) + 0.5) * np.pi / 90
    power = np.abs(_co_polar(horn, frequency_ghz, theta_rad, phi_rad)) ** 2
    return float(np.mean(power * np.sin(theta_rad)) * np.pi / 2) ** -0.5
