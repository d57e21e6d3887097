"""The vector far field at one frequency, whichever model found its sources."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ragen.common import workers
from ragen.common.units import Complexes, Reals, wavelength_mm, wavenumber
from ragen.radiation.sheet import Sheet

STRIP_POINTS = 80_000
FINE_LOBE = 1e-3  # of its area in u and v: an aperture of about 30 wavelengths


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

    def field_along(self, heading: Reals, sines: Reals) -> Complexes:
        """Towards each sin θ on the cut with this unit vector in u and v."""
        total = np.zeros((2, len(sines)), complex)
        for sheet in self.sheets:
            total += sheet.field_along(wavenumber(self.frequency_ghz), heading, sines)
        return total

    def power_map(self, u: Reals, v: Reals) -> Reals:
        """Of each component in `field_map`. A large one is made in strips, which suit the cache, on all cores."""
        strips = [(some, v) for some in np.array_split(u, math.ceil(len(u) * len(v) / STRIP_POINTS))]
        if len(strips) == 1:
            return power(self.field_map(u, v))
        return np.concatenate(workers.run(lambda *axes: power(self.field_map(*axes)), strips, None, lambda _: None), -1)

    def gain(self, uv: Reals, co_polar: bool = False) -> Reals:
        return _gain(self.field(uv), co_polar)

    def gain_map(self, u: Reals, v: Reals, co_polar: bool = False) -> Reals:
        return _gain(self.field_map(u, v), co_polar)

    def for_search(self, faint_field: float) -> "FarField":
        """Less the sheets that nowhere reach this field, and in single precision if it has much detail."""
        sheets = [sheet for sheet in self.sheets if sheet.most_field >= faint_field]
        if self.lobe_width.prod() < FINE_LOBE:
            sheets = [replace(sheet, strengths=sheet.strengths.astype(np.complex64)) for sheet in sheets]
        return replace(self, sheets=tuple(sheets))

    def sky_axes(self, samples_per_lobe: float, least: int = 41) -> tuple[Reals, Reals]:
        """u and v from -1 to 1, through 0."""
        u, v = (np.linspace(-1, 1, max(int(2 * samples_per_lobe / width), least) | 1) for width in self.lobe_width)
        return u, v


def power(field: Complexes) -> Reals:
    return field.real**2 + field.imag**2


def _gain(field: Complexes, co_polar: bool) -> Reals:
    return power(field[0]) if co_polar else power(field).sum(axis=0)
