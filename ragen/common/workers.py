"""Running the solver's tasks on all cores, or on the user's executor, with the same result either way."""

import os
import queue
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

from ragen.common.blas import one_blas_thread

Result = TypeVar("Result")

MOST_THREADS = 4  # the mesher holds Python's lock, so more would only take memory
WAKE_S = 0.1  # on Windows, Ctrl-C does not end a wait

# A run is known by a random name, since an event could not be sent to another process.
_own_run: ContextVar[bytes] = ContextVar("run", default=b"")
_abandoned_runs: set[bytes] = set()


def run(
    task: Callable[..., Result],
    arguments: Sequence[tuple[Any, ...]],
    executor: Executor | None,
    finished: Callable[[int], None],
) -> list[Result]:
    """The task's result for each set of arguments. `finished` gets the index of each, in the caller's thread.

    A long task calls `stop_if_abandoned` between its steps.
    """
    name = os.urandom(16)
    futures: dict[Future[Result], int] = {}
    done: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()
    with one_blas_thread(), ExitStack() as stack:
        if executor is None:
            # Threads need no `if __name__ == "__main__"` on Windows, and NumPy lets them run side by side.
            executor = stack.enter_context(ThreadPoolExecutor(threads()))
        try:
            for index, each in enumerate(arguments):
                future = executor.submit(_as_part_of, name, task, *each)
                futures[future] = index
                future.add_done_callback(done.put)
            for _ in futures:
                future = _next(done)
                future.result()
                finished(futures[future])
        except BaseException:
            _abandoned_runs.add(name)
            for future in futures:  # drop what has not begun
                future.cancel()
            raise
        return [future.result() for future in futures]


def threads() -> int:
    """How many tasks run at once, with no executor."""
    return min(_cores(), MOST_THREADS)


def free_bytes() -> int:
    """The memory that can still be had."""
    import psutil  # only the full wave asks

    free, process = psutil.virtual_memory().available, psutil.Process()
    if hasattr(psutil, "RLIMIT_AS") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        free = min(free, limit - process.memory_info().vms)
    return int(free)


def stop_if_abandoned() -> None:
    """Ends the calling task if its run has met Ctrl-C or an error. A task in another process is not told."""
    if _own_run.get() in _abandoned_runs:
        raise CancelledError


def _next(done: queue.SimpleQueue[Future[Result]]) -> Future[Result]:
    while True:
        stop_if_abandoned()  # this run may itself be a task
        with suppress(queue.Empty):
            return done.get(timeout=WAKE_S)


def _as_part_of(name: bytes, task: Callable[..., Result], *arguments: Any) -> Result:
    outer = _own_run.set(name)
    try:
        with one_blas_thread():  # in another process, or where each thread has its own setting
            return task(*arguments)
    finally:
        _own_run.reset(outer)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
