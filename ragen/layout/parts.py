"""The parts that a workshop makes, as its drawings and the fabrication note both name them."""

import shapely
from shapely import Geometry, Polygon

from ragen.common.units import Reals
from ragen.layout.holes import WASHER_DIAMETERS
from ragen.layout.layout import Layout


def spacers(layout: Layout) -> dict[str, int]:
    """The layers that are in no printed board, from 1 at the top, each by a name of its own."""
    printed = {layer for circuit in layout.circuits for layer in circuit.layers}
    layers = (layer for layer in range(1, len(layout.design.layers) + 1) if layer not in printed)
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
