"""A field over the sphere: as a file lists it, and on a grid.

Fields are kept in Ludwig's third definition, referred to x and y. These components are smooth through the axis, and
the same whether a direction is written (-θ, φ) or (θ, φ + 180°).
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from ragen.common.units import Complexes, Integers, Reals


@dataclass(frozen=True)
class Samples:
    """One frequency's rows, as the file has them."""

    frequency_ghz: float | None
    theta_deg: Reals
    phi_deg: Reals
    field: Complexes  # [row, x or y]
    lines: Integers
    accepted_w: float | None = None  # where the file says what power gave this field
    offered_w: float | None = None

    @staticmethod
    def joined(parts: list["Samples"]) -> "Samples":
        names = ("theta_deg", "phi_deg", "field", "lines")
        theta_deg, phi_deg, field, lines = (np.concatenate([getattr(p, name) for p in parts]) for name in names)
        return Samples(parts[0].frequency_ghz, theta_deg, phi_deg, field, lines)


@dataclass(frozen=True)
class GriddedPattern:
    """One frequency's pattern, on the file's own scale."""

    frequency_ghz: float | None
    theta_deg: Reals  # from 0
    phi_deg: Reals  # from 0 to under 360
    field: Complexes  # [θ, φ, x or y]

    @property
    def power(self) -> Reals:
        return np.sum(np.abs(self.field) ** 2, axis=2)

    @property
    def directions(self) -> Reals:
        """Unit vectors, [θ, φ, x or y or z]."""
        theta, phi = np.meshgrid(np.radians(self.theta_deg), np.radians(self.phi_deg), indexing="ij")
        return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)

    def about(self, centre: Reals) -> "GriddedPattern":
        """With the phase referred to a point, given in wavelengths."""
        return replace(self, field=self.field * np.exp(-2j * np.pi * self.directions @ centre)[..., None])

    def turned(self, tilt_deg: float) -> "GriddedPattern":
        """With the components along and across the polarization, in place of x and y."""
        cos, sin = np.cos(np.radians(tilt_deg)), np.sin(np.radians(tilt_deg))
        return replace(self, field=self.field @ np.array([[cos, -sin], [sin, cos]]))

    def cut(self, phi_deg: float) -> Complexes:
        """The field over θ at any φ, between the two nearest cuts."""
        turn_deg = np.append(self.phi_deg, self.phi_deg[0] + 360)
        position = float(np.interp((phi_deg - turn_deg[0]) % 360 + turn_deg[0], turn_deg, np.arange(len(turn_deg))))
        lower, upper = (self.field[:, (int(position) + step) % len(self.phi_deg)] for step in (0, 1))
        return lower + position % 1 * (upper - lower)

    def mean_power(self) -> float:
        """Over the whole sphere, with nothing beyond the last θ; the power over this is the directivity."""
        gaps = np.diff(self.phi_deg, append=self.phi_deg[0] + 360)
        rings = self.power @ (gaps + np.roll(gaps, 1)) / 720
        theta = np.radians(self.theta_deg)
        fine = np.linspace(0, theta[-1], 3601)
        return float(np.trapezoid(np.maximum(CubicSpline(theta, rings)(fine), 0) * np.sin(fine), fine) / 2)

    def polarization(self) -> tuple[float, float]:
        """Tilt from x, from -45° to 135°, and minor over major axis of the field round the boresight."""
        x, y = self.field[self.theta_deg <= max(5, self.theta_deg[1])].reshape(-1, 2).T
        along, product = np.sum(np.abs(x) ** 2 - np.abs(y) ** 2), 2 * np.vdot(x, y)
        tilt_deg = np.degrees(np.arctan2(product.real, along)) / 2
        ellipticity = np.arctan2(abs(product.imag), np.hypot(along, product.real)) / 2
        return float((tilt_deg + 45) % 180 - 45), float(np.tan(ellipticity))

    def hand(self) -> str:
        """The way in which the field round the boresight turns, as the IEEE names it."""
        x, y = self.field[self.theta_deg <= max(5, self.theta_deg[1])].reshape(-1, 2).T
        return "rhcp" if np.vdot(x, y).imag < 0 else "lhcp"


def from_spherical(field: Complexes, phi_deg: Reals) -> Complexes:
    """From (Eθ, Eφ)."""
    cos, sin = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
    return np.column_stack([field[:, 0] * cos - field[:, 1] * sin, field[:, 0] * sin + field[:, 1] * cos])


def from_circular(field: Complexes) -> Complexes:
    """From (right, left), to the two linear components that they were formed from."""
    right, left = field.T
    return np.column_stack([right + left, 1j * (left - right)]) / np.sqrt(2)
