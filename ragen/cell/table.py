"""Γ(size, frequency, θ, φ) on a grid. The solver and a user's sweep both end as one of these."""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from ragen.common.units import Complexes, Flags, Integers, Reals
from ragen.geometry.shapes import StateAxis

# Steps at which straight lines between complex values lose under 0.02 dB.
FINE_CHANGE = 0.12
FINE_THETA_DEG = 2.5
FINE_PHI_DEG = 7.5
MOST_FINE_ENTRIES = 16_000_000  # matrices, beyond which the sizes are divided less finely

MIRROR_SIGNS = np.array([[1, -1], [-1, 1]])


@dataclass(frozen=True)
class CellTable:
    """Axes rise and may be uneven. Beyond an axis's ends, and along an axis of one entry, Γ is held constant."""

    sizes_mm: Reals
    frequencies_ghz: Reals
    theta_deg: Reals
    phi_deg: Reals  # 0° to 90° if mirrored; otherwise one whole turn, with both of its ends
    gamma: Complexes  # [candidate, frequency, θ, φ, reflected x or y, incident x or y]
    mirrored: bool = True  # the element is its own mirror image in x and in y
    warnings: tuple[str, ...] = ()
    usable: Flags | None = None  # by candidate; sizing keeps off the others, and off the steps that lead to them
    # Where a resonance slips between the angles: rows of a frequency's index, and the two ends of size, θ and φ.
    slips: Reals | None = None
    offsets_deg: Reals | None = None  # by frequency: what a plane other than the copper's adds to the phase
    sizes2_mm: Reals | None = None  # where the state has a second size
    rotations_deg: Reals | None = None  # where it has a rotation: one, or from 0 to where the element repeats

    @property
    def axes(self) -> dict[str, Reals]:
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
        return np.stack(np.meshgrid(*self.axes.values(), indexing="ij"), axis=-1).reshape(-1, len(self.axes))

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

    def slipping(self, sizes_mm: Reals, theta_deg: Reals, phi_deg: Reals) -> Flags:
        """[frequency, cell]: whether the cell may meet a resonance that the table misses."""
        found = np.zeros((len(self.frequencies_ghz), len(sizes_mm)), bool)
        order = np.argsort(sizes_mm)
        sizes_mm, angles_deg = sizes_mm[order], np.column_stack([theta_deg, self._own_phi_deg(phi_deg)])[order]
        for frequency, *ends in () if self.slips is None else self.slips.tolist():
            cells = slice(np.searchsorted(sizes_mm, ends[0]), np.searchsorted(sizes_mm, ends[1], "right"))
            inside = (angles_deg[cells] >= ends[2::2]) & (angles_deg[cells] <= ends[3::2])
            found[int(frequency), order[cells]] |= inside.all(axis=1)
        return found

    def refined(self) -> "CellTable":
        """The same table on a grid fine enough for linear look-up, by cubic splines."""
        steps = np.array([np.abs(after - before).max() for before, after in itertools.pairwise(self.gamma)])
        theta = _divided(self.theta_deg, np.diff(self.theta_deg) / FINE_THETA_DEG)
        phi = _divided(self.phi_deg, np.diff(self.phi_deg) / FINE_PHI_DEG)
        room = MOST_FINE_ENTRIES // (len(self.sizes_mm) * len(self.frequencies_ghz) * len(theta) * len(phi))
        sizes = _divided(self.sizes_mm, np.minimum(steps / FINE_CHANGE, np.clip(room, 1, 8)))
        over_sizes, over_theta = _spline_weights(self.sizes_mm, sizes), _spline_weights(self.theta_deg, theta)
        # In memory the frequency follows the angles, as a look-up wants it. One at a time leaves room for Ctrl-C.
        gamma = np.moveaxis(
            np.empty((len(sizes), len(theta), len(phi), len(self.frequencies_ghz), 2, 2), complex), 3, 1
        )
        for frequency in range(len(self.frequencies_ghz)):
            one = _weighted(over_theta, self._over_phi(self.gamma[:, frequency], phi), axis=1)
            gamma[:, frequency] = _weighted(over_sizes, one, axis=0)
        usable = np.interp(sizes, self.sizes_mm, self.usable_sizes) == 1
        return replace(self, sizes_mm=sizes, theta_deg=theta, phi_deg=phi, gamma=gamma, usable=usable)

    def _own_phi_deg(self, phi_deg: Reals) -> Reals:
        if self.mirrored:
            return np.minimum(phi_deg % 180, 180 - phi_deg % 180)
        return (phi_deg - self.phi_deg[0]) % 360 + self.phi_deg[0]

    def _over_phi(self, gamma: Complexes, phi_deg: Reals) -> Complexes:
        """Of one frequency's Γ."""
        if not (self.mirrored and self.phi_deg[0] == 0 and self.phi_deg[-1] == 90):
            return _weighted(_spline_weights(self.phi_deg, phi_deg), gamma, axis=2)
        # With its mirror image the table is periodic, which gives the spline its true end slopes.
        half_turn = np.concatenate([self.phi_deg, 180 - self.phi_deg[-2::-1]])
        gamma = np.concatenate([gamma, gamma[:, :, -2:0:-1] * MIRROR_SIGNS], axis=2)
        nodes = np.eye(len(half_turn) - 1)
        return _weighted(CubicSpline(half_turn, np.vstack([nodes, nodes[:1]]), bc_type="periodic")(phi_deg), gamma, 2)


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


def _spline_weights(old: Reals, new: Reals) -> Reals | None:
    return None if len(old) == len(new) else CubicSpline(old, np.eye(len(old)))(new)


def _weighted(weights: Reals | None, values: Complexes, axis: int) -> Complexes:
    """weights[new, old] applied along one axis, as a real product that makes no copies of a large table."""
    if weights is None:
        return values
    before, after = values.shape[:axis], values.shape[axis + 1 :]
    parts = np.ascontiguousarray(values, complex).reshape(math.prod(before), values.shape[axis], -1).view(float)
    return (weights @ parts).view(complex).reshape(*before, len(weights), *after)
