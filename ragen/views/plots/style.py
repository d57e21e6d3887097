"""The look that all pictures share, and their way into a file."""

import os
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font

from ragen.common.colours import GRID, INK, MUTED
from ragen.common.errors import InputError
from ragen.views.plots.png import png_bytes

Look = dict[str, Any]  # an artist's keyword arguments

PHASE_COLOURS, SIZE_COLOURS, ERROR_COLOURS = "twilight_shifted", "viridis", "coolwarm"
# The top of the scale gets more of the colours, so that the main lobe shows its shape.
GAIN_COLOURS = ListedColormap(matplotlib.colormaps["inferno"](0.04 + 0.96 * np.linspace(0, 1, 256) ** 1.35))

DPI = 130
HEADING_IN = 0.85  # the strip at a sheet's top that `heading` fills
FORMATS = {".png": {}, ".svg": {"Date": None, "Creator": None}, ".pdf": {"CreationDate": None, "Creator": "ragen"}}

_RC = {
    "font.family": "DejaVu Sans",  # the default, by name: no search for it
    "font.size": 10.5,
    "text.color": INK,
    "text.hinting": "no_hinting",  # it takes a tenth of the time, and these letters are large enough without
    "text.parse_math": False,
    "svg.hashsalt": "ragen",
    "pdf.fonttype": 42,
}
_ONE_AT_A_TIME = threading.RLock()  # matplotlib's settings belong to the whole process
if hasattr(os, "register_at_fork"):  # a child must not inherit the lock from a thread that it does not have
    os.register_at_fork(
        before=_ONE_AT_A_TIME.acquire, after_in_parent=_ONE_AT_A_TIME.release, after_in_child=_ONE_AT_A_TIME.release
    )


def check_ending(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: a picture's name must end in .png, .svg or .pdf, which chooses its format.")


@contextmanager
def sheet(target: Path | BinaryIO, size_in: tuple[float, float], dpi: float = DPI) -> Iterator[Figure]:
    """Yield a figure, and then save it: by a path's ending, or as PNG to an open file. A user's settings stay out."""
    ending = ".png"
    if isinstance(target, Path):
        check_ending(target)
        ending = target.suffix.lower()
    with _ONE_AT_A_TIME, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_RC)  # type: ignore[arg-type]
        figure = Figure(size_in, dpi)
        canvas = FigureCanvasAgg(figure)
        yield figure
        if ending == ".png":
            canvas.draw()
            png = png_bytes(np.asarray(canvas.buffer_rgba()), dpi)
            if isinstance(target, Path):
                target.write_bytes(png)
            else:
                target.write(png)
        else:
            figure.savefig(target, format=ending[1:], dpi=200, metadata=FORMATS[ending])


def panel(figure: Figure, left_in: float, bottom_in: float, width_in: float, height_in: float) -> Axes:
    """Axes at a fixed place, since an automatic layout draws everything twice."""
    width, height = figure.get_size_inches()
    return figure.add_axes((left_in / width, bottom_in / height, width_in / width, height_in / height))


def heading(figure: Figure, title: str, subtitle: str) -> None:
    """Two lines at the top left, each cut short at the sheet's edge. They may hold a user's text."""
    width, height = figure.get_size_inches()
    for text, drop_in, size, weight, colour in (
        (title, 0.42, 16, "bold", INK),
        (subtitle, 0.7, 10.5, "normal", MUTED),
    ):
        line = figure.text(0.3 / width, 1 - drop_in / height, printable(text), size=size, weight=weight, color=colour)
        while (excess := line.get_window_extent().width / figure.dpi / (width - 0.6)) > 1:
            line.set_text(line.get_text()[: int(len(line.get_text()) / excess) - 2] + "…")


def printable(text: str) -> str:
    """On one line, and with a box for each letter that the font lacks, where matplotlib would warn."""
    font = get_font(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans-Bold.ttf"))
    letters = (" " if unicodedata.category(letter) in ("Cc", "Zl", "Zp") else letter for letter in text)
    return "".join(letter if font.get_char_index(ord(letter)) else "□" for letter in letters)


def axes_or_new(ax: Axes | None, size_in: tuple[float, float]) -> Axes:
    """New axes come from pyplot, so that a notebook or `plt.show()` shows them."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size_in, layout="constrained").add_subplot()
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}. Leave it out for new axes.")
    return ax


def dress(ax: Axes, title: str, x_label: str, y_label: str, grid: bool = False) -> None:
    # A title with its own y is spared a search for a free place.
    ax.set_title(title, loc="left", y=1, pad=8, size=11.5, weight="bold", color=INK, parse_math=False)
    ax.set_xlabel(x_label, color=INK, parse_math=False)
    ax.set_ylabel(y_label, color=INK, parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(colors=MUTED, labelsize=9.5, length=3)
    if grid:
        ax.grid(color=GRID, linewidth=0.8)
        ax.set_axisbelow(True)


def colour_bar(ax: Axes, image: ScalarMappable, label: str, **options: Any) -> Colorbar:
    """Beside the axes, and as tall as they are."""
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.035, 1)), **options)
    bar.set_label(label, color=INK)
    bar.outline.set_visible(False)
    bar.ax.tick_params(colors=MUTED, labelsize=9.5, length=3)
    return bar
