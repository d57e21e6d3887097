from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely.affinity import translate

from ragen.cell.solved.sweep import problem_of
from ragen.geometry.lattice import Lattice
from ragen.solver.finite.array import finite_array
from tests.cell.cells import cell, corner, gamma_of
from tests.solver.finite.arrays import against_reference, element_of, reference, square, tapered_gamma


@pytest.mark.parametrize(
    ("name", "frequency_ghz", "beam_planes_deg"),
    [("quadrant", 9, [0, 90, 180, 270]), ("quadrant", 11, [0, 90, 180, 270]), ("offset_two_beams", 10, [0, 60])],
)
def test_whole_antennas_match_the_solution_with_every_current(name, frequency_ghz, beam_planes_deg):
    angles_deg, theirs, ours = against_reference(name, frequency_ghz)
    assert abs(ours - theirs).max() < 0.01 * theirs.max()
    for phi_deg in beam_planes_deg:
        cut = angles_deg[:, 0] == phi_deg
        assert 20 * np.log10(ours[cut, 0].max() / theirs[cut, 0].max()) == pytest.approx(0, abs=0.1)


def assert_reflects_as_the_cell(array, copper, size_mm):
    for angles_deg in [(0, 0), (30, 30)]:
        (periodic,) = gamma_of(array.element.problem, copper(size_mm), (array.frequency_ghz, *angles_deg))
        ours = tapered_gamma(array, [size_mm], *angles_deg)
        assert abs(np.angle(ours.diagonal() / periodic.diagonal(), deg=True)).max() < 1
        assert abs(ours - periodic).max() < 0.01


def test_sizes_between_the_samples_reflect_as_the_cell_does_across_the_band():
    antenna = reference("quadrant")
    for frequency_ghz, size_mm in [(8.5, 3.65), (11, 5.1)]:
        array = finite_array(antenna.element, frequency_ghz, *square(20))
        assert_reflects_as_the_cell(array, antenna.design.element.copper, size_mm)


@pytest.mark.parametrize(
    ("keys", "range_mm"),
    [
        ({"copper_um": 70, "conductivity_s_per_m": 5e6}, (3.7, 3.7)),
        ({"copper_um": 35}, (5.6, 5.69)),
        ({"kind": "square-patch", "layers": [(1.5, 3.0, 0.001), (0.5, 1.05, 0), (1, 4.4, 0.02)]}, (11.85, 11.85)),
        ({"kind": "custom", "function": corner, "size_range_mm": (11, 11.8)}, (11.6, 11.8)),
    ],
    ids=["thick lossy copper", "vertices 0.16 mm apart", "edges 0.15 mm apart on three layers", "no symmetry"],
)
def test_a_uniform_array_reflects_as_the_cell_does(keys, range_mm):
    design = cell(**keys)
    element = element_of(design, range_mm)
    assert_reflects_as_the_cell(finite_array(element, 9, *square(20)), design.element.copper, range_mm[1])


def test_unlike_neighbours_change_the_phase_as_in_one_large_cell_that_holds_four():
    design = cell(period_mm=7, kind="cross")
    problem, copper = problem_of(design), design.element.copper
    array = finite_array(element_of(design, (6.6, 6.85)), 9, *square(24))
    ours, periodic = [], []
    # The large cell's mesh is coarser, which shifts both of its phases alike.
    for sizes_mm in np.array([[[6.85, 6.6], [6.75, 6.85]], [[6.85, 6.85], [6.85, 6.85]]]):
        four = [translate(copper(size), *7 * np.array(at) - 3.5) for at, size in np.ndenumerate(sizes_mm)]
        periodic.append(
            gamma_of(replace(problem, lattice=Lattice.square(14)), shapely.union_all(four), (9, 0, 0))[0, 0, 0]
        )
        ours.append(tapered_gamma(array, sizes_mm[*array.cells.T % 2, None], 0, 0)[0, 0])
    change_deg = np.angle(periodic[0] / periodic[1], deg=True)
    assert change_deg > 15
    assert np.angle(ours[0] / ours[1], deg=True) == pytest.approx(change_deg, abs=0.5)
