import numpy as np
import pytest

from ragen.cell.solved.sweep import problem_of
from ragen.solver.finite.array import finite_array
from ragen.solver.finite.powers import powers_of
from tests.cell.cells import cell, gamma_of
from tests.solver.finite.arrays import Antenna, element_of, reference, square


def crosses(layers, copper_um):
    """Some hundred of random sizes round their resonance, with a few cells left out."""
    design, random = cell(layers, 10, 10, kind="cross", copper_um=copper_um), np.random.default_rng(1)
    element = element_of(design, (4.5, 5.5))
    centres_mm = 10 * (square(11).T[random.random(121) < 0.9] - 5.0)
    return Antenna(design, element, centres_mm, random.uniform(4.5, 5.5, (len(centres_mm), 1)))


def solved(antenna):
    array = antenna.array(antenna.design.frequency_ghz)
    exciting = antenna.exciting(array)
    solution = array.solve(antenna.states, exciting)
    return array, solution, powers_of(array, solution, exciting)


def test_without_loss_what_is_not_radiated_goes_into_surface_waves():
    *_, powers = solved(crosses([(3.2, 10.2, 0)], 0))
    assert powers.lost == pytest.approx(0, abs=1e-9)
    assert powers.surface_waves > 0.1 * powers.taken
    assert abs(powers.imbalance) < 0.005


def test_power_balances_with_heavy_loss():
    *_, powers = solved(crosses([(2.4, 6, 0.02)], 35))
    assert powers.lost > 0.1 * powers.taken
    assert abs(powers.imbalance) < 0.005


@pytest.mark.parametrize("name", ["quadrant", "offset_two_beams"])
def test_the_reference_antennas_balance(name):
    assert abs(solved(reference(name))[2].imbalance) < 0.002


def test_the_radiated_power_is_the_mean_gain_of_the_currents():
    antenna = reference("quadrant")
    array, solution, powers = solved(antenna)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    directions = np.outer(np.sqrt(1 - (nodes + 1) ** 2 / 4), np.exp(2j * np.pi * np.arange(60) / 60)).ravel()
    gain = np.sum(abs(antenna.far_field(array, solution, directions.real, directions.imag)) ** 2, axis=1)
    assert weights @ gain.reshape(40, 60).mean(axis=1) / 4 == pytest.approx(powers.radiated, rel=1e-3)


def test_a_uniform_array_loses_what_the_cell_does():
    design = cell([(1.524, 3.55, 0), (1.524, 1, 0)], copper_um=35, conductivity_s_per_m=1e7)
    array = finite_array(element_of(design, (3.7, 3.7)), 9, *square(20))
    points_mm = array.points_mm(12.0 * array.cells + 6)
    incident = np.prod(np.sin(np.pi * points_mm / 240) ** 2, axis=-1, keepdims=True) * [1, 0]
    bare, loaded = (
        gamma_of(problem_of(design), copper, (9, 0, 0))[0, 0, 0] for copper in ([], design.element.copper(3.7))
    )
    exciting = (1 + bare) * incident
    powers = powers_of(array, array.solve(np.full((400, 1), 3.7), exciting), exciting)
    arriving = 144 * np.mean(incident**2, axis=(1, 2)).sum() / (4 * np.pi)
    assert powers.lost / arriving == pytest.approx(1 - abs(loaded) ** 2, rel=0.05)
