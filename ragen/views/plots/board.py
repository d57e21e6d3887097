"""The board as seen from the feed, with its real copper."""

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import AffineDeltaTransform
from shapely import Geometry

from ragen.common import colours
from ragen.common.units import Integers, Reals
from ragen.elements.base import ranges_words
from ragen.layout.board import size_mm
from ragen.layout.copper import Copper, Loops, loops
from ragen.layout.layout import Layout
from ragen.results.antenna import Antenna
from ragen.views.plots import style
from ragen.views.plots.style import Look

BOARD: Look = {"facecolor": colours.LAMINATE, "edgecolor": "#b9ab85", "linewidth": 0.7}
RIM: Look = {"facecolor": colours.METAL, "edgecolor": colours.METAL, "linewidth": 0.8}
HOLE: Look = {"marker": "o", "linestyle": "", "markerfacecolor": "white", "color": colours.INK, "markeredgewidth": 0.7}
SEAM: Look = {"color": colours.SERIES[0], "linewidth": 0.9}
FAULT: Look = {"marker": "o", "linestyle": "", "fillstyle": "none", "color": colours.ALARM, "markeredgewidth": 1.8}
MOST_NUMBERED_TILES = 150
DETAIL_CELLS = 7
UPPER_OPACITY = 0.8  # of copper that has more beneath it


def draw_layout(antenna: Antenna, ax: Axes) -> Axes:
    layout = antenna.layout
    style.dress(ax, "", "x (mm)", "y (mm)")
    _draw_board(antenna, np.arange(len(layout.sizes_mm)), ax)
    if len(layout.tiles) <= MOST_NUMBERED_TILES:
        badge = {"boxstyle": "round,pad=0.2", "facecolor": colours.SERIES[0], "linewidth": 0}
        for tile in layout.tiles:
            x, y = tile.outline.centroid.coords[0]
            ax.text(
                x,
                y,
                str(tile.number),
                color="white",
                size=9 if len(layout.tiles) < 20 else 6.5,
                ha="center",
                va="center",
                bbox=badge,
                clip_on=True,
            )
    rows = 0
    for place_mm, lines in faults(antenna).items():
        _name_fault(place_mm, lines, rows, ax)
        rows += len(lines) + 1
    low, high = view_centre_mm(layout) + np.outer([-1, 1], half_view_mm(layout))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    return ax


def draw_detail(antenna: Antenna, ax: Axes, whole: Axes) -> None:
    """A few cells, where a rule is broken or else half way out, and their frame on the whole board."""
    layout, half_mm = antenna.layout, DETAIL_CELLS / 2 * antenna.layout.cells.lattice.pitch_mm
    wanted = next(iter(faults(antenna)), layout.centres_mm.max(axis=0) * 0.45 + view_centre_mm(layout) * 0.55)
    x, y = centre = layout.centres_mm[np.linalg.norm(layout.centres_mm - wanted, axis=1).argmin()]
    style.dress(ax, "Detail of the framed cells", "x (mm)", "y (mm)")
    within_mm = half_mm + 0.49 * np.array(layout.cells.lattice.steps_mm)
    _draw_board(antenna, np.flatnonzero((np.abs(layout.centres_mm - centre) < within_mm).all(axis=1)), ax)
    ax.set(xlim=(x - half_mm, x + half_mm), ylim=(y - half_mm, y + half_mm), aspect="equal")
    whole.plot(*shapely.box(x - half_mm, y - half_mm, x + half_mm, y + half_mm).exterior.xy, color=colours.INK, lw=1.2)


def layout_key(antenna: Antenna) -> list[Artist]:
    """A legend's entries, which give the main dimensions too."""
    design, layout = antenna.design, antenna.layout
    sizes, *others = ranges_words(design.element, layout.states)
    ranges = "\n".join([sizes.replace("sizes", "sizes of"), *others])
    names = [f"Layer {copper.layer}" if layout.is_layered else "Copper" for copper in layout.coppers]
    key: list[Artist] = [Patch(color=colour, label=name) for colour, name in zip(colours.FOILS, names, strict=False)]
    if layout.is_layered:
        key.append(Patch(alpha=0, label=ranges.capitalize()))
    else:
        key[0].set_label(f"Copper: {ranges}")
    key.append(Patch(label=f"Board: {board_size(layout)}", **BOARD))
    if layout.rim is not None:
        key.append(Patch(label=f"Rim: {design.rim.height_mm:g} mm high, {design.rim.thickness_mm:g} mm thick", **RIM))
    if count := len(layout.holes_mm):
        key.append(Line2D([], [], label=f"{count:,} holes of Ø {layout.hole_diameter_mm:g} mm", **HOLE))
    if layout.tiles:
        key.append(Line2D([], [], label=f"{len(layout.tiles):,} tiles", **SEAM))
    if faults(antenna):
        key.append(Line2D([], [], label="Worst place of a broken rule", markersize=9, **FAULT))
    return key


def board_size(layout: Layout) -> str:
    width, height = (round(side, 2) for side in size_mm(layout.board))
    return f"Ø {width:g} mm" if layout.board_radius_mm else f"{width:g} × {height:g} mm"


def view_centre_mm(layout: Layout) -> Reals:
    return np.reshape(layout.board.bounds, (2, 2)).mean(axis=0)


def half_view_mm(layout: Layout) -> Reals:
    """Half the width and height that show the whole board, and not as a thin strip."""
    half_mm = np.array(size_mm(layout.rim or layout.board)) / 2
    return np.maximum(half_mm + 0.03 * half_mm.max(), 0.3 * half_mm.max())


def faults(antenna: Antenna) -> dict[tuple[float, float], list[str]]:
    """The places at which rules are broken worst, with a few words on each of those rules."""
    found: dict[tuple[float, float], list[str]] = {}
    for rule in antenna.rules:
        if not rule.passed and rule.place_mm is not None:
            found.setdefault(rule.place_mm, []).append(f"{rule.name}: {rule.worst_mm:.3g} < {rule.limit_mm:g} mm")
    return found


def shape_patch(shape: Geometry, **look: object) -> PathPatch:
    return PathPatch(_path(loops([shape])), **look)


def _draw_board(antenna: Antenna, cells: Integers, ax: Axes) -> None:
    layout = antenna.layout
    # add_patch would walk along every side to widen limits that are set afterwards anyway.
    ax.add_artist(shape_patch(layout.board, **BOARD))
    if layout.rim is not None:
        ax.add_artist(shape_patch(layout.rim, zorder=2.1, **RIM))
    for copper, colour in reversed(list(zip(layout.coppers, colours.FOILS, strict=False))):
        _draw_copper(copper, cells, to_rgba(colour, 1 if copper is layout.coppers[-1] else UPPER_OPACITY), ax)
    ax.add_artist(shape_patch(layout.top_marks.ink, facecolor=colours.MUTED, linewidth=0))
    if len(layout.holes_mm):
        holes = Path.make_compound_path(*(Path.circle(hole, layout.hole_diameter_mm / 2) for hole in layout.holes_mm))
        ax.add_artist(PathPatch(holes, facecolor="white", edgecolor=colours.INK, linewidth=0.7, zorder=2))
    if layout.tiles:
        ax.add_artist(PathPatch(_path(loops([tile.outline for tile in layout.tiles])), fill=False, zorder=2, **SEAM))
    for place_mm in faults(antenna):
        ax.plot(*place_mm, markersize=16, zorder=4, **FAULT)


def _name_fault(place_mm: tuple[float, float], lines: list[str], rows_before: int, ax: Axes) -> None:
    inwards = np.where(np.array(place_mm) > 0, -1, 1)
    ax.annotate(
        "\n".join(lines),
        place_mm,
        tuple(inwards * (14, 14 + 11 * rows_before)),
        textcoords="offset points",
        ha="left" if inwards[0] > 0 else "right",
        va="bottom" if inwards[1] > 0 else "top",
        color="white",
        size=9,
        zorder=4,
        bbox={"boxstyle": "round,pad=0.25", "facecolor": colours.ALARM, "linewidth": 0},
        arrowprops={"arrowstyle": "-", "color": colours.ALARM, "shrinkB": 8},
    )


def _draw_copper(copper: Copper, cells: Integers, colour: tuple[float, float, float, float], ax: Axes) -> None:
    """Each shape is stored once, here and in an SVG or a PDF, however many cells have it."""
    cells = cells[np.argsort(copper.shape_index[cells], kind="stable")]
    shapes, starts, counts = np.unique(copper.shape_index[cells], return_index=True, return_counts=True)
    # A collection takes its paths in turn, so those that are used equally often can share one.
    for count in np.unique(counts):
        turns = starts[counts == count] + np.arange(count)[:, None]
        collection = PathCollection(
            [_path(copper.nested[shape]) for shape in shapes[counts == count]],
            offsets=copper.centres_mm[cells[turns.ravel()]],
            offset_transform=ax.transData,
            transform=AffineDeltaTransform(ax.transData),  # type: ignore[arg-type]
            # With one colour, a lone shape would be stamped as a marker, at whole pixels.
            facecolors=[colour] * min(count, 2),
            linewidths=0,
            edgecolors="none",
            snap=False,
            zorder=1.5,
        )
        ax.add_collection(collection, autolim=False)


def _path(outlines: Loops) -> Path:
    """Holes run clockwise, and so stay empty."""
    if not outlines:
        return Path(np.empty((0, 2)))
    ends = np.cumsum([len(outline) + 1 for outline in outlines])
    codes = np.full(ends[-1], Path.LINETO)
    codes[[0, *ends[:-1]]], codes[ends - 1] = Path.MOVETO, Path.CLOSEPOLY
    return Path(np.concatenate([part for outline in outlines for part in (outline, outline[:1])]), codes)
