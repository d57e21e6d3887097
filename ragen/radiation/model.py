"""The one interface from the cells' states to a far field and its gradient. Array theory is one such model.

A model finds its sources from the states [cell, number], and the far field is linear in them. A gradient g by the
sources means that a quantity changes by Re Σ g · δsources.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Protocol

import numpy as np

from ragen.common.units import DB_PER_NEPER, Complexes, Reals, wavenumber
from ragen.geometry.cells import Cells
from ragen.radiation.far_field import FarField, power
from ragen.radiation.sheet import Emitter, Sheet, phase_ramps

Pullback = Callable[[Complexes], Reals]  # a gradient by the sources → the same by the states
Gradient = Callable[[Reals], Complexes]  # a quantity's derivatives by the levels in dB → its gradient by the sources


@dataclass(frozen=True)
class Grid:
    """Sources [component, row, column] at every point of an even grid that is centred on the origin."""

    x_mm: Reals
    y_mm: Reals
    components: int
    emitters: tuple[Emitter, ...]  # for each frequency
    on_board: bool = True  # as a Sheet's

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.components, len(self.y_mm), len(self.x_mm)


@dataclass(frozen=True)
class Radiator:
    """How sources [frequency, component, point] radiate, and what radiates beside them whatever the states."""

    points: Cells
    extent_mm: Reals  # of the aperture
    frequencies_ghz: Reals
    centre: int  # which of them is the design frequency
    emitters: tuple[Emitter, ...]  # for each frequency
    fixed: tuple[tuple[Sheet, ...], ...]
    others: tuple[Grid, ...] = ()  # their sources follow the points', as `packed` lays them out
    components: int = 2  # of the points' sources

    @property
    def grids(self) -> tuple[Grid, ...]:
        return Grid(self.points.x_mm, self.points.y_mm, self.components, self.emitters), *self.others

    def unpacked(self, sources: Complexes) -> list[Complexes]:
        """Those of the points, and of each other grid."""
        if not self.others:
            return [sources]
        leading, count = sources.shape[:-2], len(self.points)
        ends = np.cumsum([math.prod(grid.shape) for grid in self.others], dtype=int)
        parts = zip(np.split(sources[..., count:].reshape(*leading, -1), ends, axis=-1), self.others, strict=False)
        return [sources[..., :count], *(part.reshape(*leading, *grid.shape) for part, grid in parts)]

    def on_grids(self, sources: Complexes) -> list[Complexes]:
        of_points, *others = self.unpacked(sources)
        return [self.points.grid(of_points), *others]

    def far_field(self, sources: Complexes, frequency: int | None = None) -> FarField:
        """Of one frequency's sources: that of this index, or else the design frequency."""
        frequency = self.centre if frequency is None else frequency
        sheets = (
            Sheet(grid.x_mm, grid.y_mm, np.concatenate(own), grid.emitters[frequency], on_board=grid.on_board)
            for grid, own in zip(self.grids, self.on_grids(sources), strict=True)
        )
        return FarField(float(self.frequencies_ghz[frequency]), self.extent_mm, (*sheets, *self.fixed[frequency]))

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
        self._radiator, parts = radiator, slice(1 if co_polar else 2)
        rows = list(zip(wavenumber(1) * radiator.frequencies_ghz, u, v, strict=True))
        # For each grid: its phases along x and y, and [co- or cross-polar, component, frequency, ...].
        self._grids = [
            (
                np.array([phase_ramps(grid.x_mm, k * u) for k, u, _ in rows]),
                np.array([phase_ramps(grid.y_mm, k * v) for k, _, v in rows]),
                np.stack([_matrix(grid, f, *self._places(u, v))[parts] for f, (_, u, v) in enumerate(rows)], axis=2),
            )
            for grid in radiator.grids
        ]
        each = zip(radiator.fixed_far_fields(), u, v, strict=True)
        self._fixed = np.stack([self._field(fixed, u, v) for fixed, u, v in each], axis=1)[parts]

    def levels_db(self, sources: Complexes) -> tuple[Reals, Gradient]:
        far = np.zeros_like(self._fixed)
        for (along_x, along_y, matrix), own in zip(self._grids, self._radiator.on_grids(sources), strict=True):
            for component, sums in enumerate(self._sum(along_y, own.swapaxes(0, 1) @ along_x)):
                far += matrix[:, component] * sums
        far += self._fixed
        gains = power(far).sum(axis=0) + 1e-30

        def gradient(slopes: Reals) -> Complexes:
            by_far, points = 2 * DB_PER_NEPER * slopes / gains * far.conj(), self._radiator.points
            first, *others = (
                (self._spread(along_y, np.sum(matrix * by_far[:, None], axis=0)) @ along_x.mT).swapaxes(0, 1)
                for along_x, along_y, matrix in self._grids
            )
            return packed(first[..., points.row, points.column], others)

        return DB_PER_NEPER * np.log(gains), gradient

    def _places(self, u: Reals, v: Reals) -> tuple[Reals, Reals]:
        return u, v

    def _field(self, far_field: FarField, u: Reals, v: Reals) -> Complexes:
        return far_field.field(np.column_stack([u, v]))

    def _sum(self, along_y: Complexes, rows: Complexes) -> Complexes:
        return np.sum(along_y * rows, axis=-2)

    def _spread(self, along_y: Complexes, far: Complexes) -> Complexes:
        """The transpose of `_sum`."""
        return along_y * far[..., None, :]


class FewProbes(Probes):
    """With a weight for every source and direction: quicker where those are few, and there are no other grids."""

    def __init__(self, radiator: Radiator, u: Reals, v: Reals, co_polar: bool = False) -> None:
        super().__init__(radiator, u, v, co_polar)
        ((along_x, along_y, matrix),), points = self._grids, radiator.points
        weights = np.einsum("pkfd,fcd->pfdkc", matrix, along_x[:, points.column] * along_y[:, points.row])
        self._weights = np.ascontiguousarray(weights.reshape(*weights.shape[:3], -1))

    def levels_db(self, sources: Complexes) -> tuple[Reals, Gradient]:
        far = self._fixed + (self._weights @ sources.reshape(len(sources), -1, 1))[..., 0]
        gains = power(far).sum(axis=0) + 1e-30

        def gradient(slopes: Reals) -> Complexes:
            by_far = 2 * DB_PER_NEPER * slopes / gains * far.conj()
            return reduce(np.add, by_far[:, :, None] @ self._weights).reshape(sources.shape)

        return DB_PER_NEPER * np.log(gains), gradient


class GridProbes(Probes):
    """At every pair of evenly spaced u and v: the levels are [frequency, v, u]."""

    def _places(self, u: Reals, v: Reals) -> tuple[Reals, Reals]:
        return u, v[:, None]

    def _field(self, far_field: FarField, u: Reals, v: Reals) -> Complexes:
        return far_field.field_map(u, v)

    def _sum(self, along_y: Complexes, rows: Complexes) -> Complexes:
        return along_y.mT @ rows

    def _spread(self, along_y: Complexes, far: Complexes) -> Complexes:
        return along_y @ far


def packed(of_points: Complexes, others: Sequence[Complexes]) -> Complexes:
    """The other grids' sources go on in all of the points' rows, with zeros to fill them up."""
    if not others:
        return of_points
    *leading, rows, _ = of_points.shape
    flat = [each.reshape(*leading, -1) for each in others]
    flat.append(np.zeros((*leading, -sum(each.shape[-1] for each in flat) % rows)))
    return np.concatenate([of_points, np.concatenate(flat, axis=-1).reshape(*leading, rows, -1)], axis=-1)


def _matrix(grid: Grid, frequency: int, u: Reals, v: Reals) -> Complexes:
    ones, emitter = np.ones(np.broadcast_shapes(u.shape, v.shape)), grid.emitters[frequency]
    return np.stack([emitter(np.multiply.outer(unit, ones), u, v) for unit in np.eye(grid.components)], axis=1)
