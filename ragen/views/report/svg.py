"""Charts as SVG, beside matplotlib's renderer: it is far quicker, stays sharp, and the page can read it back."""

from dataclasses import dataclass

import numpy as np

from ragen.common.units import Reals
from ragen.views.plots.chart import DASHES, Chart, Line, Range, ticks

WIDTH, HEIGHT = 460, 250  # of the area between the axes


@dataclass(frozen=True)
class Stroke:
    line: Line
    path: str
    dashes: str


@dataclass(frozen=True)
class Drawing:
    """A chart in pixels from the top left of its area."""

    chart: Chart
    strokes: list[Stroke]
    x_ticks: list[tuple[float, float]]  # value, place
    y_ticks: list[tuple[float, float]]
    shaded: tuple[float, float] | None  # left, width
    width: int = WIDTH
    height: int = HEIGHT


def drawing(chart: Chart) -> Drawing:
    x_limits, y_limits = chart.x_limits, chart.y_limits

    def across(x: Reals) -> Reals:
        return _pixels(x, x_limits, WIDTH)

    def down(y: Reals) -> Reals:
        return _pixels(y, y_limits[::-1], HEIGHT)

    strokes = [
        Stroke(line, _line_path(across(line.x), down(line.y)), " ".join(f"{2 * dash:g}" for dash in DASHES[line.dash]))
        for line in chart.lines
    ]
    x_ticks, y_ticks = ticks(x_limits, chart.x_label), ticks(y_limits, chart.y_label, 6)
    left, right = across(np.array(chart.shaded[1])).tolist() if chart.shaded else (0, 0)
    return Drawing(
        chart,
        strokes,
        list(zip(x_ticks.tolist(), across(x_ticks).tolist(), strict=True)),
        list(zip(y_ticks.tolist(), down(y_ticks).tolist(), strict=True)),
        (left, round(right - left, 3)) if chart.shaded else None,
    )


def _pixels(values: Reals, limits: Range, length: int) -> Reals:
    """Fine enough that the page can read the values back."""
    return ((values - limits[0]) / (limits[1] - limits[0]) * length).round(3) + 0.0


def _line_path(x: Reals, y: Reals) -> str:
    known = np.isfinite(x + y)
    starts = known & ~np.append(False, known[:-1])
    points = zip(starts[known].tolist(), x[known].tolist(), y[known].tolist(), strict=True)
    return "".join(f"{'M' if start else ' '}{x:g},{y:g}" for start, x, y in points)
