"""What lights the board, as a few dozen amplitudes: the horn in its place, or a pattern that nothing disturbs.

Its fields are those that come down to z = 0: E_x, E_y, and then the two of z × H.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import block_diag, qr

from ragen.common import workers
from ragen.common.units import Complexes, Reals
from ragen.solver.bodies.horn import DRIVEN, free_horn
from ragen.solver.bodies.linear import MIRRORS, Linear, by_parity, chebyshev_nodes, interpolation, phasors
from ragen.solver.bodies.near import Near
from ragen.solver.bodies.shell import Shell
from ragen.solver.products import real_times

FAINT = 3e-4  # a current is left out if its field on the board is this far below the strongest
NODES_AT_ONCE = 8  # whose fields stay in the processor's cache
FIRST_TRIALS = 80  # random sources on the board, to find those currents with

Incident = Callable[[Reals], Complexes]  # [point, (x, y)] → [point, (Ex, Ey, Ez)]


class Feed(Protocol):
    driven: Complexes  # the amplitudes in free space
    response: Complexes  # what is added to them by the field that comes back, tested with each

    def on_grid(self, x_mm: Reals, y_mm: Reals, components: int) -> Linear:
        """[..., amplitude] → [..., component, row, column]."""
        ...

    def tested(self, points_mm: Reals, weights: Complexes) -> Complexes:
        """Σ weights·E for each amplitude, [test, amplitude], where the weights are [test, point, x or y]."""
        ...


@dataclass(frozen=True)
class Placed:
    """The horn over the board."""

    shell: Shell
    mouth_mm: Reals  # its centre
    axes: Reals  # rows: the horn's own x, y and z

    @property
    def points_mm(self) -> Reals:
        """[mirror, point, xyz]"""
        return self.mouth_mm + (self.shell.points_mm.reshape(-1, 3) * MIRRORS[:, None]) @ self.axes

    @property
    def centre_mm(self) -> Reals:
        points = self.points_mm.reshape(-1, 3)
        return (points.min(axis=0) + points.max(axis=0)) / 2

    def node_counts(self, box_mm: Reals, k0: float) -> list[int]:
        """Along x and y, to interpolate its field within [low or high, x or y] once the centre's own phase is out."""
        sources = np.vstack([self.centre_mm, self.points_mm.reshape(-1, 3)[::23]])
        rays = _plane(*np.linspace(box_mm[0], box_mm[1], 9).T)[:, None] - sources
        rays /= np.linalg.norm(rays, axis=-1, keepdims=True)
        halves = np.diff(box_mm, axis=0)[0] / 2
        turns = k0 * halves * np.abs(rays - rays[:, :1]).max(axis=(0, 1))[:2]
        return np.ceil(turns + 2 + 5 / np.arcsinh(sources[:, 2].min() / halves)).astype(int).tolist()


class HornFeed:
    """Its amplitudes are the parts of the horn's current that the board can see, and last the port's."""

    def __init__(self, placed: Placed, near: Near, box_mm: Reals, k0: float) -> None:
        horn = free_horn(placed.shell, near, k0)
        self.port, self._k0, self._box_mm, self._placed = horn.port, k0, box_mm, placed
        self._centre_mm, self._nodes = placed.centre_mm, list(map(chebyshev_nodes, placed.node_counts(box_mm, k0)))
        nodes_mm = _plane(*(np.interp(x, [-1, 1], ends) for x, ends in zip(self._nodes, box_mm.T, strict=True)))
        sources_mm, scales = placed.points_mm, 1 / self._wave(nodes_mm)
        kernels = np.empty((4, 4, len(nodes_mm), 3, sources_mm.shape[1]), np.complex64)
        for some in (slice(first, first + NODES_AT_ONCE) for first in range(0, len(nodes_mm), NODES_AT_ONCE)):
            kernels[:, :, some] = by_parity(_dipole_fields(nodes_mm[some], sources_mm, placed.axes, k0, scales[some]))
        fields, responses, self._moments = [], [], []
        for parity in (order := [each for each in range(4) if each != DRIVEN] + [DRIVEN]):
            workers.stop_if_abandoned()
            basis, kernel = horn.bases[parity], kernels[parity].reshape(4 * len(nodes_mm), -1)
            seen = _seen(kernel, basis)
            field = kernel @ (basis @ seen.conj())
            if parity == DRIVEN:
                seen, field = (
                    np.column_stack([seen, np.arange(len(seen)) == len(seen) - 1]),
                    np.pad(field, [(0, 0), (0, 1)]),
                )
            currents = horn.solve(parity, seen)
            fields.append(field)
            responses.append(seen.T @ currents)
            self._moments.append(basis @ currents)
        self._order, self._ends = order, np.cumsum([len(each) for each in responses])[:-1]
        self._fields = np.hstack(fields).reshape(4, *map(len, self._nodes[::-1]), -1)
        self.response = block_diag(*responses)
        self.drive = -self.port.source * (np.arange(len(self.response)) == len(self.response) - 1)
        self.driven = self.response @ self.drive

    def s11(self, amplitudes: Complexes) -> complex:
        return self.port.s11(complex(amplitudes[-1]))

    def moments(self) -> Linear:
        """The tested field, with the port's drive → the currents' moments, [xyz, point]."""
        axes, parities = self._placed.axes.astype(np.float32), np.argsort(self._order)

        def forward(tested: Complexes) -> Complexes:
            parts = np.array(
                [each @ own for each, own in zip(self._moments, np.split(tested, self._ends), strict=True)]
            )
            return axes.T @ np.concatenate(by_parity(parts[parities]).reshape(4, 3, -1) * MIRRORS[..., None], axis=1)

        def back(fields: Complexes) -> Complexes:
            parts = by_parity((axes @ fields).reshape(3, 4, -1).swapaxes(0, 1) * MIRRORS[..., None])[self._order]
            return np.concatenate([own.ravel() @ each for each, own in zip(self._moments, parts, strict=True)])

        return Linear(forward, back)

    def on_grid(self, x_mm: Reals, y_mm: Reals, components: int) -> Linear:
        along_x, along_y = self._shares(x_mm, y_mm)
        wave, shape = self._wave(_plane(x_mm, y_mm)).reshape(len(y_mm), -1), self._fields[:components].shape[:-1]
        fields = self._fields[:components].reshape(math.prod(shape), -1)
        return Linear(
            lambda amplitudes: (
                wave * (along_y @ (amplitudes @ fields.T).reshape(*amplitudes.shape[:-1], *shape) @ along_x.T)
            ),
            lambda grid: (along_y.T @ (wave * grid) @ along_x).reshape(*grid.shape[:-3], -1) @ fields,
        )

    def tested(self, points_mm: Reals, weights: Complexes) -> Complexes:
        along_x, along_y = self._shares(*points_mm.T)
        shares = (along_y[:, :, None] * along_x[:, None]).reshape(len(points_mm), -1)
        at_nodes = (weights.mT * self._wave(np.pad(points_mm, [(0, 0), (0, 1)]))).astype(np.complex64) @ shares
        return at_nodes.reshape(len(weights), -1) @ self._fields[:2].reshape(-1, len(self.driven))

    def _shares(self, x_mm: Reals, y_mm: Reals) -> list[Complexes]:
        return [
            interpolation(nodes, np.interp(places, ends, [-1, 1])).astype(np.complex64)
            for nodes, places, ends in zip(self._nodes, (x_mm, y_mm), self._box_mm.T, strict=True)
        ]

    def _wave(self, points_mm: Reals) -> Complexes:
        distance = np.linalg.norm(points_mm - self._centre_mm, axis=-1)
        return (np.exp(-1j * self._k0 * distance) * self._centre_mm[2] / distance).astype(np.complex64)


class PatternFeed:
    """Its one amplitude is always 1."""

    def __init__(self, incident: Incident, position_mm: Reals) -> None:
        self._incident, self._position_mm = incident, position_mm
        self.driven, self.response = np.ones(1, np.complex64), np.zeros((1, 1), np.complex64)

    def on_grid(self, x_mm: Reals, y_mm: Reals, components: int) -> Linear:
        points_mm = _plane(x_mm, y_mm)
        field, rays = self._incident(points_mm[:, :2]), points_mm - self._position_mm
        magnetic = np.cross(rays, field) / np.linalg.norm(rays, axis=1, keepdims=True)
        fields = np.array([*field.T[:2], -magnetic[:, 1], magnetic[:, 0]], np.complex64)[:components]
        fields = fields.reshape(1, components, len(y_mm), len(x_mm))
        return Linear(
            lambda own: np.tensordot(own, fields, 1), lambda grid: np.tensordot(grid, fields[0], 3)[..., None]
        )

    def tested(self, points_mm: Reals, weights: Complexes) -> Complexes:
        return np.tensordot(weights, self._incident(points_mm)[:, :2], 2)[:, None]


def _plane(x_mm: Reals, y_mm: Reals) -> Reals:
    """[row × column, xyz]"""
    return np.stack(np.meshgrid(x_mm, y_mm, [0.0]), axis=-1).reshape(-1, 3)


def _dipole_fields(nodes_mm: Reals, points_mm: Reals, axes: Reals, k0: float, scales: Complexes) -> Complexes:
    """[mirror, component, node, the horn's own xyz, point], from unit moments."""
    fields = np.empty((4, 4, len(nodes_mm), 3, points_mm.shape[1]), np.complex64)
    for mirror, sources, field in zip(MIRRORS, points_mm, fields, strict=True):
        rays = (nodes_mm.T[:, :, None] - sources.T[:, None]).astype(np.float32)
        distance = np.sqrt(np.sum(rays**2, axis=0))
        rays /= distance
        near = np.complex64(-1j / k0) / distance
        wave = phasors(np.float32(k0) * distance) * (scales[:, None] * np.complex64(-1j * k0 / (4 * math.pi)))
        wave *= 1 / distance
        magnetic = wave * (1 + near)
        across = wave + magnetic * near
        along = 3 * across - 2 * wave
        for axis, way in enumerate((axes * mirror[:, None]).astype(np.float32)):
            outwards = along * np.tensordot(way, rays, 1)
            for part in range(2):
                field[part, :, axis] = across * way[part] - outwards * rays[part]
                field[2 + part, :, axis] = magnetic * (rays[part] * way[2] - way[part] * rays[2])
    return fields


def _seen(kernel: Complexes, basis: Reals) -> Complexes:
    """Orthonormal columns [unknown, amplitude] that span all the fields that the board can send to the horn."""
    random, trials = np.random.default_rng(0), FIRST_TRIALS
    while True:
        sources = random.standard_normal((trials, len(kernel)), np.float32)
        sent = basis.T @ real_times(sources, kernel).T
        columns, sizes, _ = qr(sent, mode="economic", pivoting=True, check_finite=False)
        count = int(np.sum(np.abs(sizes.diagonal()) > FAINT * abs(sizes[0, 0])))
        if count < 0.85 * trials:
            return columns[:, :count]
        trials *= 2
