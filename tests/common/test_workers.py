"""Threads, forks and Ctrl-C. The timeouts only end a test that would hang."""

import gc
import multiprocessing
import os
import signal
import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import ragen
from ragen.common import blas, workers
from ragen.common.blas import one_blas_thread
from ragen.solver import shapes
from ragen.solver.periodic import sweep
from tests.cell.cells import cell

HANG_S = 120


def blas_threads():
    return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}


@pytest.fixture
def users_setting():
    with threadpool_limits(2):
        yield blas_threads()


@contextmanager
def paused_solve():
    """Another thread's, until the block ends or the function that this yields is called."""
    begun, released = threading.Event(), threading.Event()

    def task():
        begun.set()
        assert released.wait(HANG_S)
        return blas_threads()

    def finish():
        released.set()
        assert solving.result() == [{1}]

    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(workers.run, task, [()], None, lambda _: None)
        assert begun.wait(HANG_S)
        try:
            yield finish
        finally:
            finish()


def test_a_cached_build_does_not_wait_for_anothers_solve(paper_design, paper_result, users_setting):
    with paused_solve():
        assert ragen.build(paper_design).summary == paper_result.summary
    assert blas_threads() == users_setting


def test_blas_stays_held_until_the_last_caller_leaves(users_setting):
    with paused_solve() as finish_the_first, one_blas_thread():
        finish_the_first()
        assert blas_threads() == {1}
    assert blas_threads() == users_setting


def test_a_setting_for_each_thread_comes_back_in_each(monkeypatch):
    class Library(threading.local):
        num_threads = 4

        def set_num_threads(self, threads):
            self.num_threads = threads

    def call(threads):
        library.num_threads = threads
        with one_blas_thread():
            both.wait(HANG_S)
            within = library.num_threads
        return within, library.num_threads

    library, both = Library(), threading.Barrier(2)
    monkeypatch.setattr(blas, "_libraries", lambda: [(library, True)])
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(call, [3, 5])) == [(1, 3), (1, 5)]


def in_the_child():
    return blas_threads(), workers.run(blas_threads, [()], None, lambda _: None), blas_threads()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_pool_forked_during_a_solve_works_and_has_the_users_setting(users_setting):
    with paused_solve(), multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(in_the_child).get(HANG_S) == (users_setting, [{1}], users_setting)


@pytest.fixture
def ctrl_c_is_heard():
    """A shell's background job starts with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c_is_heard")
@pytest.mark.parametrize(("module", "step"), [(shapes, "modes_of"), (sweep, "reflection")])
def test_after_ctrl_c_the_solver_begins_no_further_step(monkeypatch, users_setting, module, step):
    real, calls = getattr(module, step), []

    def interrupted(*arguments):
        calls.append(step)
        if len(calls) == 1:
            signal.raise_signal(signal.SIGINT)  # in this thread, so that it ends no wait: as on Windows
            until_abandoned()
        return real(*arguments)

    monkeypatch.setattr(module, step, interrupted)
    with pytest.raises(KeyboardInterrupt):
        ragen.reflection(cell(kind="square-patch"), [5, 6], np.linspace(9, 11, 201), 0, 0)
    assert len(calls) == 1
    assert blas_threads() == users_setting


def until_abandoned():
    for _ in range(100 * HANG_S):
        try:
            workers.stop_if_abandoned()
        except CancelledError:
            return
        threading.Event().wait(0.01)
    pytest.fail("the task was never told to stop")


def test_an_error_stops_the_runs_other_tasks_even_nested_ones_and_no_other_run():
    begun, stopped = threading.Event(), []

    def inner():
        begun.set()
        stopped.append(until_abandoned())

    def task(fails):
        if fails:
            assert begun.wait(HANG_S)
            raise ZeroDivisionError
        workers.run(inner, [()], None, lambda _: None)

    with ThreadPoolExecutor(2) as pool:
        with pytest.raises(ZeroDivisionError):
            workers.run(task, [(False,), (True,)], pool, lambda _: None)
        assert workers.run(workers.stop_if_abandoned, [()] * 4, pool, lambda _: None) == [None] * 4
    assert len(stopped) == 1


def test_a_build_leaves_pythons_garbage_collector_as_it_was(paper_design):
    usual = gc.get_threshold()
    gc.set_threshold(701, 11, 12)
    try:
        ragen.build(paper_design)
        assert gc.get_threshold()[:2] == (701, 11)
    finally:
        gc.set_threshold(*usual)
