"""Array theory: each cell reflects as it would among equal neighbours (docs/theory.md, "Far field")."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import scipy

from ragen.cell.curve import PhaseCurve, longest_curve
from ragen.cell.regrid import on_axes
from ragen.cell.table import CellTable
from ragen.common.units import Complexes, Flags, Integers, Reals, wavelength_mm
from ragen.geometry.lattice import Lattice
from ragen.radiation.far_field import FarField
from ragen.radiation.illumination import Illumination
from ragen.radiation.model import Pullback, Radiator
from ragen.radiation.sheet import Emitter, Sheet

CELLS_AT_ONCE, MOST_AT_ONCE = 4096, 4_000_000  # for work over every candidate: cells, and cells × candidates
MOST_COPIED = 1_500_000  # numbers in a look-up. More go through scipy.sparse, which copies none but is slow to import


class ArrayTheory:
    """Its sources are the cells' reflected waves, [frequency, co- or cross-polar, cell].

    The table, the illumination and the bare board's sheets must have the same frequencies.
    """

    def __init__(self, table: CellTable, light: Illumination, bare: Sequence[Sheet] = (), weight: float = 1) -> None:
        """Each cell stands for `weight` cells, where the array is a sample of a larger one."""
        self.table, self.light, self.bare, self._weight = table, light, bare, weight
        self.radiator = cells_radiator(light, bare, weight)
        self.candidates = table.candidates
        self._angles, self._weights, signs = table.angle_weights(light.theta_deg, light.phi_deg)
        self._signs = np.moveaxis(signs, 0, -1)
        # [candidate, angle, frequency, 2, 2]: a look-up then sums whole rows.
        by_angle = table.gamma.reshape(*table.gamma.shape[:2], -1, 2, 2)
        self._gamma = np.ascontiguousarray(by_angle.swapaxes(1, 2))

    @property
    def normal_gamma(self) -> Complexes:
        """[one axis for each number of the state, 2, 2], at the design frequency and the least angle of incidence."""
        return self.table.gamma[:, self.light.centre, 0, 0].reshape(*self.table.shape, 2, 2)

    @cached_property
    def phase_curve(self) -> PhaseCurve:
        return longest_curve(self.table, self.light.source.co_reflection(self.normal_gamma))

    def at_design_frequency(self) -> Self:
        centre = slice(self.light.centre, self.light.centre + 1)
        table = replace(
            self.table, frequencies_ghz=self.table.frequencies_ghz[centre], gamma=self.table.gamma[:, centre]
        )
        return type(self)(table, self.light.at_design_frequency(), self.bare[centre], self._weight)

    def thinned(self, most_cells: int) -> tuple[Self, Flags]:
        """A sample of the cells that makes the same beams, and which cells those are."""
        light, kept = self.light.thinned(most_cells)
        return self if kept.all() else type(self)(self.table, light, self.bare, 1 / kept.mean()), kept

    def batches(self) -> list[slice]:
        count = min(CELLS_AT_ONCE, MOST_AT_ONCE // len(self.candidates))
        return [slice(start, start + count) for start in range(0, len(self.light.cells), count)]

    def with_only(self, nodes: Sequence[Integers]) -> Self:
        """With those of the table's values on each axis of the state."""
        axes = [values[own] for values, own in zip(self.table.axes.values(), nodes, strict=True)]
        return self if tuple(map(len, axes)) == self.table.shape else self.with_table(on_axes(self.table, axes))

    def with_table(self, table: CellTable) -> Self:
        return self if table is self.table else type(self)(table, self.light, self.bare, self._weight)

    def sources(self, states: Reals) -> Complexes:
        return self._reflected(*self.table.corners(states))

    def linearized(self, states: Reals) -> tuple[Complexes, Pullback]:
        def pullback(gradient: Complexes) -> Reals:
            slopes = np.zeros_like(states)
            for number in self.table.free_numbers:
                by_number = self._reflected(*self.table.corners(states, slope=number))
                slopes[:, number] = np.sum(gradient * by_number, axis=(0, 1)).real
            return slopes

        return self.sources(states), pullback

    def reflection(self, states: Reals) -> Complexes:
        """Each cell's co-polar reflected wave over its co-polar incident one, at the design frequency."""
        light = self.light
        gamma = self.table.at(states, light.centre, light.theta_deg, light.phi_deg)
        return np.einsum("cij,ijc->c", gamma, self._co_polar(slice(None)))

    def curves(self, cells: slice) -> Complexes:
        """`reflection` of these cells in every candidate state, [cell, candidate]."""
        factors = self._co_polar(cells) * self._signs[..., cells]
        return self._over_candidates(self._centre_by_entry, factors.reshape(4, -1).T, cells)

    def projections(self, weights: Complexes, cells: slice) -> Complexes:
        """Σ weights · sources of these cells, over frequency and polarization: [cell, candidate]."""
        tangential = np.einsum("fpc,pic->fic", weights[..., cells], self.light.to_wave[..., cells])
        factors = tangential[:, :, None] * self._signs[..., cells] * self.light.field[:, None, :, cells]
        return self._over_candidates(self._by_entry, factors.reshape(-1, factors.shape[-1]).T, cells)

    def _co_polar(self, cells: slice) -> Complexes:
        """The weights of Γ's entries in `reflection`, [2, 2, cell]. An unlit cell counts as lit by a co-polar field."""
        light = self.light
        lit = np.abs(light.wave[0, cells]) > 1e-100
        incident = np.where(lit, light.field[light.centre, :, cells], light.source.incident.co[:, None])
        return (
            light.to_wave[0, :, None, cells] * incident / np.sum(light.to_incident_wave[0, :, cells] * incident, axis=0)
        )

    def _reflected(self, corners: Integers, shares: Reals) -> Complexes:
        count, angle_count, frequency_count = self._gamma.shape[:3]
        rows, real = corners.T[:, :, None] * angle_count + self._angles[:, None], self._gamma.real.dtype
        weights = (shares.T[:, :, None] * self._weights[:, None]).astype(real)
        gamma = _row_sums(rows, weights, self._gamma.reshape(count * angle_count, -1).view(real))
        gamma = gamma.view(self._gamma.dtype)
        gamma = np.multiply(gamma.T.reshape(frequency_count, 2, 2, -1), self._signs, order="C")
        incident = self.light.field
        return self.light.as_wave(gamma[:, :, 0] * incident[:, None, 0] + gamma[:, :, 1] * incident[:, None, 1])

    @cached_property
    def _by_entry(self) -> Complexes:
        """[angle × frequency × entry, candidate]"""
        return np.ascontiguousarray(self._gamma.reshape(len(self._gamma), -1).T)

    @cached_property
    def _centre_by_entry(self) -> Complexes:
        return np.ascontiguousarray(self._gamma[:, :, self.light.centre].reshape(len(self._gamma), -1).T)

    def _over_candidates(self, by_entry: Complexes, factors: Complexes, cells: slice) -> Complexes:
        """Σ factors[cell, entry] · Γ's entries at each cell's angle."""
        angles, by_angle = self._angles[cells], by_entry.reshape(-1, factors.shape[1], by_entry.shape[1])
        weights = (self._weights[cells, :, None] * factors[:, None]).astype(by_entry.dtype).reshape(len(angles), -1)
        sums, order = np.empty((len(angles), by_entry.shape[1]), by_entry.dtype), angles[:, 0].argsort(kind="stable")
        # Cells that lie between the same four angles share one product.
        for alike in np.split(order, np.flatnonzero(np.diff(angles[order, 0])) + 1):
            sums[alike] = weights[alike] @ by_angle[angles[alike[0]]].reshape(weights.shape[1], -1)
        return sums


def cells_radiator(light: Illumination, bare: Sequence[Sheet] = (), weight: float = 1) -> Radiator:
    """For the waves that the cells reflect, with or without the bare board."""
    cells, frequencies = light.cells, light.frequencies_ghz
    emitters = tuple(_emitter(cells.lattice, wavelength_mm(frequency), weight) for frequency in frequencies)
    fixed = tuple((sheet,) for sheet in bare) or ((),) * len(frequencies)
    return Radiator(cells, cells.extent_mm, frequencies, light.centre, emitters, fixed)


def ideal_far_field(light: Illumination, phase_rad: Reals) -> FarField:
    """Of lossless cells that have exactly these phases, with no bare board, at the design frequency."""
    return cells_radiator(light).far_field(light.wave * np.exp(1j * phase_rad))


def _emitter(lattice: Lattice, wavelength: float, weight: float) -> Emitter:
    return partial(_radiated, lattice, wavelength, lattice.grating_steps(wavelength), weight)


def _radiated(
    lattice: Lattice, wavelength: float, steps_uv: Reals, weight: float, sums: Complexes, u: Reals, v: Reals
) -> Complexes:
    """The sum is the same in a direction's grating lobes, so they share its power as an evenly lit cell would."""
    share = _cosine(u, v)
    if len(steps_uv):
        own = share * lattice.cell_pattern(wavelength, u, v)
        others = sum(_cosine(u + a, v + b) * lattice.cell_pattern(wavelength, u + a, v + b) for a, b in steps_uv)
        share = share * (own / (own + others + 1e-300))
    return sums * (weight * lattice.area_mm2 / wavelength * np.sqrt(share))


def _cosine(u: Reals, v: Reals) -> Reals:
    """cos θ, and zero past the horizon."""
    return np.sqrt(np.maximum(1 - u**2 - v**2, 0))


def _row_sums(rows: Integers, weights: Reals, table: Reals) -> Reals:
    """For each cell, the weighted sum of its rows of the table."""
    rows, weights = rows.reshape(len(rows), -1), weights.reshape(len(rows), -1)
    if rows.size * table.shape[1] <= MOST_COPIED:
        return (weights[:, None] @ table[rows])[:, 0]
    starts = np.arange(len(rows) + 1) * rows.shape[1]
    return scipy.sparse.csr_array((weights.ravel(), rows.ravel(), starts), shape=(len(rows), len(table))) @ table
