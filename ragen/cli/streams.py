"""Standard output that cannot be written, as on a full disk, is an error like any other."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ragen.common.errors import OutputError


class ReaderGone(OutputError):
    """The program at the pipe's other end has read enough, as `head` does."""


class _Guarded:
    """Raises OutputError in place of OSError, which typer and rich turn into a traceback or exit status 1."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        return _Guarded(found) if name == "buffer" else found

    def write(self, text: str | bytes) -> int:
        with self._explained():
            return self._stream.write(text)

    def writelines(self, lines: Iterable[str | bytes]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        with self._explained():
            self._stream.flush()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError as error:
            raise ReaderGone from error
        except OSError as error:
            raise OutputError(
                f"The output could not be printed in full: {error.strerror or error}. "
                "Free some space, or redirect it to another place."
            ) from error


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Within the block, printing raises OutputError if it fails."""
    streams = sys.stdout, sys.stderr
    sys.stdout, sys.stderr = (stream and _Guarded(stream) for stream in streams)
    try:
        yield
    finally:
        try:
            if sys.stdout:
                sys.stdout.flush()
        finally:
            sys.stdout, sys.stderr = streams
            for stream in filter(None, streams):
                _drop_if_stuck(stream)


def _drop_if_stuck(stream: Any) -> None:
    """Python flushes once more as it ends, and a failure there would replace our exit status."""
    try:
        stream.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
