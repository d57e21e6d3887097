"""The vector far field at one frequency, whichever model found its sources."""

from dataclasses import dataclass, replace

import numpy as np

from ragen.common.units import Complexes, Reals, wavelength_mm, wavenumber
from ragen.radiation.sheet import Sheet


@dataclass(frozen=True)
class FarField:
    """Fields have the co- and cross-polar Ludwig 3 components on their first axis, and |E|² is the gain."""

    frequency_ghz: float
    extent_mm: Reals  # of the aperture
    sheets: tuple[Sheet, ...]

    @property
    def lobe_width(self) -> Reals:
        """λ/D in u and in v: the scale of all detail in the pattern."""
        return wavelength_mm(self.frequency_ghz) / self.extent_mm

    def field(self, uv: Reals) -> Complexes:
        """Towards each of [..., (u, v)]."""
        u, v = uv.reshape(-1, 2).T
        total = np.zeros((2, len(u)), complex)
        for sheet in self.sheets:
            total += sheet.field(wavenumber(self.frequency_ghz), u, v)
        return total.reshape(2, *uv.shape[:-1])

    def field_map(self, u: Reals, v: Reals) -> Complexes:
        """On the grid [v, u], whose axes are evenly spaced."""
        total = np.zeros((2, len(v), len(u)), complex)
        for sheet in self.sheets:
            total += sheet.field_map(wavenumber(self.frequency_ghz), u, v)
        return total

    def gain(self, uv: Reals, co_polar: bool = False) -> Reals:
        return _gain(self.field(uv), co_polar)

    def gain_map(self, u: Reals, v: Reals, co_polar: bool = False) -> Reals:
        return _gain(self.field_map(u, v), co_polar)

    def without_faint(self, field: float) -> "FarField":
        """Less the sheets that nowhere reach this field, for a search that need not be exact."""
        return replace(self, sheets=tuple(sheet for sheet in self.sheets if sheet.most_field >= field))

    def sky_axes(self, samples_per_lobe: float, least: int = 41) -> tuple[Reals, Reals]:
        """u and v from -1 to 1, through 0."""
        u, v = (np.linspace(-1, 1, max(int(2 * samples_per_lobe / width), least) | 1) for width in self.lobe_width)
        return u, v


def power(field: Complexes) -> Reals:
    return field.real**2 + field.imag**2


def _gain(field: Complexes, co_polar: bool) -> Reals:
    return power(field[0]) if co_polar else power(field).sum(axis=0)
