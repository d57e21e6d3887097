"""One sector of the aperture for each beam: the paper's baseline."""

import numpy as np
import scipy

from ragen.common.units import Integers, Reals, wavelength_mm, wavenumber
from ragen.radiation.array_theory import ideal_far_field
from ragen.radiation.illumination import Illumination
from ragen.radiation.peaks import summits
from ragen.synthesis.goals.base import Goal
from ragen.synthesis.phases import middle_mm, pencil, sectors


class Geometric(Goal):
    def phases(self) -> Reals:
        return _re_aimed(self.light, self.asked_uv)


def _re_aimed(light: Illumination, beams_uv: Reals) -> Reals:
    """The sectors pull each other's beams, so they are re-aimed until the peaks lie where asked."""
    owner = beam_of_each_cell(light, beams_uv)
    middle_rad = wavenumber(light.frequency_ghz) * middle_mm(light)  # the sectors are in phase where they meet
    lobe_width = wavelength_mm(light.frequency_ghz) / light.cells.extent_mm

    # Aims and misses are in lobe widths, so one step size suits every aperture.
    def phase(shifts: Reals) -> Reals:
        aims_uv = (beams_uv + (shifts.reshape(-1, 2) - 1) * lobe_width)[owner]
        return pencil(light, aims_uv) + aims_uv @ middle_rad

    def misses(shifts: Reals) -> Reals:
        return ((summits(ideal_far_field(light, phase(shifts)), beams_uv) - beams_uv) / lobe_width).ravel()

    # Close beams merge into one, where a small shift changes nothing, so the second try starts with them parted.
    outwards = beams_uv - beams_uv.mean(axis=0)
    outwards /= np.maximum(np.linalg.norm(outwards, axis=1, keepdims=True), 1e-9)
    fits = []
    for parting in (0.0, 0.6):
        start = 1 + parting * outwards.ravel()  # shifts count from 1, since the difference step is relative to them
        fit = scipy.optimize.least_squares(misses, start, diff_step=0.02, xtol=1e-3, bounds=(0.1, 1.9), max_nfev=20)
        fits.append(fit)
        if fits[-1].cost < 1e-4:
            break
    return phase(min(fits, key=lambda fit: fit.cost).x)


def beam_of_each_cell(light: Illumination, beams_uv: Reals) -> Integers:
    """Equal sectors, in the beams' own order round their centre, and turned to face them as nearly as they can."""
    count = len(beams_uv)
    azimuths = np.angle((beams_uv - beams_uv.mean(axis=0)) @ [1, 1j])
    order = np.argsort(azimuths, kind="stable")
    first_rad = np.angle(np.exp(1j * (azimuths[order] - 2 * np.pi * np.arange(count) / count)).sum())
    return order[sectors(light, count, start_deg=np.degrees(first_rad) - 180 / count)]
