"""report.html: one file that needs nothing else."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ragen.common.html import FOLDER, compile_ahead, render
from ragen.export.channels import channel_folders
from ragen.results.antenna import Antenna
from ragen.results.comparison import marks_note, other_rows, side_by_side
from ragen.results.overlay.summary import NOTE, overlay_table, reading_words
from ragen.results.summary import summary
from ragen.results.words import TOLERANCE_NAMES, headlines
from ragen.views.plots import charts, sheets, style
from ragen.views.plots.board import board_size
from ragen.views.plots.budget import budget_steps
from ragen.views.plots.compared import compared_band, compared_cuts
from ragen.views.plots.goal_sheets import sheet_name
from ragen.views.plots.levels import Level
from ragen.views.plots.overlays import band_overlays, cut_overlays
from ragen.views.plots.png import png_size
from ragen.views.report.rendering import png_address, verdict
from ragen.views.report.svg import drawing
from ragen.views.report.tiles import tiles
from ragen.views.report.viewer import viewer_data


def compile_templates() -> None:
    """Those of every report. It is most of a small report's time, and needs no antenna."""
    compile_ahead("report.html", "channel.html", "figures.html", "parts.html")


def write_report(antenna: Antenna, folder: Path) -> None:
    """`folder` holds this build alone, so any previews in it are this antenna's and need not be drawn again."""
    figures = summary(antenna)
    each = zip(channel_folders(antenna, folder), figures.get("channels", [figures]), strict=True)
    page = render(
        "report.html",
        toml=antenna.whole_design.to_toml().replace("\r\n", "\n"),
        figures=figures,
        verdict=verdict(antenna),
        board_rows=headlines(figures) if "channels" in figures else [],
        channels=[_channel(one, own, own_folder, number) for number, ((one, own_folder), own) in enumerate(each, 1)],
        board=board_size(antenna.layout),
        viewer=viewer_data(antenna),
        tolerance_names=TOLERANCE_NAMES,
        asset=lambda name: (FOLDER / name).read_text(encoding="utf-8"),
    )
    # A file's name, and so the design's, may hold bytes that are no letter.
    (folder / "report.html").write_text(page, encoding="utf-8", errors="replace", newline="\n")


def _channel(antenna: Antenna, figures: dict[str, Any], folder: Path, number: int) -> dict[str, object]:
    check, study = antenna.main.check, antenna.main.tolerances
    shown = {
        charts.gain_chart: True,
        charts.axial_ratio_chart: check.light.source.polarization.is_circular,
        charts.band_cuts_chart: "foci" not in figures,
        charts.squint_chart: check.goal.has_peaks,
        charts.levels_chart: "foci" not in figures,
    }
    band, name = [chart for chart, applies in shown.items() if applies], sheet_name(antenna)
    steps, scale_dbi = budget_steps(antenna.main)
    return {
        "name": antenna.main.name,
        "anchor": f"-{number}" * (number > 1),
        "design": antenna.design,
        "figures": figures,
        "about": sheets.about(antenna),
        "headlines": [row for row in other_rows(figures) if row[0] != "Band"],  # which says only that there is none
        "full_wave": _full_wave(antenna, figures, folder),
        "compare": _compare(antenna, figures),
        "dimensions": _picture(sheets.dimensions_sheet, antenna, folder / "dimensions.png"),
        "tiles": tiles(figures),
        "level": Level.of(check),
        "goal": name and {"name": name, **_picture(sheets.goal_sheet, antenna, folder / f"{name}.png")},
        "pattern": _picture(sheets.pattern_sheet, antenna, folder / "pattern.png"),
        "band": [drawing(chart(antenna)) for chart in band] if len(check.band) > 1 else [],
        "curves": [drawing(chart) for chart in charts.element_charts(antenna)],
        "steps": steps,
        "scale_dbi": scale_dbi,
        "trials": study and drawing(charts.trials_chart(antenna, study)),
    }


def _full_wave(antenna: Antenna, figures: dict[str, Any], folder: Path) -> dict[str, object] | None:
    if (whole := antenna.main.full_wave) is None:
        return None
    rows = side_by_side(figures)
    overlays = cut_overlays(antenna, whole)[1:] + band_overlays(antenna, whole) * (len(whole.check.band) > 1)
    picture = _picture(sheets.full_wave_sheet, antenna, folder / "full_wave.png")
    return {
        "rows": rows,
        "note": marks_note(rows),
        "model": whole.model,
        "picture": picture,
        "charts": list(map(drawing, overlays)),
    }


def _compare(antenna: Antenna, figures: dict[str, Any]) -> dict[str, object] | None:
    if (overlay := antenna.main.overlay) is None:
        return None
    return {
        "name": overlay.name,
        "reading": reading_words(figures["compare"]),
        "note": NOTE,
        "table": [(name, cells) for name, *cells in overlay_table(figures["compare"])],
        "charts": list(map(drawing, compared_cuts(overlay) + compared_band(overlay))),
    }


def _picture(draw: Callable[[Antenna, sheets.Target], None], antenna: Antenna, path: Path) -> dict[str, object]:
    png = io.BytesIO(path.read_bytes() if path.is_file() else b"")
    if not png.getvalue():
        draw(antenna, png)
    width, height = png_size(png.getvalue())
    heading_percent = 100 * style.HEADING_IN * style.DPI / width  # the page has its own, and hides the sheet's
    return {"address": png_address(png.getvalue()), "width": width, "height": height, "heading": heading_percent}
