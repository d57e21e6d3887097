"""The feed in its place over the board."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes, Reals, wavenumber
from ragen.design import Design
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


def feed_source(design: Design) -> Source:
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


def _pattern(design: Design) -> Pattern:
    if design.feed.file is None:
        return with_hand(CosinePattern(*design.feed.exponents), design.feed.polarization)
    from ragen.feed.measured import measured_pattern  # the readers and their splines are seldom needed

    return measured_pattern(design)
