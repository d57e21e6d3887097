"""The pictures and the report, drawn here or in a second process. Matplotlib gains nothing from threads."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ragen.delivery.helper import Helper, HelperFailed

if TYPE_CHECKING:
    from ragen.results.antenna import Antenna

PICTURE_KINDS = {"preview", "report"}


def draw(antenna: "Antenna", kinds: Collection[str], folder: Path) -> None:
    if "preview" in kinds:
        from ragen.views.plots.sheets import write_previews

        write_previews(antenna, folder)
    if "report" in kinds:  # after the previews, which it embeds
        from ragen.views.report import write_report

        write_report(antenna, folder)


@contextmanager
def started_helper() -> Iterator[Helper | None]:
    """If there is a core for it. It gets ready to draw while this process computes."""
    helper = None
    if (os.cpu_count() or 1) > 1:
        with suppress(OSError):
            helper = Helper(_get_ready)
    try:
        yield helper
    finally:
        if helper is not None:
            helper.stop()


@contextmanager
def drawing(antenna: "Antenna", kinds: Collection[str], folder: Path, helper: Helper | None) -> Iterator[None]:
    """The helper draws during the block. If there is none, or it fails, this process draws and so meets any error."""
    if helper is None:
        yield
        draw(antenna, kinds, folder)
        return
    try:
        with suppress(HelperFailed):
            helper.begin(_draw_apart, antenna.for_drawing(), kinds, folder)
        yield
        helper.result()
    except HelperFailed:
        draw(antenna, kinds, folder)
    except BaseException:
        helper.stop()  # before the folder is cleared away
        raise


def _draw_apart(antenna: "Antenna", kinds: Collection[str], folder: Path) -> None:
    from ragen.common.blas import one_blas_thread

    with one_blas_thread():
        draw(antenna, kinds, folder)


def _get_ready() -> None:
    """All that needs no antenna."""
    import matplotlib.style  # noqa: F401

    from ragen.views.report.page import compile_templates

    compile_templates()
