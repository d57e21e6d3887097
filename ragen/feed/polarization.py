"""What counts as co-polar, and what as cross-polar."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes, Reals
from ragen.design import Design
from ragen.design.parts import beam_polarization
from ragen.design.polarization import HANDS, ORTHOGONAL, PLANES_DEG

MOST_AXIAL_RATIO_DB = 40.0


@dataclass(frozen=True)
class Polarization:
    name: str
    axes: Complexes  # rows: the co- and the cross-polar unit vector, as (x, y)

    @property
    def co(self) -> Complexes:
        return self.axes[0]

    @property
    def is_circular(self) -> bool:
        return self.name in HANDS

    @property
    def plane_deg(self) -> float:
        """φ of the E-plane; 0 for a circular wave, which has none."""
        return PLANES_DEG.get(self.name, 0.0) % 180

    def split(self, field: Complexes) -> Complexes:
        """[x or y, ...] → [co- or cross-polar, ...]."""
        return (self.axes.conj() @ field.reshape(2, -1)).reshape(field.shape)

    def joined(self, parts: Complexes) -> Complexes:
        """[co- or cross-polar, ...] → [x or y, ...]."""
        return (self.axes.T @ parts.reshape(2, -1)).reshape(parts.shape)


def polarization_of(name: str, downwards: bool = False) -> Polarization:
    """Of a wave along +z, or along -z. Hands are the IEEE's: the right one is x - jy along +z."""
    if name in HANDS:
        turning = 1j * HANDS[name] * (1 if downwards else -1)
        return Polarization(name, np.array([[1, turning], [1, -turning]]) / np.sqrt(2))
    planes_rad = np.radians([PLANES_DEG[name], PLANES_DEG[ORTHOGONAL[name]]])
    return Polarization(name, np.column_stack([np.cos(planes_rad), np.sin(planes_rad)]).round(15))


def polarizations_of(design: Design) -> tuple[Polarization, Polarization]:
    """The feed's, on its way down, and the beam's."""
    return polarization_of(design.feed.polarization, downwards=True), polarization_of(beam_polarization(design))


def co_reflection(gamma: Complexes, incident: Polarization, reflected: Polarization) -> Complexes:
    """The entry of matrices Γ[..., 2, 2] that takes one polarization to the other."""
    return gamma @ incident.co @ reflected.co.conj()


def axial_ratio_db(co_dbi: Reals, total_dbi: Reals) -> Reals:
    """From the gain in the wanted hand, and in both. A linear wave, or one of the wrong hand, has the most."""
    other = np.sqrt(np.maximum(10 ** ((total_dbi - co_dbi) / 10) - 1, 0))
    return np.minimum(20 * np.log10((1 + other) / np.maximum(1 - other, 1e-9)), MOST_AXIAL_RATIO_DB)
