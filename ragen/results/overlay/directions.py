"""A file's directions in front of the board, and our pattern in just those, so that like is compared with like."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from ragen.common.units import Flags, Integers, Reals, decibels
from ragen.feed.polarization import Polarization, polarization_of
from ragen.model.frame import Frame
from ragen.radiation.far_field import FarField, power

if TYPE_CHECKING:
    from ragen.readers.patterns.far_field import Levels

_FIXED = {"x": "x", "y": "y", "right": "rhcp", "left": "lhcp"}


@dataclass(frozen=True)
class Directions:
    frame: Frame  # of the file
    theta_deg: Reals  # from 0 to 180°, in the file's axes
    phi_deg: Reals

    @classmethod
    def of(cls, frame: Frame, theta_deg: Reals, phi_deg: Reals) -> Self:
        """From angles in any range."""
        theta_deg = 180 - (180 - theta_deg) % 360
        return cls(frame, np.abs(theta_deg).round(6), ((phi_deg + 180 * (theta_deg < 0)) % 360).round(6) % 360)

    @property
    def vectors(self) -> Reals:
        """In the design's axes."""
        return self.frame.design_mm(_bases(self.theta_deg, self.phi_deg)[2])

    @property
    def uv(self) -> Reals:
        return self.vectors[:, :2]

    @property
    def in_front(self) -> Flags:
        return self.vectors[:, 2] > 1e-6

    def neighbours(self, within: float) -> Integers:
        """[pair, 2]: those that follow each other along θ, or that do along φ and lie that close."""
        by_theta, by_phi = np.lexsort((self.theta_deg, self.phi_deg)), np.lexsort((self.phi_deg, self.theta_deg))
        along, across = (np.column_stack([order[:-1], order[1:]]) for order in (by_theta, by_phi))
        rings = np.flatnonzero(np.diff(self.theta_deg[by_phi], prepend=-1, append=999))
        across = np.vstack([across, np.column_stack([by_phi[rings[:-1]], by_phi[rings[1:] - 1]])])  # through φ = 0
        across = across[np.ptp(self.theta_deg[across], axis=1) == 0]
        is_close = np.linalg.norm(np.diff(self.vectors[across], axis=1)[:, 0], axis=1) <= within
        # The axis has every cut's first step for a neighbour, under whichever φ the file lists it.
        aside = by_theta[self.theta_deg[by_theta] > 0]
        firsts = aside[np.diff(self.phi_deg[aside], prepend=-1) != 0]
        polar = np.reshape(np.meshgrid(firsts, np.flatnonzero(self.theta_deg == 0)), (2, -1)).T
        return np.vstack([along[np.ptp(self.phi_deg[along], axis=1) == 0], across[is_close], polar])

    def gain_db(self, far_field: FarField, polarization: Polarization, component: str) -> Reals:
        """Of that component, as the file's axes define it. NaN behind the board."""
        vectors, front = self.vectors, self.in_front
        field = far_field.field(vectors[front, :2])
        if component != "total":
            x, y, z = vectors[front].T
            along_x, along_y = polarization.joined(field)
            ours = _ludwig(np.degrees(np.arccos(z.clip(max=1))), np.degrees(np.arctan2(y, x)))
            whole = self.frame.placed_mm(along_x[:, None] * ours[0] + along_y[:, None] * ours[1])
            field = np.sum(self._unit(polarization, component)[front].conj() * whole, axis=1)[None]
        level_db = np.full(len(front), np.nan)
        level_db[front] = decibels(power(field).sum(axis=0))
        return level_db

    def _unit(self, polarization: Polarization, component: str) -> Reals:
        if component in ("theta", "phi"):
            return _bases(self.theta_deg, self.phi_deg)[int(component == "phi")]
        if component in _FIXED:
            unit = polarization_of(_FIXED[component]).co
        else:
            unit = polarization.axes[int(component == "cross")]
            if not polarization.is_circular:
                unit = self.frame.placed_mm(np.append(unit, 0))[:2]
        return np.tensordot(unit / np.linalg.norm(unit), _ludwig(self.theta_deg, self.phi_deg), 1)


def front_of(levels: Levels, frame: Frame) -> tuple[Directions, Reals]:
    """The file's directions in front of the board, each once, and its levels there."""
    every = Directions.of(frame, levels.theta_deg, levels.phi_deg)
    once = np.unique(np.column_stack([every.phi_deg, every.theta_deg]), axis=0, return_index=True)[1]
    kept = once[every.in_front[once]]
    return Directions(frame, every.theta_deg[kept], every.phi_deg[kept]), levels.level_db[kept]


def _bases(theta_deg: Reals, phi_deg: Reals) -> Reals:
    """Unit vectors [along θ, along φ, outwards][direction][x, y, z]."""
    (sin_t, sin_p), (cos_t, cos_p) = (each(np.radians([theta_deg, phi_deg])) for each in (np.sin, np.cos))
    rows = (cos_t * cos_p, cos_t * sin_p, -sin_t), (-sin_p, cos_p, 0 * sin_p), (sin_t * cos_p, sin_t * sin_p, cos_t)
    return np.transpose(rows, (0, 2, 1))


def _ludwig(theta_deg: Reals, phi_deg: Reals) -> Reals:
    """Unit vectors [x or y][direction][x, y, z], by his third definition."""
    along_theta, along_phi, _ = _bases(theta_deg, phi_deg)
    sin, cos = np.sin(np.radians(phi_deg))[:, None], np.cos(np.radians(phi_deg))[:, None]
    return np.array([cos * along_theta - sin * along_phi, sin * along_theta + cos * along_phi])
