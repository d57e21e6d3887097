"""What every goal offers to sizing, to the optimizer and to the check. As it stands, it asks for peaks."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Self

import numpy as np

from ragen.common.units import Complexes, Reals, decibels, wavenumber
from ragen.design.beam import Beam
from ragen.design.requirements import Requirements
from ragen.radiation.directions import separation_deg, to_angles_deg, to_uv
from ragen.radiation.far_field import FarField
from ragen.radiation.illumination import Illumination
from ragen.radiation.lobes import Ring, Snapshot, find_ring, snapshot
from ragen.radiation.model import Radiator
from ragen.radiation.peaks import summits
from ragen.synthesis.costs import Cost, Limits, PatternCost, Stage, StagedCost, following, weakest_beam


class Goal(ABC):
    optimized = False  # its phases are only a start, from which the optimizer finds the sizes
    has_peaks = True  # its beams have a direction and a width
    ideal_stages: tuple[Stage, ...] = (Stage(0.15, 0.3),)  # in which the optimizer first tunes ideal phases
    weakest_words = "The weakest beam"
    ring_remedy = ""
    warnings: tuple[str, ...] = ()  # about what it was given

    def __init__(self, beam: Beam, light: Illumination) -> None:
        self.beam, self.light = beam, light
        self.asked_uv = to_uv(beam.directions_deg)
        self.quiet_uv = to_uv(np.reshape(beam.nulls_deg, (-1, 2)))

    def over(self, light: Illumination) -> Self:
        """The same goal, for the same cells and feed at other frequencies."""
        other = copy.copy(self)
        other.light = light
        return other

    # The start.

    @abstractmethod
    def phases(self) -> Reals:
        """Of each cell, in radians and without ψ₀ (docs/theory.md, "Required phase")."""

    @cached_property
    def phase_rad(self) -> Reals:
        return self.phases()

    def starts(self, count: int) -> Iterator[Reals]:
        """Up to so many sets of phases, for the optimizer to choose among."""
        yield self.phase_rad

    # The cost.

    @property
    def beams_uv(self) -> Reals:
        """Where the beams should be, at the design frequency."""
        return self.asked_uv

    def beams_over(self, radiator: Radiator) -> Reals:
        """The same at each frequency, [frequency, beam, (u, v)]."""
        return np.tile(self.beams_uv, (len(radiator.frequencies_ghz), 1, 1))

    def gain_cost(self, light: Illumination, radiator: Radiator, phase_rad: Reals) -> Cost:
        """What ψ₀ and the turns are chosen by, for these cells with these phases."""
        return weakest_beam(radiator, self.beams_over(radiator))

    def following_cost(self, light: Illumination, radiator: Radiator, phase_rad: Reals) -> Cost:
        """For keeping near these phases over the band."""
        return following(self.phases_over(light, phase_rad), light.cells.lattice.area_mm2, radiator)

    def phases_over(self, light: Illumination, phase_rad: Reals) -> Reals:
        """Of the reflected waves, [frequency, cell], where the cells have these phases at the design frequency."""
        beyond = wavenumber(1) * (light.frequencies_ghz - light.frequency_ghz)
        return phase_rad - light.delay_rad - np.outer(beyond, self.leads_mm(light))

    def leads_mm(self, light: Illumination) -> Reals:
        """How much shorter each cell's way to the goal is than that from the origin."""
        return light.cells.centres_mm @ self.beams_uv.mean(axis=0)

    def reference_penalty(self, radiator: Radiator) -> Callable[[Complexes], float]:
        """What else counts in the choice of ψ₀, by the sources at the design frequency alone."""
        return lambda _: 0.0

    def sizing_cost(self, radiator: Radiator) -> StagedCost:
        """For array theory. A formula's phases are followed over the band, and so it stays that method."""
        if self.optimized:
            return self.cost(radiator)
        cost = self.following_cost(self.light, radiator, self.phase_rad)
        return lambda sources, _: cost(sources)

    def cost(self, radiator: Radiator, required: Requirements | None = None) -> StagedCost:
        """What the optimizer lowers. Of a limit and a requirement on the same figure, the lower one holds."""
        limit_db = lowest_of(self.beam.sidelobe_db, required.max_sidelobe_db if required else None)
        return self._cost(radiator, Limits(limit_db, self.quiet_uv, self.beam.null_depth_db))

    @property
    def trades_gain(self) -> bool:
        """Whether it asks for something that may cost the weakest beam some gain."""
        return self.beam.sidelobe_db is not None or bool(self.beam.nulls_deg or self.beam.levels_db)

    def _cost(self, radiator: Radiator, limits: Limits) -> StagedCost:
        return PatternCost(radiator, self.beams_over(radiator), limits, self.beam.levels_db)

    # The figures.

    @property
    def planes_deg(self) -> tuple[float, ...]:
        """φ of the plane that each beam lies in."""
        return tuple(phi % 180 for _, phi in self.beam.directions_deg)

    def locate(self, far_field: FarField, near: Snapshot | None, drift: float = 0.0) -> tuple[Reals, Reals | None]:
        """The beams, and any null between them: within `drift` of those `near`, or of where they should be."""
        return summits(far_field, self.beams_uv if near is None else near.beams_uv, drift), None

    def measure(self, far_field: FarField, near: Snapshot | None, drift: float = 0.0) -> Snapshot:
        return snapshot(far_field, *self.locate(far_field, near, drift), self.quiet_uv)

    def held_dbi(self, far_field: FarField, near: Snapshot) -> tuple[float, float]:
        """In haste, for a board much like that of `near`: the lowest gain that counts, and how far the beams moved."""
        beams_uv, _ = self.locate(far_field, near)
        gain_dbi = decibels(far_field.gain(beams_uv, co_polar=True).min())
        return float(gain_dbi), float(separation_deg(beams_uv, near.beams_uv).max())

    def misses(self, band: tuple[Snapshot, ...]) -> Iterator[str]:
        """Warnings about its own figures."""
        return iter(())

    def pointing_error_deg(self, at: Snapshot) -> float:
        return float(separation_deg(at.beams_uv, self.beams_uv).max())

    def pointing_warning(self, at: Snapshot) -> str:
        errors_deg = separation_deg(at.beams_uv, self.beams_uv)
        theta, phi = to_angles_deg(self.beams_uv[errors_deg.argmax()])
        return (
            f"The beam asked for at θ = {theta:.4g}°, φ = {phi:.4g}° lies {errors_deg.max():.1f}° from there. "
            "Beams that are close together, or far from the axis, need a larger aperture."
        )

    def ring(self, far_field: FarField, at: Snapshot) -> Ring | None:
        """Beams that were asked for one by one are no ring where only their skirts meet."""
        ring = find_ring(far_field, at.beams_uv[at.gains_dbi.argmax()])
        return None if ring is None or ring.highest_dbi - ring.lowest_dbi > 3 else ring


def lowest_of(*limits: float | None) -> float | None:
    return min((each for each in limits if each is not None), default=None)
