"""A cell's phase or loss over two numbers of its state."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from ragen.common.typography import number
from ragen.common.units import Complexes, Reals, decibels
from ragen.views.plots import style
from ragen.views.plots.chart import Range, ticks

LEAST_LOSS_DB, MOST_LOSS_DB = 0.1, 10.0  # of the scale: rounding should not fill it, nor a null


@dataclass(frozen=True)
class StateMap:
    title: str
    axes: dict[str, Reals]  # by label: across, and up
    values: Reals  # [across, up]; NaN is left blank
    label: str
    limits: Range
    colours: str


def state_maps(
    axes: dict[str, Reals], gamma: Complexes, held: str, overlay: Complexes | None = None
) -> tuple[StateMap, ...]:
    """Phase, loss and any difference from the user's Γ."""
    loss_db = -decibels(np.abs(gamma) ** 2)
    most_db = float(np.clip(np.nanmax(loss_db), LEAST_LOSS_DB, MOST_LOSS_DB))
    maps = [
        StateMap(f"Phase{held}", axes, np.angle(gamma, deg=True), "Phase (°)", (-180, 180), style.PHASE_COLOURS),
        StateMap(f"Loss{held}", axes, loss_db, "Loss (dB)", (0, most_db), style.SIZE_COLOURS),
    ]
    if overlay is not None:
        apart_deg = np.angle(overlay * gamma.conj(), deg=True)
        most_deg, title = max(float(np.abs(apart_deg).max()), 1), "Your sweep less the solver"
        maps.append(StateMap(title, axes, apart_deg, "Difference (°)", (-most_deg, most_deg), style.ERROR_COLOURS))
    return tuple(maps)


def draw_state_map(one: StateMap, ax: Axes) -> None:
    (x_label, x), (y_label, y) = one.axes.items()
    style.dress(ax, one.title, x_label, y_label)
    low, high = one.limits
    image = ax.pcolormesh(x, y, one.values.T, cmap=one.colours, vmin=low, vmax=high, shading="nearest", rasterized=True)
    for axis, label, values in ((ax.xaxis, x_label, x), (ax.yaxis, y_label, y)):
        marks = ticks((values[0], values[-1]), label, 6)
        axis.set_ticks(marks, labels=list(map(number, marks)))
    marks = ticks(one.limits, one.label, 5)
    style.colour_bar(ax, image, one.label).set_ticks(marks.tolist(), labels=list(map(number, marks)))
