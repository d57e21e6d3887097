"""The pictures and the report, drawn here or in a second process. Matplotlib gains nothing from threads."""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ragen.results.antenna import Antenna

Helper = subprocess.Popen[bytes]

PICTURE_KINDS = {"preview", "report"}
_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"


def draw(antenna: "Antenna", kinds: Collection[str], folder: Path) -> None:
    if "preview" in kinds:
        from ragen.views.plots.sheets import write_previews

        write_previews(antenna, folder)
    if "report" in kinds:  # after the previews, which it embeds
        from ragen.views.report import write_report

        write_report(antenna, folder)


@contextmanager
def helper_for(kinds: Collection[str]) -> Iterator[Helper | None]:
    """A second Python, which imports matplotlib while this one computes. It ends by itself if this one is killed."""
    helper = None
    if PICTURE_KINDS & set(kinds) and (os.cpu_count() or 1) > 1:
        with suppress(OSError):
            quiet = subprocess.DEVNULL
            helper = subprocess.Popen(
                [sys.executable, "-P", "-c", _START], stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
            )
            _send(helper, sys.path)
    try:
        yield helper
    finally:
        _stop(helper)


@contextmanager
def drawing(antenna: "Antenna", kinds: Collection[str], folder: Path, helper: Helper | None) -> Iterator[None]:
    """The helper draws during the block. If there is none, or it fails, this process draws and so meets any error."""
    try:
        sent = helper is not None and _send(helper, (antenna, kinds, folder))
        yield
        drawn = sent and helper is not None and helper.wait() == 0
    finally:
        _stop(helper)  # before the folder is cleared away
    if not drawn:
        draw(antenna, kinds, folder)


def serve() -> None:
    """The helper's whole life."""
    gc.disable()  # it is short, and collecting would take a fifth of it
    for module in ("ragen.views.plots.sheets", "ragen.views.report"):
        import_module(module)
    from ragen.common.blas import one_blas_thread

    with one_blas_thread():
        draw(*pickle.load(sys.stdin.buffer))
    os._exit(0)  # its files are closed, and the build is waiting


def _send(helper: Helper, message: object) -> bool:
    assert helper.stdin is not None
    try:
        pickle.dump(message, helper.stdin, pickle.HIGHEST_PROTOCOL)
        helper.stdin.flush()
    except OSError:
        return False
    return True


def _stop(helper: Helper | None) -> None:
    if helper is not None:
        with suppress(OSError), helper:
            helper.kill()
