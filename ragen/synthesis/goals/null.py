"""What the methods share whose direction is that of a null, and whose beams are the lobes on either side of it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ragen.common.units import Reals, decibels
from ragen.radiation.array_theory import ideal_far_field
from ragen.radiation.directions import heading, separation_deg, to_angles_deg
from ragen.radiation.far_field import FarField
from ragen.radiation.lobes import DEEPEST_DB, Ring, Snapshot, find_ring
from ragen.radiation.model import Radiator
from ragen.radiation.peaks import lobes_beside, zoom_in
from ragen.synthesis.costs import Limits, PatternCost, StagedCost
from ragen.synthesis.goals.base import Goal

LEEWAY = 0.3  # lobe widths that a null may stray from the named cut, before the cut follows it


class RoundNull(Goal):
    lobes = 16  # the directions round the null in which tuning holds the gain

    @property
    def null_uv(self) -> Reals:
        return self.asked_uv[0]

    @property
    def plane_deg(self) -> float:
        return self.beam.directions_deg[0][1]

    @property
    def planes_deg(self) -> tuple[float, ...]:
        return (self.plane_deg % 180,) * 2

    @cached_property
    def beams_uv(self) -> Reals:
        return self._lobes(ideal_far_field(self.light, self.phase_rad), self.null_uv)

    def beams_over(self, radiator: Radiator) -> Reals:
        return self._over(radiator, self.beams_uv)

    @property
    def trades_gain(self) -> bool:
        return True

    def _cost(self, radiator: Radiator, limits: Limits) -> StagedCost:
        """The null holds the aim, and the lobes keep the levels that ideal phases give them."""
        ideal, headings = ideal_far_field(self.light, self.phase_rad), np.arange(self.lobes) * 360 / self.lobes
        lobes_uv = lobes_beside(
            ideal, self.null_uv, np.array([heading(self.plane_deg + a) for a in headings]), self.beam.order
        )
        limits = replace(limits, nulls_uv=np.vstack([limits.nulls_uv, self.null_uv]))
        levels_db = decibels(ideal.gain(lobes_uv, co_polar=True)).tolist()
        return PatternCost(radiator, self._over(radiator, lobes_uv), limits, levels_db, pointed=False)

    def _over(self, radiator: Radiator, lobes_uv: Reals) -> Reals:
        """Lobes close in on their null as the aperture grows in wavelengths."""
        scales = self.light.frequency_ghz / radiator.frequencies_ghz
        return self.null_uv + scales[:, None, None] * (lobes_uv - self.null_uv)

    def locate(self, far_field: FarField, near: Snapshot | None, drift: float = 0.0) -> tuple[Reals, Reals | None]:
        """A ring has no two peaks of its own, so its beams are those of the cut that the design names."""
        start_uv = self.null_uv if near is None or near.null_uv is None else near.null_uv
        null_uv = zoom_in(far_field, start_uv, far_field.lobe_width / 3, lowest=True)
        across = heading(self.plane_deg + 90)
        leeway = LEEWAY * np.linalg.norm(far_field.lobe_width * across)
        origin_uv = null_uv - across * np.clip((null_uv - self.null_uv) @ across, -leeway, leeway)
        return self._lobes(far_field, origin_uv), null_uv

    def measure(self, far_field: FarField, near: Snapshot | None, drift: float = 0.0) -> Snapshot:
        at = super().measure(far_field, near, drift)
        return replace(at, aim_db=max(float(decibels(far_field.gain(self.null_uv)) - at.gains_dbi.max()), DEEPEST_DB))

    def pointing_error_deg(self, at: Snapshot) -> float:
        """Of the null from its direction, or of a beam from its plane."""
        return max(self._errors_deg(at))

    def pointing_warning(self, at: Snapshot) -> str:
        (theta, phi), (null_deg, plane_deg) = to_angles_deg(self.null_uv), self._errors_deg(at)
        if plane_deg > null_deg:
            fault = f"The beams lie up to {plane_deg:.1f}° from the plane φ = {self.plane_deg:g}°"
        else:
            fault = f"The null asked for at θ = {theta:.4g}°, φ = {phi:.4g}° lies {null_deg:.1f}° from there"
            fault += f", and leaves {at.aim_db:.1f} dB where it was asked"
        return f"{fault}. The bare board round the cells does that, and less so with a larger aperture."

    def ring(self, far_field: FarField, at: Snapshot) -> Ring | None:
        return find_ring(far_field, at.beams_uv[at.gains_dbi.argmax()])

    def _lobes(self, far_field: FarField, origin_uv: Reals) -> Reals:
        along = heading(self.plane_deg)
        return lobes_beside(far_field, origin_uv, np.array([along, -along]), self.beam.order)

    def _errors_deg(self, at: Snapshot) -> tuple[float, float]:
        assert at.null_uv is not None
        along = heading(self.plane_deg)
        in_plane_uv = self.null_uv + np.outer((at.beams_uv - self.null_uv) @ along, along)
        return float(separation_deg(at.null_uv, self.null_uv)), float(separation_deg(at.beams_uv, in_plane_uv).max())
