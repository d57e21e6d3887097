"""The lattice's points and its Floquet harmonics, as far as the solver needs them."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ragen.common.units import Reals, wavenumber
from ragen.geometry.lattice import points_within
from ragen.solver.kernel import kernels_of
from ragen.solver.lines import static_shares, upward_shares
from ragen.solver.problem import Problem


@dataclass(frozen=True)
class StaticHarmonics:
    """At normal incidence, over the cell's area. Each is [foil, source foil, harmonic]."""

    current: Reals  # the static potential that the short range leaves out
    charge: Reals
    # What the ground, the other layers and the other foils move to the copper's upper face.
    current_above: Reals
    charge_above: Reals
    drawn_down: Reals  # the current that a charge moves there, as it keeps to the lower face; over k


@lru_cache(maxsize=16)
def harmonics_of(problem: Problem) -> Reals:
    """[harmonic, x or y] in rad/mm, with the fundamental in the middle."""
    return 2 * math.pi * points_within(problem.lattice.reciprocal, (problem.harmonics + 0.9) / problem.period_mm)


@lru_cache(maxsize=16)
def static_harmonics(problem: Problem) -> StaticHarmonics:
    stack, k = problem.stack, np.maximum(np.hypot(*harmonics_of(problem).T), 1e-9)
    current, charge = (share.real / k for share in static_shares(stack, k))
    for (upper, lower), kernel in kernels_of(problem).items():
        for whole, near in zip((current, charge), kernel.spectra(k), strict=False):
            whole[upper, lower] = whole[lower, upper] = whole[upper, lower] - near.real
    te, tm = upward_shares(stack, wavenumber(problem.frequency_ghz), k)
    # The fundamental is all dynamic, but for a mean current, which returns in the ground or in a foil on the way.
    middle, foils = len(k) // 2, range(len(stack.foils))
    current[..., middle] = charge[..., middle] = 0
    te[..., middle] = tm[..., middle] = -np.tri(len(foils), k=-1)
    own_current, own_charge = (
        np.diag(each)[..., None] for each in ([0.5] * len(foils), [charge_on_top(problem, foil) for foil in foils])
    )
    parts = current, charge, te - own_current, tm - own_charge, (tm - te) / k**2
    return StaticHarmonics(*(part / problem.lattice.area_mm2 for part in parts))


def charge_on_top(problem: Problem, foil: int) -> float:
    """The share of a lone charge that lies on the upper face."""
    over, under = problem.media(foil)
    return (over / (over + under)).real


def turning(rotation_deg: float) -> Reals:
    """Rows of x and y times this are turned anticlockwise."""
    cosine, sine = (round(part(math.radians(rotation_deg)), 15) for part in (math.cos, math.sin))
    return np.array([[cosine, sine], [-sine, cosine]])
