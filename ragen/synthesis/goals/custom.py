"""Phases that are given, by the user or by an existing board. Where no direction is, the beams are found."""

from functools import cached_property

import numpy as np

from ragen.common.units import Reals, decibels
from ragen.design.beam import Beam
from ragen.radiation.array_theory import ideal_far_field
from ragen.radiation.directions import to_angles_deg
from ragen.radiation.illumination import Illumination
from ragen.radiation.model import Radiator
from ragen.radiation.peaks import highest_peaks, local_maxima
from ragen.synthesis.costs import Limits, PatternCost, StagedCost
from ragen.synthesis.goals.base import Goal

MOST_FOUND_BEAMS = 16


class Custom(Goal):
    def __init__(self, beam: Beam, light: Illumination, phase_rad: Reals | None = None) -> None:
        from ragen.synthesis.phase_map import mapped_phase

        super().__init__(beam, light)
        self._given_rad, self.warnings = mapped_phase(beam, light.cells) if phase_rad is None else (phase_rad, ())

    def phases(self) -> Reals:
        return self._given_rad

    @cached_property
    def beams_uv(self) -> Reals:
        """As asked, or else the peaks within 3 dB of the highest."""
        if "directions_deg" in self.beam.model_fields_set:
            return self.asked_uv
        far_field = ideal_far_field(self.light, self.phase_rad)
        u, v = far_field.sky_axes(samples_per_lobe=4)
        gain = far_field.gain_map(u, v)
        peaks = highest_peaks(far_field, u, v, gain, local_maxima(gain) & (gain >= gain.max() / 2), MOST_FOUND_BEAMS)
        # A ridge can show on the grid as several peaks that lead to one summit.
        close = np.linalg.norm((peaks[:, None] - peaks) / far_field.lobe_width, axis=-1) < 0.5
        return peaks[~np.tril(close, -1).any(axis=1)]

    def _cost(self, radiator: Radiator, limits: Limits) -> StagedCost:
        """The beams keep the levels that the given phases have."""
        levels_db = decibels(ideal_far_field(self.light, self.phase_rad).gain(self.beams_uv, co_polar=True))
        return PatternCost(radiator, self.beams_over(radiator), limits, levels_db.tolist())

    @property
    def planes_deg(self) -> tuple[float, ...]:
        return tuple(round(to_angles_deg(uv)[1], 1) % 180 for uv in self.beams_uv)
