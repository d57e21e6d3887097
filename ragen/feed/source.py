"""What lights the board: a feed in its place, or a plane wave."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes, Reals, decibels, wavenumber
from ragen.design import Design
from ragen.design.parts import cells_of
from ragen.feed.horn import feed_horn
from ragen.feed.pattern import CosinePattern, Pattern, with_hand
from ragen.feed.polarization import Polarization, co_reflection, polarizations_of


@dataclass(frozen=True)
class Source:
    position_mm: Reals  # of the phase centre
    axes: Reals  # rows: the feed's own x (co-polar), y and z (boresight), in the design's coordinates
    pattern: Pattern
    incident: Polarization  # of its own wave
    polarization: Polarization  # what counts as co-polar in the far field

    def co_reflection(self, gamma: Complexes) -> Complexes:
        """The entry of matrices Γ[..., 2, 2] that takes the feed's polarization to the beam's."""
        return co_reflection(gamma, self.incident, self.polarization)

    def placed_mm(self, own_mm: Reals) -> Reals:
        """Points [..., (x, y, z)] of the feed's own frame, in the design's coordinates."""
        return self.position_mm + own_mm @ self.axes

    def rays_mm(self, points_mm: Reals) -> Reals:
        """From the phase centre to each (x, y) on the board."""
        return np.column_stack([points_mm, np.zeros(len(points_mm))]) - self.position_mm

    def distance_mm(self, points_mm: Reals) -> Reals:
        return np.linalg.norm(self.rays_mm(points_mm), axis=1)

    def incidence_deg(self, points_mm: Reals) -> tuple[Reals, Reals]:
        """θ and φ of the wave at each point; φ is the way in which it travels along the board."""
        x, y, z = self.rays_mm(points_mm).T
        return np.degrees(np.arctan2(np.hypot(x, y), -z)), np.degrees(np.arctan2(y, x)) % 360

    def field(self, points_mm: Reals, frequency_ghz: float) -> Complexes:
        """(Ex, Ey, Ez) at each point, scaled so that |E|² is the gain over the distance squared."""
        x, y, z = self.axes @ self.rays_mm(points_mm).T
        theta, phi = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
        e_theta, e_phi = self.pattern.field(frequency_ghz, theta, phi)
        outwards = e_theta * np.cos(theta)
        own = [
            outwards * np.cos(phi) - e_phi * np.sin(phi),
            outwards * np.sin(phi) + e_phi * np.cos(phi),
            -e_theta * np.sin(theta),
        ]
        distance = np.sqrt(x**2 + y**2 + z**2)
        return (np.array(own) * (np.exp(-1j * wavenumber(frequency_ghz) * distance) / distance)).T @ self.axes


@dataclass(frozen=True)
class PlaneWave(Source):
    """Gain is referred to the power that meets the cells. The position is only a far point on its way."""

    area_mm2: float  # of the cells

    @property
    def rcs_over_gain_db(self) -> float:
        """Added to a gain in dBi, it gives the bistatic RCS in dBsm."""
        return float(decibels(self.area_mm2 * -self.axes[2, 2] / 1e6))

    def rays_mm(self, points_mm: Reals) -> Reals:
        return np.tile(-self.position_mm, (len(points_mm), 1))

    def distance_mm(self, points_mm: Reals) -> Reals:
        """From the wavefront through the origin."""
        return points_mm @ self.axes[2, :2]

    def field(self, points_mm: Reals, frequency_ghz: float) -> Complexes:
        along_x, along_y = self.pattern.field(frequency_ghz, np.zeros(1), np.zeros(1))
        vector = along_x * self.axes[0] + along_y * self.axes[1]
        vector *= np.sqrt(4 * np.pi / (self.area_mm2 * -self.axes[2, 2])) / np.linalg.norm(vector)
        return np.outer(np.exp(-1j * wavenumber(frequency_ghz) * self.distance_mm(points_mm)), vector)


def feed_source(design: Design) -> Source:
    if design.feed.is_plane_wave:
        return _plane_wave(design)
    position = np.array(design.feed_position_mm)
    boresight = np.array([*design.feed.aim_mm, 0.0]) - position
    boresight /= np.linalg.norm(boresight)
    # Rolled so that its field on the board lies wholly along the polarization's axis at the aim point.
    incident, reflected = polarizations_of(design)
    along_x, along_y = (1.0, 0.0) if incident.is_circular else incident.co
    across = [0.0 - along_y, along_x, 0.0]
    co_polar = np.cross(boresight, across)
    co_polar /= np.linalg.norm(co_polar)
    axes = np.array([co_polar, np.cross(boresight, co_polar), boresight])
    return Source(position, axes, _pattern(design), incident, reflected)


def _plane_wave(design: Design) -> PlaneWave:
    position = np.array(design.feed_position_mm)
    back = position / np.linalg.norm(position)
    incident, reflected = polarizations_of(design)
    # Its field is turned the shortest way from the axis, as in Ludwig's third definition.
    upright = np.append((1.0, 0.0) if incident.is_circular else incident.co, 0.0)
    co_polar = upright - upright @ back / (1 + back[2]) * (back + np.array([0, 0, 1]))
    axes, cells = np.array([co_polar, np.cross(-back, co_polar), -back]), cells_of(design.aperture)
    return PlaneWave(position, axes, _pattern(design), incident, reflected, len(cells) * cells.lattice.area_mm2)


def _pattern(design: Design) -> Pattern:
    if design.feed.horn.own_pattern:  # a horn that is given whole does not depend on the pattern that it is to match
        from ragen.feed.own_pattern import HornPattern

        return with_hand(HornPattern(feed_horn(design, CosinePattern(0, 0))), design.feed.polarization)
    if design.feed.file is None:
        return with_hand(CosinePattern(*design.feed.exponents), design.feed.polarization)
    from ragen.feed.measured import measured_pattern  # the readers and their splines are seldom needed

    return measured_pattern(design)
