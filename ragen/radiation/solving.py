"""The full wave at one frequency: the array, and round it whatever sends its field back."""

from dataclasses import dataclass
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
from ragen.solver.finite.points import exciting_field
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
        if self.echoes is None:
            points_mm = cells.divided(task.count).centres_mm
            self.exciting = exciting_field(problem, frequency_ghz, incident(points_mm), source.rays_mm(points_mm))
        else:
            self.exciting = self.echoes.exciting()
        self.solution: Solution | None = None
        self.adjoint: Solution | None = None

    def sources(self, sizes_mm: Reals) -> Complexes:
        self.solution = self._solve(sizes_mm, self.exciting, self.solution, TOLERANCE)
        currents = self.solution.currents.reshape(-1, 2)
        return packed(currents.T, self.echoes.grids(currents, self.echoes.state(currents)) if self.echoes else [])

    def slopes(self, of_points: Complexes, *of_grids: Complexes) -> Reals:
        """The matrices are symmetric, so the adjoint is one more solve, with the gradient as the field."""
        assert self.solution is not None
        if not of_points.any():
            return np.zeros(len(self.array.cells))
        field = of_points.T + (self.echoes.adjoint_field(list(of_grids)) if self.echoes else 0)
        self.adjoint = self._solve(self.solution.sizes_mm, field, self.adjoint, ADJOINT_TOLERANCE)
        return self.array.gradient(self.solution, self.adjoint)

    def _solve(self, sizes_mm: Reals, field: Complexes, guess: Solution | None, tolerance: float) -> Solution:
        return self.array.solve(
            sizes_mm,
            field,
            guess,
            tolerance=tolerance,
            watcher=lambda *_: workers.stop_if_abandoned(),
            echo=self.echoes,
        )


def solved_afresh(task: Task, sizes_mm: Reals) -> Solved:
    kept = Kept(task)
    sources, solution, echoes = kept.sources(sizes_mm), kept.solution, kept.echoes
    assert solution is not None
    workers.stop_if_abandoned()
    exciting, s11, incident = kept.exciting, None, None
    if echoes is not None:
        currents = solution.currents.reshape(-1, 2)
        exciting, state = exciting + echoes(currents), echoes.state(currents)
        s11, incident = echoes.horn.s11(state.amplitudes) if echoes.horn else None, echoes.incident(state)
    powers = powers_of(kept.array, solution, exciting.reshape(solution.currents.shape))
    return Solved(sources, powers, solution.residual, solution.converged, s11, incident)
