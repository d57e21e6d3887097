"""The full wave at one frequency: the array, and round it whatever sends its field back."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ragen.common import workers
from ragen.common.units import Complexes, Reals
from ragen.feed.source import Source
from ragen.geometry.cells import Cells
from ragen.radiation.model import packed
from ragen.solver.bodies.echoes import Echoes
from ragen.solver.bodies.scene import Scene
from ragen.solver.finite.array import TOLERANCE, Solution, finite_array
from ragen.solver.finite.element import SampledElement
from ragen.solver.finite.points import exciting_field, to_foils
from ragen.solver.finite.powers import Powers, powers_of

ADJOINT_TOLERANCE = 1e-3  # a gradient needs less than a field does


@dataclass(frozen=True)
class Task:
    element: SampledElement
    frequency_ghz: float
    cells: Cells
    count: int  # of points along a cell's side
    source: Source
    scene: Scene | None


@dataclass(frozen=True)
class Solved:
    """One frequency, solved afresh. With a horn it is for the power that is sent to the port."""

    sources: Complexes
    on_top: Complexes  # [J_x or J_y, point]: the currents at z = 0 that stand for those on all foils, towards the feed
    powers: Powers
    residual: float
    converged: bool
    s11: complex | None
    incident: tuple[Complexes, Complexes] | None  # as `Echoes.incident` gives it

    @property
    def accepted(self) -> float:
        return 1 - abs(self.s11 or 0) ** 2


class Kept:
    """One frequency's operators, with its last solution and its last adjoint."""

    def __init__(self, task: Task) -> None:
        problem, frequency_ghz, cells, source = task.element.problem, task.frequency_ghz, task.cells, task.source
        self.array = finite_array(task.element, frequency_ghz, cells.column, cells.row, task.count)
        incident = partial(source.field, frequency_ghz=frequency_ghz)
        self.echoes = Echoes(task.scene, problem, frequency_ghz, incident) if task.scene else None
        points_mm = cells.divided(task.count).centres_mm
        rays = source.rays_mm(points_mm)
        self._to_foils = to_foils(problem, frequency_ghz, rays).astype(np.complex64)
        if self.echoes is None:
            self.exciting = exciting_field(problem, frequency_ghz, incident(points_mm), rays)
        else:
            self.exciting = self.echoes.exciting()
        self.solution: Solution | None = None
        self.adjoint: Solution | None = None

    def on_foils(self, field: Complexes) -> Complexes:
        """The feed and the bodies meet the array at z = 0, and reach buried copper along the feed's rays."""
        return self._to_foils[..., 0] * field[:, :1] + self._to_foils[..., 1] * field[:, 1:]

    def on_top(self, currents: Complexes) -> Complexes:
        """The transpose of `on_foils`."""
        return np.einsum("pca,pc->pa", self._to_foils, currents.reshape(self._to_foils.shape[:2]))

    def sources(self, states: Reals) -> Complexes:
        self.solution = self._solve(states, self.on_foils(self.exciting), self.solution, TOLERANCE)
        currents, on_top = self.solution.currents.reshape(len(self.exciting), -1), self.on_top(self.solution.currents)
        return packed(currents.T, self.echoes.grids(on_top, self.echoes.state(on_top)) if self.echoes else [])

    def slopes(self, of_points: Complexes, *of_grids: Complexes) -> Reals:
        """The matrices are symmetric, so the adjoint is one more solve, with the gradient as the field."""
        assert self.solution is not None
        if not of_points.any():
            return np.zeros_like(self.solution.states)
        field = of_points.T + (self.on_foils(self.echoes.adjoint_field(list(of_grids))) if self.echoes else 0)
        self.adjoint = self._solve(self.solution.states, field, self.adjoint, ADJOINT_TOLERANCE)
        return self.array.gradient(self.solution, self.adjoint)

    def _solve(self, states: Reals, field: Complexes, guess: Solution | None, tolerance: float) -> Solution:
        echoes = self.echoes
        return self.array.solve(
            states,
            field,
            guess,
            tolerance=tolerance,
            watcher=lambda *_: workers.stop_if_abandoned(),
            echo=None if echoes is None else lambda currents: self.on_foils(echoes(self.on_top(currents))),
        )


def solved_afresh(task: Task, states: Reals) -> Solved:
    kept = Kept(task)
    sources, solution, echoes = kept.sources(states), kept.solution, kept.echoes
    assert solution is not None
    workers.stop_if_abandoned()
    exciting, on_top, s11, incident = kept.exciting, kept.on_top(solution.currents), None, None
    if echoes is not None:
        exciting, state = exciting + echoes(on_top), echoes.state(on_top)
        s11, incident = echoes.horn.s11(state.amplitudes) if echoes.horn else None, echoes.incident(state)
    powers = powers_of(kept.array, solution, kept.on_foils(exciting))
    # What is taken at z = 0 and does not reach buried copper is lost in the layers between.
    taken = float(np.vdot(on_top, exciting).real) / (4 * math.pi)
    powers = replace(powers, taken=taken, lost=powers.lost + taken - powers.taken)
    return Solved(sources, on_top.T, powers, solution.residual, solution.converged, s11, incident)
