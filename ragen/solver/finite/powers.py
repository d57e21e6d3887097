"""Where the power of the currents goes. Each part has a formula of its own, so their balance checks the solution."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from ragen.common.units import Complexes, Reals, wavenumber
from ragen.solver.finite.array import FiniteArray, Solution
from ragen.solver.finite.coupling import convolution_of, corrections_of, neighbours
from ragen.solver.finite.points import far_field_matrix
from ragen.solver.finite.response import own_impedances
from ragen.solver.finite.sommerfeld import REAL_PANEL, Green, green_of, guided_waves, hankel, lossless, panels
from ragen.solver.lines import surface_impedances
from ragen.solver.problem import Problem

LOADING = 3.0  # resistance at the ports that pins a sample's currents to the solved ones, beside the modes' energy


@dataclass(frozen=True)
class Powers:
    """As shares of a feed's power, if its |E|² is its gain over the distance squared."""

    taken: float  # by the currents from the exciting field
    radiated: float  # by the currents alone, into space
    lost: float  # by their field, in the copper, the layers and the ground
    surface_waves: float  # launched by them, as if the stack had no loss

    @property
    def imbalance(self) -> float:
        """What the other three have too much, as a share of the power taken."""
        return (self.radiated + self.lost + self.surface_waves) / self.taken - 1 if self.taken else 0.0


def powers_of(array: FiniteArray, solution: Solution, exciting: Complexes) -> Powers:
    """It costs about as much as `finite_array` did."""
    problem, k0 = array.element.problem, wavenumber(array.frequency_ghz)
    ideal = replace(problem, stack=lossless(problem.stack))
    radiated = _radiated(array, solution, problem)
    # Loss adds resistance, and it also turns some of the radiation resistance into heat.
    lost = _added_loss(array, solution, ideal) + _radiated(array, solution, ideal) - radiated
    guided = _carried(array, solution, *guided_waves(problem.stack, k0))
    taken = np.vdot(solution.currents, exciting).real
    return Powers(*(float(part) / (4 * math.pi) for part in (taken, radiated, lost, guided)))


def _radiated(array: FiniteArray, solution: Solution, problem: Problem) -> float:
    k0, farthest_mm = wavenumber(array.frequency_ghz), array.green.dyadic.x[-1]
    # The panels shorten towards the horizon, where a surface wave near its cut-off bends the pattern sharply.
    theta, steps = panels([0, 1.4, 1.55, math.pi / 2], [min(REAL_PANEL / (2 * k0 * farthest_mm), 0.5)] * 3)
    matrix = far_field_matrix(problem, array.frequency_ghz, np.sin(theta), np.zeros_like(theta))
    tm, te = 4 * math.pi**2 / k0 * steps * abs(matrix.diagonal(axis1=1, axis2=2).T) ** 2
    return _carried(array, solution, k0 * np.sin(theta), te, tm)


def _carried(array: FiniteArray, solution: Solution, k: Reals, te: Reals, tm: Reals) -> float:
    """By the waves of these wavenumbers in all directions; `te` and `tm` are each one's ∫Re Z dk."""
    radii = array.green.dyadic.x
    values = hankel(radii, k, (te + tm)[None] / 2, (te - tm) / 2).real
    return _between_points(array, solution, CubicSpline(radii, values, axis=1))


def _between_points(array: FiniteArray, solution: Solution, resistance: CubicSpline) -> float:
    convolution = convolution_of(resistance, array.cells, array.element.problem.period_mm, len(array.offsets_mm))
    currents = solution.currents.reshape(len(array.cells), -1)
    return float(np.vdot(currents, convolution(currents)).real)


def _added_loss(array: FiniteArray, solution: Solution, ideal: Problem) -> float:
    """In the resistance that the stack's and the copper's loss add, within the elements and between them."""
    element, green, k0 = array.element, array.green, wavenumber(array.frequency_ghz)
    problem, radii = element.problem, green.dyadic.x
    without = green if problem == ideal else green_of(ideal, k0, radii[-1])
    potentials, dyadic = (
        CubicSpline(radii, (lossy(radii) - other(radii)).real.astype(complex), axis=1)
        for lossy, other in ((green.potentials, without.potentials), (green.dyadic, without.dyadic))
    )
    added = Green(green.scales, potentials, dyadic)

    responses = array.response.at(solution.sizes_mm)
    currents = (responses @ solution.fields.reshape(*responses.shape[:3], 1)).reshape(solution.fields.shape)
    padded = np.vstack([currents, np.zeros(element.ports)])
    lost = _between_points(array, solution, dyadic)
    for step, correction in corrections_of(element, added, array.points).items():
        lost += np.vdot(currents, padded[neighbours(array.cells, step)] @ correction.real.T).real

    # A size between the samples has no modes. So each sample beside it is made to carry the same port currents.
    surface, sizes_mm = surface_impedances(problem.stack, np.array(k0)).real, np.concatenate(element.sizes_mm)
    resistances, impedances = own_impedances(element, added), array.response.impedances
    for index, (sample, in_ports) in enumerate(zip(element.samples, element.in_ports, strict=True)):
        shares = np.interp(solution.sizes_mm, sizes_mm, np.arange(len(sizes_mm)) == index)
        beside = shares > 0
        load = element.strengths * LOADING / np.linalg.norm(in_ports * np.sqrt(element.strengths), 2) ** 2
        driven = in_ports @ (solution.fields[beside] + load * currents[beside]).T
        modes = np.linalg.solve(impedances[index] + (in_ports * load) @ in_ports.T, driven)
        lost += np.vdot(modes * shares[beside], (resistances[index].real + surface * sample.loss) @ modes).real
    return lost
