"""Laws that hold whatever the element and the stack."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.affinity import rotate, scale, translate

from ragen.elements import Cross, HexRings, Ring, SquareRingPatch
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Foil, Stack
from ragen.solver.problem import Problem
from tests.cell.cells import corner, gamma_of, te_tm

PAPER = Problem(
    Lattice.square(12.0), Stack((1.524, 1.524), (3.55 - 0.01j, 1 + 0j), True, 5.8e7, (Foil(0.018, 5.8e7),)), 9.0
)

layers = st.lists(st.tuples(st.floats(0.3, 3), st.floats(1, 10), st.floats(0, 0.03)), min_size=1, max_size=3)
waves = st.tuples(st.floats(7, 11), st.floats(0, 70), st.floats(0, 360))
shapes = st.one_of(
    st.builds(lambda size, width: HexRings(outer_width_mm=width).copper(size), st.floats(3, 5.2), st.floats(0.1, 0.5)),
    st.builds(lambda size, width: Cross(width_mm=width).copper(size), st.floats(4, 11.8), st.floats(0.2, 2)),
    st.builds(lambda size, width: Ring(width_mm=width).copper(size), st.floats(5, 11.8), st.floats(0.2, 1)),
    st.builds(SquareRingPatch().copper, st.floats(3, 11.8)),
    st.builds(corner, st.floats(5, 11)),
)


def with_foil(problem, *foil):
    return replace(problem, stack=replace(problem.stack, foils=(Foil(*foil),)))


def on_layers(rows, lossy=True):
    permittivities = tuple(real * complex(1, -tangent * lossy) for _, real, tangent in rows)
    return Problem(Lattice.square(12.0), Stack(tuple(row[0] for row in rows), permittivities), 9.0)


@settings(max_examples=30)
@given(layers, waves)
def test_bare_stack_is_a_shorted_transmission_line(rows, wave):
    frequency_ghz, theta_deg, phi_deg = wave
    k0, sine, expected = 2 * np.pi * frequency_ghz / 299.792458, np.sin(np.radians(theta_deg)), []
    for impedance in (lambda _, normal: 1 / normal, lambda permittivity, normal: normal / permittivity):  # TE, TM
        chain = np.eye(2)
        for thickness_mm, real, tangent in rows:
            permittivity = real * complex(1, -tangent)
            normal = np.sqrt(permittivity - sine**2)
            line, turn = impedance(permittivity, normal), k0 * normal * thickness_mm
            chain = chain @ [[np.cos(turn), 1j * line * np.sin(turn)], [1j * np.sin(turn) / line, np.cos(turn)]]
        load, air = chain[0, 1] / chain[1, 1], impedance(1, np.sqrt(1 - sine**2))
        expected.append((load - air) / (load + air))
    gamma = gamma_of(on_layers(rows), shapely.Polygon(), wave)[0]
    assert te_tm(gamma, theta_deg, phi_deg) == pytest.approx(np.diag(expected), abs=1e-9)


@settings(max_examples=10)
@given(shapes, layers, waves, st.sampled_from([0, 0.035]))
def test_power_is_conserved_without_loss(shape, rows, wave, copper_mm):
    problem = with_foil(on_layers(rows, lossy=False), copper_mm)
    scattering = te_tm(gamma_of(problem, shape, wave)[0], *wave[1:])
    assert scattering.conj().T @ scattering == pytest.approx(np.eye(2), abs=1e-8)


@settings(max_examples=10)
@given(shapes, layers, waves)
def test_lossy_cell_is_reciprocal_and_passive(shape, rows, wave):
    frequency_ghz, theta_deg, phi_deg = wave
    problem = with_foil(on_layers(rows), 0.018, 5.8e7)
    there, back = gamma_of(problem, shape, wave, (frequency_ghz, theta_deg, phi_deg + 180))
    there, back = te_tm(there, theta_deg, phi_deg), te_tm(back, theta_deg, phi_deg + 180)
    assert there == pytest.approx(back.T, abs=1e-8)
    assert np.linalg.norm(there, 2) < 1


def test_grating_lobe_takes_power_only_beyond_its_onset():
    problem = replace(on_layers([(1.5, 2.2, 0)]), lattice=Lattice.square(20.0))  # the onset is at 41.7°
    before, beyond = gamma_of(problem, Cross().copper(13), (9, 41, 0), (9, 50, 0))
    assert abs(before[1, 1]) == pytest.approx(1, abs=1e-8)
    assert abs(beyond[1, 1]) < 0.99


@pytest.mark.parametrize("shift_mm", [(0.9, 0), (0, -0.9), (0.7, 0.4)])
def test_moving_the_copper_in_its_cell_changes_nothing(shift_mm):
    """A move breaks the mirrors that the solver uses, so this sets its paths against each other."""
    shape, incidences = scale(HexRings().copper(4.3), 1, 0.9), [(9, 0, 0), (10, 40, 30)]
    moved = gamma_of(PAPER, translate(shape, *shift_mm), *incidences)
    assert moved == pytest.approx(gamma_of(PAPER, shape, *incidences), abs=0.015)


def test_four_elements_in_a_cell_of_twice_the_period_are_the_same_lattice():
    """Near neighbours then couple within the cell, where before they coupled across its edge."""
    one, wave = shapely.box(-2.8, -0.3, 2.8, 0.3), (12, 25, 20)
    four = shapely.union_all([translate(one, x, y) for x in (-3, 3) for y in (-3, 3)])
    small = replace(PAPER, lattice=Lattice.square(6.0), frequency_ghz=12.0)
    assert gamma_of(replace(small, lattice=Lattice.square(12.0)), four, wave) == pytest.approx(
        gamma_of(small, one, wave), abs=0.015
    )


def test_dipole_on_the_diagonal_turns_the_polarization_its_own_way():
    dipole = shapely.box(-5, -0.3, 5, 0.3)
    (along, _), (_, across) = gamma_of(PAPER, dipole, (10, 0, 0))[0]
    turned = gamma_of(PAPER, rotate(dipole, 45), (10, 0, 0))[0]
    # The lattice does not turn with it, so the coupling differs a little.
    assert abs(along - across) > 1
    assert abs(turned[0, 1] - (along - across) / 2) < 0.35


@pytest.mark.parametrize("factor", [0.25, 6])
def test_scaled_cell_reflects_alike_at_ka_and_l_band(factor):
    stack = Stack((1.524 * factor,) * 2, PAPER.stack.permittivities, True, 5.8e7 / factor)
    problem = with_foil(Problem(Lattice.square(12 * factor), stack, 9 / factor), 0.018 * factor, 5.8e7 / factor)
    shape = HexRings().copper(4.9)
    scaled = gamma_of(problem, scale(shape, factor, factor), (9.5 / factor, 30, 40))
    assert scaled == pytest.approx(gamma_of(PAPER, shape, (9.5, 30, 40)), abs=1e-4)


def test_splitting_a_layer_into_a_film_and_the_rest_changes_nothing():
    split = replace(
        PAPER, stack=Stack((0.03, 1.494, 1.524), (3.55 - 0.01j, 3.55 - 0.01j, 1 + 0j), True, 5.8e7, PAPER.stack.foils)
    )
    shape, wave = Ring().copper(7.5), (9, 30, 40)
    assert gamma_of(split, shape, wave) == pytest.approx(gamma_of(PAPER, shape, wave), abs=0.015)


def test_conductor_loss_goes_as_the_surface_resistance():
    lossless = with_foil(on_layers([(1.524, 3.55, 0)]), 0.035)
    absorbed = [
        1 - abs(gamma_of(with_foil(lossless, 0.035, each), Ring().copper(7.5), (9, 0, 0))[0, 0, 0]) ** 2
        for each in (1e9, 4e9)
    ]
    assert absorbed[0] / absorbed[1] == pytest.approx(2, rel=0.02)
