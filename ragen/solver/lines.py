"""The layers as transmission lines, one for each transverse wavenumber (docs/solver.md, equations 1 and 2).

Impedances are relative to that of free space. `k0` is the free-space wavenumber and `k` the transverse one, in rad/mm.
"""

import math

import numpy as np

from ragen.common.units import Complexes, Reals
from ragen.geometry.stack import Stack
from ragen.solver.problem import siemens_per_mm


def decay(k0: Reals, k: Reals, permittivity: complex = 1.0) -> Complexes:
    """γ, where the field varies as exp(-γ|z|). It is never quite zero, so that grazing waves stay finite."""
    return np.sqrt(k**2 - permittivity * k0**2 + 1e-24j * k0**2)


def downward_impedances(stack: Stack, k0: Reals, k: Reals) -> tuple[Complexes, Complexes]:
    """TE and TM impedance, looking down from z = 0."""
    if not stack.grounded:
        te = 1j * k0 / decay(k0, k)
        tm = 1 / te
    elif math.isinf(stack.ground_s_per_m):
        te = tm = np.zeros(np.shape(k), complex)
    else:
        te = tm = np.sqrt(1j * k0 / siemens_per_mm(stack.ground_s_per_m))
    for thickness_mm, permittivity in zip(stack.thicknesses_mm[::-1], stack.permittivities[::-1], strict=True):
        gamma = decay(k0, k, permittivity)
        tanh = np.tanh(gamma * thickness_mm)
        line_te, line_tm = 1j * k0 / gamma, gamma / (1j * k0 * permittivity)
        te = (te + line_te * tanh) / (1 + te * tanh / line_te)
        tm = (tm + line_tm * tanh) / (1 + tm * tanh / line_tm)
    return te, tm


def sheet_impedances(stack: Stack, k0: Reals, k: Reals) -> tuple[Complexes, Complexes]:
    """TE and TM impedance that a sheet of current at z = 0 sees: the air and the stack in parallel."""
    te, tm = downward_impedances(stack, k0, k)
    air_te = 1j * k0 / decay(k0, k)
    return te / (1 + te / air_te), tm / (1 + tm * air_te)


def static_shares(stack: Stack, k: Reals) -> tuple[Reals, Complexes]:
    """The shares of a static current's field, and of a static charge's, that go upwards: k·G_A and k·G_φ."""
    below = np.zeros(np.shape(k), complex) if stack.grounded else np.ones(np.shape(k), complex)
    for thickness_mm, permittivity in zip(stack.thicknesses_mm[::-1], stack.permittivities[::-1], strict=True):
        tanh = np.tanh(k * thickness_mm)
        below = (below + tanh / permittivity) / (1 + below * tanh * permittivity)
    image = np.exp(-2 * k * sum(stack.thicknesses_mm)) if stack.grounded else np.zeros_like(k)
    return (1 - image) / 2, below / (1 + below)


def upward_shares(stack: Stack, k0: float, k: Reals) -> tuple[Reals, Reals]:
    """The shares of a TE and of a TM current that run on the upper face. They are bounded near a surface wave."""
    te, tm = sheet_impedances(stack, np.array(k0), k)
    air_te = 1j * k0 / decay(np.array(k0), k)
    return (te / air_te).real.clip(-1, 1), (tm * air_te).real.clip(-1, 1)
