"""The Ewald split of the Green's function (docs/solver.md, equations 4 to 6).

Its short-range part is integrated in space, once for each size. What remains needs only a few Floquet harmonics.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import erf, erfc, erfcx

from ragen.common.units import Complexes, Reals
from ragen.solver.lines import sheet_impedances, static_shares
from ragen.solver.problem import Problem

# A Gaussian exp(-x²) is spent at this x. It sets both the reach in space and the last harmonic that counts.
SPENT = 2.75
IMAGE_FADED = 6.0  # depth × wavenumber beyond which an image leaves the higher harmonics alone
IMAGE_STEPS = np.array([1, 2, 3.5, 6, 11, 20, 40, 80, 160, 320, 640, 1280])  # depths, over the first one
TAIL_MATCH = 1.3  # the 1/k³ tail is matched this far beyond the last harmonic


@dataclass(frozen=True)
class Kernel:
    """Short-range potentials of a unit current and a unit charge: the source itself, and images under it."""

    split: float  # Ewald's E, in 1/mm
    cutoff: float  # wavenumber of the first harmonics that are left out, in rad/mm
    depths_mm: Reals
    current: Reals  # strength at each depth, as a multiple of 1/4πR
    charge: Complexes

    @property
    def reach_mm(self) -> float:
        return SPENT / self.split

    def long_range(self, distance_mm: Reals) -> tuple[Reals, Complexes, Reals]:
        """The smooth parts that come off the whole potentials of current and charge, and off the tail's -R/4π."""
        smooth = np.array([self._erf_over(np.hypot(distance_mm, depth)) for depth in self.depths_mm])
        gaussian = np.exp(-((self.split * distance_mm) ** 2)) / (4 * math.pi**1.5 * self.split)
        tail = -(distance_mm**2) * smooth[0] - gaussian
        return np.tensordot(self.current, smooth, 1), np.tensordot(self.charge, smooth, 1), tail

    def spectra(self, k: Reals) -> tuple[Reals, Complexes, Reals]:
        """Fourier transforms of the short-range potentials of current and charge, and of the tail."""
        k = np.maximum(k, 1e-3 * self.split)  # they are flat there, and their formulas are 0/0
        u = k / (2 * self.split)
        shapes = []
        for depth in self.depths_mm:
            v = depth * self.split
            shapes.append((np.exp(-k * depth) * erfc(v - u) - np.exp(-(u**2) - v**2) * erfcx(v + u)) / (4 * k))
        tail = (erf(u) - 2 * u * np.exp(-(u**2)) / math.sqrt(math.pi)) / (2 * k**3)
        return np.tensordot(self.current, shapes, 1), np.tensordot(self.charge, shapes, 1), tail

    def _erf_over(self, distance_mm: Reals) -> Reals:
        distance_mm = np.maximum(distance_mm, 1e-9 / self.split)
        return erf(self.split * distance_mm) / (4 * math.pi * distance_mm)


@lru_cache(maxsize=16)
def kernel_of(problem: Problem) -> Kernel:
    stack = problem.stack
    cutoff = 2 * math.pi * (problem.harmonics + 0.75) / problem.period_mm
    direct = 2 / (1 + stack.permittivities[0])
    ground_mm = 2 * sum(stack.thicknesses_mm) if stack.grounded else math.inf
    depths = np.unique([*(2 * stack.thicknesses_mm[0] * IMAGE_STEPS), ground_mm])
    depths = depths[depths * cutoff < IMAGE_FADED]
    depths = depths[(depths == ground_mm) | (abs(depths / ground_mm - 1) > 0.1)]
    charge = np.zeros(len(depths), complex)
    if len(depths):
        # The charge's images never end, so a few are fitted to the harmonics that are left out.
        k = np.geomspace(cutoff, 12 / depths[0], 60)
        charge = np.linalg.lstsq(np.exp(-np.outer(k, depths)), 2 * static_shares(stack, k)[1] - direct)[0]
    return Kernel(
        split=cutoff / (2 * SPENT),
        cutoff=cutoff,
        depths_mm=np.concatenate([[0.0], depths]),
        current=np.concatenate([[1.0], np.where(depths == ground_mm, -1.0, 0.0)]),
        charge=np.concatenate([[direct], charge]),
    )


def tail_strengths(problem: Problem, k0: Reals) -> tuple[Complexes, Complexes]:
    """How much of the 1/k³ tail the potentials of current and charge hold, beyond their static parts."""
    k = np.full_like(k0, TAIL_MATCH * kernel_of(problem).cutoff)
    te, tm = sheet_impedances(problem.stack, k0, k)
    current, charge = static_shares(problem.stack, k)
    return 2 * k**2 * (k * te / (1j * k0) - current), 2 * k**2 * (1j * k0 * (tm - te) / k - charge)


def remainders(problem: Problem, k0: Reals, k: Reals) -> tuple[Complexes, Complexes]:
    """TE and TM sheet impedance of each harmonic, [point, harmonic], less what is integrated in space."""
    current, charge, tail = kernel_of(problem).spectra(k)
    current_tail, charge_tail = (strength[:, None] * tail for strength in tail_strengths(problem, k0))
    k0 = k0[:, None]
    te, tm = sheet_impedances(problem.stack, k0, k)
    inductive = 1j * k0 * (current + current_tail)
    return te - inductive, tm - inductive - k**2 * (charge + charge_tail) / (1j * k0)
