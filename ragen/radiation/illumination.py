"""The feed's wave on each cell, over the band."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ragen.common.units import Complexes, Flags, Reals, wavenumber
from ragen.feed.source import Source
from ragen.geometry.cells import Cells


@dataclass(frozen=True)
class Illumination:
    cells: Cells
    source: Source
    frequencies_ghz: Reals
    centre: int  # which of them is the design frequency
    theta_deg: Reals  # incidence on each cell
    phi_deg: Reals
    field: Complexes  # tangential, [frequency, x or y, cell]

    @classmethod
    def of(cls, cells: Cells, source: Source, frequencies_ghz: Reals, frequency_ghz: float) -> Self:
        centres = cells.centres_mm
        field = np.array([source.field(centres, frequency)[:, :2].T for frequency in frequencies_ghz])
        centre = int(np.abs(frequencies_ghz - frequency_ghz).argmin())
        return cls(cells, source, frequencies_ghz, centre, *source.incidence_deg(centres), field)

    @property
    def frequency_ghz(self) -> float:
        return float(self.frequencies_ghz[self.centre])

    @cached_property
    def to_wave(self) -> Complexes:
        """[co- or cross-polar, x or y, cell]: takes a reflected tangential field to the whole field of its plane wave.

        That is scaled so that its square is the power that crosses the board (docs/theory.md, "Far field").
        """
        return self.source.polarization.split(self._to_whole)

    @cached_property
    def to_incident_wave(self) -> Complexes:
        """The same for the feed's field, in the feed's own polarization."""
        return self.source.incident.split(self._to_whole)

    @property
    def _to_whole(self) -> Reals:
        cosine, phi = np.cos(np.radians(self.theta_deg)), np.radians(self.phi_deg)
        radial = np.array([np.cos(phi), np.sin(phi)])
        return np.sqrt(cosine) * (np.eye(2)[:, :, None] + (1 / cosine - 1) * radial[:, None] * radial)

    def as_wave(self, field: Complexes) -> Complexes:
        """[..., x or y, cell] → [..., co- or cross-polar, cell]."""
        return self.to_wave[:, 0] * field[..., :1, :] + self.to_wave[:, 1] * field[..., 1:, :]

    @cached_property
    def wave(self) -> Complexes:
        """The incident wave at the design frequency, [co- or cross-polar, cell]."""
        return np.sum(self.to_incident_wave * self.field[self.centre], axis=1)

    @property
    def delay_rad(self) -> Reals:
        """How far the co-polar wave lags at each cell: k·distance, and the feed pattern's own phase."""
        path = wavenumber(self.frequency_ghz) * self.source.distance_mm(self.cells.centres_mm)
        return path - np.angle(self.wave[0] * np.exp(1j * path))

    def at_design_frequency(self) -> Self:
        return self.at_one(self.centre)

    def at_one(self, frequency: int) -> Self:
        """At the frequency of that index alone."""
        return replace(self, frequencies_ghz=self.frequencies_ghz[[frequency]], centre=0, field=self.field[[frequency]])

    def thinned(self, most_cells: int) -> tuple[Self, Flags]:
        cells, kept = self.cells.thinned(most_cells)
        theta, phi = self.theta_deg[kept], self.phi_deg[kept]
        return replace(self, cells=cells, theta_deg=theta, phi_deg=phi, field=self.field[..., kept]), kept
