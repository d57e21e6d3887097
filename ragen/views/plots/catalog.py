"""Every picture that can be asked for by name."""

from collections.abc import Callable
from functools import partial

from matplotlib.axes import Axes

from ragen.common.errors import InputError
from ragen.results.antenna import Antenna
from ragen.results.full_wave import FullWaveCheck
from ragen.views.plots import charts, style
from ragen.views.plots.board import draw_layout
from ragen.views.plots.budget import draw_budget
from ragen.views.plots.chart import draw_chart
from ragen.views.plots.compared import compared_cuts
from ragen.views.plots.element import draw_element
from ragen.views.plots.goal_sheets import coverage_view, focus_view
from ragen.views.plots.maps import draw_map
from ragen.views.plots.overlays import cut_overlays, s11_chart
from ragen.views.plots.side import draw_side
from ragen.views.plots.sky import draw_sky

SQUARE_IN, WIDE_IN = (7.0, 6.0), (8.0, 5.0)


def _whole(antenna: Antenna) -> FullWaveCheck:
    if antenna.main.full_wave is None:
        raise InputError("That picture needs the full wave. Add the section [full_wave] to the design.")
    return antenna.main.full_wave


def _draw_difference(antenna: Antenna, ax: Axes) -> Axes:
    _whole(antenna)
    return draw_map("difference", antenna, ax)


def _draw_compared(antenna: Antenna, ax: Axes) -> Axes:
    if (overlay := next((each.overlay for each in antenna.channels if each.overlay), None)) is None:
        raise InputError("That picture needs a far field to compare with. Give it as compare.file.")
    return draw_chart(compared_cuts(overlay)[0], ax)


# How each is drawn, and the size of a figure that holds it alone.
VIEWS: dict[str, tuple[Callable[[Antenna, Axes], Axes], tuple[float, float]]] = {
    "layout": (draw_layout, SQUARE_IN),
    "phase": (partial(draw_map, "phase"), SQUARE_IN),
    "size": (partial(draw_map, "size"), SQUARE_IN),
    "error": (partial(draw_map, "error"), SQUARE_IN),
    "element": (draw_element, SQUARE_IN),
    "side": (draw_side, WIDE_IN),
    "pattern": (lambda antenna, ax: draw_sky(antenna.main.check, ax), SQUARE_IN),
    "cuts": (lambda antenna, ax: draw_chart(charts.cuts_chart(antenna), ax), WIDE_IN),
    "band": (lambda antenna, ax: draw_chart(charts.gain_chart(antenna), ax), WIDE_IN),
    "curves": (lambda antenna, ax: draw_chart(charts.element_charts(antenna)[0], ax), WIDE_IN),
    "budget": (draw_budget, WIDE_IN),
    "coverage": (coverage_view, SQUARE_IN),
    "focus": (focus_view, SQUARE_IN),
    "full-wave": (lambda antenna, ax: draw_sky(_whole(antenna).check, ax), SQUARE_IN),
    "overlay": (lambda antenna, ax: draw_chart(cut_overlays(antenna, _whole(antenna))[0], ax), WIDE_IN),
    "difference": (_draw_difference, SQUARE_IN),
    "compare": (_draw_compared, WIDE_IN),
    "size2": (partial(draw_map, "size2"), SQUARE_IN),
    "rotation": (partial(draw_map, "rotation"), SQUARE_IN),
    "s11": (lambda antenna, ax: draw_chart(s11_chart(antenna, _whole(antenna)), ax), WIDE_IN),
}


def check_view(name: str) -> None:
    if not isinstance(name, str) or name not in VIEWS:
        raise InputError(f'"{name}" is not a picture that ragen draws. Choose from {", ".join(VIEWS)}.')


def plot(antenna: Antenna, name: str, ax: Axes | None = None) -> Axes:
    check_view(name)
    draw, size_in = VIEWS[name]
    return draw(antenna, style.axes_or_new(ax, size_in))
