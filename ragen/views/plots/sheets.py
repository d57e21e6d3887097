"""Pictures as files: the sheets of a build, and any one view."""

import textwrap
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
from matplotlib.figure import Figure

from ragen.common import colours
from ragen.common.typography import true_minus
from ragen.design.aperture import lattice_words
from ragen.export.channels import channel_folders
from ragen.results.antenna import Antenna
from ragen.results.summary import summary
from ragen.results.words import pattern_rows
from ragen.views.plots import charts, goal_sheets, style
from ragen.views.plots.board import draw_detail, draw_layout, half_view_mm, layout_key
from ragen.views.plots.catalog import VIEWS, check_view
from ragen.views.plots.chart import draw_chart
from ragen.views.plots.element import draw_element
from ragen.views.plots.maps import NARROWEST, cell_maps, draw_map
from ragen.views.plots.png import signed_by_ragen
from ragen.views.plots.side import draw_side
from ragen.views.plots.sky import draw_close_sky, draw_sky
from ragen.views.plots.style import heading, panel, sheet

Target = Path | BinaryIO

WIDTH_IN = 13.0
BOARD_IN = 8.0
MOST_CELLS_ACROSS = 40  # beyond this, the layout gets a detail and more pixels
MOST_PIXELS = 2900  # across the board
MOST_ROWS = 7
WITH_COLOUR_BAR = "phase", "size", "size2", "rotation", "error", "difference", "full-wave", "coverage", "focus"


def write_previews(antenna: Antenna, folder: Path) -> None:
    layout_sheet(antenna, folder / "layout.png")
    for one, own_folder in channel_folders(antenna, folder):
        _write_channel_previews(one, own_folder)


def _write_channel_previews(antenna: Antenna, folder: Path) -> None:
    if name := goal_sheets.sheet_name(antenna):
        goal_sheet(antenna, folder / f"{name}.png")
    pattern_sheet(antenna, folder / "pattern.png")
    maps_sheet(antenna, folder / "maps.png")
    dimensions_sheet(antenna, folder / "dimensions.png")
    if antenna.main.full_wave:
        full_wave_sheet(antenna, folder / "full_wave.png")


def check_picture(view: str, path: Path) -> None:
    check_view(view)
    style.check_ending(path)


def write_picture(antenna: Antenna, view: str, path: Path) -> None:
    """The layout and the pattern are the sheets of a build, and any other view stands alone."""
    check_picture(view, path)
    if view in ("layout", "pattern"):
        draw_sheet = layout_sheet if view == "layout" else pattern_sheet
        draw_sheet(antenna, path)
        return
    draw, (width, height) = VIEWS[view]
    left, right = (
        (1.5 if view == "budget" else 0.95),
        (1.15 if view in WITH_COLOUR_BAR else 0.3),
    )
    with sheet(path, (width + 0.5, height + 1)) as figure:
        heading(figure, antenna.design.name, about(antenna))
        draw(antenna, panel(figure, left, 0.65, width + 0.5 - left - right, height - 0.95))


def is_ours(path: Path) -> bool:
    """Whether this is a PNG that ragen drew, and that no other program has saved since."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return signed_by_ragen(file.read(128))
    return False


def layout_sheet(antenna: Antenna, target: Target) -> None:
    half_mm, pitch_mm = half_view_mm(antenna.layout), antenna.layout.cells.lattice.pitch_mm
    width, height = BOARD_IN * half_mm / half_mm.max()
    cells_across = 2 * half_mm.max() / pitch_mm
    large = cells_across > MOST_CELLS_ACROSS
    if large:
        # A whole number of pixels for each cell keeps moiré out.
        pixels = int(np.clip(MOST_PIXELS / cells_across, 0, max(16, 1300 / cells_across)))
        dpi = (pixels * cells_across or MOST_PIXELS) / BOARD_IN
        size_in, left, bottom = (max(width + 5.4, 10), max(height, 5.6) + 1.7), 0.95, 0.7 + max(5.6 - height, 0) / 2
    else:
        dpi, size_in, left, bottom = style.DPI, (BOARD_IN + 1.3, height + 2.2), 0.95 + (BOARD_IN - width) / 2, 1.2
    with sheet(target, size_in, dpi) as figure:
        heading(figure, antenna.design.name, f"{about(antenna)}; seen from the feed")
        whole = draw_layout(antenna, panel(figure, left, bottom, width, height))
        key: style.Look = {"handles": layout_key(antenna), "frameon": False, "fontsize": 9.5}
        if large:
            detail = panel(figure, size_in[0] - 3.4, size_in[1] - 4.4, 3.1, 3.1)
            draw_detail(antenna, detail, whole)
            detail.legend(loc="upper left", bbox_to_anchor=(-0.1, -0.25), **key)
        else:
            figure.legend(loc="lower center", ncols=3, **key)


def pattern_sheet(antenna: Antenna, target: Target) -> None:
    with sheet(target, (WIDTH_IN, 8.4)) as figure:
        left_out = "the horn's shadow or the rim" if antenna.main.horn else "the rim"
        heading(figure, antenna.design.name, f"{about(antenna)}; by array theory, without {left_out}")
        draw_sky(antenna.main.check, panel(figure, 0.85, 2.35, 4.75, 4.75))
        draw_chart(charts.cuts_chart(antenna), panel(figure, 7.3, 4.15, 5.45, 2.95))
        draw_close_sky(antenna, panel(figure, 7.3, 0.75, 2.3, 2.3))
        draw_chart(charts.close_cuts_chart(antenna), panel(figure, 10.35, 0.75, 2.4, 2.3), 1)
        _list_figures(antenna, figure)


def goal_sheet(antenna: Antenna, target: Target) -> None:
    with sheet(target, (WIDTH_IN, goal_sheets.HEIGHT_IN)) as figure:
        heading(
            figure,
            antenna.design.name,
            f"{about(antenna)}; by {'full wave' if antenna.main.full_wave else 'array theory'}",
        )
        goal_sheets.fill_sheet(antenna, figure)


def full_wave_sheet(antenna: Antenna, target: Target) -> None:
    assert antenna.main.full_wave is not None
    with sheet(target, (WIDTH_IN, 9.6)) as figure:
        heading(figure, antenna.design.name, f"{about(antenna)}; by full wave, {antenna.main.full_wave.model}")
        for view, place in (
            ("full-wave", (0.95, 4.4, 3.9, 3.9)),
            ("difference", (7.6, 4.4, 3.9, 3.9)),
            ("overlay", (0.95, 0.65, 11.7, 2.7)),
        ):
            VIEWS[view][0](antenna, panel(figure, *place))


def maps_sheet(antenna: Antenna, target: Target) -> None:
    width_mm, height_mm = antenna.main.check.light.cells.extent_mm
    height = 3.15 * np.clip(height_mm / width_mm, NARROWEST, 1)
    left_out = {"difference", *["size"] * (antenna.design.element.vary == "rotation")}
    names = [name for name in cell_maps(antenna) if name not in left_out]
    with sheet(target, (0.15 + 4.95 * len(names), height + 1.95)) as figure:
        heading(figure, antenna.design.name, f"{about(antenna)}; seen from the feed")
        for column, name in enumerate(names):
            draw_map(name, antenna, panel(figure, 0.9 + 4.95 * column, 0.65, 3.15, height)).set_anchor("W")


def dimensions_sheet(antenna: Antenna, target: Target) -> None:
    with sheet(target, (WIDTH_IN, 5.8)) as figure:
        heading(figure, antenna.design.name, f"{about(antenna)}; lengths in mm")
        draw_element(antenna, panel(figure, 0.85, 0.65, 4.45, 3.85))
        draw_side(antenna, panel(figure, 6.35, 0.65, 6.45, 3.85))


def glance_sheet(antenna: Antenna, target: Target) -> None:
    """The board and its pattern side by side, with no heading."""
    with sheet(target, (11.4, 5.1)) as figure:
        board = draw_layout(antenna, panel(figure, 0.95, 0.6, 4.1, 4.1))
        style.dress(board, "Seen from the feed", board.get_xlabel(), board.get_ylabel())
        draw_sky((antenna.main.full_wave or antenna.main).check, panel(figure, 6.25, 0.6, 4.1, 4.1))


def about(antenna: Antenna) -> str:
    design = antenna.design
    count = len(antenna.layout.sizes_mm)
    elements = f"{count:,} {design.element.kind} element{'s' * (count > 1)}"
    beam = f"{design.frequency_ghz:g} GHz, {design.beam.method} method"
    source = antenna.main.check.light.source
    if source.incident.is_circular or source.polarization.is_circular:
        beam += f", {source.incident.name.upper()} feed, {source.polarization.name.upper()} beam"
    channel = f'; channel "{antenna.main.name}"' * (antenna.main.name is not None)
    return f"{elements}, period {lattice_words(design.aperture)}, {beam}{channel}"


def _list_figures(antenna: Antenna, figure: Figure) -> None:
    rows = pattern_rows(summary(antenna))
    if len(rows) > MOST_ROWS:
        rows[MOST_ROWS - 3 : -2] = [("…", "the rest are in summary.json")]
    for count, (name, words) in enumerate(rows):
        y = (1.45 - 0.205 * count) / figure.get_figheight()
        figure.text(0.45 / WIDTH_IN, y, name, size=8.5, color=colours.MUTED)
        figure.text(1.4 / WIDTH_IN, y, true_minus(textwrap.shorten(words, 84, placeholder=" …")), size=8.5)
