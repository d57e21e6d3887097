"""Copper within the stack, and on several layers."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import Polygon
from shapely.affinity import rotate, translate

from ragen.common.units import wavenumber
from ragen.elements import Cross, Ring
from ragen.geometry.lattice import Lattice
from ragen.solver.periodic.sweep import solve_coppers
from ragen.solver.problem import Problem
from tests.cell.cells import corner, gamma_of, shape_from, te_tm
from tests.solver.references import TRIANGULAR, patch, stack

SQUARE, COPPER = Lattice.square(12), (0.035, 5.8e7)
WAVES = [(9, 0, 0), (10, 35, 50)]

lattices = st.sampled_from([SQUARE, TRIANGULAR, Lattice((13.0, 10.5))])
layers = st.lists(st.tuples(st.floats(0.3, 3), st.floats(1, 10)), min_size=3, max_size=3)
outlines = st.one_of(
    st.builds(lambda size, turn: rotate(patch(size, 1.5), turn), st.floats(4, 10), st.sampled_from([0, 30])),
    st.builds(Ring().copper, st.floats(5, 10)),
    st.builds(corner, st.floats(5, 10)),
)
foils = st.dictionaries(st.integers(0, 2), outlines, min_size=1).map(lambda found: dict(sorted(found.items())))
waves = st.tuples(st.floats(7, 11), st.floats(0, 70), st.floats(0, 360))


@settings(max_examples=10)
@given(lattices, layers, foils, waves)
def test_power_is_conserved_without_loss(lattice, rows, foils, wave):
    problem = Problem(lattice, stack(*rows, on=foils, copper=(0.035,)), 9.0)
    scattering = te_tm(gamma_of(problem, tuple(foils.values()), wave)[0], *wave[1:])
    assert scattering.conj().T @ scattering == pytest.approx(np.eye(2), abs=1e-8)


@settings(max_examples=10)
@given(lattices, layers, foils, waves)
def test_lossy_cell_is_reciprocal_and_passive(lattice, rows, foils, wave):
    (frequency_ghz, theta_deg, phi_deg), rows = wave, [(height, real * (1 - 0.01j)) for height, real in rows]
    problem = Problem(lattice, stack(*rows, on=foils, copper=COPPER), 9.0)
    there, back = gamma_of(problem, tuple(foils.values()), wave, (frequency_ghz, theta_deg, phi_deg + 180))
    there, back = te_tm(there, theta_deg, phi_deg), te_tm(back, theta_deg, phi_deg + 180)
    assert there == pytest.approx(back.T, abs=1e-8)
    assert np.linalg.norm(there, 2) < 1


def test_thick_copper_under_a_spacer_stands_in_air_as_it_would_on_top():
    shape, board = Ring().copper(7.5), (1.524, 3.55 - 0.01j)
    on_top = gamma_of(Problem(SQUARE, stack(board, copper=COPPER), 9.0), shape, *WAVES)
    buried = gamma_of(Problem(SQUARE, stack((2.0, 1), board, on=[1], copper=COPPER), 9.0), shape, *WAVES)
    there_and_back = [np.exp(-4j * wavenumber(frequency) * np.cos(np.radians(theta))) for frequency, theta, _ in WAVES]
    assert buried == pytest.approx(on_top * np.array(there_and_back)[:, None, None], abs=1e-4)


def test_thick_copper_deep_in_a_dielectric_is_that_on_top_at_a_higher_frequency():
    """Divide every permittivity by 4, and double the frequency. The cover is then a plain line."""
    shape, cover_mm = Ring(width_mm=0.2).copper(7.9), 14.0

    def both(*copper):
        in_air = copper and (copper[0], copper[1] / 2)
        inside = gamma_of(Problem(SQUARE, stack((1.0, 2.5), copper=in_air), 9.0), shape, (9, 0, 0))[0, 0, 0]
        inside *= np.exp(-2j * wavenumber(9) * cover_mm)
        buried = Problem(SQUARE, stack((cover_mm, 4), (1.0, 10), on=[1], copper=copper), 4.5)
        return gamma_of(buried, shape, (4.5, 0, 0))[0, 0, 0], (inside - 1 / 3) / (1 - inside / 3)

    (ours, wanted), (sheet, _) = both(*COPPER), both()
    assert ours == pytest.approx(wanted, abs=1e-3)
    assert abs(ours - sheet) > 0.05


@pytest.mark.parametrize("filled", [0, 1])
def test_an_empty_foil_changes_nothing(filled):
    rows, shape = [(0.8, 3.55 - 0.01j), (1.5, 2.2)], Cross().copper(9)
    both = Problem(SQUARE, stack(*rows, on=[0, 1], copper=COPPER), 9.0)
    alone = gamma_of(Problem(SQUARE, stack(*rows, on=[filled], copper=COPPER), 9.0), shape, *WAVES)
    assert gamma_of(both, (shape, Polygon())[:: 1 - 2 * filled], *WAVES) == pytest.approx(alone, abs=2e-3)


def test_two_foils_with_next_to_nothing_between_them_are_one():
    ring, inner, board = Ring().copper(7.5), patch(4), (1.524, 3.55)
    one = gamma_of(Problem(SQUARE, stack((0.002, 3.55), board), 9.0), ring | inner, *WAVES)
    two = gamma_of(Problem(SQUARE, stack((0.002, 3.55), board, on=[0, 1]), 9.0), (ring, inner), *WAVES)
    assert two == pytest.approx(one, abs=0.015)


def test_moving_stacked_copper_in_its_cell_changes_nothing():
    problem = Problem(TRIANGULAR, stack((0.3, 3.0), (0.5, 1), (1.0, 4.4), on=[0, 1, 2], copper=COPPER), 9.0)
    shape = (patch(8, 1), Ring().copper(7), patch(1.5, 7))
    moved = gamma_of(problem, tuple(translate(each, 0.7, 0.4) for each in shape), *WAVES)
    assert moved == pytest.approx(gamma_of(problem, shape, *WAVES), abs=0.015)


def test_a_foil_that_stays_the_same_from_shape_to_shape_gives_the_same_bits():
    problem, waves = Problem(SQUARE, stack((1.0, 3.0), (1.0, 3.0), on=[0, 1]), 9.0), np.array(WAVES, float)
    shapes = [shape_from(patch(upper_mm, 1), patch(8, 2)) for upper_mm in (5, 7)]
    assert np.array_equal(solve_coppers(problem, shapes, waves)[0][1], solve_coppers(problem, shapes[1:], waves)[0][0])
