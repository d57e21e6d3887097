"""The Ewald split of the Green's function (docs/solver.md, equations 4 to 6).

Its short-range part is integrated in space, once for each shape. What remains needs only a few Floquet harmonics.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce

import numpy as np
from scipy.special import erf, erfc, erfcx

from ragen.common.units import Complexes, Reals
from ragen.solver.lines import foil_impedances, static_shares
from ragen.solver.problem import Problem

IMAGE_FADED = 6.0  # depth × wavenumber beyond which an image leaves the higher harmonics alone
IMAGE_STEPS = np.array([1, 2, 3.5, 6, 11, 20, 40, 80, 160, 320, 640, 1280])  # depths, over the first one
TAIL_MATCH = 1.3  # the 1/k³ tail is matched this far beyond the last harmonic

Potentials = tuple[Reals, Complexes, Reals]  # of current, of charge, and the tail's


@dataclass(frozen=True)
class Kernel:
    """Short-range potentials on one foil of a unit current and a unit charge: the source itself, and its images."""

    split: float  # as Problem.split
    depths_mm: Reals  # from the foil to the source, which comes first, and to each image
    current: Reals  # strength at each depth, as a multiple of 1/4πR
    charge: Complexes

    def long_range(self, distance_mm: Reals) -> Potentials:
        """The smooth parts that come off the whole potentials of current and charge, and off the tail's -R/4π."""
        return self._potentials(distance_mm, erf, -1)

    def short_range(self, distance_mm: Reals) -> Potentials:
        """What is left."""
        return self._potentials(distance_mm, erfc, 1)

    def of_charge(self, distance_mm: Reals) -> Reals:
        """The whole potential of a charge, without loss."""
        return np.tensordot(self.charge.real, 1 / (4 * math.pi * self._slants_mm(distance_mm)), 1)

    def spectra(self, k: Reals) -> Potentials:
        """Fourier transforms of the short-range potentials."""
        k = np.maximum(k, 1e-3 * self.split)  # they are flat there, and their formulas are 0/0
        u, shapes = k / (2 * self.split), []
        for depth in self.depths_mm:
            v = depth * self.split
            gaussian = np.exp(-(u**2) - v**2)
            near, far = np.exp(-k * depth) * erfc(v - u), gaussian * erfcx(v + u)
            shapes.append((near - far) / (4 * k))
            if len(shapes) == 1:
                tail = (shapes[0] + depth * (near + far) / 4 - gaussian / (2 * math.sqrt(math.pi) * self.split)) / k**2
        return _summed(self.current, shapes), _summed(self.charge, shapes), tail

    def _potentials(self, distance_mm: Reals, part: np.ufunc, sign: int) -> Potentials:
        slants = self._slants_mm(distance_mm)
        shapes = part(self.split * slants) / (4 * math.pi * slants)
        square = slants[0] ** 2
        tail = sign / (4 * math.pi**1.5 * self.split) * np.exp(-(self.split**2) * square) - square * shapes[0]
        return _summed(self.current, shapes), _summed(self.charge, shapes), tail

    def _slants_mm(self, distance_mm: Reals) -> Reals:
        return np.sqrt(np.add.outer(self.depths_mm**2 + (1e-9 / self.split) ** 2, distance_mm**2))


@lru_cache(maxsize=16)
def kernels_of(problem: Problem) -> dict[tuple[int, int], Kernel]:
    """For each of `Problem.pairs`, but for foils so far apart that the harmonics alone couple them."""
    return {
        (upper, lower): _kernel(problem, upper, lower)
        for upper, lower in problem.pairs
        if (problem.depth_mm(lower) - problem.depth_mm(upper)) * problem.cutoff < IMAGE_FADED
    }


def near_factors(problem: Problem, k0: Reals) -> Complexes:
    """[point, matrix]: those of inductance and elastance, and then of their 1/k³ tails for each kernel."""
    k = np.full_like(k0, TAIL_MATCH * problem.cutoff)
    (te, tm), (current, charge) = foil_impedances(problem.stack, k0, k), static_shares(problem.stack, k)
    factors = [1j * k0, 1 / (1j * k0)]
    for pair, kernel in kernels_of(problem).items():
        apart = k * kernel.depths_mm[0]
        scale = 2 * k**2 * np.exp(apart) / (1 + apart)
        factors.append(scale * (k * te[pair] - 1j * k0 * current[pair]))
        factors.append(scale * ((tm[pair] - te[pair]) / k - charge[pair] / (1j * k0)))
    return np.column_stack(factors)


def remainders(problem: Problem, k0: Reals, k: Reals) -> Complexes:
    """[TE or TM, foil, foil, point, harmonic]: each harmonic's impedance, less what is integrated in space."""
    factors = near_factors(problem, k0).T[:, :, None]
    impedances = foil_impedances(problem.stack, k0[:, None], k)
    for index, ((upper, lower), kernel) in enumerate(kernels_of(problem).items()):
        (current, charge, tail), tails = kernel.spectra(k), factors[2 + 2 * index :]
        impedances[:, upper, lower] -= factors[0] * current + tails[0] * tail
        impedances[1, upper, lower] -= k**2 * (factors[1] * charge + tails[1] * tail)
        impedances[:, lower, upper] = impedances[:, upper, lower]
    return impedances


def _kernel(problem: Problem, upper: int, lower: int) -> Kernel:
    stack, cutoff = problem.stack, problem.cutoff
    between = slice(stack.foils[upper].layer, stack.foils[lower].layer)
    apart_mm = problem.depth_mm(lower) - problem.depth_mm(upper)
    direct = 2 / sum(problem.media(upper))
    for layer in range(between.start, between.stop):
        direct *= 2 * stack.permittivities[layer] / sum(stack.permittivities[layer : layer + 2])

    # The images' depths beyond the source's. The ground's comes first, then the nearest faces', then even steps.
    ground_mm = 2 * (sum(stack.thicknesses_mm) - problem.depth_mm(lower)) if stack.grounded else math.inf
    faces_mm = 2 * np.array([problem.beside_mm(upper)[0], problem.beside_mm(lower)[1], *stack.thicknesses_mm[between]])
    beyond: list[float] = []
    for depth in (ground_mm, *faces_mm, *(faces_mm.min() * IMAGE_STEPS)):
        if (apart_mm + depth) * cutoff < IMAGE_FADED and all(abs(depth / each - 1) > 0.1 for each in beyond):
            beyond.append(depth)
    beyond.sort()
    depths, charge = apart_mm + np.array(beyond), np.zeros(0, complex)
    if beyond:
        # The charge's images never end, so a few are fitted to the harmonics that are left out.
        k = np.geomspace(cutoff, 12 / depths[0], 60)
        wanted = 2 * static_shares(stack, k)[1][upper, lower] - direct * np.exp(-k * apart_mm)
        charge = np.linalg.lstsq(np.exp(-np.outer(k, depths)), wanted)[0]
    current = np.where(np.equal(beyond, ground_mm), -1.0, 0.0)
    return Kernel(problem.split, np.r_[apart_mm, depths], np.r_[1.0, current], np.r_[direct, charge])


def _summed(strengths: Complexes, shapes: Iterable[Reals]) -> Complexes:
    return reduce(np.add, (strength * shape for strength, shape in zip(strengths, shapes, strict=True) if strength))
