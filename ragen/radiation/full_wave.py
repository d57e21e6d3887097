"""The whole array by full wave: every element's true currents among its true neighbours (docs/full-wave.md)."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from shapely import Polygon

from ragen.common import workers
from ragen.common.progress import Progress
from ragen.common.units import Complexes, Reals, wavelength_mm, wavenumber
from ragen.feed.polarization import Polarization
from ragen.radiation.bare_board import bare_reflection, board_samples, board_sheets
from ragen.radiation.far_field import FarField
from ragen.radiation.illumination import Illumination
from ragen.radiation.model import Pullback, Radiator
from ragen.radiation.powers import PowerShares, board_shares, radiated_share, shielded_share
from ragen.solver.finite.array import TOLERANCE, FiniteArray, Solution, finite_array
from ragen.solver.finite.element import SampledElement
from ragen.solver.finite.points import exciting_field, far_field_matrix, fitted_points
from ragen.solver.finite.powers import Powers, powers_of
from ragen.solver.problem import Problem

ADJOINT_TOLERANCE = 1e-3  # a gradient needs less than a field does


@dataclass(frozen=True)
class Solved:
    """One frequency, solved afresh."""

    sources: Complexes  # [J_x or J_y, point]
    powers: Powers
    residual: float
    converged: bool


class FullWave:
    """Its sources are point currents, [frequency, J_x or J_y, point]. The whole board's reflection is beside them."""

    def __init__(self, elements: Sequence[SampledElement], light: Illumination, board: Polygon) -> None:
        """`elements` has the sampled element that serves each frequency."""
        self.light, self._elements = light, elements
        self.problem, frequencies = elements[0].problem, light.frequencies_ghz
        self._count = fitted_points(elements[-1], float(frequencies[-1])).shape[1]
        emitters = tuple(partial(_radiated, self.problem, f, light.source.polarization) for f in frequencies)
        fixed = tuple((sheet,) for sheet in board_sheets(light, self.problem.stack, board))
        points = light.cells.divided(self._count)
        self.radiator = Radiator(points, light.cells.extent_mm, frequencies, light.centre, emitters, fixed)
        self._samples = board_samples(light.cells.only(slice(0)), board, frequencies[-1])[1:]
        self._kept: list[_Kept] = []

    def solve(self, states: Reals, executor: Executor | None, progress: Progress, step: str) -> list[Solved]:
        """From nothing but the states, so that it is the same whatever went before."""
        done: list[int] = []

        def finished(frequency: int) -> None:
            done.append(frequency)
            progress(step, len(done), len(self._elements))

        progress(step, 0, len(self._elements))
        return workers.run(_solved, [(*each, states[:, 0]) for each in self._problems()], executor, finished)

    def sources(self, states: Reals) -> Complexes:
        """Each frequency's operator is kept from call to call, and each solve starts from the last."""
        self._kept = self._kept or _on_all_cores(_Kept, self._problems())
        return np.array(_on_all_cores(_Kept.sources, [(kept, states[:, 0]) for kept in self._kept]))

    def linearized(self, states: Reals) -> tuple[Complexes, Pullback]:
        def pullback(gradient: Complexes) -> Reals:
            return np.sum(_on_all_cores(_Kept.slopes, list(zip(self._kept, gradient, strict=True))), axis=0)[:, None]

        return self.sources(states), pullback

    def release(self) -> None:
        """Free what `sources` keeps."""
        self._kept = []

    def reflected(self, sources: Complexes) -> Complexes:
        """Each cell's wave in its mirror direction at the design frequency, in array theory's terms."""
        light, points = self.light, self.radiator.points
        theta, phi = np.radians([light.theta_deg, light.phi_deg])
        radial, incident = np.array([np.cos(phi), np.sin(phi)]), light.field[light.centre]
        te, tm = bare_reflection(self.problem.stack, light.frequency_ghz, theta)
        bare = te * incident + (tm - te) * radial * np.sum(radial * incident, axis=0)
        offsets_mm = points.centres_mm.reshape(len(light.cells), -1, 2) - light.cells.centres_mm[:, None]
        uv = np.sin(theta) * radial
        waves = np.exp(1j * wavenumber(light.frequency_ghz) * np.einsum("cpa,ac->cp", offsets_mm, uv))
        far = self.radiator.emitters[light.centre](np.sum(sources.reshape(2, *waves.shape) * waves, axis=2), *uv)
        scale = light.cells.lattice.area_mm2 / wavelength_mm(light.frequency_ghz) * np.sqrt(np.cos(theta))
        return light.as_wave(bare) + far / scale

    def power_shares(self, far_field: FarField, solved: Solved) -> PowerShares:
        lit = self.light.source, self.problem.stack, far_field.frequency_ghz
        met, absorbed = board_shares(*lit, *self._samples)
        lost = absorbed + solved.powers.lost - shielded_share(*lit, self.radiator.points.centres_mm, solved.sources)
        return PowerShares(
            *(100 * np.array([radiated_share(far_field), lost, solved.powers.surface_waves, 1 - met])).tolist()
        )

    def _problems(self) -> list[tuple[Any, ...]]:
        light, centres_mm = self.light, self.radiator.points.centres_mm
        rays, cells = light.source.rays_mm(centres_mm), (light.cells.column, light.cells.row)
        return [
            (element, f, cells, self._count, exciting_field(self.problem, f, light.source.field(centres_mm, f), rays).T)
            for element, f in zip(self._elements, light.frequencies_ghz.tolist(), strict=True)
        ]


class _Kept:
    """One frequency's array, with its last solution and its last adjoint."""

    def __init__(
        self, element: SampledElement, frequency_ghz: float, cells: tuple[Reals, Reals], count: int, exciting: Complexes
    ) -> None:
        self.array: FiniteArray = finite_array(element, frequency_ghz, *cells, count)
        self.exciting = exciting
        self.solution: Solution | None = None
        self.adjoint: Solution | None = None

    def sources(self, sizes_mm: Reals) -> Complexes:
        self.solution = self._solve(sizes_mm, self.exciting, self.solution)
        return self.solution.currents.reshape(-1, 2).T

    def slopes(self, gradient: Complexes) -> Reals:
        """The matrices are symmetric, so the adjoint is one more solve, with the gradient as the field."""
        assert self.solution is not None
        if not gradient.any():
            return np.zeros(len(self.array.cells))
        self.adjoint = self._solve(self.solution.sizes_mm, gradient, self.adjoint, ADJOINT_TOLERANCE)
        return self.array.gradient(self.solution, self.adjoint)

    def _solve(
        self, sizes_mm: Reals, field: Complexes, guess: Solution | None, tolerance: float = TOLERANCE
    ) -> Solution:
        return self.array.solve(
            sizes_mm, field.T, guess, tolerance=tolerance, watcher=lambda *_: workers.stop_if_abandoned()
        )


def _solved(*arguments: Any) -> Solved:
    kept = _Kept(*arguments[:-1])
    sources, solution = kept.sources(arguments[-1]), kept.solution
    assert solution is not None
    workers.stop_if_abandoned()
    powers = powers_of(kept.array, solution, kept.exciting.T.reshape(solution.currents.shape))
    return Solved(sources, powers, solution.residual, solution.converged)


def _on_all_cores(task: Callable[..., Any], arguments: list[tuple[Any, ...]]) -> list[Any]:
    """In this process, where the operators are."""
    return workers.run(task, arguments, None, lambda _: None)


def _radiated(
    problem: Problem, frequency_ghz: float, polarization: Polarization, sums: Complexes, u: Reals, v: Reals
) -> Complexes:
    matrix = np.moveaxis(far_field_matrix(problem, frequency_ghz, *np.broadcast_arrays(u, v)), (-2, -1), (0, 1))
    return polarization.split(matrix[:, 0] * sums[0] + matrix[:, 1] * sums[1])
