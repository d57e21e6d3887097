import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
import shapely

from ragen.cell.solved.sweep import problem_of
from ragen.common.errors import InputError
from ragen.elements.base import shape_of
from ragen.solver.finite.array import finite_array
from ragen.solver.finite.cost import cost_of
from ragen.solver.finite.element import sampled_element
from ragen.solver.finite.powers import powers_of
from tests.cell.cells import cell, corner, shape_from
from tests.solver.finite.arrays import assert_gradient_matches_differences, axes_of, element_of, reference, square

CROSS = cell(kind="cross")


@pytest.fixture(scope="module")
def paper():
    antenna = reference("quadrant")
    array = antenna.array(9)
    return array, antenna.states, antenna.exciting(array)


def uniform_field(array):
    return np.ones((len(array.cells), *array.points.shape[1:]))


def test_the_gradient_matches_differences(paper):
    array, sizes_mm, exciting = paper
    assert_gradient_matches_differences(array, sizes_mm.clip(2.72, 5.43), exciting, 1e-3)


def test_the_gradient_and_the_balance_hold_through_a_sharp_resonance_with_no_symmetry():
    design = cell([(0.5, 3.55, 0)], kind="custom", function=corner, size_range_mm=(5, 7), copper_um=0)
    array = finite_array(element_of(design, (6, 7.5)), 9, *square(5))
    sizes_mm = np.linspace([6.01], [7.49], 25)
    solution = array.solve(sizes_mm, uniform_field(array))
    assert abs(powers_of(array, solution, uniform_field(array)).imbalance) < 0.001
    moments = abs(solution.currents.sum(axis=(1, 2))).max(axis=1)
    assert moments.max() > 10 * moments.min()
    assert_gradient_matches_differences(array, sizes_mm, uniform_field(array), 1e-4)


def test_a_warm_start_saves_iterations_even_if_the_field_has_turned(paper):
    array, sizes_mm, exciting = paper
    first = array.solve(sizes_mm, exciting)
    assert first.converged
    assert first.iterations < 30
    assert array.solve(sizes_mm, 3j * exciting, first).iterations == 0
    moved = (sizes_mm + 0.001).clip(max=sizes_mm.max())
    warm, cold = array.solve(moved, exciting, first), array.solve(moved, exciting)
    assert warm.iterations < 0.7 * cold.iterations
    assert np.linalg.norm(warm.currents - cold.currents) < 1e-3 * np.linalg.norm(cold.currents)


def test_equal_patches_that_nearly_touch_converge_though_they_guide_slow_waves():
    design = cell([(0.5, 3.0, 0.001), (2, 1.05, 0), (1, 4.4, 0.02)], kind="square-patch")
    array = finite_array(element_of(design, (11.52, 11.52)), 9, *square(20))
    exciting = np.exp(-0.1j * array.points_mm(12.0 * array.cells)[..., :1]) * [1, 0.3]
    solution = array.solve([[11.52]] * 400, exciting)
    assert solution.converged
    assert solution.iterations < 300


def test_a_solve_that_cannot_converge_says_so(paper):
    solution = paper[0].solve(*paper[1:], tolerance=1e-12)
    assert not solution.converged
    assert 1e-12 < solution.residual < 1e-5


def test_the_watcher_can_stop_a_solve(paper):
    def watcher(iterations, residual):
        if iterations == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        paper[0].solve(*paper[1:], watcher=watcher)


def test_no_field_drives_no_current(paper):
    array, sizes_mm, exciting = paper
    solution = array.solve(sizes_mm, 0 * exciting, array.solve(sizes_mm, exciting))
    assert solution.converged
    assert not solution.currents.any()


def test_results_are_the_same_after_pickling_on_any_executor_and_from_the_cache(monkeypatch, tmp_path):
    counts, currents = [], []
    with ThreadPoolExecutor(1) as one_thread:
        for executor, folder in ((None, "one"), (one_thread, "other"), (None, "other")):
            monkeypatch.setenv("RAGEN_CACHE_DIR", str(tmp_path / folder))
            steps = []
            element = element_of(CROSS, (8, 8.2), executor=executor, progress=lambda *step, to=steps: to.append(step))
            array = finite_array(pickle.loads(pickle.dumps(element)), 9, *square(3))
            array = pickle.loads(pickle.dumps(array)) if executor else array
            currents.append(array.solve(np.linspace([8], [8.2], 9), uniform_field(array)).currents)
            assert steps[0][1] == 0
            assert steps[-1][1] == steps[-1][2]
            counts.append(len(steps))
    assert np.array_equal(currents[0], currents[1])
    assert np.array_equal(currents[0], currents[2])
    assert counts[0] == counts[1] > counts[2] == 2  # nothing is solved again


@pytest.mark.parametrize("cells", [[(7, -3)], [(0, 0), (0, 1), (0, 5)], [(0, 0), (4, 0)]])
def test_a_lone_cell_and_a_single_line_are_arrays_too(cells):
    array = finite_array(element_of(CROSS, (9, 9)), 9, *np.transpose(cells))
    solution = array.solve([[9]] * len(cells), uniform_field(array))
    assert abs(powers_of(array, solution, uniform_field(array)).imbalance) < 0.005
    assert not array.gradient(solution, solution).any()


def test_an_element_may_jump_to_another_shape():
    def shape_at(state):
        half = state[0] / 2
        return shape_from(CROSS.element.copper(state[0]) if state[0] >= 9 else shapely.box(-half, -1, half, 1))

    def moments(range_mm, size_mm):
        array = finite_array(sampled_element(problem_of(CROSS), shape_at, axes_of(CROSS, range_mm)), 9, *square(2))
        return array.solve([[size_mm]] * 4, uniform_field(array)).currents.sum(axis=(0, 1, 2))

    for size_mm in (8.99, 9.0):
        assert moments((8.5, 9.5), size_mm) == pytest.approx(moments((size_mm, size_mm), size_mm), rel=0.005)


def test_the_estimate_covers_the_memory_that_an_array_takes():
    antenna = reference("quadrant")
    shape_at, axes = partial(shape_of, antenna.design.element), axes_of(antenna.design, (2.709, 5.439))
    cost = cost_of(antenna.element.problem, shape_at, axes, 9, *square(40))
    tracemalloc.start()
    array = finite_array(antenna.element, 9, *square(40))
    powers_of(array, array.solve(np.full((1600, 1), 4.0), uniform_field(array)), uniform_field(array))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < cost.array_bytes < 1.5e9
    assert len(pickle.dumps(array)) < cost.kept_bytes


def test_bad_input_is_named(paper):
    array, sizes_mm, exciting = paper
    with pytest.raises(InputError, match="outside the range"):
        array.solve(sizes_mm + 1, exciting)
    with pytest.raises(InputError, match="208 cells"):
        array.solve(sizes_mm[1:], exciting)
    with pytest.raises(InputError, match="of its own"):
        finite_array(array.element, 9, [0, 0], [1, 1])
    with pytest.raises(InputError, match="reaches the edge"):
        element_of(CROSS, (11, 12))
