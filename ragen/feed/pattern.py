"""A feed's far field in its own frame: boresight along z, and the co-polar field along x."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ragen.common.units import Complexes, Reals
from ragen.design.polarization import HANDS


class Pattern(Protocol):
    @property
    def warnings(self) -> tuple[str, ...]: ...

    def field(self, frequency_ghz: float, theta_rad: Reals, phi_rad: Reals) -> tuple[Complexes, Complexes]:
        """Eθ and Eφ about the phase centre, scaled so that |Eθ|² + |Eφ|² is the gain."""
        ...


@dataclass(frozen=True)
class CosinePattern:
    """The field goes as cos^q θ in each principal plane, at every frequency, and nothing goes backwards."""

    q_e: float
    q_h: float
    warnings: tuple[str, ...] = ()

    def field(self, frequency_ghz: float, theta_rad: Reals, phi_rad: Reals) -> tuple[Complexes, Complexes]:
        peak_gain = 4 / (1 / (2 * self.q_e + 1) + 1 / (2 * self.q_h + 1))
        cosine = np.maximum(np.cos(theta_rad), 0)
        scale = np.sqrt(peak_gain + 0j) * (cosine > 0)
        return scale * cosine**self.q_e * np.cos(phi_rad), -scale * cosine**self.q_h * np.sin(phi_rad)


@dataclass(frozen=True)
class CircularPattern:
    """Two like linear feeds at right angles, a quarter of a turn apart in phase."""

    linear: Pattern
    hand: int  # 1 for the right, -1 for the left

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.linear.warnings

    def field(self, frequency_ghz: float, theta_rad: Reals, phi_rad: Reals) -> tuple[Complexes, Complexes]:
        along_x, along_y = (
            np.array(self.linear.field(frequency_ghz, theta_rad, phi_rad - turn)) for turn in (0, np.pi / 2)
        )
        e_theta, e_phi = (along_x - 1j * self.hand * along_y) / np.sqrt(2)
        return e_theta, e_phi


def with_hand(linear: Pattern, polarization: str) -> Pattern:
    return CircularPattern(linear, HANDS[polarization]) if polarization in HANDS else linear
