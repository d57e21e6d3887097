"""Γ(state, frequency, θ, φ) on a grid. The solver and a user's sweep both end as one of these."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ragen.cell.splines import spline_weights
from ragen.common.units import Complexes, Flags, Integers, Reals
from ragen.geometry.shapes import StateAxis


@dataclass(frozen=True)
class Fineness:
    """The steps of a table that is looked up along straight lines, and the room that it may take."""

    change: float  # in Γ, from one state to the next
    theta_deg: float
    phi_deg: float
    most_entries: int  # matrices at each frequency, beyond which the states are divided less finely
    dtype: type

    def most_states(self, frequencies: int, angles: int) -> int:
        return min(self.most_entries, MOST_FINE_ENTRIES // frequencies) // angles


MOST_FINE_ENTRIES = 16_000_000  # at all frequencies together
NUMBERS_AT_ONCE = 100_000  # of a fine table, which stay in the processor's cache
# By how many numbers of the state are free. With one, straight lines between complex values lose under 0.02 dB.
FINENESS = {
    1: Fineness(0.12, 2.5, 7.5, MOST_FINE_ENTRIES, np.complex128),
    2: Fineness(0.2, 5.0, 11.25, 840_000, np.complex64),
}
MIRROR_SIGNS = np.array([[1, -1], [-1, 1]])

States = dict[str, Reals]  # the values of each number of the state, by name and in its order


@dataclass(frozen=True)
class CellTable:
    """Axes rise and may be uneven. Beyond an axis's ends, and along an axis of one entry, Γ is held constant."""

    sizes_mm: Reals
    frequencies_ghz: Reals
    theta_deg: Reals
    phi_deg: Reals  # 0° to 90° if mirrored; otherwise one whole turn, with both of its ends
    gamma: Complexes  # [candidate, frequency, θ, φ, reflected x or y, incident x or y]
    mirrored: bool = True  # every state is its own mirror image in x and in y, as any lattice is
    warnings: tuple[str, ...] = ()
    usable: Flags | None = None  # by candidate; sizing keeps off the others, and off the steps that lead to them
    # Where a resonance slips between the angles: rows of a frequency's index, and the two ends of each axis, θ and φ.
    slips: Reals | None = None
    offsets_deg: Reals | None = None  # by frequency: what a plane other than the copper's adds to the phase
    sizes2_mm: Reals | None = None  # where the state has a second size
    rotations_deg: Reals | None = None  # where it has a rotation: one, or from 0 to where the element repeats
    denominators: Complexes | None = None  # of Γ, where these are the solver's samples, to be interpolated with them

    @classmethod
    def over(
        cls, states: States, frequencies_ghz: Reals, theta_deg: Reals, phi_deg: Reals, gamma: Complexes, **rest: Any
    ) -> "CellTable":
        """With these as its `axes`, in place of the sizes."""
        others: dict[str, Any] = {"sizes2_mm": states.get("size2_mm"), "rotations_deg": states.get("rotation_deg")}
        return cls(states["size_mm"], frequencies_ghz, theta_deg, phi_deg, gamma, **others, **rest)

    @property
    def axes(self) -> States:
        """The values of each number of the state."""
        named = {"size_mm": self.sizes_mm, "size2_mm": self.sizes2_mm, "rotation_deg": self.rotations_deg}
        return {name: values for name, values in named.items() if values is not None}

    @property
    def state_axes(self) -> tuple[StateAxis, ...]:
        return tuple(StateAxis(name, float(values[0]), float(values[-1])) for name, values in self.axes.items())

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def free_numbers(self) -> list[int]:
        """The places in a state of those that have a range."""
        return [number for number, count in enumerate(self.shape) if count > 1]

    @cached_property
    def candidates(self) -> Reals:
        """The states that the table holds, [candidate, number]: every combination, with the last axis fastest."""
        return combinations(*self.axes.values())

    @property
    def size_range_mm(self) -> tuple[float, float]:
        return float(self.sizes_mm[0]), float(self.sizes_mm[-1])

    @property
    def usable_sizes(self) -> Flags:
        return np.ones(len(self.gamma), bool) if self.usable is None else self.usable

    def corners(self, states: Reals, slope: int | None = None) -> tuple[Integers, Reals]:
        """The candidates round each state, [corner, cell], and their shares in Γ, or in its slope by that number."""
        places, shares = np.zeros((1, len(states)), int), np.ones((1, len(states)))
        for number, (axis, nodes) in enumerate(zip(self.state_axes, self.axes.values(), strict=True)):
            if axis.is_free:
                sides, parts = neighbours(
                    nodes, states[:, number] % axis.high if axis.is_rotation else states[:, number]
                )
                if number == slope:
                    parts = np.array([[-1], [1]]) / np.diff(nodes[sides], axis=0)
                places = (places[:, None] * len(nodes) + sides).reshape(-1, len(states))
                shares = (shares[:, None] * parts).reshape(-1, len(states))
            elif number == slope:
                shares = 0 * shares
        return places, shares

    def at(self, states: Reals, frequency: int, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        """Γ of each cell, [cell, 2, 2], at the frequency of that index. A state of one number may be a plain size."""
        angles, weights, signs = self.angle_weights(theta_deg, phi_deg)
        gamma = self.gamma[:, frequency].reshape(len(self.gamma), -1, 2, 2)
        total = np.zeros((len(angles), 2, 2), complex)
        for size, share in zip(*self.corners(states.reshape(len(angles), -1)), strict=True):
            total += np.einsum("ca,caij->cij", share[:, None] * weights, gamma[size[:, None], angles])
        return total * signs

    def angle_weights(self, theta_deg: Reals, phi_deg: Reals) -> tuple[Integers, Reals, Reals]:
        """For each incidence: four places in the flattened θ-φ grid, their weights, and the signs of Γ's entries."""
        signs = np.ones((len(phi_deg), 2, 2))
        signs[self.mirrored & (phi_deg % 180 > 90)] = MIRROR_SIGNS
        phi_deg = self._own_phi_deg(phi_deg)
        (thetas, theta_shares), (phis, phi_shares) = (
            neighbours(self.theta_deg, theta_deg),
            neighbours(self.phi_deg, phi_deg),
        )
        angles = (thetas[:, None] * len(self.phi_deg) + phis).reshape(4, -1)
        return angles.T, (theta_shares[:, None] * phi_shares).reshape(4, -1).T, signs

    def only_round(self, theta_deg: Reals, phi_deg: Reals) -> "CellTable":
        """With no more angles than give the same Γ at these incidences."""
        places = np.divmod(np.append(self.angle_weights(theta_deg, phi_deg)[0], 0), len(self.phi_deg))
        thetas, phis = map(np.unique, places)
        gamma, theta_deg, phi_deg = self.gamma[:, :, thetas[:, None], phis], self.theta_deg[thetas], self.phi_deg[phis]
        return replace(self, theta_deg=theta_deg, phi_deg=phi_deg, gamma=gamma, denominators=None)

    def slipping(self, states: Reals, theta_deg: Reals, phi_deg: Reals) -> Flags:
        """[frequency, cell]: whether the cell may meet a resonance that the table misses."""
        found = np.zeros((len(self.frequencies_ghz), len(states)), bool)
        places = np.column_stack([states, theta_deg, self._own_phi_deg(phi_deg)])
        order = np.argsort(places[:, 0])
        sizes_mm, rest = places[order, 0], places[order, 1:]
        for frequency, *ends in () if self.slips is None else self.slips.tolist():
            cells = slice(np.searchsorted(sizes_mm, ends[0]), np.searchsorted(sizes_mm, ends[1], "right"))
            inside = (rest[cells] >= ends[2::2]) & (rest[cells] <= ends[3::2])
            found[int(frequency), order[cells]] |= inside.all(axis=1)
        return found

    def refined(self) -> "CellTable":
        """The same table on a grid fine enough for linear look-up, by cubic splines."""
        free = max(sum(axis.is_free for axis in self.state_axes), 1)
        fine, shape, frequencies = FINENESS[free], tuple(map(len, self.axes.values())), len(self.frequencies_ghz)
        theta = _divided(self.theta_deg, np.diff(self.theta_deg) / fine.theta_deg)
        phi = _divided(self.phi_deg, np.diff(self.phi_deg) / fine.phi_deg)
        room = int((fine.most_states(frequencies, len(theta) * len(phi)) / len(self.gamma)) ** (1 / free))
        by_state, usable = self.gamma.reshape(*shape, *self.gamma.shape[1:]), self.usable_sizes.reshape(shape)
        axes, weights = {}, []
        for number, (name, nodes) in enumerate(self.axes.items()):
            pairs = itertools.pairwise(np.moveaxis(by_state, number, 0))
            steps = np.array([np.abs(after - before).max() for before, after in pairs])
            axes[name] = _divided(nodes, np.minimum(steps / fine.change, np.clip(room, 1, 8)))
            weights.append(_spline_weights(nodes, axes[name], periodic=name == "rotation_deg"))
            either_side = [np.searchsorted(nodes, axes[name], "right") - 1, np.searchsorted(nodes, axes[name])]
            usable = usable.take(either_side[0], number) & usable.take(either_side[1], number)
        over_theta = _spline_weights(self.theta_deg, theta)
        # In memory the frequency follows the angles, as a look-up wants it.
        coarse = np.moveaxis(by_state, -5, -3)
        for number, each in enumerate(weights):
            coarse = _weighted(each, coarse, number)
        coarse = coarse.reshape(usable.size, *coarse.shape[-5:])
        values: Complexes = np.empty((usable.size, len(theta), len(phi), frequencies, 2, 2), fine.dtype)
        step = math.ceil(NUMBERS_AT_ONCE / values[0].size)
        for some in (slice(first, first + step) for first in range(0, len(values), step)):
            values[some] = _weighted(over_theta, self._over_phi(coarse[some], phi), axis=1)
        gamma = np.moveaxis(values, 3, 1)
        kept = {"mirrored": self.mirrored, "warnings": self.warnings, "slips": self.slips}
        return CellTable.over(axes, self.frequencies_ghz, theta, phi, gamma, usable=usable.ravel(), **kept)

    def _own_phi_deg(self, phi_deg: Reals) -> Reals:
        if self.mirrored:
            return np.minimum(phi_deg % 180, 180 - phi_deg % 180)
        return (phi_deg - self.phi_deg[0]) % 360 + self.phi_deg[0]

    def _over_phi(self, gamma: Complexes, phi_deg: Reals) -> Complexes:
        """Of Γ[candidate, θ, φ, frequency, 2, 2]."""
        if not (self.mirrored and self.phi_deg[0] == 0 and self.phi_deg[-1] == 90):
            return _weighted(_spline_weights(self.phi_deg, phi_deg), gamma, axis=2)
        # With its mirror image the table is periodic, which gives the spline its true end slopes.
        half_turn = np.concatenate([self.phi_deg, 180 - self.phi_deg[-2::-1]])
        gamma = np.concatenate([gamma, gamma[:, :, -2:0:-1] * MIRROR_SIGNS], axis=2)
        return _weighted(spline_weights(half_turn, phi_deg, periodic=True)[:, :-1], gamma, 2)


def combinations(*axes: Reals) -> Reals:
    """[row, axis], with the last axis fastest."""
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))


def passive(gamma: Complexes, theta_deg: Reals, phi_deg: Reals) -> Complexes:
    """Γ[..., θ, φ, 2, 2], scaled down wherever some polarization would come back with more power than it brought."""
    cosine, phi = np.cos(np.radians(theta_deg))[:, None, None, None], np.radians(phi_deg)
    radial = np.column_stack([np.cos(phi), np.sin(phi)])
    along = radial[:, :, None] * radial[:, None]
    of_waves = (np.eye(2) + (1 / cosine - 1) * along) @ gamma @ (np.eye(2) + (cosine - 1) * along)
    mean = np.sum(np.abs(of_waves) ** 2, axis=(-2, -1)) / 2
    product = np.abs(of_waves[..., 0, 0] * of_waves[..., 1, 1] - of_waves[..., 0, 1] * of_waves[..., 1, 0])
    most = np.sqrt(mean + np.sqrt(np.maximum(mean**2 - product**2, 0)))
    return gamma / np.where(most > 1.001, most, 1)[..., None, None]


def neighbours(axis: Reals, values: Reals) -> tuple[Integers, Reals]:
    """The grid points on either side of each value, [2, value], and their shares in a linear interpolation."""
    position = np.interp(values, axis, np.arange(len(axis)))
    lower = np.minimum(position.astype(int), max(len(axis) - 2, 0))
    share = position - lower
    return np.array([lower, np.minimum(lower + 1, len(axis) - 1)]), np.array([1 - share, share])


def _divided(axis: Reals, parts: Reals) -> Reals:
    counts = np.maximum(np.ceil(parts - 1e-9), 1).astype(int)
    pieces = [np.linspace(*ends, n, endpoint=False) for ends, n in zip(itertools.pairwise(axis), counts, strict=True)]
    return np.concatenate([*pieces, axis[-1:]])


def _spline_weights(old: Reals, new: Reals, periodic: bool = False) -> Reals | None:
    return None if len(old) == len(new) else spline_weights(old, new, periodic)


def _weighted(weights: Reals | None, values: Complexes, axis: int) -> Complexes:
    """weights[new, old] applied along one axis, as a real product that makes no copies of a large table."""
    if weights is None:
        return values
    before, after = values.shape[:axis], values.shape[axis + 1 :]
    parts = np.ascontiguousarray(values, complex).reshape(math.prod(before), values.shape[axis], -1).view(float)
    return (weights @ parts).view(complex).reshape(*before, len(weights), *after)
