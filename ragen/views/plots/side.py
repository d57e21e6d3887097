"""The antenna from the side at true scale, and its stack enlarged."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Polygon, Rectangle

from ragen.common import colours
from ragen.common.typography import number
from ragen.common.units import Reals
from ragen.design import Design
from ragen.design.feed import feed_words
from ragen.design.polarization import HANDS, polarization_words
from ragen.feed.horn import Horn
from ragen.layout.stack import is_air
from ragen.results.antenna import Antenna
from ragen.views.plots import style
from ragen.views.plots.board import BOARD
from ragen.views.plots.chart import ticks

BLUE = colours.SERIES[0]
STACK_SHARE = 0.4  # of the axes' width, which the enlarged stack takes


def draw_side(antenna: Antenna, ax: Axes) -> Axes:
    layout, horn, along = antenna.layout, antenna.main.horn, _shown_axis(antenna)
    style.dress(ax, "Side view", f"{'xy'[along]} (mm)", "z (mm)")
    ends_mm, centres_mm = np.array(layout.board.bounds[along::2]), layout.centres_mm[:, along]
    lit_mm = [centres_mm.min(), centres_mm.max()] + np.array([-0.5, 0.5]) * layout.cells.lattice.steps_mm[along]
    corners = _draw_horn(antenna, horn, along, lit_mm, ax) if horn else _draw_plane_wave(antenna, along, lit_mm, ax)
    _draw_section(antenna, ends_mm[0], ends_mm[1], ax)
    for foil, colour in reversed(list(zip(layout.stack.foils, colours.FOILS, strict=False))):
        ax.plot(lit_mm, [layout.stack.foil_z_mm(foil)[0]] * 2, color=colour, linewidth=1.2, solid_capstyle="butt")

    rim = [[x, z] for x in ends_mm + np.array([-1, 1]) * antenna.design.rim.thickness_mm for z in layout.rim_z_mm]
    points = np.concatenate([corners.reshape(-1, 2), rim])
    low, high = points.min(axis=0), points.max(axis=0)
    _frame(low, high, ax)
    _draw_stack(antenna, ax.inset_axes((1 - STACK_SHARE + 0.04, 0.03, STACK_SHARE - 0.04, 0.5)))
    return ax


def _draw_horn(antenna: Antenna, horn: Horn, along: int, lit_mm: Reals, ax: Axes) -> Reals:
    source = antenna.main.check.light.source
    feed, corners = source.position_mm[[along, 2]], source.placed_mm(horn.corners_mm())[..., [along, 2]]
    ax.add_artist(Polygon([(lit_mm[0], 0), tuple(feed), (lit_mm[1], 0)], facecolor=BLUE, alpha=0.08, linewidth=0))
    ax.plot([feed[0], antenna.design.feed.aim_mm[along]], [feed[1], 0], color=BLUE, linewidth=0.7, linestyle="-.")
    for part in (corners[:2], corners[1:]):
        outline = shapely.get_coordinates(shapely.multipoints(part.reshape(-1, 2)).convex_hull)
        ax.add_artist(Polygon(outline, facecolor="#c9d0d9", edgecolor=colours.MUTED, linewidth=0.9, zorder=2.5))
    ax.plot(*feed, "o", color=BLUE, markersize=4, zorder=3)
    _name_horn(antenna.design, horn, corners, ax)
    return corners


def _draw_plane_wave(antenna: Antenna, along: int, lit_mm: Reals, ax: Axes) -> Reals:
    design, way = antenna.design, antenna.main.check.light.source.axes[2, [along, 2]]
    edge_mm = np.ptp(lit_mm) / 2
    tips = np.column_stack([np.linspace(-0.8, 0.8, 5), np.full(5, 0.08)]) * edge_mm + [lit_mm.mean(), 0]
    for tip in tips:
        ax.annotate("", tuple(tip), tuple(tip - edge_mm * way), arrowprops={"arrowstyle": "->", "color": BLUE})
    words = feed_words(design.feed, design.feed_position_mm).replace(" from", "\nfrom")
    words = f"{words[0].upper()}{words[1:]},\n{polarization_words(design.feed.polarization)}"
    ax.text(1 - STACK_SHARE + 0.04, 0.99, words, transform=ax.transAxes, va="top", size=9.5, linespacing=1.4)
    return tips - edge_mm * way


def _shown_axis(antenna: Antenna) -> int:
    """0 for x, 1 for y: that of the feed's offset, or else of its electric field."""
    offset_mm = np.abs(antenna.main.check.light.source.position_mm[:2])
    return (
        int(offset_mm.argmax())
        if offset_mm.any()
        else int(np.abs(antenna.main.check.light.source.incident.co).argmax())
    )


def _frame(low: Reals, high: Reals, ax: Axes) -> None:
    """The scale covers the antenna alone, and the room on its right is for the stack and the horn's figures."""
    width = height = 1.08 * float(max(high - low))
    left, bottom = (low[0] + high[0] - width) / 2, low[1] - 0.04 * height
    x_ticks, z_ticks = ticks((left, left + width), "", 5), ticks((bottom, bottom + height), "", 6)
    ax.set_xticks(x_ticks, map(number, x_ticks))
    ax.set_yticks(z_ticks, map(number, z_ticks))
    ax.set(xlim=(left, left + width / (1 - STACK_SHARE)), ylim=(bottom, bottom + height), aspect="equal")
    ax.spines["bottom"].set_bounds(left, left + width)
    ax.xaxis.label.set_x((1 - STACK_SHARE) / 2)


def _name_horn(design: Design, horn: Horn, corners: Reals, ax: Axes) -> None:
    polarization = design.feed.polarization
    field = f"{polarization.upper()} feed" if polarization in HANDS else f"E along {polarization}"
    place = ", ".join(number(value, ".5g") for value in design.feed_position_mm)
    lines = [
        f"Horn, {horn.waveguide} guide",
        f"mouth {horn.aperture_mm[0]:g} × {horn.aperture_mm[1]:g} mm",
        f"flare {horn.flare_length_mm:g} mm long",
        f"{field}, F/D = {design.feed_position_mm[2] / max(design.aperture.extent_mm):.2f}",
        "phase centre (the dot) at",
        f"({place}) mm",
    ]
    ax.annotate(
        "\n".join(lines),
        tuple(corners[1, corners[1, :, 0].argmax()]),
        (1 - STACK_SHARE + 0.04, 0.99),
        textcoords="axes fraction",
        va="top",
        size=9.5,
        linespacing=1.4,
        arrowprops={"arrowstyle": "-", "color": colours.MUTED, "linewidth": 0.6, "relpos": (0, 0.94), "patchA": None},
    )


def _draw_section(antenna: Antenna, left_mm: float, right_mm: float, ax: Axes) -> None:
    """The layers and the ground between two edges, with the rim outside each."""
    design, layout = antenna.design, antenna.layout

    def slab(x_mm: tuple[float, float], z_mm: tuple[float, float], **look: Any) -> None:
        ax.add_artist(Rectangle((x_mm[0], z_mm[0]), x_mm[1] - x_mm[0], z_mm[1] - z_mm[0], **look))

    for layer, z_mm in zip(design.layers, layout.stack.layer_z_mm, strict=True):
        if not is_air(layer):
            slab((left_mm, right_mm), z_mm, **BOARD | ({"facecolor": colours.FOAM} if layer.is_spacer else {}))
    slab((left_mm, right_mm), layout.ground_z_mm, color=colours.METAL if layout.ground_is_plate else colours.COPPER)
    if layout.rim is not None:
        for x_mm in ((left_mm - design.rim.thickness_mm, left_mm), (right_mm, right_mm + design.rim.thickness_mm)):
            slab(x_mm, layout.rim_z_mm, color=colours.MUTED)


def _draw_stack(antenna: Antenna, ax: Axes) -> None:
    """Heights are to scale, and widths are not. A tall rim is cut off."""
    design, layout = antenna.design, antenna.layout
    bottom, depth = layout.ground_z_mm[0], -layout.ground_z_mm[0]
    top = float(np.clip(design.rim.height_mm * 1.05, 0.25 * depth, 0.6 * depth))
    width = 6 * design.rim.thickness_mm
    _draw_section(antenna, -10 * width, 0, ax)
    copper = f"copper, {design.element.copper_um:g} µm" if design.element.copper_um else "copper, a thin sheet"
    parts = [
        (f"{layer.label}, {layer.thickness_mm:g} mm", sum(z) / 2)
        for layer, z in zip(design.layers, layout.stack.layer_z_mm, strict=True)
    ]
    for foil, colour in reversed(list(zip(layout.stack.foils, colours.FOILS, strict=False))):
        z_mm = layout.stack.foil_z_mm(foil)[0]
        parts.insert(foil.layer, (f"layer {foil.layer + 1}: " * layout.is_layered + copper, z_mm))
        for start in (-0.95, -0.55):
            ax.add_artist(Rectangle((start * width, z_mm), 0.28 * width, foil.thickness_mm, color=colour, lw=2))

    ground = (
        f"ground plate, {design.fabrication.ground_thickness_mm:g} mm" if layout.ground_is_plate else "ground copper"
    )
    names = [
        *([(f"rim, {design.rim.height_mm:g} mm high", min(design.rim.height_mm, 0.8 * top))] if layout.rim else []),
        *parts,
        (ground, sum(layout.ground_z_mm) / 2),
    ]
    size = min(9.5, 85 / len(names), 205 / max(len(name) for name, _ in names))
    rows = np.linspace(top, bottom, 2 * len(names) + 1)[1::2]
    for (name, z_mm), row in zip(names, rows, strict=True):
        x_mm = width / 6 if z_mm > 0 else -0.3 * width
        ax.plot([x_mm, 0.26 * width, 0.42 * width], [z_mm, z_mm, row], color=colours.INK, linewidth=0.5)
        ax.text(0.47 * width, row, name, size=size, va="center")
    ax.set_title("The stack, enlarged", loc="left", y=1, size=9.5, weight="bold", color=colours.INK)
    ax.set(xlim=(-width, 3.6 * width), ylim=(bottom - 0.02 * depth, top))
    ax.set_axis_off()
