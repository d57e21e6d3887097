"""Where the feed's power goes, by full wave. Each share has a formula of its own, so their sum checks the solution."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes, Reals
from ragen.feed.source import Source
from ragen.geometry.stack import Stack
from ragen.radiation.bare_board import bare_reflection
from ragen.radiation.far_field import FarField, power


@dataclass(frozen=True)
class PowerShares:
    """In per cent of all that the feed radiates, which is what a horn accepts."""

    radiated_percent: float
    lost_percent: float  # in the copper, the layers and the ground
    surface_wave_percent: float  # none where the edge is in the model, since it radiates them
    spilled_percent: float  # past the board


def radiated_share(far_field: FarField) -> float:
    """The gain's mean over all directions. A solid angle is du·dv/cos θ, whose integral over u is exact."""
    u, v = far_field.sky_axes(samples_per_lobe=3, least=161)
    reach = np.sqrt(np.maximum(1 - v**2, 1e-18))[:, None]
    inside = np.pad(np.abs(u) < reach, ((0, 0), (1, 1)))
    edges = np.append(u, 2 * u[-1] - u[-2]) - (u[1] - u[0]) / 2
    # The last sample within the horizon stands for all that is left.
    angles = np.where(
        inside[:, 1:] & inside[:, :-1], np.arcsin((edges / reach).clip(-1, 1)), np.sign(edges) * np.pi / 2
    )
    return float(np.sum(far_field.gain_map(u, v) * np.diff(angles)) * (v[1] - v[0]) / (4 * np.pi))


def board_shares(
    source: Source, stack: Stack, frequency_ghz: float, points_mm: Reals, incident: Complexes, areas_mm2: Reals
) -> Reals:
    """What meets the board, and what it would absorb with no elements. `incident` is [x or y, point]."""
    field, absorbed, cosine = _lit(source, stack, frequency_ghz, points_mm, incident)
    densities = power(field) * [cosine, 1 / cosine] / (4 * np.pi)
    return np.array([densities.sum(axis=0), np.sum(densities * absorbed, axis=0)]) @ areas_mm2


def shielded_share(
    source: Source, stack: Stack, frequency_ghz: float, points_mm: Reals, incident: Complexes, currents: Complexes
) -> float:
    """What the currents' own field, as it meets the feed's within the layers, takes off their absorption."""
    field, absorbed, _ = _lit(source, stack, frequency_ghz, points_mm, incident)
    return float(np.vdot(_te_and_tm(source, points_mm, currents), absorbed * field).real / (4 * np.pi))


def _lit(
    source: Source, stack: Stack, frequency_ghz: float, points_mm: Reals, incident: Complexes
) -> tuple[Complexes, Reals, Reals]:
    """The tangential field and the share of its power that the bare stack absorbs, each [TE or TM, point]; cos θ."""
    theta = np.radians(source.incidence_deg(points_mm)[0])
    field = _te_and_tm(source, points_mm, incident)
    return field, 1 - power(np.array(bare_reflection(stack, frequency_ghz, theta))), np.cos(theta)


def _te_and_tm(source: Source, points_mm: Reals, field: Complexes) -> Complexes:
    phi = np.radians(source.incidence_deg(points_mm)[1])
    return np.array([field[1] * np.cos(phi) - field[0] * np.sin(phi), field[0] * np.cos(phi) + field[1] * np.sin(phi)])
