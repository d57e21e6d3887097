"""Where the power of the currents goes. Each part has a formula of its own, so their balance checks the solution."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from ragen.common.units import Complexes, Reals, wavenumber
from ragen.solver.finite.array import FiniteArray, Solution
from ragen.solver.finite.coupling import convolution_of, corrections_of, neighbours
from ragen.solver.finite.points import foil_shares, sheet_at
from ragen.solver.finite.quadrants import both_ways
from ragen.solver.finite.response import own_impedances
from ragen.solver.finite.sommerfeld import (
    REAL_PANEL,
    Green,
    Tables,
    green_of,
    guided_waves,
    hankel,
    lossless,
    panels,
    tables_of,
)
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
    radiated, lost = _radiated(array, solution, problem), 0.0
    if problem != ideal or surface_impedances(problem.stack, np.array(k0)).any():
        # Loss adds resistance, and it also turns some of the radiation resistance into heat.
        lost = _added_loss(array, solution, ideal) + _radiated(array, solution, ideal) - radiated
    guided = _carried(array, solution, ideal, *guided_waves(problem.stack, k0))
    taken = np.vdot(solution.currents, exciting).real
    return Powers(*(float(part) / (4 * math.pi) for part in (taken, radiated, lost, guided)))


def _radiated(array: FiniteArray, solution: Solution, problem: Problem) -> float:
    k0, farthest_mm = wavenumber(array.frequency_ghz), array.green.radii_mm[-1]
    # The panels shorten towards the horizon, where a surface wave near its cut-off bends the pattern sharply.
    theta, steps = panels([0, 1.4, 1.55, math.pi / 2], [min(REAL_PANEL / (2 * k0 * farthest_mm), 0.5)] * 3)
    te, tm, cosine = sheet_at(problem.stack, k0, np.sin(theta))
    return _carried(array, solution, problem, k0 * np.sin(theta), *(k0 * steps * np.abs([te * cosine, tm]) ** 2))


def _carried(array: FiniteArray, solution: Solution, problem: Problem, k: Reals, te: Reals, tm: Reals) -> float:
    """By the waves of these wavenumbers in all directions; `te` and `tm` are each one's ∫Re Z dk at z = 0."""
    shares, radii = foil_shares(problem.stack, wavenumber(array.frequency_ghz), k), array.green.radii_mm
    pairs = [each for pair in problem.pairs for each in both_ways(pair)]
    foils, sources = np.transpose(pairs)
    te, tm = np.array([te, tm])[:, None] * shares[:, foils].conj() * shares[:, sources]
    values = hankel(radii, k, (te + tm)[None] / 2, (te - tm) / 2)
    return _between_points(array, solution, tables_of(pairs, radii, values))


def _between_points(array: FiniteArray, solution: Solution, resistances: Tables) -> float:
    convolution = convolution_of(resistances, array.cells, array.element.problem.lattice, array.points.shape[1])
    currents = solution.currents.reshape(len(array.cells), -1)
    return float(np.vdot(currents, convolution(currents)).real)


def _added_loss(array: FiniteArray, solution: Solution, ideal: Problem) -> float:
    """In the resistance that the stack's and the copper's loss add, within the elements and between them."""
    element, green, k0 = array.element, array.green, wavenumber(array.frequency_ghz)
    problem, radii = element.problem, green.radii_mm
    without = green if problem == ideal else green_of(ideal, k0, radii[-1])
    potentials, dyadics = (
        {pair: CubicSpline(radii, (lossy[pair](radii) - other[pair](radii)).real + 0j, axis=1) for pair in lossy}
        for lossy, other in ((green.potentials, without.potentials), (green.dyadics, without.dyadics))
    )
    added = Green(green.scales, potentials, dyadics)

    responses = array.response.at(solution.states)
    currents = (responses @ solution.fields.reshape(*responses.shape[:3], 1)).reshape(solution.fields.shape)
    padded = np.vstack([currents, np.zeros(element.ports)])
    lost = _between_points(array, solution, dyadics)
    for step, correction in corrections_of(element, added, array.points).items():
        lost += np.vdot(currents, padded[neighbours(array.cells, step)] @ correction.real.T).real

    # A state between the samples has no modes. So each sample beside it is made to carry the same port currents.
    resistances = own_impedances(element, added, surface_impedances(problem.stack, np.array(k0)))
    nearest = element.sampling.nearest(solution.states).T
    for in_ports, impedance, resistance, shares in zip(
        element.in_ports, array.response.impedances, resistances, nearest, strict=True
    ):
        beside = shares > 0
        load = element.strengths * LOADING / np.linalg.norm(in_ports * np.sqrt(element.strengths), 2) ** 2
        driven = in_ports @ (solution.fields[beside] + load * currents[beside]).T
        modes = np.linalg.solve(impedance + (in_ports * load) @ in_ports.T, driven)
        lost += np.vdot(modes * shares[beside], resistance.real @ modes).real
    return lost
