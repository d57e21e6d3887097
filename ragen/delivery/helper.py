"""A second Python that works beside the build, where threads would wait for Python's lock. It needs no fork."""

import gc
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from ragen.common.garbage import SELDOM
from ragen.common.remembered import remembering

_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"


class HelperFailed(Exception):
    """Whatever the reason, the caller does the work itself, and so meets any error in it."""


class Helper:
    """It calls one function at a time. After a failure it is gone, and it ends by itself if the build is killed."""

    def __init__(self, prepare: Callable[[], None]) -> None:
        pipe, quiet = subprocess.PIPE, subprocess.DEVNULL
        self.process = subprocess.Popen([sys.executable, "-P", "-c", _START], stdin=pipe, stdout=pipe, stderr=quiet)
        with suppress(HelperFailed):
            self._send(sys.path)
            self._send(prepare)

    def begin(self, function: Callable[..., object], *arguments: object) -> None:
        self._send((function, arguments))

    def result(self) -> Any:
        assert self.process.stdout is not None
        with self._failing():
            return pickle.load(self.process.stdout)

    def stop(self) -> None:
        with suppress(OSError), self.process:
            self.process.kill()

    def _send(self, message: object) -> None:
        assert self.process.stdin is not None
        with self._failing():
            pickle.dump(message, self.process.stdin, pickle.HIGHEST_PROTOCOL)
            self.process.stdin.flush()

    @contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.stop()  # a message may be half sent
            raise HelperFailed from error


class _Sharing(ThreadPoolExecutor):
    """One thread at a time hands its task to the helper."""

    def __init__(self, helper: Helper, threads: int) -> None:
        super().__init__(threads)
        self._helper, self._turn = helper, threading.Lock()

    def submit(self, task: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        return super().submit(self._run, task, *arguments)

    def _run(self, task: Callable[..., Any], *arguments: Any) -> Any:
        if self._turn.acquire(blocking=False):
            with suppress(HelperFailed):  # and then its turn never comes again
                self._helper.begin(task, *arguments)
                result = self._helper.result()
                self._turn.release()
                return result
        return task(*arguments)


@contextmanager
def sharing_with(helper: Helper | None) -> Iterator[ThreadPoolExecutor | None]:
    """An executor for the cell solver, with the helper as one of its workers."""
    if helper is None:
        yield None
        return
    from ragen.common.workers import threads  # not before the helper has been started

    with _Sharing(helper, threads()) as executor:
        try:
            yield executor
        except BaseException:
            helper.process.kill()  # or the executor would wait for its task
            raise


def serve() -> None:
    """The helper's whole life."""
    gc.set_threshold(SELDOM)  # the libraries' objects live to the end
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing is printed among the replies
    pickle.load(requests)()
    with remembering():
        while True:
            function, arguments = pickle.load(requests)
            pickle.dump(function(*arguments), replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()
