"""Any lattice, several foils, and states of several numbers."""

from functools import cache

import numpy as np
import pytest
import shapely

from ragen.cell.solved.sweep import problem_of
from ragen.common.errors import InputError
from ragen.geometry.shapes import StateAxis
from ragen.solver.finite.array import finite_array
from ragen.solver.finite.element import sampled_element
from ragen.solver.finite.powers import powers_of
from tests.cell.cells import cell, shape_from
from tests.solver.finite.arrays import (
    Antenna,
    assert_gradient_matches_differences,
    element_of,
    on,
    square,
    uniform_errors,
)

BOARD, THIN, AIR = (1.524, 3.55, 0.0027), (0.508, 3.55, 0.01), (3, 1, 0)
CIRCULAR = {"feed": {"polarization": "rhcp"}}
# A design, the ranges of its state, and a state between the samples.
CASES = {
    "rings that overhang their bricks": (cell(keys=on("triangular", 12), kind="ring"), [(11, 11.3)], [11.25]),
    "two sizes": (
        cell([BOARD], frequency_ghz=10, keys=on("rectangular", [14, 12]), kind="rectangle-patch"),
        [(6.5, 7.5), (10.5, 11.5)],
        [7.0, 11.3],
    ),
    "turned": (
        cell([BOARD, AIR], 14, 10, CIRCULAR, kind="split-ring", vary="rotation"),
        [(12, 12), (0, 180)],
        [12, 127],
    ),
    "sized and turned": (
        cell([BOARD, AIR], 14, 10, CIRCULAR | on("triangular", 14), kind="split-ring", vary="both"),
        [(9, 9.5), (0, 180)],
        [9.3, 25],
    ),
    "all turned alike": (
        cell([BOARD], 14, 10, kind="dipoles", rotation_deg=30, count=1),
        [(8.5, 9.5), (30, 30)],
        [9.1, 30],
    ),
    "stacked": (cell([(1.575, 2.2, 0.0009)] * 2, 14, 12, kind="stacked-patch"), [(7, 8)], [7.5]),
    # Their currents all but cancel, and radiate as no current at z = 0 could.
    "over and under a board over air": (cell([THIN, AIR], 14, 10, kind="stacked-patch"), [(10.2, 11)], [10.6]),
}


@cache
def element(name):
    design, ranges, _ = CASES[name]
    return element_of(design, *ranges)


def mixed(name):
    """An array of random states with a few cells left out, those states, and the feed's field."""
    (design, ranges, _), random = CASES[name], np.random.default_rng(0)
    lattice, (low, high) = element(name).problem.lattice, np.transpose(ranges)
    places = square(7, lattice).T[random.random(49) < 0.9]
    states = low + (high - low) * random.uniform(0.02, 0.98, (len(places), len(ranges)))
    antenna = Antenna(design, element(name), (places - places.mean(axis=0)) * lattice.grid_mm, states)
    array = antenna.array(design.frequency_ghz)
    return array, states, antenna.exciting(array)


@pytest.mark.parametrize("name", CASES)
def test_a_uniform_array_reflects_as_the_cell_does(name):
    design, _, state = CASES[name]
    array = finite_array(element(name), design.frequency_ghz, *square(24, element(name).problem.lattice))
    entry, phase_deg = uniform_errors(array, design, state)
    assert entry < 0.02
    assert phase_deg < 1


@pytest.mark.parametrize("name", CASES)
def test_power_balances_and_each_gradient_matches_differences(name):
    array, states, exciting = mixed(name)
    solution = array.solve(states, exciting)
    assert abs(powers_of(array, solution, exciting).imbalance) < 0.005
    for number, axis in enumerate(array.element.sampling.axes):
        if axis.span.is_free:
            assert_gradient_matches_differences(array, states, exciting, 0.2 if axis.wraps else 2e-3, number)
        else:
            assert not array.gradient(solution, solution)[:, number].any()


def test_a_free_rotation_wraps_round():
    array, states, exciting = mixed("turned")
    turns = np.outer(np.arange(len(states)) % 5 - 2, [0, 180])
    wanted = array.solve(states, exciting).currents
    assert array.solve(states + turns, exciting).currents == pytest.approx(wanted, abs=1e-4 * abs(wanted).max())


def test_what_cannot_be_solved_is_named():
    problem = problem_of(cell())
    sizes = StateAxis("size_mm", 4, 8), StateAxis("size2_mm", 4, 8)

    def jumping(state):
        return shape_from(shapely.box(-state[0] / 2, -1, state[0] / 2, 1 + (state[0] > state[1] / 4 + 4.5)))

    with pytest.raises(InputError, match="two free numbers"):
        sampled_element(problem, jumping, (*sizes, StateAxis("rotation_deg", 0, 180)))
    with pytest.raises(InputError, match="jumps to another shape at a size_mm that depends"):
        sampled_element(problem, jumping, sizes)
    with pytest.raises(InputError, match="every other column"):
        finite_array(element("rings that overhang their bricks"), 9, *square(3))
    array, states, exciting = mixed("all turned alike")
    with pytest.raises(InputError, match="rotation_deg = 31"):
        array.solve(np.add(states, [0, 1]), exciting)
