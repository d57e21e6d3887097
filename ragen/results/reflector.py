"""The figures of a passive reflector under a plane wave."""

from typing import Any

import numpy as np

from ragen.common.units import decibels, wavelength_mm
from ragen.feed.source import PlaneWave
from ragen.radiation.directions import unit_vector
from ragen.radiation.far_field import FarField
from ragen.radiation.lobes import Snapshot


def beam_figures(wave: PlaneWave, at: Snapshot) -> list[dict[str, float]]:
    """Co-polar. The ideal reflector of the cells' area A has an RCS of 4πA² cos θᵢ cos θᵣ / λ²."""
    ideal = 4 * np.pi * wave.area_mm2 * unit_vector(at.beams_uv)[:, 2] / wavelength_mm(at.frequency_ghz) ** 2
    return [
        {"rcs_dbsm": gain_dbi + wave.rcs_over_gain_db, "efficiency_percent": 100 * 10 ** (gain_dbi / 10) / most}
        for gain_dbi, most in zip(at.gains_dbi, np.maximum(ideal, 1e-9), strict=True)
    ]


def mirror_figures(wave: PlaneWave, far_field: FarField, at: Snapshot) -> dict[str, Any]:
    """What is left in the direction that a mirror would send it, in both polarizations."""
    gain_dbi = float(decibels(far_field.gain(wave.axes[2, :2])))
    return {"rcs_dbsm": gain_dbi + wave.rcs_over_gain_db, "level_db": gain_dbi - float(at.gains_dbi.max())}
