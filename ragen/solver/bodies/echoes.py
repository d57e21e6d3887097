"""The feed, the bare board and the rim at one frequency, with all the echoes between them (docs/full-wave.md).

None of it depends on the elements' sizes. To the array it is an exciting field, and a symmetric coupling of its points.
Currents and fields at those are [point, x or y].
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve

from ragen.common.units import Complexes, Reals, wavenumber
from ragen.solver.bodies import rim
from ragen.solver.bodies.edge import elements_field
from ragen.solver.bodies.feeds import Feed, HornFeed, Incident, PatternFeed
from ragen.solver.bodies.levels import levels_of
from ragen.solver.bodies.linear import onto_grid
from ragen.solver.bodies.scene import Scene
from ragen.solver.finite.points import exciting_field
from ragen.solver.problem import Problem

AMPLITUDES_AT_ONCE = 16


@dataclass(frozen=True)
class State:
    amplitudes: Complexes  # the feed's
    returned: Complexes  # the field that comes back to it, tested with each of those
    rim: Complexes  # [parity, unknown]


class Echoes:
    def __init__(self, scene: Scene, problem: Problem, frequency_ghz: float, incident: Incident) -> None:
        """`incident` is the feed's pattern, which counts only where the scene has no horn."""
        k0, points, plane, wall = wavenumber(frequency_ghz), scene.points, scene.plane, scene.wall
        self._scene, levels = scene, levels_of(scene.heights, k0)
        self.horn = HornFeed(scene.horn, scene.near, scene.box_mm, k0) if scene.horn and scene.near else None
        self._feed: Feed = self.horn or PatternFeed(incident, scene.position_mm)
        self._to_points = self._feed.on_grid(points.x_mm, points.y_mm, 2)
        self._to_plane = self._feed.on_grid(plane.x_mm, plane.y_mm, 4)
        self._at_points, self._at_plane = (
            _on_stack(problem, frequency_ghz, scene.position_mm, grid.x_mm, grid.y_mm) for grid in (points, plane)
        )
        self._beyond = elements_field(plane, points, levels)
        count = len(self._feed.driven)
        self._admittances, self._lit = np.zeros((4, 0, 0), np.complex64), np.zeros((4, 0, count), np.complex64)
        if wall is not None:
            filled = points.grid(np.ones(len(points))) != 0
            self._admittances = rim.admittances(wall, levels)
            self._lit = rim.lit_by(wall, levels, self._feed, scene.position_mm)
            self._rim_to_points = rim.field_on_grid(wall, levels, points.x_mm, points.y_mm, filled, 2)
            self._rim_to_plane = rim.field_beyond(wall, levels, plane)
        self._induced = self._admittances @ self._lit
        units = np.array_split(np.eye(count, dtype=np.complex64), -(-count // AMPLITUDES_AT_ONCE))
        self._echo = np.vstack([self._board_echo(some) for some in units])
        self._echo += np.tensordot(self._lit, self._induced, ((0, 1), (0, 1)))
        sides = np.column_stack([self._feed.response, self._feed.driven])
        solved = solve(np.eye(count) - self._feed.response @ self._echo.astype(complex), sides).astype(np.complex64)
        self._response, self._driven = np.ascontiguousarray(solved[:, :-1]), solved[:, -1]

    def exciting(self) -> Complexes:
        """With no elements."""
        return self._field(self._driven, self._induced @ self._driven)

    def __call__(self, currents: Complexes) -> Complexes:
        """The field that these currents bring back on themselves."""
        return self._field(*self._answer(*self._tested(currents)))

    def state(self, currents: Complexes) -> State:
        on_feed, on_rim = self._tested(currents)
        amplitudes, on_wall = self._answer(on_feed, on_rim)
        amplitudes = amplitudes + self._driven
        returned = on_feed + np.tensordot(on_rim, self._induced) + self._echo @ amplitudes
        return State(amplitudes, returned, on_wall + self._induced @ self._driven)

    def incident(self, state: State) -> tuple[Complexes, Complexes]:
        """The feed's own E at the points, and its E and z × H on the plane."""
        points = self._scene.points
        at_points = self._to_points.forward(state.amplitudes)[:, points.row, points.column]
        return at_points.T, self._to_plane.forward(state.amplitudes)

    def grids(self, currents: Complexes, state: State) -> list[Complexes]:
        """What radiates beside the elements, each [component, row, column]: the plane, then any horn and any rim."""
        scene, incident = self._scene, self._to_plane.forward(state.amplitudes)
        beyond, grids = scene.plane.beyond_mm2 * self._beyond.forward(self._grid(currents)), []
        if self.horn is not None:
            along_x, along_y, along_z = scene.horn_spread.shares
            moments = self.horn.moments().forward((state.returned + self.horn.drive).astype(np.complex64))
            grids.append(onto_grid(along_x, along_y).forward(np.concatenate(moments[:, None] * along_z)))
        if scene.wall is not None:
            beyond += self._rim_to_plane.forward(state.rim)
            grids.append(onto_grid(*scene.rim_spread.shares).forward(rim.moments(scene.wall).forward(state.rim)))
        return [scene.plane.board_mm2 * self._with_reflection(incident) - beyond, *grids]

    def adjoint_field(self, gradients: list[Complexes]) -> Complexes:
        """A gradient by the `grids` → the same by the elements' currents."""
        scene, (of_plane, *others) = self._scene, (each.astype(np.complex64) for each in gradients)
        on_feed = self._to_plane.back(self._with_reflection(scene.plane.board_mm2 * of_plane))
        on_rim, returned = np.zeros(self._lit.shape[:2], np.complex64), np.zeros_like(on_feed)
        if self.horn is not None:
            along_x, along_y, along_z = scene.horn_spread.shares
            layers = onto_grid(along_x, along_y).back(others[0]).reshape(3, *along_z.shape)
            returned = self.horn.moments().back(np.sum(layers * along_z, axis=1))
        if scene.wall is not None:
            on_rim = rim.moments(scene.wall).back(onto_grid(*scene.rim_spread.shares).back(others[-1]))
            on_rim -= self._rim_to_plane.back(of_plane)
        amplitudes, on_wall = self._answer(on_feed + returned @ self._echo, on_rim)
        direct = self._beyond.back(-scene.plane.beyond_mm2 * of_plane)[:, scene.points.row, scene.points.column].T
        return direct + self._field(amplitudes + returned, on_wall + self._induced @ returned)

    def _tested(self, currents: Complexes) -> tuple[Complexes, Complexes]:
        """Their field, tested with the feed's amplitudes and with the rim's unknowns."""
        grid = self._grid(currents)
        on_rim = self._rim_to_points.back(grid) if self._scene.wall else np.zeros((4, 0), np.complex64)
        return self._to_points.back(_times(self._at_points, grid)), on_rim

    def _answer(self, on_feed: Complexes, on_rim: Complexes) -> tuple[Complexes, Complexes]:
        amplitudes = self._response @ (on_feed + (on_rim[:, None] @ self._induced).sum(axis=0)[0])
        return amplitudes, (self._admittances @ on_rim[..., None])[..., 0] + self._induced @ amplitudes

    def _field(self, amplitudes: Complexes, on_wall: Complexes) -> Complexes:
        grid = _times(self._at_points, self._to_points.forward(amplitudes))
        if self._scene.wall is not None:
            grid += self._rim_to_points.forward(on_wall)
        return grid[:, self._scene.points.row, self._scene.points.column].T

    def _grid(self, currents: Complexes) -> Complexes:
        return self._scene.points.grid(currents.T).astype(np.complex64)

    def _with_reflection(self, incident: Complexes) -> Complexes:
        electric, magnetic = incident[:2], incident[2:]
        return np.vstack([_times(self._at_plane, electric), 2 * magnetic - _times(self._at_plane, magnetic)])

    def _board_echo(self, amplitudes: Complexes) -> Complexes:
        """By physical optics: each one's reflection from the bare board, tested with all of them."""
        incident = self._to_plane.forward(amplitudes).reshape(len(amplitudes), 2, *self._at_plane.shape[1:])
        crossed = (incident - _times(self._at_plane, incident))[:, ::-1] * self._scene.plane.board_mm2
        return self._to_plane.back(crossed.reshape(len(amplitudes), 4, *crossed.shape[-2:]))


def _on_stack(problem: Problem, frequency_ghz: float, position_mm: Reals, x_mm: Reals, y_mm: Reals) -> Complexes:
    """1 + Γ₀ for the ray from the phase centre, [x or y, x or y, row, column]. It is symmetric."""
    rays = np.stack(np.meshgrid(x_mm, y_mm, [0.0]), axis=-1)[:, :, 0] - position_mm
    return np.moveaxis(exciting_field(problem, frequency_ghz, np.eye(2)[:, None, None], rays), -1, 0).astype(
        np.complex64
    )


def _times(matrix: Complexes, grid: Complexes) -> Complexes:
    return matrix[0] * grid[..., :1, :, :] + matrix[1] * grid[..., 1:, :, :]
