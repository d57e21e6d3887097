"""Dipoles in free space, and the horn's method on any funnel alone: what the rest is checked against."""

import numpy as np

from ragen.solver.bodies.horn import DRIVEN, free_horn
from ragen.solver.bodies.linear import MIRRORS, SIGNS
from ragen.solver.bodies.near import near_of


def dipole_fields(k0, sources_mm, moments, points_mm):
    """E and H, each [point, xyz], where free space has an impedance of 1. A complex place makes a beam."""
    rays = points_mm[:, None] - sources_mm
    distance = np.sqrt(np.sum(rays**2, axis=-1, keepdims=True) + 0j)
    rays, near = rays / distance, 1 / (1j * k0 * distance)
    wave = -1j * k0 * np.exp(-1j * k0 * distance) / (4 * np.pi * distance)
    outwards = rays * np.sum(rays * moments, axis=-1, keepdims=True)
    electric = wave * (moments - outwards + (moments - 3 * outwards) * (near + near**2))
    return electric.sum(axis=1), np.sum(wave * (1 + near) * np.cross(rays, moments), axis=1)


def directions(theta_deg, phi_deg):
    theta, phi = np.radians(np.broadcast_arrays(theta_deg, phi_deg)).reshape(2, -1)
    return np.column_stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


def far_level(k0, sources_mm, moments, ways):
    """r·|E| towards each of [direction, xyz]."""
    return k0 / (4 * np.pi) * np.linalg.norm(np.cross(ways, np.exp(1j * k0 * ways @ sources_mm.T) @ moments), axis=1)


def points_of(shell):
    return (shell.points_mm.reshape(-1, 3) * MIRRORS[:, None]).reshape(-1, 3)


def driven(shell, k0):
    """S11, and the moments at `points_of` it."""
    horn = free_horn(shell, near_of(shell), k0)
    currents = horn.solve(DRIVEN, -horn.port.source * np.eye(horn.bases[DRIVEN].shape[1])[-1])
    return horn.port.s11(currents[-1]), _unfolded(horn, DRIVEN, currents)


def lit(shell, k0, field):
    """The moments that a field [point, xyz] induces."""
    horn, total = free_horn(shell, near_of(shell), k0), 0
    for parity, basis in enumerate(horn.bases):
        folded = np.tensordot(SIGNS[parity], field.reshape(4, -1, 3) * MIRRORS[:, None], 1)
        total = total + _unfolded(horn, parity, horn.solve(parity, basis.T @ folded.T.ravel()))
    return total


def _unfolded(horn, parity, currents):
    quarter = (horn.bases[parity] @ currents).reshape(3, -1).T
    return (SIGNS[parity, :, None, None] * MIRRORS[:, None] * quarter).reshape(-1, 3)
