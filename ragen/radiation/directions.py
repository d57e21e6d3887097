"""Directions, as angles and as the direction cosines u = sin θ cos φ and v = sin θ sin φ."""

import numpy as np
from numpy.typing import ArrayLike

from ragen.common.units import Reals


def to_uv(angles_deg: ArrayLike) -> Reals:
    """[..., (θ, φ)] → [..., (u, v)]."""
    theta, phi = np.moveaxis(np.radians(angles_deg), -1, 0)
    sine = np.sin(theta)
    return np.stack([sine * np.cos(phi), sine * np.sin(phi)], axis=-1)


def to_angles_deg(uv: Reals) -> tuple[float, float]:
    """θ, and φ from 0° to 360°. On the axis φ means nothing, and is 0°."""
    theta = float(np.degrees(np.arcsin(min(np.hypot(*uv), 1.0))))
    return theta, (round(float(np.degrees(np.arctan2(uv[1], uv[0]))), 3) % 360 if theta > 5e-4 else 0.0)


def unit_vector(uv: Reals) -> Reals:
    height = np.sqrt(np.maximum(1 - np.sum(uv**2, axis=-1, keepdims=True), 0))
    return np.concatenate([uv, height], axis=-1)


def separation_deg(uv: Reals, other_uv: Reals) -> Reals:
    chord = np.linalg.norm(unit_vector(uv) - unit_vector(other_uv), axis=-1)
    return np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))


def heading(phi_deg: float) -> Reals:
    """The unit step in the u-v plane towards φ."""
    return to_uv([90.0, phi_deg])


def great_circle(origin_uv: Reals, towards_deg: float, angles_rad: Reals) -> Reals:
    """Unit vectors, [angle, (x, y, z)], along the great circle that leaves the origin towards that φ."""
    origin, level = unit_vector(origin_uv), np.append(heading(towards_deg), 0)
    sideways = level - (level @ origin) * origin
    if np.linalg.norm(sideways) < 1e-9:  # the origin lies on the horizon, in that very plane
        sideways = np.array([0, 0, -(level @ origin)])
    return np.outer(np.cos(angles_rad), origin) + np.outer(np.sin(angles_rad), sideways / np.linalg.norm(sideways))
