"""The picture of what a design is for, where that is not a beam. It is by full wave if there is one."""

from collections.abc import Callable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ragen.common.errors import InputError
from ragen.results.antenna import Antenna
from ragen.results.check import Check
from ragen.synthesis.goals import Goal
from ragen.synthesis.goals.focus import Focus
from ragen.synthesis.goals.shaped import Shaped
from ragen.views.plots.chart import draw_chart
from ragen.views.plots.coverage import draw_coverage, profile_charts
from ragen.views.plots.focus import draw_across, draw_along
from ragen.views.plots.style import panel

HEIGHT_IN = 6.9


def _coverage_panels(check: Check, goal: Shaped, figure: Figure) -> None:
    draw_coverage(check, goal.coverage, panel(figure, 0.9, 0.7, 4.9, 4.9))
    for chart, bottom_in in zip(profile_charts(check, goal.coverage), (3.7, 0.7), strict=True):
        draw_chart(chart, panel(figure, 7.6, bottom_in, 5.1, 1.9))


def _focus_panels(check: Check, goal: Focus, figure: Figure) -> None:
    draw_across(check, goal, panel(figure, 0.9, 1.0, 4.3, 4.3))
    draw_along(check, goal, panel(figure, 7.2, 1.0, 4.6, 4.3))


# The name of its file and of its view, and what fills its sheet.
SHEETS: dict[type[Goal], tuple[str, Callable[[Check, Any, Figure], None]]] = {
    Shaped: ("coverage", _coverage_panels),
    Focus: ("focus", _focus_panels),
}


def best_check(antenna: Antenna) -> Check:
    return (antenna.main.full_wave or antenna.main).check


def sheet_name(antenna: Antenna) -> str | None:
    return SHEETS.get(type(antenna.main.check.goal), (None,))[0]


def fill_sheet(antenna: Antenna, figure: Figure) -> None:
    check = best_check(antenna)
    SHEETS[type(check.goal)][1](check, check.goal, figure)


def coverage_view(antenna: Antenna, ax: Axes) -> Axes:
    if not isinstance(goal := (check := best_check(antenna)).goal, Shaped):
        raise InputError('That picture needs beam.method = "shaped".')
    return draw_coverage(check, goal.coverage, ax)


def focus_view(antenna: Antenna, ax: Axes) -> Axes:
    if not isinstance(goal := (check := best_check(antenna)).goal, Focus):
        raise InputError('That picture needs beam.method = "focus".')
    return draw_along(check, goal, ax)
