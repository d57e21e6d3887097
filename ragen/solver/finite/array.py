"""The finite array at one frequency: its currents for any states and any exciting field, and their gradient.

At each point, the currents and the fields are those along x and y on each foil in turn.
"""

import math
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
    states: Reals  # [cell, number]
    currents: Complexes  # [cell, point along x, point along y, current], in the field's unit times mm²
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
    points: Reals  # [port, point along x, point along y, current]
    response: Response
    corrections: dict[Signs, Complexes]
    coupling: Coupling
    average: AverageArray

    def points_mm(self, centres_mm: Reals) -> Reals:
        """[cell, point along x, point along y, x or y], from the cells' centres. The count depends on the frequency."""
        offsets = offsets_mm(self.element.problem.lattice, self.points.shape[1])
        return centres_mm[:, None, None] + np.stack(np.meshgrid(*offsets, indexing="ij"), axis=-1)

    def solve(
        self,
        states: ArrayLike,
        exciting: Complexes,
        guess: Solution | None = None,
        *,
        tolerance: float = TOLERANCE,
        watcher: Watcher = lambda iterations, residual: None,
        echo: Operator | None = None,
    ) -> Solution:
        """`exciting` is the field on the bare stack at the points, shaped as the currents. The watcher may raise.

        `echo` gives the field that other bodies send back, from the currents; both are [point, current].
        """
        states = self.element.sampling.checked(states, len(self.cells))
        responses, points = self.response.at(states), self.coupling.points

        def respond(fields: Complexes) -> Complexes:
            return (responses @ fields.reshape(*responses.shape[:3], 1)).reshape(fields.shape)

        @cache
        def preconditioner(is_hard: bool) -> Operator:
            if is_hard:
                return average_array(self.coupling, self.corrections, self.cells, thorough=True).solver(responses)
            return self.average.solver(responses)

        at_ports = exciting.reshape(len(states), -1).astype(points.dtype) @ points.T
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
        return Solution(states, currents, fields, iterations, residual, residual <= tolerance)

    def gradient(self, solution: Solution, adjoint: Solution) -> Reals:
        """Of Re Σ g·currents by the states, where `adjoint` is solved for the same states with g as the field."""
        return self.response.slopes(solution.states, adjoint.fields, solution.fields).real


def finite_array(
    element: SampledElement, frequency_ghz: float, columns: ArrayLike, rows: ArrayLike, count: int | None = None
) -> FiniteArray:
    """For cells at the columns and rows of `Lattice.grid_mm`, from any origin. The rest of the stack is bare.

    `count` fixes the points along a cell's side, so that the frequencies of a band can share them.
    Under `workers.run` or `one_blas_thread`, it and its solutions are the same to the last bit each time.
    """
    problem, k0, cells = element.problem, wavenumber(frequency_ghz), np.column_stack([columns, rows])
    if not len(cells) or cells.dtype.kind != "i" or len(np.unique(cells, axis=0)) < len(cells):
        raise InputError("An array needs at least one cell, and a whole column and row of its own for each.")
    lattice, cells = problem.lattice, (cells - cells.min(axis=0)).astype(int)
    if lattice.staggered and np.ptp(cells.sum(axis=1) % 2):
        raise InputError("The cells of a triangular lattice fill every other column, and alternate from row to row.")
    across_mm = np.max([cells.max(axis=0), *element.gaps.blur_mm], axis=0) * lattice.grid_mm
    across_mm += np.maximum(lattice.steps_mm, np.multiply(2, element.gaps.coarse.extents_mm))
    green, points = green_of(problem, k0, math.hypot(*across_mm)), fitted_points(element, frequency_ghz, count)
    corrections = corrections_of(element, green, points)
    far = convolution_of(green.dyadics, cells, lattice, points.shape[1])
    coupling = coupling_of(points, far, corrections, cells)
    average, response = average_array(coupling, corrections, cells, thorough=False), response_of(element, green, k0)
    return FiniteArray(element, frequency_ghz, cells, green, points, response, corrections, coupling, average)
