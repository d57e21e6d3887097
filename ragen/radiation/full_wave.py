"""The whole antenna by full wave: every element among its true neighbours, the horn and the rim (docs/full-wave.md)."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial, reduce
from typing import Any

import numpy as np
from shapely import Polygon

from ragen.common import workers
from ragen.common.progress import Progress
from ragen.common.units import Complexes, Reals, wavelength_mm, wavenumber
from ragen.feed.polarization import Polarization
from ragen.feed.source import PlaneWave
from ragen.radiation.bare_board import bare_reflection, board_samples, board_sheets
from ragen.radiation.bodies import Bodies, grids_of, spilled_share
from ragen.radiation.far_field import FarField, power
from ragen.radiation.illumination import Illumination
from ragen.radiation.model import Pullback, Radiator
from ragen.radiation.powers import PowerShares, board_shares, radiated_share, shielded_share
from ragen.radiation.solving import Kept, Solved, Task, solved_afresh
from ragen.solver.bodies.scene import scene_of
from ragen.solver.finite.element import SampledElement
from ragen.solver.finite.points import far_field_matrix, fitted_points
from ragen.solver.problem import Problem


class FullWave:
    """Its sources are point currents, [frequency, J_x or J_y on each foil, point], and then the bodies' grids.

    With a horn they are for the power that is sent to its port, so that a cost of them is one of realized gain.
    """

    def __init__(self, elements: Sequence[SampledElement], light: Illumination, board: Polygon, bodies: Bodies) -> None:
        """`elements` has the sampled element that serves each frequency."""
        self.light, self.bodies, self._board, self.problem = light, bodies, board, elements[0].problem
        frequencies, source, stack = light.frequencies_ghz, light.source, self.problem.stack
        count = fitted_points(elements[-1], float(frequencies[-1])).shape[1]
        points, shortest_mm = light.cells.divided(count), wavelength_mm(frequencies[-1])
        self._scene = scene = (
            scene_of(points, stack, board, source.position_mm, bodies.horn, bodies.rim_mm, shortest_mm)
            if bodies
            else None
        )
        emitters = tuple(partial(_radiated, self.problem, f, source.polarization) for f in frequencies)
        fixed = ((),) * len(frequencies) if scene else tuple((sheet,) for sheet in board_sheets(light, stack, board))
        grids = grids_of(scene, frequencies, source.polarization) if scene else ()
        self.radiator = Radiator(
            points, light.cells.extent_mm, frequencies, light.centre, emitters, fixed, grids, 2 * len(stack.foils)
        )
        self._tasks = [
            Task(element, f, light.cells, count, source, scene)
            for element, f in zip(elements, frequencies.tolist(), strict=True)
        ]
        self._kept: list[Kept] = []

    def solve(self, states: Reals, executor: Executor | None, progress: Progress, step: str) -> list[Solved]:
        """From nothing but the states, so that it is the same whatever went before."""
        done: list[int] = []

        def finished(frequency: int) -> None:
            done.append(frequency)
            progress(step, len(done), len(self._tasks))

        progress(step, 0, len(self._tasks))
        return workers.run(solved_afresh, [(task, states) for task in self._tasks], executor, finished)

    def far_fields(self, solved: Sequence[Solved]) -> tuple[FarField, ...]:
        """Over the power that the feed accepts."""
        return self.radiator.far_fields(np.array([each.sources / np.sqrt(each.accepted) for each in solved]))

    def sources(self, states: Reals) -> Complexes:
        """Each frequency's operators are kept from call to call, and each solve starts from the last."""
        self._kept = self._kept or _on_all_cores(Kept, [(task,) for task in self._tasks])
        return np.array(_on_all_cores(Kept.sources, [(kept, states) for kept in self._kept]))

    def linearized(self, states: Reals) -> tuple[Complexes, Pullback]:
        def pullback(gradient: Complexes) -> Reals:
            each = zip(self._kept, *self.radiator.unpacked(gradient), strict=True)
            return np.sum(_on_all_cores(Kept.slopes, list(each)), axis=0)

        return self.sources(states), pullback

    def release(self) -> None:
        """Free what `sources` keeps."""
        self._kept = []

    def reflected(self, solved: Solved) -> Complexes:
        """Each cell's wave in its mirror direction at the design frequency, as array theory would light it."""
        light, points = self.light, self.radiator.points
        theta, phi = np.radians([light.theta_deg, light.phi_deg])
        radial, incident = np.array([np.cos(phi), np.sin(phi)]), light.field[light.centre]
        te, tm = bare_reflection(self.problem.stack, light.frequency_ghz, theta)
        bare = te * incident + (tm - te) * radial * np.sum(radial * incident, axis=0)
        offsets_mm = points.centres_mm.reshape(len(light.cells), -1, 2) - light.cells.centres_mm[:, None]
        uv = np.sin(theta) * radial
        waves = np.exp(1j * wavenumber(light.frequency_ghz) * np.einsum("cpa,ac->cp", offsets_mm, uv))
        sums = np.sum(self.radiator.unpacked(solved.sources)[0].reshape(-1, *waves.shape) * waves, axis=2)
        if solved.incident is not None:
            own = np.mean(solved.incident[0].T.reshape(2, *waves.shape) * waves, axis=2)
            sums = sums * np.sum(incident * own.conj(), axis=0) / (power(own).sum(axis=0) + 1e-300)
        far = self.radiator.emitters[light.centre](sums, *uv)
        scale = light.cells.lattice.area_mm2 / wavelength_mm(light.frequency_ghz) * np.sqrt(np.cos(theta))
        return light.as_wave(bare) + far / scale

    def power_shares(self, far_field: FarField, solved: Solved) -> PowerShares:
        source, frequency_ghz, centres_mm = self.light.source, far_field.frequency_ghz, self.radiator.points.centres_mm
        lit = source, self.problem.stack, frequency_ghz
        if self._scene is None or solved.incident is None:
            _, samples_mm, areas_mm2 = board_samples(
                self.light.cells.only(slice(0)), self._board, self._tasks[-1].frequency_ghz
            )
            at_points, on_board = (source.field(each, frequency_ghz)[:, :2].T for each in (centres_mm, samples_mm))
            met, absorbed = board_shares(*lit, samples_mm, on_board, areas_mm2)
            guided, spilled = solved.powers.surface_waves, 1 - met
        else:
            plane, at_points = self._scene.plane, solved.incident[0].T
            row, column = on = np.nonzero(plane.board_mm2)
            samples_mm = np.column_stack([plane.x_mm[column], plane.y_mm[row]])
            met, absorbed = board_shares(*lit, samples_mm, solved.incident[1][:2, row, column], plane.board_mm2[on])
            guided = 0.0  # the edge radiates them
            spilled = 0.0 if isinstance(source, PlaneWave) else spilled_share(self._scene, source, far_field)
        shielded = shielded_share(*lit, centres_mm, at_points, solved.on_top)
        lost = (absorbed + solved.powers.lost - shielded) / solved.accepted
        shares = np.array([radiated_share(far_field), lost, guided, spilled])
        if isinstance(source, PlaneWave):  # of what meets the board
            shares = np.append(shares[:3] / met, 0)
        return PowerShares(*(100 * shares).tolist())


def _on_all_cores(task: Callable[..., Any], arguments: list[tuple[Any, ...]]) -> list[Any]:
    """In this process, where the operators are."""
    return workers.run(task, arguments, None, lambda _: None)


def _radiated(
    problem: Problem, frequency_ghz: float, polarization: Polarization, sums: Complexes, u: Reals, v: Reals
) -> Complexes:
    matrix = np.moveaxis(far_field_matrix(problem, frequency_ghz, *np.broadcast_arrays(u, v)), (-2, -1), (0, 1))
    return polarization.split(reduce(np.add, (matrix[:, current] * each for current, each in enumerate(sums))))
