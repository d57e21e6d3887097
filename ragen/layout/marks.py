"""The label and the orientation mark, since a board that is turned or flipped points its beams elsewhere."""

import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ragen.common.units import Complexes, Flags, Reals
from ragen.design import Design
from ragen.layout.board import Border, hole_diameter_mm, size_mm
from ragen.layout.lettering import ADVANCE, PEN, Strokes, lettering, plain
from ragen.layout.stack import Circuit

LEGIBLE_MM = 1.2  # the smallest capitals that a silkscreen holds, with a pen of 0.15 mm


@dataclass(frozen=True)
class Marks:
    text: str
    strokes: Strokes
    pen_mm: float
    mirrored_strokes: Strokes | None = None  # the same arrows, with a label that reads from behind

    @property
    def from_behind(self) -> "Marks":
        return Marks(self.text, self.mirrored_strokes or self.strokes, self.pen_mm)

    @cached_property
    def ink(self) -> Geometry:
        """The area that the pen covers."""
        return shapely.MultiLineString(self.strokes).buffer(self.pen_mm / 2, quad_segs=3)


def board_label(design: Design, states: Reals) -> str:
    """The name, the frequency, and four digits that tell apart boards whose elements differ."""
    digits = zlib.crc32(np.rint(states * 1e6).astype("<i8").tobytes()) & 0xFFFF
    return plain(f"{plain(design.name)[:40]} {design.frequency_ghz:g}GHZ {digits:04X}")


def circuit_label(label: str, circuit: Circuit) -> str:
    """The letter joins the last word, which is the last to be cut."""
    return f"{label}-{circuit.letter}" if circuit.letter else label


def margin_marks(design: Design, border: Border, holes_mm: Reals, label: str) -> Marks:
    """Arrows named X and Y on the sides to which they point, and the label at the bottom, as far as there is room."""
    height_mm = min(0.3 * border.width_mm, 5.0)
    free = border.outline(0.9 * border.width_mm).difference(border.outline(0.1 * border.width_mm))
    free = free.difference(shapely.multipoints(holes_mm).buffer(hole_diameter_mm(design)))
    arrows: Strokes = []
    for name, direction, aside in ("X", 1 + 0j, 0.7j), ("Y", 1j, -0.7 + 0j):
        letter = aside * height_mm
        sign = _arrow((-letter.real, -letter.imag), direction, height_mm)
        sign += lettering(name, (letter.real, letter.imag), height_mm)
        hull, (places, _) = shapely.MultiLineString(sign).convex_hull, border.places(direction)
        place = places[_fits(free, hull, places, np.ones_like(places)).argmax()]
        arrows += [_moved(stroke, place) for stroke in sign]
        free = free.difference(shapely.Polygon(_moved(shapely.get_coordinates(hull), place)))
    # A long label shrinks as far as it stays legible, and then loses the end of the name.
    text, text_mm, (places, directions) = label, height_mm, border.places(-1j)
    while not (fits := _fits(free, _frame(text, text_mm), places, directions)).any() and text:
        if text_mm > LEGIBLE_MM:
            text_mm = max(0.9 * text_mm, LEGIBLE_MM)
        else:
            name, *rest = text.rsplit(" ", 2)
            text = " ".join([name[:-1].strip(), *rest] if len(rest) == 2 else rest).strip()
    place, direction, letters = places[fits.argmax()], directions[fits.argmax()], lettering(text, (0, 0), text_mm)
    front, back = ([_moved(stroke * [side, 1], place, direction) for stroke in letters] for side in (1, -1))
    return Marks(text, arrows + front, PEN * text_mm, arrows + back)


def tile_marks(outline: Polygon, number: int, circuit: Circuit) -> Marks:
    """The number and the axes for a tile's numbered side, from which they read."""
    circle = shapely.maximum_inscribed_circle(outline, min(size_mm(outline)) / 100)
    height_mm, text = min(circle.length / 5, 8.0), f"TILE {number}{circuit.letter}"
    across = -1 if circuit.numbered_side == "back" else 1
    strokes = [
        *lettering(text, (0, height_mm), height_mm),
        *_arrow((-2.2 * height_mm, -height_mm), across, height_mm),
        *lettering("X", (-height_mm, -height_mm), height_mm),
        *lettering("Y", (height_mm, -height_mm), height_mm),
        *_arrow((2.2 * height_mm, -height_mm), 1j, height_mm),
    ]
    return Marks(text, [stroke * [across, 1] + np.round(circle.coords[0], 3) for stroke in strokes], PEN * height_mm)


def _arrow(centre_mm: tuple[float, float], direction: complex, length_mm: float) -> Strokes:
    lines = np.array([-0.6, 0.6]), np.array([0.15 + 0.35j, 0.6, 0.15 - 0.35j])
    turned = (line * direction * length_mm for line in lines)
    return [np.column_stack([line.real, line.imag]) + centre_mm for line in turned]


def _frame(text: str, height_mm: float) -> Polygon:
    half_mm = len(text) * ADVANCE * height_mm / 2
    return shapely.box(-half_mm, -0.6 * height_mm, half_mm, 0.6 * height_mm)


def _moved(points_mm: Reals, place_mm: complex | Complexes, direction: complex | Complexes = 1) -> Reals:
    """Turned so that x runs in that direction, and then shifted."""
    moved = points_mm @ [1, 1j] * direction + place_mm
    return np.stack([moved.real, moved.imag], axis=-1)


def _fits(free: Geometry, frame: Geometry, places_mm: Complexes, directions: Complexes) -> Flags:
    shapely.prepare(free)
    frames = _moved(shapely.get_coordinates(frame), places_mm[:, None], directions[:, None])
    return shapely.contains(free, shapely.polygons(frames))
