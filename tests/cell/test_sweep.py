import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from threadpoolctl import threadpool_info, threadpool_limits

from ragen.cell.solved.sweep import estimate_error, solve
from ragen.common.errors import InputError
from tests.cell.cells import cell, hex_rings

AXES = np.linspace(6, 11, 5), [9, 10], [0, 30], [20]


@pytest.fixture(scope="module")
def own_element():
    """Its function cannot be pickled."""
    return cell(kind="custom", size_range_mm=(6, 11), function=lambda size: shapely.box(-size / 2, -0.5, size / 2, 0.5))


def test_same_bits_whatever_the_threads(own_element):
    with ThreadPoolExecutor(1) as executor, threadpool_limits(1):
        alone = solve(own_element, *AXES, executor=executor)
    with threadpool_limits(2):
        before = threadpool_info()
        assert solve(own_element, *AXES).tobytes() == alone.tobytes()
        assert threadpool_info() == before


def test_same_bits_in_a_spawned_process(own_element):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert solve(own_element, *AXES, executor=executor).tobytes() == solve(own_element, *AXES).tobytes()


def test_same_bits_on_a_dask_cluster(own_element):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**settings) as cluster, distributed.Client(cluster) as client:
        gamma = solve(own_element, *AXES, executor=client.get_executor())
    assert gamma.tobytes() == solve(own_element, *AXES).tobytes()


def test_progress_counts_the_sizes(own_element):
    calls = []
    solve(own_element, *AXES, progress=lambda _, done, total: calls.append((done, total)))
    assert (calls[0], calls[-1]) == ((0, 5), (5, 5))
    assert calls == sorted(calls)


def test_result_does_not_depend_on_what_else_is_asked(own_element):
    among_others = solve(own_element, [7, 9], [1, 10, 20], [0, 30], [20, 50])[1, 1, 1, 0]
    assert solve(own_element, 9, 10, 30, 20)[0, 0, 0, 0] == pytest.approx(among_others, abs=1e-10)


def test_far_frequencies_are_solved_as_for_a_design_there():
    here, there = (solve(cell(kind="ring", frequency_ghz=each), 11, [0.5, 19], 10, 30) for each in (9, 16))
    assert here == pytest.approx(there, abs=0.01)


def test_gamma_is_smooth_in_size_and_in_etching():
    design, steps_mm = cell(), np.linspace(-0.025, 0.025, 6)
    by_size = solve(design, 3.6 + steps_mm, 9, 30, 20)
    grown = [design.model_copy(update={"element": design.element.grown(step)}) for step in steps_mm]
    for gamma in (by_size, np.array([solve(each, 3.6, 9, 30, 20) for each in grown])):
        # Where a triangle flips, Γ may step by 0.001, or 0.06°; a step shows threefold in a fourth difference.
        assert abs(np.diff(gamma, 4, axis=0)).max() < 3 * 0.001 < abs(np.diff(gamma, axis=0)).max() / 5


def test_error_estimate_is_the_size_of_the_true_error():
    rows, reference, ours = hex_rings()
    chosen = (rows[:, 0] == 5.6) & (rows[:, 2] == 0)
    true = abs(ours - reference)[chosen].max()
    assert true / 2 < estimate_error(cell(copper_um=0), 5.6, rows[chosen, 1], 0, 0).max() < 2 * true


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ((6.2, 9, 0, 0), "size 6.2 mm the element reaches the edge of its cell"),
        ((1, 9, 0, 0), "cannot be drawn at size 1 mm"),
        ((-4, 9, 0, 0), "size = -4"),
        ((4, 9e9, 0, 0), "frequency = 9e\\+09.*GHz"),
        ((4, 9, 90, 0), "theta = 90"),
        ((4, 9, 0, np.nan), "phi = nan"),
        (([], 9, 0, 0), "no size"),
    ],
)
def test_impossible_requests_are_refused(axes, message):
    with pytest.raises(InputError, match=message):
        solve(cell(), *axes)
