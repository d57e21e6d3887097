"""Warnings that hold whatever the element: grating lobes, blindness by surface waves, and very thick copper."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ragen.cell.solved.sweep import problem_of
from ragen.common.units import Reals, longest_period_mm, wavelength_mm, wavenumber
from ragen.design.aperture import typed_period
from ragen.design.model import Design
from ragen.geometry.lattice import points_within
from ragen.geometry.stack import Stack
from ragen.solver.lines import sheet_impedances


def lattice_warnings(design: Design, frequencies_ghz: ArrayLike, max_theta_deg: float) -> tuple[str, ...]:
    """For incidences up to `max_theta_deg`, in any plane, from the lowest of these frequencies to the highest."""
    problem, given = problem_of(design), np.asarray(frequencies_ghz, float)
    lattice, sine = problem.lattice, math.sin(math.radians(min(max_theta_deg, 90)))
    frequencies = np.unique(np.linspace(given.min(), given.max(), 25))
    top_ghz = frequencies[-1]
    # The lengths of the reciprocal lattice's vectors, in turns per mm. The first is that of the widest rows of cells.
    turns = np.unique(np.hypot(*points_within(lattice.reciprocal, 12 / lattice.pitch_mm).T))[1:]

    def remedy(ratio: float) -> str:
        is_one_number = isinstance(design.aperture.period_mm, float | int)
        periods_mm = lattice.steps_mm[: 1 if is_one_number else 2]
        limits = [longest_period_mm(top_ghz, ratio / (turns[0] * each)) for each in periods_mm]
        if not lattice.staggered:  # each period has lobes of its own
            limits = [min(longest_period_mm(top_ghz, ratio), each) for each in periods_mm]
        limit = f"{limits[0]:g}" if is_one_number else f"[{limits[0]:g}, {limits[1]:g}]"
        return (
            f"The cells see angles up to {max_theta_deg:.0f}°. "
            f"Keep aperture.period_mm = {typed_period(design.aperture)} under {limit}"
        )

    warnings = []
    if (onset := wavelength_mm(top_ghz) * turns[0] - 1) <= sine:
        warnings.append(
            f"A grating lobe takes power from the beam at {top_ghz:.4g} GHz, from {_degrees(onset):.0f}° of incidence. "
            f"{remedy(1 + sine)}."
        )
    least, frequency = min((_blind_sine(problem.stack, turns, frequency), frequency) for frequency in frequencies)
    if least <= sine:
        warnings.append(
            f"A surface wave can blind the cells at {frequency:.4g} GHz, near {_degrees(least):.0f}° of incidence. "
            f"{remedy(surface_waves(problem.stack, top_ghz).max() + sine)}, "
            "or use thinner layers or a lower permittivity."
        )
    # Each foil rises towards the foil over it, and stands over the next or the ground.
    depths_mm = [*map(problem.depth_mm, range(len(problem.stack.foils))), sum(problem.stack.thicknesses_mm)]
    limit_mm = min(np.diff(depths_mm).min() / 4, problem.beside_mm(0)[0] / 4, lattice.pitch_mm / 40)
    if max(foil.thickness_mm for foil in problem.stack.foils) > limit_mm:
        warnings.append(
            f"element.copper_um = {design.element.copper_um:g} is thick beside this period and stack. The solver's "
            f"model of thickness holds up to about {1000 * limit_mm:.0f} µm here; check the cell in a 3-D solver."
        )
    return tuple(warnings)


def surface_waves(stack: Stack, frequency_ghz: float) -> Reals:
    """Wavenumbers of the waves that the bare stack guides, as multiples of that of free space."""
    permittivities = tuple(complex(each.real) for each in stack.permittivities)
    if (densest := max(each.real for each in permittivities)) <= 1:
        return np.empty(0)
    k0 = np.array(wavenumber(frequency_ghz))
    ratios = np.sqrt(1 + (densest - 1) * np.linspace(1e-3, 1 - 1e-6, 1000) ** 4)  # close steps near cut-off
    lossless = replace(stack, permittivities=permittivities, ground_s_per_m=math.inf)
    found = []
    for impedance in sheet_impedances(lossless, k0, ratios * k0):
        # The susceptance falls through zero at a guided wave, and jumps upwards at its poles.
        susceptance = (1 / impedance).imag
        for before in np.flatnonzero((susceptance[:-1] > 0) & (susceptance[1:] <= 0)):
            found.append(np.interp(0, -susceptance[before : before + 2], ratios[before : before + 2]))
    return np.array(found)


def _blind_sine(stack: Stack, turns_per_mm: Reals, frequency_ghz: float) -> float:
    """The least sin θ at which some Floquet harmonic runs in step with a surface wave."""
    harmonics = turns_per_mm * wavelength_mm(frequency_ghz)
    return float(abs(harmonics[:, None] - surface_waves(stack, frequency_ghz)).min(initial=math.inf))


def _degrees(sine: float) -> float:
    return math.degrees(math.asin(max(sine, 0)))
