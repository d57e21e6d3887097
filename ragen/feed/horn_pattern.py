"""A pyramidal horn's pattern in its principal planes, by aperture integration.

The mouth carries the guide's TE10 field, delayed as a cylindrical wave from each pair of walls, and radiates as a
Huygens source. Currents on the outside of the horn are left out, so it is least exact for mouths under a wavelength.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ragen.common.units import Complexes, Reals

H_PLANE, E_PLANE = 0, 1  # the order of every [broad wall, narrow wall] pair


def cut(plane: int, mouth_mm: ArrayLike, guide_mm: float, flare_mm: float, k: float, theta_rad: Reals) -> Complexes:
    """The far field about the centre of the mouth, relative to that on the axis: [each mouth, θ]."""
    mouth_mm = np.asarray(mouth_mm)[..., None]
    fraction, weights = _half_rule(16 * min(1 + math.ceil(k * mouth_mm.max() / 40), 32))
    across_mm = fraction * mouth_mm / 2
    slope = fraction * (mouth_mm - guide_mm) / (2 * flare_mm)  # of the ray from the apex
    delay_mm = across_mm * np.tan(np.arctan(slope) / 2)  # √(R² + x²) − R, in a form that holds for parallel walls
    field = weights * (np.cos(fraction * math.pi / 2) if plane == H_PLANE else 1.0) * np.exp(-1j * k * delay_mm)
    spectrum = np.cos(k * np.sin(theta_rad)[:, None] * across_mm[..., None, :]) @ field[..., None]
    return (1 + np.cos(theta_rad)) / 2 * spectrum[..., 0] / field.sum(axis=-1, keepdims=True)


def phase_centre_mm(field: Complexes, k: float, theta_rad: Reals) -> float:
    """Depth behind the mouth about which a cut's phase is flattest, with each angle weighted by its field."""
    return float(np.polyfit(k * (1 - np.cos(theta_rad)), np.unwrap(np.angle(field)), 1, w=abs(field))[0])


@cache
def _half_rule(points: int) -> tuple[Reals, Reals]:
    """Gauss points from the axis (0) to a wall (1); the field is even."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2
