"""Spots in the near field (docs/theory.md, "Focus")."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ragen.common.units import Reals, decibels, wavelength_mm, wavenumber
from ragen.design.beam import Beam
from ragen.radiation.directions import separation_deg, to_angles_deg
from ragen.radiation.far_field import FarField, power
from ragen.radiation.illumination import Illumination
from ragen.radiation.lobes import Ring, Snapshot, snapshot
from ragen.radiation.model import Radiator
from ragen.radiation.near_field import NearProbes, co_polar_level, near_field
from ragen.radiation.spots import axes_of, spot_near, usual_width_mm
from ragen.synthesis.costs import POINTING_STEP, Cost, Limits, PatternCost, StagedCost
from ragen.synthesis.goals.base import Goal


class Focus(Goal):
    has_peaks = False
    weakest_words = "The weakest focus"

    def __init__(self, beam: Beam, light: Illumination) -> None:
        super().__init__(beam, light)
        self.points_mm = np.array(beam.points_mm, float)
        self.asked_uv = self.points_mm[:, :2] / np.linalg.norm(self.points_mm, axis=1, keepdims=True)
        self.optimized = len(self.points_mm) > 1

    def phases(self) -> Reals:
        return next(self.starts(1))

    def starts(self, count: int) -> Iterator[Reals]:
        """Each cell's wave arrives in phase. Several points share the cells in variously phased sums."""
        random, leads_rad = np.random.default_rng(0), wavenumber(self.light.frequency_ghz) * self._leads_mm(self.light)
        for _ in range(count):
            offsets_rad = random.uniform(0, 2 * np.pi, (len(leads_rad), 1)) * self.optimized
            yield self.light.delay_rad + np.angle(np.exp(1j * (offsets_rad - leads_rad)).sum(axis=0))

    def leads_mm(self, light: Illumination) -> Reals:
        return self._leads_mm(light).mean(axis=0)

    def gain_cost(self, light: Illumination, radiator: Radiator, phase_rad: Reals) -> Cost:
        return self.following_cost(light, radiator, phase_rad)

    def _cost(self, radiator: Radiator, limits: Limits) -> StagedCost:
        """The points get equal fields, or those of `levels_db`, and each spot's axis passes through its own."""
        wavelength = wavelength_mm(self.light.frequency_ghz)
        steps_mm = POINTING_STEP * np.array(
            [
                usual_width_mm(point, wavelength, radiator.extent_mm)[:, None] * axes_of(point)[:2]
                for point in self.points_mm
            ]
        )
        around_mm = np.vstack(
            [self.points_mm + way @ steps_mm for way in np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])]
        )
        probes = NearProbes(radiator, self.light.source.polarization, around_mm)
        levels_db = 2 * decibels(np.linalg.norm(self.points_mm, axis=1)) + (self.beam.levels_db or 0)
        return PatternCost(radiator, self.beams_over(radiator), limits, levels_db.tolist(), probes=probes)

    @property
    def trades_gain(self) -> bool:
        return self.optimized or super().trades_gain

    @property
    def planes_deg(self) -> tuple[float, ...]:
        return tuple(round(to_angles_deg(uv)[1], 1) % 180 for uv in self.asked_uv)

    def intensity(self, far_field: FarField, points_mm: Reals) -> Reals:
        return power(near_field(far_field, self.light.source.polarization, points_mm)).sum(axis=-1)

    def held_dbi(self, far_field: FarField, near: Snapshot) -> tuple[float, float]:
        return float(self._gains_dbi(far_field).min()), 0.0

    def measure(self, far_field: FarField, near: Snapshot | None, drift: float = 0.0) -> Snapshot:
        """Its "beams" are the far field in the directions of the points."""
        gains_dbi, wavelength = self._gains_dbi(far_field), wavelength_mm(far_field.frequency_ghz)
        spots = [
            spot_near(partial(self.intensity, far_field), point, wavelength, far_field.extent_mm)
            for point in self.points_mm
        ]
        figures = [
            {
                "asked_mm": point.tolist(),
                "gain_dbi": float(gain_dbi),
                "place_mm": spot.place_mm.tolist(),
                "width_mm": spot.widths_mm,
                "depth_mm": spot.depth_mm,
                "power_percent": spot.power_percent,
            }
            for point, gain_dbi, spot in zip(self.points_mm, gains_dbi, spots, strict=True)
        ]
        at = snapshot(far_field, self.asked_uv, None, self.quiet_uv)
        return replace(at, lowest_dbi=gains_dbi, own={"foci": figures}, sidelobe_db=None, sidelobe_uv=None)

    def pointing_error_deg(self, at: Snapshot) -> float:
        places_mm = np.array([spot["place_mm"] for spot in at.own["foci"]])
        return float(separation_deg(places_mm[:, :2] / np.linalg.norm(places_mm, axis=1)[:, None], self.asked_uv).max())

    def ring(self, far_field: FarField, at: Snapshot) -> Ring | None:
        return None

    def misses(self, band: tuple[Snapshot, ...]) -> Iterator[str]:
        for spot in band[self.light.centre].own["foci"]:
            asked, found = (np.linalg.norm(spot[key]) for key in ("asked_mm", "place_mm"))
            if abs(asked - found) > 0.3 * asked or spot["depth_mm"] is None:
                place = ", ".join(f"{value:g}" for value in spot["asked_mm"])
                yield (
                    f"This aperture makes no closed spot at ({place}) mm. The field there is as strong as it can be, "
                    "but stronger nearer to the board. Bring the point nearer, or enlarge the aperture."
                )

    def _gains_dbi(self, far_field: FarField) -> Reals:
        """Those of an antenna that would give the same co-polar field at each point from far away."""
        polarization = self.light.source.polarization
        return decibels(
            power(co_polar_level(near_field(far_field, polarization, self.points_mm), polarization, self.points_mm))
        )

    def _leads_mm(self, light: Illumination) -> Reals:
        """[point, cell], in a form that keeps its digits for a distant point."""
        centres_mm, distances_mm = light.cells.centres_mm, np.linalg.norm(self.points_mm, axis=1, keepdims=True)
        shorter_mm2 = 2 * self.points_mm[:, :2] @ centres_mm.T - np.sum(centres_mm**2, axis=1)
        return shorter_mm2 / (distances_mm + np.sqrt(distances_mm**2 - shorter_mm2))
