"""One element with its dimensions. They are measured on its copper, so a user's own element gets them too."""

from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.path import Path
from shapely import MultiPolygon, Polygon

from ragen.common import colours
from ragen.common.units import Reals
from ragen.elements.base import copper_layers, shape_of, state_words
from ragen.layout.copper import loops
from ragen.layout.layout import cell_outline_mm
from ragen.results.antenna import Antenna
from ragen.views.plots import style
from ragen.views.plots.board import BOARD, shape_patch

MOST_PIECES = 4
DIMENSION, PALE_COPPER = "#174a86", "#e3a873"
ARROW_HEAD = np.array([0, 1 + 0.28j, 1 - 0.28j, 0])  # with its tip at the origin


@dataclass(frozen=True)
class Span:
    """A distance between two points of the copper."""

    name: str
    ends_mm: Reals  # [end, (x, y)]

    @property
    def length_mm(self) -> float:
        return float(np.linalg.norm(self.ends_mm[1] - self.ends_mm[0]))

    @property
    def label(self) -> str:
        return f"{self.name} {self.length_mm:.3g}"


def draw_element(antenna: Antenna, ax: Axes) -> Axes:
    """At the median of the sizes on the board, with all of its layers, in its cell."""
    layout, element, lattice = antenna.layout, antenna.design.element, antenna.layout.cells.lattice
    state = layout.states[np.argsort(layout.sizes_mm)[len(layout.sizes_mm) // 2]].copy()
    if element.vary != "size":
        state[-1] = 0
    corners_mm, shape = cell_outline_mm(layout.coppers), shape_of(element, state)
    (step_mm, rows_mm), half = lattice.steps_mm, float(np.abs(corners_mm).max())
    title = "The element at its median size" if len(state) == 1 else "A median element"
    title += f", {state_words(element, state)}" + ", unturned" * (element.vary != "size")
    style.dress(ax, title, "x (mm)", "y (mm)")
    ax.add_artist(shape_patch(Polygon(corners_mm), **BOARD))
    layers = [each for each in zip(copper_layers(element), shape, colours.FOILS, strict=False) if each[1]]
    for _, copper, colour in reversed(layers):
        pale = PALE_COPPER if colour == colours.COPPER else (1 + np.array(to_rgb(colour))) / 2
        ax.add_artist(shape_patch(copper, facecolor=pale, linewidth=0, zorder=1.5))
        ax.add_artist(shape_patch(copper, fill=False, edgecolor=colour, linewidth=0.5, zorder=1.6))

    feet = np.array([[-step_mm / 2, -rows_mm / 2], [step_mm / 2, -rows_mm / 2]])
    _dimension(f"period {step_mm:g}", feet, 0, -1.22 * half, ax)
    if has_rows := step_mm != rows_mm or lattice.staggered:
        _dimension(f"rows {rows_mm:.5g} apart", np.array([feet[0], feet[0] * [1, -1]]), 1, -1.3 * half, ax)
    size_mm, size = float(state[0]), f"size {state[0]:g}"
    for row, (layer, copper, _) in enumerate(layers):
        vertices = shapely.get_coordinates(copper)
        width, height = (vertices[[vertices[:, axis].argmin(), vertices[:, axis].argmax()]] for axis in (0, 1))
        width_mm, height_mm = np.ptp(width[:, 0]), np.ptp(height[:, 1])
        is_width = np.isclose(width_mm, size_mm, rtol=1e-6)
        if layout.is_layered:
            _dimension(f"layer {layer}: {width_mm:.5g} × {height_mm:.5g}", width, 0, (1.08 + 0.2 * row) * half, ax)
            continue
        _dimension(size if is_width else f"{width_mm:.5g}", width, 0, (1.08 if is_width else 1.26) * half, ax)
        _dimension(f"{height_mm:.5g}", height, 1, -1.1 * half, ax)
        if np.isclose(vertices, [size_mm, 0]).all(axis=1).any():  # the size is a radius
            _dimension(size, np.array([[0, 0], [size_mm, 0]]), 0, 1.08 * half, ax)
    _call_out([span for _, copper, _ in layers for span in inner_spans(copper)], half, ax)
    left, top = -1.36 - 0.16 * has_rows, max(1.46, 1.08 + 0.2 * len(layers))
    ax.set(xlim=(left * half, 1.85 * half), ylim=(-1.34 * half, top * half), aspect="equal")
    ax.locator_params(nbins=7, steps=[1, 2, 5, 10])
    return ax


def inner_spans(copper: MultiPolygon) -> list[Span]:
    """The usual width of each piece, and the gap to its nearest neighbour; equal ones once, and none of the whole."""
    pieces = sorted(copper.geoms, key=lambda piece: -piece.envelope.area)[:MOST_PIECES]
    # Widths are taken above the x axis and gaps below it, each at another bearing, to keep their marks apart.
    spans = [_usual_width(piece, bearing) for piece, bearing in zip(pieces, (60, 30, 2, 0), strict=False)]
    for count, bearing in zip(range(1, len(pieces)), (-80, -30, -10), strict=False):
        spans.append(_gap(pieces[count], min(pieces[:count], key=pieces[count].distance), bearing))
    left, bottom, right, top = copper.bounds
    whole = 0.99 * min(right - left, top - bottom)
    return list({span.label: span for span in spans[::-1] if 0 < span.length_mm < whole}.values())


def _usual_width(piece: Polygon, bearing_deg: float) -> Span:
    """Measured inwards from the middle of each side: the width that the greatest length of outline has."""
    middles, normals, lengths = _sides(piece)
    reach = 2 * piece.envelope.length
    rays = shapely.linestrings(np.stack([middles + 1e-9 * reach * normals, middles + reach * normals], axis=1))
    widths = np.nan_to_num(shapely.distance(shapely.points(middles), shapely.intersection(rays, piece.boundary)))
    alike = np.isclose(widths[:, None], widths, rtol=2e-3)
    usual = np.flatnonzero(alike[(alike @ lengths).argmax()])
    side = usual[_nearest_bearing(middles[usual], bearing_deg)]
    return Span("width", middles[side] + np.outer([0, widths[side]], normals[side]))


def _gap(piece: Polygon, other: Polygon, bearing_deg: float) -> Span:
    """Where it is narrowest."""
    points = np.concatenate([_sides(piece)[0], shapely.get_coordinates(piece)])
    lines = np.append(shapely.shortest_line(shapely.points(points), other), shapely.shortest_line(piece, other))
    ends = shapely.get_coordinates(lines[shapely.length(lines) <= 1.001 * piece.distance(other)]).reshape(-1, 2, 2)
    return Span("gap", ends[_nearest_bearing(ends[:, 0], bearing_deg)])


def _sides(piece: Polygon) -> tuple[Reals, Reals, Reals]:
    """The middle, the inward normal and the length of each side; of a very fine outline, of a sample."""
    outlines = loops([piece])
    starts = np.concatenate(outlines)
    steps = np.concatenate([np.roll(outline, -1, axis=0) for outline in outlines]) - starts
    lengths = np.hypot(*steps.T)
    kept = np.flatnonzero(lengths > 0)[:: len(lengths) // 400 + 1]
    return (starts + steps / 2)[kept], steps[kept, ::-1] * [-1, 1] / lengths[kept, None], lengths[kept]


def _nearest_bearing(points: Reals, bearing_deg: float) -> int:
    return int(np.cos(np.arctan2(points[:, 1], points[:, 0]) - np.radians(bearing_deg)).round(9).argmax())


def _dimension(text: str, feet_mm: Reals, axis: int, at_mm: float, ax: Axes) -> None:
    """The distance along x (0) or y (1) between two points, written on a line at `at_mm` on the other axis."""
    ends = feet_mm.astype(float)
    ends[:, 1 - axis] = at_mm
    ax.plot(*np.transpose([feet_mm[0], *ends, feet_mm[1]]), color=DIMENSION, linewidth=0.5, zorder=1.2)
    for end, inwards in zip(ends, (1j**axis, -(1j**axis)), strict=True):
        head = ARROW_HEAD * inwards
        ax.plot(
            *end,
            marker=Path(np.column_stack([head.real, head.imag])),
            markersize=13,
            markeredgewidth=0,
            color=DIMENSION,
        )
    look: style.Look = {"color": DIMENSION, "size": 9.5, "ha": "center", "va": "bottom", "rotation_mode": "anchor"}
    ax.annotate(
        text, tuple(ends.mean(axis=0)), (-axis, 1 - axis), textcoords="offset points", rotation=90 * axis, **look
    )


def _call_out(spans: list[Span], half_mm: float, ax: Axes) -> None:
    """Labels stand in a column beside the cell, in the order of their heights so that no leaders cross."""
    step_mm = half_mm * min(0.42, 1.8 / max(len(spans), 1))
    rows = (np.arange(len(spans)) - (len(spans) - 1) / 2) * step_mm
    for span, row in zip(sorted(spans, key=lambda span: span.ends_mm[:, 1].sum()), rows, strict=True):
        middle = span.ends_mm.mean(axis=0)
        ax.plot(*span.ends_mm.T, color=DIMENSION, linewidth=2.2, solid_capstyle="butt")
        ax.plot([middle[0], 1.02 * half_mm, 1.1 * half_mm], [middle[1], row, row], color=DIMENSION, linewidth=0.6)
        ax.text(1.13 * half_mm, row, span.label, color=DIMENSION, size=9.5, va="center")
