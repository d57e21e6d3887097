"""What counts as co-polar, and what as cross-polar."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes


@dataclass(frozen=True)
class Polarization:
    name: str
    axes: Complexes  # rows: the co- and the cross-polar unit vector, as (x, y)

    @property
    def co(self) -> Complexes:
        return self.axes[0]

    @property
    def plane_deg(self) -> float:
        """φ of the E-plane."""
        return float(np.degrees(np.arctan2(*np.abs(self.co[::-1]))))

    def split(self, field: Complexes) -> Complexes:
        """[x or y, ...] → [co- or cross-polar, ...]."""
        return (self.axes.conj() @ field.reshape(2, -1)).reshape(field.shape)

    def joined(self, parts: Complexes) -> Complexes:
        """[co- or cross-polar, ...] → [x or y, ...]."""
        return (self.axes.T @ parts.reshape(2, -1)).reshape(parts.shape)

    def reflection(self, gamma: Complexes) -> Complexes:
        """The co-polar entry of matrices Γ[..., 2, 2]."""
        return gamma @ self.co @ self.co.conj()


POLARIZATIONS = {
    "x": Polarization("x", np.array([[1.0, 0.0], [0.0, 1.0]])),
    "y": Polarization("y", np.array([[0.0, 1.0], [1.0, 0.0]])),
}
