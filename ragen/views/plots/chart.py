"""A line chart as plain data. It is drawn here on matplotlib axes, and by the report as SVG."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import Locator, MaxNLocator

from ragen.common.typography import number
from ragen.common.units import Reals
from ragen.views.plots import style

Range = tuple[float, float]

DASHES = {"solid": (), "dashed": (4, 2), "dotted": (1, 1.6)}  # in line widths
SHADE = "#eaf2fb"


@dataclass(frozen=True)
class Line:
    label: str  # empty keeps it out of the legend
    x: Reals
    y: Reals  # NaN breaks the line
    colour: str
    dash: Literal["solid", "dashed", "dotted"] = "solid"
    dots: bool = False  # marks each point
    width: float = 1.6


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str  # with its unit in brackets
    y_label: str
    lines: tuple[Line, ...]
    x_range: Range | None = None  # left out, that of the lines
    y_range: Range | None = None
    shaded: tuple[str, Range] | None = None  # a named stretch of x

    @property
    def x_limits(self) -> Range:
        return self.x_range or _limits([line.x for line in self.lines], 0.03)

    @property
    def y_limits(self) -> Range:
        return self.y_range or _limits([line.y for line in self.lines], 0.07)


def ticks(limits: Range, label: str, most: int = 7) -> Reals:
    """Round values between the limits. A wide range of angles goes in parts of a turn."""
    low, high = limits
    steps = (15, 30, 45, 90, 180, 360) if label.endswith("(°)") and high - low >= 75 else ()
    if step := next((step for step in steps if (high - low) / step <= most + 1), None):
        values = np.arange(np.ceil(low / step), high / step + 1) * step
    else:
        values = np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high))
    slack = 1e-9 * (high - low)
    return values[(values >= low - slack) & (values <= high + slack)].round(10) + 0.0


def draw_chart(chart: Chart, ax: Axes, legend_columns: int | None = None) -> Axes:
    """The legend stands in room that is added above the lines, so that it hides none."""
    style.dress(ax, chart.title, chart.x_label, chart.y_label, grid=True)
    for line in chart.lines:
        marks: style.Look = {"marker": "o", "markersize": 3.5} if line.dots else {}
        ax.plot(line.x, line.y, label=line.label, color=line.colour, lw=line.width, dashes=DASHES[line.dash], **marks)
    entries = sum(bool(line.label) for line in chart.lines) + bool(chart.shaded)
    columns = legend_columns or (max(entries, 1) if entries < 4 else min(math.ceil(entries / 2), 4))
    legend_in = 0.08 + 0.19 * math.ceil(entries / columns) if entries else 0
    share = min(legend_in * ax.figure.dpi / ax.bbox.height, 0.5)
    if chart.shaded:
        ax.axvspan(*chart.shaded[1], 0, 1 - share, label=chart.shaded[0], color=SHADE, linewidth=0, zorder=0)
    if entries:
        plain: style.Look = {"facecolor": "white", "edgecolor": "none", "framealpha": 1, "fontsize": 9}
        legend = ax.legend(loc="upper left", ncols=columns, borderaxespad=0.1, columnspacing=1.2, **plain)
        for text in legend.get_texts():
            text.set_parse_math(False)
    wide = ax.bbox.width > 3.5 * ax.figure.dpi
    for axis, label, most in ((ax.xaxis, chart.x_label, 7 if wide else 5), (ax.yaxis, chart.y_label, 7)):
        axis.set_major_locator(_RoundTicks(label, most))
        axis.set_major_formatter(lambda value, _: number(value))
    low, high = chart.y_limits
    ax.set(xlim=chart.x_limits, ylim=(low, low + (high - low) / (1 - share)))
    return ax


class _RoundTicks(Locator):
    """`ticks`, found anew when a user changes the limits."""

    def __init__(self, label: str, most: int) -> None:
        self.label, self.most = label, most

    def __call__(self) -> Any:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        return ticks((low, high), self.label, self.most)


def _limits(series: list[Reals], margin: float) -> Range:
    values = np.concatenate(series)
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    room = margin * (high - low) if high - low > 1e-6 else 0.5
    return low - room, high + room
