"""All that the solver knows of a design, but for the copper's outline. It is small, hashable and picklable."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ragen.common.units import FREE_SPACE_OHM, Integers, Reals, wavelength_mm
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Stack

BAND = 2.0  # one mesh and one set of modes serve frequencies whose highest and lowest are in this ratio
MOST_HARMONICS = 11  # the grid's memory grows as their fourth power


@dataclass(frozen=True)
class Resolution:
    segments: int  # mesh segments round one piece of copper
    extra_rows: int  # rows of thin triangles along each edge, beyond the usual
    harmonics: int  # as in Problem.harmonics, at least
    modes: int  # current modes kept for each size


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

    def __post_init__(self) -> None:
        if len(set(self.lattice.steps_mm)) > 1 or [foil.layer for foil in self.stack.foils] != [0]:
            raise ValueError("the solver takes a square lattice, with copper on the top layer alone")

    @property
    def period_mm(self) -> float:
        return self.lattice.pitch_mm

    @property
    def copper_mm(self) -> float:
        return self.stack.foils[0].thickness_mm

    @property
    def conductivity_s_per_m(self) -> float:
        return self.stack.foils[0].conductivity_s_per_m

    @property
    def harmonics(self) -> int:
        """Floquet harmonics on each side of the fundamental. Films and dense layers hold finer detail."""
        index = math.sqrt(max(each.real for each in self.stack.permittivities))
        is_dense = index * self.period_mm > 2 * wavelength_mm(self.frequency_ghz)
        is_film = self.stack.thicknesses_mm[0] < self.period_mm / 50
        return min(self.resolution.harmonics + 3 * (is_dense or is_film), MOST_HARMONICS)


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
