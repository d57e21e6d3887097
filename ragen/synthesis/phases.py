"""The formulas that the goals share (docs/theory.md, "Required phase"). Phases are in radians, without ψ₀."""

import numpy as np

from ragen.common.units import Integers, Reals, wavenumber
from ragen.radiation.illumination import Illumination


def pencil(light: Illumination, uv: Reals) -> Reals:
    """Turns the feed's spherical wave into a plane wave towards `uv`: one direction, or one for each cell."""
    return light.delay_rad - wavenumber(light.frequency_ghz) * np.sum(light.cells.centres_mm * uv, axis=1)


def superposition(light: Illumination, beams_uv: Reals, offsets_rad: Reals | float = 0.0) -> Reals:
    ramps = wavenumber(light.frequency_ghz) * light.cells.centres_mm @ beams_uv.T
    return light.delay_rad + np.angle(np.exp(1j * (offsets_rad - ramps)).sum(axis=1))


def sectors(light: Illumination, count: int, start_deg: float) -> Integers:
    """Which of `count` equal sectors holds each cell, anticlockwise.

    A cell on a border goes to the sector that starts there, so an odd grid is shared out evenly too.
    """
    turns = (azimuth_rad(light) - np.radians(start_deg)) / (2 * np.pi)
    return np.floor(turns * count + 1e-9).astype(int) % count


def azimuth_rad(light: Illumination) -> Reals:
    x, y = (light.cells.centres_mm - middle_mm(light)).T
    return np.arctan2(y, x)


def middle_mm(light: Illumination) -> Reals:
    """Where halves and sectors meet: the origin; or, if the cells lie to one side of it, the centre of their field."""
    centres_mm = light.cells.centres_mm
    if np.hypot(*centres_mm.mean(axis=0)) < light.cells.lattice.pitch_mm / 4:
        return np.zeros(2)
    return np.average(centres_mm, axis=0, weights=np.abs(light.wave[0]))
