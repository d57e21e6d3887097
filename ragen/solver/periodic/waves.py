"""All about some incident plane waves that does not depend on the element."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr, solve_triangular

from ragen.common.units import LIGHT_MM_GHZ, Complexes, Reals
from ragen.solver.harmonics import harmonics_of
from ragen.solver.kernel import near_factors, remainders
from ragen.solver.lines import decay, in_xy, sheet_impedances, surface_impedances, surface_transfers
from ragen.solver.problem import Problem

MISFIT = 1e-7  # of a wave across the cell, as a mixture of the leading ones


@dataclass(frozen=True)
class Waves:
    """The first axis is the wave. A current is J_x and J_y on each foil in turn."""

    k0: Reals
    along: Reals  # [wave, x or y]: the incident wavenumber
    near: Complexes  # [wave, matrix]: the factors of Modes.near
    surface: Complexes  # [wave, foil]: the copper's surface impedance
    remainders: Complexes  # [wave, harmonic, current, current], over the cell's area
    exciting: Complexes  # [wave, current, incident x or y]: the field on the bare stack
    radiating: Complexes  # [wave, reflected x or y, current], over the cell's area
    bare: Complexes  # [wave, 2, 2]: Γ with no copper
    # Across one cell, a few dozen waves mix to give all the others. So do the Fourier transforms at their harmonics.
    leading: Reals  # [leading wave, harmonic, x or y]: the wavenumbers
    mixtures: Reals  # [wave, leading wave]


def waves_of(problem: Problem, incidences: Reals) -> Waves:
    """For rows of frequency in GHz, θ and φ in degrees."""
    k0, stack, area = 2 * math.pi * incidences[:, 0] / LIGHT_MM_GHZ, problem.stack, problem.lattice.area_mm2
    theta, phi = np.radians(incidences[:, 1:].T)
    k = k0 * np.sin(theta)
    along = k[:, None] * np.column_stack([np.cos(phi), np.sin(phi)])
    vectors, currents = along[:, None] + harmonics_of(problem), 2 * len(stack.foils)
    dyadics = in_xy(*remainders(problem, k0, np.linalg.norm(vectors, axis=2)) / area, *vectors.transpose(2, 0, 1))

    air = 1j * k0 / decay(k0, k)
    (te, tm), (own_te, own_tm) = surface_transfers(stack, k0, k), sheet_impedances(stack, k0, k)
    exciting, radiating = (
        in_xy(*parts, *along.T).swapaxes(0, 1).reshape(len(k0), currents, 2)
        for parts in ((2 * te / air, 2 * tm * air), (te / area, tm / area))
    )
    leading, mixtures = _mixtures(problem, along)
    return Waves(
        k0,
        along,
        near_factors(problem, k0),
        surface_impedances(stack, k0),
        dyadics.transpose(2, 3, 0, 4, 1, 5).reshape(*vectors.shape[:2], currents, currents),
        exciting,
        radiating.swapaxes(1, 2),
        in_xy(2 * own_te / air - 1, 2 * own_tm * air - 1, *along.T),
        vectors[leading],
        mixtures,
    )


def _mixtures(problem: Problem, along: Reals) -> tuple[Reals, Reals]:
    """Which waves lead, and their real shares in each wave, from pivoted QR of the waves at points of the cell."""
    half_mm = abs(np.vstack([problem.lattice.corners_mm, problem.lattice.brick_mm])).max(axis=0)
    count = math.ceil(np.max(abs(along) * half_mm)) + 10
    x, y = half_mm[:, None] * np.cos(np.pi * np.arange(count) / (count - 1))
    phases = (x[: (count + 1) // 2, None, None] * along[:, 0] + y[:, None] * along[:, 1]).reshape(-1, len(along))
    factor, order = qr(np.vstack([np.cos(phases), np.sin(phases)]), mode="r", pivoting=True, check_finite=False)
    rank = np.sum(abs(factor.diagonal()) > MISFIT * abs(factor[0, 0]))
    mixtures = np.empty((len(along), rank))
    mixtures[order] = solve_triangular(factor[:rank, :rank], factor[:rank], check_finite=False).T
    return order[:rank], mixtures
