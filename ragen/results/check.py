"""The check of one layout's pattern over the band, whichever model gave it."""

from dataclasses import dataclass

import numpy as np

from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals, decibels
from ragen.feed.polarization import axial_ratio_db
from ragen.feed.source import PlaneWave
from ragen.radiation.directions import separation_deg
from ragen.radiation.far_field import FarField
from ragen.radiation.illumination import Illumination
from ragen.radiation.lobes import Ring, Snapshot, beamwidth_deg
from ragen.results.bandwidth import Bandwidth, one_db_bandwidth
from ragen.results.cuts import Cut, SkyMap, polar_cut, sky_map
from ragen.synthesis.goals import Goal


@dataclass(frozen=True)
class Check:
    goal: Goal
    far_fields: tuple[FarField, ...]  # one for each frequency
    band: tuple[Snapshot, ...]
    beamwidths_deg: tuple[tuple[float | None, float | None], ...]  # of each beam: in its plane, and across it
    ring: Ring | None
    s11: Complexes | None = None  # at each frequency, where the model has a port

    @property
    def light(self) -> Illumination:
        return self.goal.light

    @property
    def planes_deg(self) -> tuple[float, ...]:
        return self.goal.planes_deg

    @property
    def centre(self) -> Snapshot:
        """At the design frequency."""
        return self.band[self.light.centre]

    @property
    def gains_dbi(self) -> Reals:
        """Those that count: co-polar, [frequency, beam]."""
        return np.array([at.held_dbi for at in self.band])

    @property
    def rcs_over_gain_db(self) -> float | None:
        """Under a plane wave, whose levels are shown as RCS."""
        return self.light.source.rcs_over_gain_db if isinstance(self.light.source, PlaneWave) else None

    @property
    def axial_ratios_db(self) -> Reals:
        """Of a circular beam, [frequency, beam]."""
        return np.array([axial_ratio_db(at.gains_dbi, at.totals_dbi) for at in self.band])

    @property
    def s11_db(self) -> Reals | None:
        return None if self.s11 is None else decibels(np.abs(self.s11) ** 2)

    @property
    def mismatch_db(self) -> Reals:
        """What the realized gain has less than the gain, at each frequency."""
        return np.zeros(len(self.band)) if self.s11 is None else -decibels(1 - np.abs(self.s11) ** 2)

    @property
    def realized_dbi(self) -> Reals:
        """Co-polar, [frequency, beam]."""
        return self.gains_dbi - self.mismatch_db[:, None]

    @property
    def pointing_errors_deg(self) -> Reals:
        """The worst at each frequency."""
        return np.array([self.goal.pointing_error_deg(at) for at in self.band])

    @property
    def bandwidth(self) -> Bandwidth | None:
        """Of the weakest beam; unknown from one frequency."""
        return one_db_bandwidth(self.light.frequencies_ghz, self.gains_dbi.min(axis=1)) if len(self.band) > 1 else None

    @property
    def strays_deg(self) -> Reals:
        """How far each beam lies from its place at the design frequency, [frequency, beam]."""
        return separation_deg(np.array([at.beams_uv for at in self.band]), self.centre.beams_uv)

    @property
    def squint_deg(self) -> float | None:
        return float(self.strays_deg.max()) if len(self.band) > 1 and self.goal.has_peaks else None

    def far_field(self, frequency: int | None = None) -> FarField:
        """At the frequency of that index, or else the design frequency."""
        return self.far_fields[self.light.centre if frequency is None else frequency]

    def cut(self, phi_deg: float, frequency: int | None = None) -> Cut:
        return polar_cut(self.far_field(frequency), phi_deg)

    def sky(self) -> SkyMap:
        return sky_map(self.far_field())


def check_pattern(goal: Goal, far_fields: tuple[FarField, ...], progress: Progress = silent) -> Check:
    band = _follow_beams(goal, far_fields, progress)
    centre, far_field = band[goal.light.centre], far_fields[goal.light.centre]
    beamwidths_deg = tuple(
        (beamwidth_deg(far_field, uv, plane), beamwidth_deg(far_field, uv, plane + 90))
        if goal.has_peaks
        else (None, None)
        for uv, plane in zip(centre.beams_uv, goal.planes_deg, strict=True)
    )
    return Check(goal, far_fields, band, beamwidths_deg, goal.ring(far_field, centre))


def _follow_beams(goal: Goal, far_fields: tuple[FarField, ...], progress: Progress) -> tuple[Snapshot, ...]:
    """From the design frequency outwards, so that each beam keeps its identity as it squints."""
    frequencies, centre = goal.light.frequencies_ghz, goal.light.centre
    # With phases that ignore frequency, a beam squints in proportion to its distance from the specular direction.
    lever = np.linalg.norm(goal.beams_uv - goal.light.source.axes[2, :2], axis=1).max()
    found: dict[int, Snapshot] = {}
    for index in [*range(centre, len(frequencies)), *range(centre - 1, -1, -1)]:
        progress("Checking the pattern", len(found), len(frequencies))
        before = index - int(np.sign(index - centre))
        drift = lever * abs(frequencies[index] / frequencies[before] - 1)
        found[index] = goal.measure(far_fields[index], found.get(before), drift)
    progress("Checking the pattern", 1, 1)
    return tuple(found[index] for index in range(len(frequencies)))
