"""The layered Green's function between points of the foils (docs/full-wave.md, equations 1 and 2)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.special import erfc, j0, j1, jv

from ragen.common.units import Complexes, Reals
from ragen.geometry.stack import Stack
from ragen.solver.kernel import near_factors, remainders
from ragen.solver.lines import sheet_impedances
from ragen.solver.problem import Problem

PANEL = leggauss(16)
RISE = 3.0  # the path's height above the poles, times the longest distance; J₀ grows by e to this power
REAL_PANEL = 28.0  # radians of J₀ that one panel takes on the real axis
WINDOW, WINDOW_WIDTH = 1.15, 0.12  # in cutoffs; a sharp end to the spectrum would ring in space
TABLE_STEP = 0.3  # radians between a table's entries
RADII_AT_ONCE = 64

Tables = dict[tuple[int, int], CubicSpline]


@dataclass(frozen=True)
class Green:
    """What the cell solver's short-range part leaves of the Green's function. Beyond half a period that is all."""

    scales: Complexes  # the factors of the short-range matrices
    # For each of `Problem.pairs`.
    potentials: Tables  # distance → [of current or of charge, ...], as impedances
    dyadics: Tables  # distance → [2, ...], as `hankel` gives them

    @property
    def radii_mm(self) -> Reals:
        return self.dyadics[0, 0].x


def green_of(problem: Problem, k0: float, farthest_mm: float) -> Green:
    cutoff, slowest = problem.cutoff, k0 * _densest_index(problem.stack)
    k, steps = _path(k0, slowest, (WINDOW + 3.5 * WINDOW_WIDTH) * cutoff, farthest_mm)
    steps = steps * erfc((k / cutoff - WINDOW) / WINDOW_WIDTH) / 2
    te, tm = remainders(problem, np.array([k0]), k[None])[:, *np.transpose(problem.pairs), 0] * steps
    radii = _radii_mm(problem, k0, farthest_mm)
    values = hankel(radii, k, np.array([te, (tm - te) / k**2, (te + tm) / 2]), (te - tm) / 2)
    (scales,) = near_factors(problem, np.array([k0]))
    return Green(scales, *(tables_of(problem.pairs, radii, each) for each in (values[:2], values[2:])))


def tables_of(pairs: list[tuple[int, int]], radii_mm: Reals, values: Complexes) -> Tables:
    """From [2, pair, radius]."""
    return {pair: CubicSpline(radii_mm, values[:, index], axis=1) for index, pair in enumerate(pairs)}


def lossless(stack: Stack) -> Stack:
    permittivities = tuple(complex(each.real) for each in stack.permittivities)
    return replace(stack, permittivities=permittivities, ground_s_per_m=math.inf)


def guided_waves(stack: Stack, k0: float) -> tuple[Reals, Reals, Reals]:
    """The wavenumbers of the surface waves without loss, and ∫Re Z dk across each one's pole, for TE and for TM."""
    stack, found = lossless(stack), []

    def susceptance(decay: Reals, kind: int) -> Reals:
        return (1 / sheet_impedances(stack, np.array(k0), np.hypot(k0, decay))[kind]).imag

    # By their decay in the air, in which the susceptance stays smooth near a cut-off.
    decays = k0 * math.sqrt(_densest_index(stack) ** 2 - 1) * np.linspace(0.01, 1 - 1e-6, 2000) ** 2
    for kind in range(2 if decays[0] else 0):
        values = susceptance(decays, kind)
        # It falls through zero at a guided wave, and jumps upwards at its own poles.
        for before in np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0)):
            decay = brentq(susceptance, *decays[before : before + 2], args=(kind,))
            below, above = susceptance(decay * np.array([1 - 1e-5, 1 + 1e-5]), kind)
            k = math.hypot(k0, decay)
            found.append([k, *np.eye(2)[kind] * math.pi * 2e-5 * decay**2 / (k * abs(below - above))])
    wavenumbers, te, tm = np.reshape(found, (-1, 3)).T
    return wavenumbers, te, tm


def _densest_index(stack: Stack) -> float:
    return math.sqrt(max(1, *(each.real for each in stack.permittivities)))


def _radii_mm(problem: Problem, k0: float, farthest_mm: float) -> Reals:
    """Where to tabulate: finely within the short range, and then ever more widely until only the waves set the step."""
    radii = [0.0]
    while radii[-1] < farthest_mm:
        finest = problem.cutoff * min(1, 0.5 * problem.reach_mm / max(radii[-1], 1e-9))
        radii.append(radii[-1] + TABLE_STEP / max(finest, k0 * _densest_index(problem.stack)))
    return np.array(radii)


def hankel(radii: Reals, k: Complexes, with_j0: Complexes, with_j2: Complexes) -> Complexes:
    """Σ weight·J(kρ)·k/2π for each row of `with_j0` and then for `with_j2`, as [row, pair of foils, radius].

    For the mean of Z_TE and Z_TM and half their difference, a and b, a current along x sees a + b·cos 2φ along x.
    """
    real = k.imag == 0
    order = np.r_[np.flatnonzero(real), np.flatnonzero(~real)]
    weights = (np.vstack([with_j0, with_j2[None]]) * k / (2 * math.pi))[..., order]
    values, count = np.zeros((*weights.shape[:2], len(radii)), complex), real.sum()
    for chunk in (slice(first, first + RADII_AT_ONCE) for first in range(0, len(radii), RADII_AT_ONCE)):
        x, z = (np.outer(each, np.maximum(radii[chunk], 1e-9)) for each in (k[real].real, k[~real]))
        # Bessel functions of real arguments are many times faster.
        parts = (weights[..., :count], x, j0(x), j1(x)), (weights[..., count:], z, jv(0, z), jv(1, z))
        for part, at, zeroth, first in parts:
            values[:-1, :, chunk] += part[:-1] @ zeroth
            values[-1, :, chunk] += part[-1] @ (2 * first / at - zeroth)
    return values


def panels(corners: list[complex], longest: list[float]) -> tuple[Complexes, Complexes]:
    """Gauss's nodes and weights along straight lines, each with a longest panel of its own."""
    ends = [corners[0]]
    for corner, length in zip(corners[1:], longest, strict=True):
        ends += np.linspace(ends[-1], corner, math.ceil(abs(corner - ends[-1]) / length) + 1)[1:].tolist()
    halves = np.diff(ends)[:, None] / 2
    return (np.array(ends[:-1])[:, None] + halves * (1 + PANEL[0])).ravel(), (halves * PANEL[1]).ravel()


def _path(k0: float, slowest: float, last: float, farthest_mm: float) -> tuple[Complexes, Complexes]:
    """Along the real axis, but above the branch point and the poles, which lie on that axis or under it."""
    height = min(RISE / farthest_mm, k0 / 4)
    before, beyond = k0 - 4 * height, slowest + 4 * height
    corners = [0, before, before + height * (1 + 1j), beyond - height * (1 - 1j), beyond, max(last, beyond + k0)]
    return panels(corners, [4 * height] * 4 + [min(REAL_PANEL / farthest_mm, 2 * k0)])
