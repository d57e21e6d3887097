"""All that the solver knows of a design, but for the copper's outline. It is small, hashable and picklable."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from ragen.common.units import FREE_SPACE_OHM, Integers, Reals, wavelength_mm
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Stack

BAND = 2.0  # one mesh and one set of modes serve frequencies whose highest and lowest are in this ratio
MOST_HARMONICS = 11  # the grid's memory grows as their fourth power
MODES_PER_FOIL = 8  # for each but the first; the modes run over all foils, which share most of them
# A Gaussian exp(-x²) is spent at this x. It sets both the reach in space and the last harmonic that counts.
SPENT = 2.75


@dataclass(frozen=True)
class Resolution:
    segments: int  # mesh segments round one piece of copper
    extra_rows: int  # rows of thin triangles along each edge, beyond the usual
    harmonics: int  # as in Problem.harmonics, at least
    modes: int  # current modes kept for each shape


RESOLUTIONS = {
    "normal": Resolution(segments=30, extra_rows=0, harmonics=5, modes=40),
    "fine": Resolution(segments=48, extra_rows=1, harmonics=7, modes=64),
    "finest": Resolution(segments=66, extra_rows=2, harmonics=9, modes=88),  # only to judge "fine" by
}


@dataclass(frozen=True)
class Problem:
    lattice: Lattice
    stack: Stack
    frequency_ghz: float  # the mesh and the current modes are chosen for frequencies near this one
    resolution: Resolution = RESOLUTIONS["normal"]

    @property
    def period_mm(self) -> float:
        """The side of a square with the cell's area. It is the scale of the mesh and of the harmonics."""
        return math.sqrt(self.lattice.area_mm2)

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """Each foil with itself, and with each one under it."""
        return list(itertools.combinations_with_replacement(range(len(self.stack.foils)), 2))

    @property
    def harmonics(self) -> int:
        """Floquet harmonics on each side of the fundamental, were the cell square. Films and dense layers need more."""
        index = math.sqrt(max(each.real for each in self.stack.permittivities))
        is_dense = index * self.period_mm > 2 * wavelength_mm(self.frequency_ghz)
        is_film = min(min(self.beside_mm(foil)) for foil in range(len(self.stack.foils))) < self.period_mm / 50
        return min(self.resolution.harmonics + 3 * (is_dense or is_film), MOST_HARMONICS)

    @property
    def modes(self) -> int:
        return self.resolution.modes + MODES_PER_FOIL * (len(self.stack.foils) - 1)

    @property
    def cutoff(self) -> float:
        """The wavenumber of the first harmonics that are left out, in rad/mm."""
        return 2 * math.pi * (self.harmonics + 0.75) / self.period_mm

    @property
    def split(self) -> float:
        """Ewald's E, in 1/mm."""
        return self.cutoff / (2 * SPENT)

    @property
    def reach_mm(self) -> float:
        """Of the short-range potentials."""
        return SPENT / self.split

    def beside_mm(self, foil: int) -> tuple[float, float]:
        """The thickness of the layer over that foil, and of the one under it."""
        layer = self.stack.foils[foil].layer
        over, under = (math.inf, *self.stack.thicknesses_mm)[layer : layer + 2]
        return over, under

    def media(self, foil: int) -> tuple[complex, complex]:
        """The permittivity over that foil, and under it."""
        layer = self.stack.foils[foil].layer
        over, under = (1 + 0j, *self.stack.permittivities)[layer : layer + 2]
        return over, under

    def depth_mm(self, foil: int) -> float:
        return sum(self.stack.thicknesses_mm[: self.stack.foils[foil].layer])


def band_problems(problem: Problem, frequencies_ghz: Reals) -> dict[Problem, Integers]:
    """The problem as it is meshed for each band, with the indices of that band's frequencies.

    Bands are counted from the design frequency, so that no result depends on what else was asked for.
    """
    bands = np.round(np.log(frequencies_ghz / problem.frequency_ghz) / math.log(BAND))
    return {
        replace(problem, frequency_ghz=float(problem.frequency_ghz * BAND**band)): np.flatnonzero(bands == band)
        for band in np.unique(bands)
    }


def siemens_per_mm(conductivity_s_per_m: float) -> float:
    """A conductivity in the solver's units, where free space has an impedance of 1."""
    return conductivity_s_per_m * FREE_SPACE_OHM / 1000
