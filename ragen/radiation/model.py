"""The one interface from the cells' states to a far field and its gradient. Array theory is one such model.

A model finds its sources from the states [cell, number], and the far field is linear in them. A gradient g by the
sources means that a quantity changes by Re Σ g · δsources.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ragen.common.units import DB_PER_NEPER, Complexes, Reals, wavenumber
from ragen.geometry.cells import Cells
from ragen.radiation.far_field import FarField, power
from ragen.radiation.sheet import Emitter, Sheet, phase_ramps

Pullback = Callable[[Complexes], Reals]  # a gradient by the sources → the same by the states
Gradient = Callable[[Reals], Complexes]  # a quantity's derivatives by the levels in dB → its gradient by the sources


@dataclass(frozen=True)
class Radiator:
    """How sources [frequency, component, point] radiate, and what radiates beside them whatever the states."""

    points: Cells
    extent_mm: Reals  # of the aperture
    frequencies_ghz: Reals
    centre: int  # which of them is the design frequency
    emitters: tuple[Emitter, ...]  # for each frequency
    fixed: tuple[tuple[Sheet, ...], ...]

    def far_field(self, sources: Complexes, frequency: int | None = None) -> FarField:
        """Of one frequency's sources: that of this index, or else the design frequency."""
        frequency = self.centre if frequency is None else frequency
        points = self.points
        sheet = Sheet(points.x_mm, points.y_mm, np.concatenate(points.grid(sources)), self.emitters[frequency])
        return FarField(float(self.frequencies_ghz[frequency]), self.extent_mm, (sheet, *self.fixed[frequency]))

    def far_fields(self, sources: Complexes) -> tuple[FarField, ...]:
        return tuple(self.far_field(each, frequency) for frequency, each in enumerate(sources))

    def fixed_far_fields(self) -> list[FarField]:
        return [FarField(f, self.extent_mm, sheets) for f, sheets in zip(self.frequencies_ghz, self.fixed, strict=True)]


class Model(Protocol):
    @property
    def radiator(self) -> Radiator: ...

    def sources(self, states: Reals) -> Complexes: ...

    def linearized(self, states: Reals) -> tuple[Complexes, Pullback]:
        """The sources, and the way back for a gradient by them."""
        ...


class Probes:
    """The gain in listed directions, again and again: u, v and the levels are [frequency, direction]."""

    def __init__(self, radiator: Radiator, u: Reals, v: Reals, co_polar: bool = False) -> None:
        self._points = points = radiator.points
        parts = slice(1 if co_polar else 2)
        rows = list(zip(wavenumber(1) * radiator.frequencies_ghz, u, v, strict=True))
        self._along_x = np.array([phase_ramps(points.x_mm, k * u) for k, u, _ in rows])
        self._along_y = np.array([phase_ramps(points.y_mm, k * v) for k, _, v in rows])
        each = list(zip(radiator.emitters, radiator.fixed_far_fields(), u, v, strict=True))
        # [co- or cross-polar, component, frequency, ...], and the same without the component.
        self._matrix = np.stack([_matrix(emitter, *self._places(u, v)) for emitter, _, u, v in each], axis=2)[parts]
        self._fixed = np.stack([self._field(fixed, u, v) for _, fixed, u, v in each], axis=1)[parts]

    def levels_db(self, sources: Complexes) -> tuple[Reals, Gradient]:
        sums = self._sum(self._points.grid(sources.swapaxes(0, 1)) @ self._along_x)
        far = self._matrix[:, 0] * sums[0] + self._matrix[:, 1] * sums[1] + self._fixed
        gains = power(far).sum(axis=0) + 1e-30

        def gradient(slopes: Reals) -> Complexes:
            by_far = 2 * DB_PER_NEPER * slopes / gains * far.conj()
            grid = self._spread(np.sum(self._matrix * by_far[:, None], axis=0)) @ self._along_x.mT
            return grid[..., self._points.row, self._points.column].swapaxes(0, 1)

        return DB_PER_NEPER * np.log(gains), gradient

    def _places(self, u: Reals, v: Reals) -> tuple[Reals, Reals]:
        return u, v

    def _field(self, far_field: FarField, u: Reals, v: Reals) -> Complexes:
        return far_field.field(np.column_stack([u, v]))

    def _sum(self, rows: Complexes) -> Complexes:
        return np.sum(self._along_y * rows, axis=-2)

    def _spread(self, far: Complexes) -> Complexes:
        """The transpose of `_sum`."""
        return self._along_y * far[..., None, :]


class GridProbes(Probes):
    """At every pair of evenly spaced u and v: the levels are [frequency, v, u]."""

    def _places(self, u: Reals, v: Reals) -> tuple[Reals, Reals]:
        return u, v[:, None]

    def _field(self, far_field: FarField, u: Reals, v: Reals) -> Complexes:
        return far_field.field_map(u, v)

    def _sum(self, rows: Complexes) -> Complexes:
        return self._along_y.mT @ rows

    def _spread(self, far: Complexes) -> Complexes:
        return self._along_y @ far


def _matrix(emitter: Emitter, u: Reals, v: Reals) -> Complexes:
    ones = np.ones(np.broadcast_shapes(u.shape, v.shape))
    return np.stack([emitter(np.multiply.outer(unit, ones), u, v) for unit in np.eye(2)], axis=1)
