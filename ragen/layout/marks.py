"""The label and the orientation mark, since a board that is turned or flipped points its beams elsewhere."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ragen.common.units import Reals
from ragen.design import Design
from ragen.layout.board import Border, hole_diameter_mm, size_mm
from ragen.layout.lettering import ADVANCE, PEN, Strokes, lettering, plain

LEGIBLE_MM = 1.2  # the smallest capitals that a silkscreen holds, with a pen of 0.15 mm


@dataclass(frozen=True)
class Marks:
    text: str
    strokes: Strokes
    pen_mm: float

    @cached_property
    def ink(self) -> Geometry:
        """The area that the pen covers."""
        return shapely.MultiLineString(self.strokes).buffer(self.pen_mm / 2, quad_segs=3)


def board_label(design: Design, states: Reals) -> str:
    """The name, the frequency, and four digits that tell apart boards whose elements differ."""
    digits = zlib.crc32(np.rint(states * 1e6).astype("<i8").tobytes()) & 0xFFFF
    return plain(f"{plain(design.name)[:40]} {design.frequency_ghz:g}GHZ {digits:04X}")


def margin_marks(design: Design, border: Border, holes_mm: Reals, label: str) -> Marks:
    """Arrows named X and Y where those axes leave the board, and the label at the bottom."""
    height_mm = min(0.3 * border.width_mm, 5.0)
    right, top = border.outline(border.width_mm / 2).bounds[2:]
    free = border.outline(0.9 * border.width_mm).difference(border.outline(0.1 * border.width_mm))
    free = free.difference(shapely.multipoints(holes_mm).buffer(hole_diameter_mm(design)))
    strokes = [
        *_arrow((right, -0.7 * height_mm), 1, height_mm),
        *lettering("X", (right, 0.7 * height_mm), height_mm),
        *_arrow((0.7 * height_mm, top), 1j, height_mm),
        *lettering("Y", (-0.7 * height_mm, top), height_mm),
    ]
    # A long label shrinks as far as it stays legible, and then loses the end of the name.
    text, text_mm = label, height_mm
    while text and not free.contains(_frame(text, -top, text_mm)):
        if text_mm > LEGIBLE_MM:
            text_mm = max(0.9 * text_mm, LEGIBLE_MM)
        else:
            name, *rest = text.rsplit(" ", 2)
            text = " ".join([name[:-1].strip(), *rest] if len(rest) == 2 else rest).strip()
    return Marks(text, strokes + lettering(text, (0, -top), text_mm), PEN * text_mm)


def tile_marks(outline: Polygon, number: int) -> Marks:
    """The number and the axes for a tile's back, which is the only free place on it. They read from behind."""
    circle = shapely.maximum_inscribed_circle(outline, min(size_mm(outline)) / 100)
    height_mm, text = min(circle.length / 5, 8.0), f"TILE {number}"
    strokes = [
        *lettering(text, (0, height_mm), height_mm),
        *_arrow((-2.2 * height_mm, -height_mm), -1, height_mm),
        *lettering("X", (-height_mm, -height_mm), height_mm),
        *lettering("Y", (height_mm, -height_mm), height_mm),
        *_arrow((2.2 * height_mm, -height_mm), 1j, height_mm),
    ]
    return Marks(text, [stroke * [-1, 1] + np.round(circle.coords[0], 3) for stroke in strokes], PEN * height_mm)


def _arrow(centre_mm: tuple[float, float], direction: complex, length_mm: float) -> Strokes:
    lines = np.array([-0.6, 0.6]), np.array([0.15 + 0.35j, 0.6, 0.15 - 0.35j])
    turned = (line * direction * length_mm for line in lines)
    return [np.column_stack([line.real, line.imag]) + centre_mm for line in turned]


def _frame(text: str, y_mm: float, height_mm: float) -> Polygon:
    half_mm = len(text) * ADVANCE * height_mm / 2
    return shapely.box(-half_mm, y_mm - 0.6 * height_mm, half_mm, y_mm + 0.6 * height_mm)
