"""Rectangular and triangular lattices, and elements that are turned in them."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.signal import resample
from shapely.affinity import rotate, translate

from ragen.elements import HexRings, SplitRing
from ragen.geometry.lattice import Lattice
from ragen.solver import copper
from ragen.solver.periodic.sweep import solve_coppers
from ragen.solver.problem import Problem
from tests.cell.cells import corner, gamma_of, shape_from
from tests.solver.references import TRIANGULAR, patch, stack

LOSSY = stack((1.524, 3.55 - 0.01j), (1.524, 1), copper=(0.018, 5.8e7))
WAVES = [(9, 0, 0), (10, 35, 50), (10, 40, 200)]


@pytest.mark.parametrize(
    ("steps_mm", "shape"),
    [((12.0, 10.4), patch(5.6, 9.6)), ((10.0, 12.0), corner(4.6)), ((16.0, 5.0), patch(7.6, 1))],
)
def test_a_triangular_lattice_is_a_rectangular_one_with_two_elements_in_its_cell(steps_mm, shape):
    along_x, along_y = steps_mm
    two = translate(shape, -along_x / 4, -along_y / 2) | translate(shape, along_x / 4, along_y / 2)
    wanted = gamma_of(Problem(Lattice((along_x, 2 * along_y)), LOSSY, 9.0), two, *WAVES)
    assert gamma_of(Problem(Lattice(steps_mm, True), LOSSY, 9.0), shape, *WAVES) == pytest.approx(wanted, abs=0.015)


def test_a_hexagon_that_overhangs_its_brick_is_the_same_in_a_lattice_whose_rows_run_along_y():
    hexagon = HexRings().copper(6.3)  # 13.1 mm along x, and 11.3 mm along y
    along_y = Problem(Lattice((12 * 3**0.5, 6.0), True), LOSSY, 9.0)
    wanted = gamma_of(along_y, hexagon, *[(frequency, theta, phi + 90) for frequency, theta, phi in WAVES])
    ours = gamma_of(Problem(TRIANGULAR, LOSSY, 9.0), rotate(hexagon, 90, (0, 0)), *WAVES)
    assert ours == pytest.approx(wanted[:, ::-1, ::-1] * [[1, -1], [-1, 1]], abs=0.01)


def test_two_dipoles_in_a_square_cell_are_one_in_a_cell_half_as_high():
    one = patch(10, 1)
    wanted = gamma_of(Problem(Lattice.square(12), LOSSY, 9.0), translate(one, 0, 3) | translate(one, 0, -3), *WAVES)
    assert gamma_of(Problem(Lattice((12.0, 6.0)), LOSSY, 9.0), one, *WAVES) == pytest.approx(wanted, abs=0.015)


@pytest.mark.parametrize(
    ("lattice", "shape"),
    [
        (Lattice.square(12), SplitRing().copper(11.5)),
        (TRIANGULAR, patch(9, 6)),
        (Lattice((14.0, 12.0)), patch(8, 7) - shapely.box(-1, 0, 1, 4)),
        (TRIANGULAR, corner(8)),
    ],
    ids=["split ring", "rectangle", "one mirror", "no mirror"],
)
def test_a_turned_mesh_reflects_as_the_turned_shape_meshed_anew(lattice, shape):
    problem = Problem(lattice, LOSSY, 9.0)
    # Off the cell's centre it has no mirror line that the solver could find and turn back to.
    anew = gamma_of(problem, translate(rotate(shape, 25, (0, 0)), 0.01, 0.02), *WAVES)
    upright, ours = solve_coppers(problem, [shape_from(shape)], np.array(WAVES, float), rotations_deg=[0, 25])[0][0]
    assert ours == pytest.approx(anew, abs=0.015)
    assert abs(ours - upright).max() > 0.2


def test_one_mesh_serves_all_rotations_and_the_denominator_is_smooth_enough_to_interpolate(monkeypatch):
    meshes, mesh_of = [], copper.mesh_of
    monkeypatch.setattr(copper, "mesh_of", lambda *given: meshes.append(mesh_of(*given)) or meshes[-1])
    problem, shape = Problem(Lattice.square(12), LOSSY, 9.0), shape_from(SplitRing().copper(10.5))
    gamma, denominators = solve_coppers(problem, [shape], np.array(WAVES, float), rotations_deg=np.arange(36) * 5)
    assert [mesh.mirrors for mesh in meshes] == [(True, True)]
    weights = denominators[0, ..., None, None]
    interpolated = resample((gamma[0] * weights)[::2], 36) / resample(weights[::2], 36)
    assert interpolated == pytest.approx(gamma[0], abs=0.005)  # a table's usual doubt


def test_a_wave_reflects_alike_alone_and_among_many():
    problem = replace(Problem(TRIANGULAR, LOSSY, 9.0), frequency_ghz=14.0)
    waves = np.random.default_rng(0).uniform([10, 0, 0], [19, 80, 360], (300, 3))
    shape = rotate(patch(9, 2), 30)
    assert gamma_of(problem, shape, *waves)[:3] == pytest.approx(gamma_of(problem, shape, *waves[:3]), abs=1e-6)
