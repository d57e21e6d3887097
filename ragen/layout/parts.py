"""The parts that a workshop makes, as its drawings and the fabrication note both name them."""

import shapely
from shapely import Geometry, Polygon

from ragen.common.units import Reals
from ragen.design.layer import Layer
from ragen.layout.layout import Layout
from ragen.layout.stack import board_layers

WASHER_DIAMETERS = 1.75  # a washer's outside, over its hole


def spacers(layout: Layout) -> dict[str, Layer]:
    """The layers between the board and the ground plate, from the top, each by a name of its own."""
    layers = layout.design.layers[len(board_layers(layout.design)) :]
    return {f"spacer_{number}" if number > 1 else "spacer": layer for number, layer in enumerate(layers, 1)}


def washers_mm(layout: Layout) -> Reals:
    """The holes among the elements."""
    return layout.holes_mm[shapely.contains_xy(layout.opening, layout.holes_mm)]


def air_spacer(layout: Layout) -> Geometry:
    """What keeps an air gap open: a frame under the margin, and a washer at each hole within it."""
    washers = shapely.buffer(shapely.points(washers_mm(layout)), WASHER_DIAMETERS * layout.hole_diameter_mm / 2)
    return shapely.union_all([layout.board.difference(layout.opening), *washers])


def rim_strip_mm(layout: Layout, rim: Polygon) -> tuple[float, float]:
    """Length and width of the flat strip that bends into the rim. The middle of its wall keeps its length."""
    bottom, top = layout.rim_z_mm
    return round(rim.length / 2, 1), round(top - bottom, 3)
