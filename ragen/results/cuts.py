"""The pattern, sampled for files and pictures."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes, Reals, decibels
from ragen.radiation.directions import heading
from ragen.radiation.far_field import FarField, power


@dataclass(frozen=True)
class Samples:
    """Ludwig 3 fields, scaled so that |E|² is the gain."""

    co: Complexes
    cross: Complexes

    @property
    def co_dbi(self) -> Reals:
        return decibels(power(self.co))

    @property
    def cross_dbi(self) -> Reals:
        return decibels(power(self.cross))

    @property
    def total_dbi(self) -> Reals:
        return decibels(power(self.co) + power(self.cross))


@dataclass(frozen=True)
class Cut(Samples):
    frequency_ghz: float
    phi_deg: float
    theta_deg: Reals  # -90° to 90°; a negative θ lies at φ + 180°


@dataclass(frozen=True)
class SkyMap(Samples):
    """[v, u], and zero beyond the horizon."""

    frequency_ghz: float
    u: Reals
    v: Reals


def polar_cut(far_field: FarField, phi_deg: float) -> Cut:
    quarter_lobe_deg = np.degrees(far_field.lobe_width.min()) / 4
    step_deg = next((step for step in (0.5, 0.25, 0.1, 0.05) if step <= quarter_lobe_deg), 0.025)
    theta_deg = np.linspace(-90, 90, round(180 / step_deg) + 1).round(6)
    field = far_field.field_along(heading(phi_deg), np.sin(np.radians(theta_deg)))
    return Cut(field[0], field[1], far_field.frequency_ghz, phi_deg, theta_deg)


def sky_map(far_field: FarField) -> SkyMap:
    u, v = far_field.sky_axes(samples_per_lobe=4, least=301)
    field = far_field.field_map(u, v)
    return SkyMap(field[0], field[1], far_field.frequency_ghz, u, v)
