"""A cell's phase and loss against one number of its state, and the sheet of `ragen cell`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from ragen.common import colours
from ragen.common.units import Complexes, Reals, decibels, wrap_deg
from ragen.views.plots import style
from ragen.views.plots.chart import Chart, Line, draw_chart
from ragen.views.plots.state_map import StateMap, draw_state_map

Curves = Mapping[str, Complexes]  # label → co-polar Γ by size; NaN breaks the line
MOST_DOTS = 60


def curve_charts(
    sizes: Reals, curves: Curves, overlay: Curves | None = None, x_label: str = "Size (mm)", dots: bool = False
) -> tuple[Chart, Chart]:
    """Unwrapped phase, and loss. `overlay` holds the user's own curves under the same labels."""
    phases: list[Line] = []
    losses: list[Line] = []
    start_deg = None
    for (label, gamma), colour in zip(curves.items(), line_colours(len(curves)), strict=True):
        phase_deg = _unwrapped_deg(gamma, start_deg)
        start_deg = next(iter(phase_deg[np.isfinite(phase_deg)]), start_deg)
        drawn: list[tuple[str, Complexes, Reals, Literal["solid", "dashed"]]] = [(label, gamma, phase_deg, "solid")]
        if overlay and label in overlay:
            name = "your sweep" if label == next(reversed(list(overlay))) else ""
            drawn.append((name, overlay[label], _unwrapped_deg(overlay[label], start_deg), "dashed"))
        for name, values, degrees, dash in drawn:
            marked = (dots or dash == "dashed") and len(sizes) * len(curves) <= 2 * MOST_DOTS
            phases.append(Line(name, sizes, degrees, colour, dash, marked))
            losses.append(Line(name, sizes, -decibels(np.abs(values) ** 2), colour, dash, marked))
    return (
        Chart("Reflection phase", x_label, "Phase (°)", tuple(phases)),
        Chart("Co-polar loss", x_label, "Loss (dB)", tuple(losses)),
    )


def family_charts(values: Reals, curves: Curves, overlay: Curves | None, held: str, x_label: str) -> tuple[Chart, ...]:
    """Phase, loss and any difference from the user's curves, at the frequency or the angle that is `held`."""
    charts: tuple[Chart, ...] = curve_charts(values, curves, overlay, x_label, dots=len(values) < 15)
    if overlay:
        lines = tuple(
            Line(label, values, _unwrapped_deg(overlay[label] / gamma, None), colour)
            for (label, gamma), colour in zip(curves.items(), line_colours(len(curves)), strict=True)
        )
        alike = max(np.abs(line.y).max() for line in lines) < 1  # rounding noise should not fill the chart
        title = "Your sweep less the solver"
        charts += (Chart(title, x_label, "Difference (°)", lines, y_range=(-1, 1) if alike else None),)
    return tuple(replace(chart, title=f"{chart.title} at {held}") for chart in charts)


def write_charts(path: Path, title: str, subtitle: str, rows: Sequence[Sequence[Chart | StateMap]]) -> None:
    """A sheet with the charts of each row side by side."""
    width_in, height_in = 6.0, 4.5
    size_in = (width_in * max(map(len, rows)) + 0.2, height_in * len(rows) + style.HEADING_IN)
    with style.sheet(path, size_in) as figure:
        style.heading(figure, title, subtitle)
        for row, charts in enumerate(reversed(rows)):
            for column, chart in enumerate(charts):
                place_in = 0.9 + column * width_in, 0.65 + row * height_in
                if isinstance(chart, StateMap):  # its colour bar takes room
                    draw_state_map(chart, style.panel(figure, *place_in, width_in - 1.9, height_in - 1.15))
                else:
                    ax = style.panel(figure, *place_in, width_in - 1, height_in - 1.15)
                    draw_chart(chart, ax, 2 if max(len(line.label) for line in chart.lines) > 14 else 3)


def line_colours(count: int) -> list[str]:
    """Distinct ones for a few lines, and a rising scale for many."""
    if count <= len(colours.SERIES):
        return list(colours.SERIES[:count])
    return [to_hex(colormaps["viridis"](share)) for share in np.linspace(0, 0.9, count)]


def _unwrapped_deg(gamma: Complexes, near_deg: float | None) -> Reals:
    """On the turn that starts nearest to `near_deg`, so that neighbouring curves stay together."""
    known = np.isfinite(gamma)
    phase_deg = np.full(len(gamma), np.nan)
    phase_deg[known] = np.degrees(np.unwrap(np.angle(gamma[known])))
    if near_deg is not None and known.any():
        first = phase_deg[known][0]
        phase_deg += near_deg + wrap_deg(first - near_deg) - first
    return phase_deg
