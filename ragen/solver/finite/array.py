"""The finite array at one frequency: its currents for any sizes and any exciting field, and their gradient."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Integers, Reals, wavenumber
from ragen.solver.finite.average import AverageArray, average_array
from ragen.solver.finite.coupling import Coupling, convolution_of, corrections_of, coupling_of
from ragen.solver.finite.element import SampledElement
from ragen.solver.finite.krylov import Operator, Watcher, gmres
from ragen.solver.finite.points import fitted_points, offsets_mm
from ragen.solver.finite.response import Response, response_of
from ragen.solver.finite.sommerfeld import Green, green_of
from ragen.solver.grid import Signs

TOLERANCE = 1e-4  # single precision reaches about 1e-6
MOST_ITERATIONS = 2000


@dataclass(frozen=True)
class Solution:
    sizes_mm: Reals
    currents: Complexes  # [cell, point along x, point along y, J_x or J_y], in the field's unit times mm²
    fields: Complexes  # [cell, port]: from all but the cell's own element
    iterations: int
    residual: float  # as a share of the exciting field
    converged: bool


@dataclass(frozen=True)
class FiniteArray:
    element: SampledElement
    frequency_ghz: float
    cells: Integers  # [cell, column or row], counted from 0
    green: Green
    points: Reals  # [port, point along x, point along y, J_x or J_y]
    response: Response
    corrections: dict[Signs, Complexes]
    coupling: Coupling
    average: AverageArray

    @property
    def offsets_mm(self) -> Reals:
        """Of a cell's points from its centre, along x and likewise along y. Their count depends on the frequency."""
        return offsets_mm(self.element.problem.period_mm, self.points.shape[1])

    def points_mm(self, centres_mm: Reals) -> Reals:
        """[cell, point along x, point along y, x or y], from the cells' centres."""
        offsets = self.offsets_mm
        return centres_mm[:, None, None] + np.stack(np.meshgrid(offsets, offsets, indexing="ij"), axis=-1)

    def solve(
        self,
        sizes_mm: ArrayLike,
        exciting: Complexes,
        guess: Solution | None = None,
        *,
        tolerance: float = TOLERANCE,
        watcher: Watcher = lambda iterations, residual: None,
        echo: Operator | None = None,
    ) -> Solution:
        """`exciting` is the field on the bare stack at the points, shaped as the currents. The watcher may raise.

        `echo` gives the field that other bodies send back, from the currents; both are [point, x or y].
        """
        sizes_mm = self._checked(sizes_mm)
        responses, points = self.response.at(sizes_mm), self.coupling.points

        def respond(fields: Complexes) -> Complexes:
            return (responses @ fields.reshape(*responses.shape[:3], 1)).reshape(fields.shape)

        @cache
        def preconditioner(is_hard: bool) -> Operator:
            if is_hard:
                return average_array(self.coupling, self.corrections, self.cells, thorough=True).solver(responses)
            return self.average.solver(responses)

        at_ports = exciting.reshape(len(sizes_mm), -1).astype(points.dtype) @ points.T
        fields, iterations, residual = gmres(
            lambda fields: self.coupling(respond(fields), echo),
            preconditioner,
            at_ports,
            None if guess is None else guess.fields,
            tolerance,
            MOST_ITERATIONS,
            watcher,
        )
        currents = (respond(fields) @ points).reshape(-1, *self.points.shape[1:]).astype(complex)
        return Solution(sizes_mm, currents, fields, iterations, residual, residual <= tolerance)

    def gradient(self, solution: Solution, adjoint: Solution) -> Reals:
        """Of Re Σ g·currents by each cell's size, where `adjoint` is solved for the same sizes with g as the field."""
        return self.response.slopes(solution.sizes_mm, adjoint.fields, solution.fields).real

    def _checked(self, given: ArrayLike) -> Reals:
        sizes_mm, low, high = np.array(given, float), self.element.sizes_mm[0][0], self.element.sizes_mm[-1][-1]
        if sizes_mm.shape != (len(self.cells),):
            raise InputError(f"The array has {len(self.cells)} cells, and was given {sizes_mm.size} sizes.")
        if len(bad := sizes_mm[~(abs(sizes_mm - sizes_mm.clip(low, high)) <= 1e-6 * high)]):
            raise InputError(
                f"The size {bad[0]:g} mm lies outside the range that was prepared, {low:g} to {high:g} mm."
            )
        return sizes_mm.clip(low, high)


def finite_array(
    element: SampledElement, frequency_ghz: float, columns: ArrayLike, rows: ArrayLike, count: int | None = None
) -> FiniteArray:
    """For cells at x = column·period and y = row·period from any origin. The rest of the stack is bare.

    `count` fixes the points along a cell's side, so that the frequencies of a band can share them.
    Under `workers.run` or `one_blas_thread`, it and its solutions are the same to the last bit each time.
    """
    problem, k0, cells = element.problem, wavenumber(frequency_ghz), np.column_stack([columns, rows])
    if not len(cells) or cells.dtype.kind != "i" or len(np.unique(cells, axis=0)) < len(cells):
        raise InputError("An array needs at least one cell, and a whole column and row of its own for each.")
    cells = (cells - cells.min(axis=0)).astype(int)
    green = green_of(problem, k0, problem.period_mm * np.hypot(*cells.max(axis=0).clip(1) + 1))
    points = fitted_points(element, frequency_ghz, count)
    corrections = corrections_of(element, green, points)
    far = convolution_of(green.dyadic, cells, problem.period_mm, points.shape[1])
    coupling = coupling_of(points, far, corrections, cells)
    average, response = average_array(coupling, corrections, cells, thorough=False), response_of(element, green, k0)
    return FiniteArray(element, frequency_ghz, cells, green, points, response, corrections, coupling, average)
