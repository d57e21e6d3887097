"""BLAS held to one thread while ragen computes, for any number of callers at once."""

import os
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from threadpoolctl import LibController, OpenBLASController, ThreadpoolController

Settings = dict[LibController, int]  # numbers of threads

_lock = threading.RLock()  # held only while a setting changes
_callers: Counter[int] = Counter()  # how many blocks each thread is within
_users_settings: Settings = {}  # of the libraries with one setting for the whole process


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS rounds differently with each number of threads, and the matrices here are too small to gain by more.

    Where the setting belongs to the whole process, the first caller changes it and the last puts it back.
    """
    _keep_freed_memory()
    me, mine = threading.get_ident(), {}
    depth = _callers[me]
    try:
        with _lock:
            _callers[me] = depth + 1
            for library, is_per_thread in _libraries():
                if is_per_thread:
                    mine[library] = library.num_threads
                else:
                    _users_settings.setdefault(library, library.num_threads)
                if library.num_threads != 1:
                    _set({library: 1})
        yield
    finally:
        with _lock:
            _callers[me] = depth
            _set(mine)
            _restore_if_idle()


def _restore_if_idle() -> None:
    if not _callers.total():
        _set(_users_settings)
        _users_settings.clear()
        _callers.clear()


def _set(settings: Settings) -> None:
    # threadpoolctl ignores all but the first thread to set OpenBLAS, and our last caller need not be our first.
    for library, threads in settings.items():
        OpenBLASController.clear_controlling_thread(force=True)
        library.set_num_threads(threads)
        OpenBLASController.clear_controlling_thread(force=True)


@cache
def _keep_freed_memory() -> None:
    """Once it has freed a block this large, glibc keeps the memory of temporary arrays in place of fetching it anew."""
    np.empty(30_000_000, np.uint8)


@cache
def _libraries() -> list[tuple[LibController, bool]]:
    """Each BLAS, and whether it has a setting for each thread, as MKL has."""
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        import scipy.linalg  # noqa: F401 (it brings its own OpenBLAS, which would escape if it were loaded later)

    libraries = ThreadpoolController().select(user_api="blas").lib_controllers
    return [(each, each.info(debugging_info=True)["thread_limit_scope"] == "current_thread") for each in libraries]


def _after_fork() -> None:
    """Only the thread that forked lives on in the child."""
    for other in _callers.keys() - {threading.get_ident()}:
        del _callers[other]
    _restore_if_idle()
    _lock.release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_after_fork)
