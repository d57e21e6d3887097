"""Interpolation of Γ that knows where its poles are (docs/solver.md, equation 13).

Γ can turn right round between two samples, but its denominator D and the product Γ·D are smooth.
"""

from dataclasses import dataclass, replace

import numpy as np

from ragen.cell.table import MIRROR_SIGNS, States
from ragen.common.units import Complexes, Flags, Integers, Reals
from ragen.geometry.shapes import stretched

SIZE, SIZE2, ROTATION, FREQUENCY, THETA, PHI = range(6)  # axes of the values
STATE = {"size_mm": SIZE, "size2_mm": SIZE2, "rotation_deg": ROTATION}
TURNS = ROTATION, PHI  # they have even steps and no ends, so many samples in a polynomial do no harm
ORDERS = {SIZE: 8, SIZE2: 8, ROTATION: 24, THETA: 8, PHI: 24}  # samples in each polynomial
MIRRORED = np.r_[MIRROR_SIGNS.ravel(), 1]


@dataclass(frozen=True)
class Samples:
    axes: dict[int, Reals]  # as in a CellTable, but for the frequency and what the state lacks
    values: Complexes  # [size, second size, rotation, frequency, θ, φ, the four entries of Γ·D and then D]
    mirrored: bool

    @property
    def free(self) -> list[int]:
        """The axes that have more than one sample."""
        return [axis for axis in sorted(self.axes) if len(self.axes[axis]) > 1]

    @property
    def entries(self) -> Complexes:
        return self.values[..., :4] * (1 / self.values[..., 4:])

    @property
    def gamma(self) -> Complexes:
        """As in a CellTable."""
        return self.entries.reshape(-1, *self.values.shape[FREQUENCY:-1], 2, 2)

    def at(self, axis: int, places: Reals, order: int | None = None) -> "Samples":
        """The samples at other places on one axis, each from a polynomial through that many neighbours."""
        (nodes, values), order = self._continued(axis), order or ORDERS[axis]
        if axis in (SIZE, SIZE2) and order > 2:
            weights = lagrange_weights(stretched(nodes, nodes), stretched(places, nodes), order)
        else:
            weights = lagrange_weights(nodes, places, order)
        flat = np.ascontiguousarray(values).reshape(-1, len(nodes), int(np.prod(values.shape[axis + 1 :])))
        found = (weights @ flat.view(float)).view(complex)
        shape = (*values.shape[:axis], len(places), *values.shape[axis + 1 :])
        return replace(self, axes=self.axes | {axis: places}, values=found.reshape(shape))

    def with_more(self, axis: int, places: Reals, values: Complexes) -> "Samples":
        nodes = np.r_[self.axes[axis], places]
        values = np.concatenate([self.values, values], axis).take(np.argsort(nodes), axis)
        return replace(self, axes=self.axes | {axis: np.sort(nodes)}, values=values)

    def doubts(self, axis: int) -> Reals:
        """How far lower orders differ in the middle of each interval, as `by_interval`. The odd one shows up a jump."""
        nodes = self.axes[axis]
        order = min(ORDERS[axis], len(self._continued(axis)[0]))
        orders = [order, order // 2] if axis in TURNS else [order, order - 1, max(order - 2, min(order - 1, 4))]
        best, *lower = (self.at(axis, middles(nodes), each).entries for each in orders)
        return by_interval(np.max([abs(each - best).max(axis=-1) for each in lower], axis=0), axis)

    def _continued(self, axis: int) -> tuple[Reals, Complexes]:
        """The samples, and what symmetry adds to them beyond θ = 0 and beyond the ends of a turn."""
        nodes, values = self.axes[axis], self.values
        if axis == THETA and self.mirrored:
            return np.r_[-nodes[:0:-1], nodes], np.concatenate([values[..., :0:-1, :, :], values], axis)
        if axis not in TURNS:
            return nodes, values
        if axis == PHI and self.mirrored:
            nodes = np.r_[nodes, 180 - nodes[-2::-1]]
            values = np.concatenate([values, values[..., -2::-1, :] * MIRRORED[: values.shape[-1]]], axis)
        reach = ORDERS[axis] // 2
        turns, places = np.divmod(np.arange(-reach, len(self.axes[axis]) + reach), len(nodes) - 1)
        return nodes[places] + turns * nodes[-1], values.take(places, axis)


def named_states(axes: dict[int, Reals]) -> States:
    return {name: axes[axis] for name, axis in STATE.items() if axis in axes}


def smooth_parts(gamma: Complexes, denominators: Complexes) -> Complexes:
    """The four entries of Γ·D, and then D, along a last axis."""
    entries = gamma.reshape(*denominators.shape, 4)
    return np.concatenate([entries, np.ones_like(entries[..., :1])], axis=-1) * denominators[..., None]


def by_interval(errors: Reals, axis: int) -> Reals:
    """[interval on that axis, frequency, all the rest]."""
    return np.moveaxis(errors, (axis, FREQUENCY), (0, 1)).reshape(errors.shape[axis], errors.shape[FREQUENCY], -1)


def middles(nodes: Reals) -> Reals:
    return (nodes[1:] + nodes[:-1]) / 2


def halved(nodes: Reals, which: Flags | Integers | slice = slice(None)) -> Reals:
    return np.sort(np.concatenate([nodes, middles(nodes)[which]]))


def lagrange_weights(nodes: Reals, places: Reals, order: int) -> Reals:
    """[place, node] for polynomials through the nearest nodes, as many on one side as on the other where possible."""
    order = min(order, len(nodes))
    used = (np.searchsorted(nodes, places) - order // 2).clip(0, len(nodes) - order)[:, None] + np.arange(order)
    own, others, itself = nodes[used][:, :, None], nodes[used][:, None], np.eye(order, dtype=bool)
    factors = np.where(itself, 1, (places[:, None, None] - others) / (own - others + itself))
    weights = np.zeros((len(places), len(nodes)))
    np.put_along_axis(weights, used, factors.prod(axis=2), axis=1)
    return weights
