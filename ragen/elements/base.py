"""What every kind of element shares. A kind adds its own dimensions, and size → copper."""

import math
from abc import abstractmethod
from collections.abc import Sequence, Sized
from functools import cache
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator
from shapely import MultiPolygon, Polygon, get_parts, is_valid, linearrings, multipolygons, polygons

from ragen.common.section import Section
from ragen.common.units import Integers, Reals
from ragen.elements.table import Table
from ragen.geometry.shapes import Shape, turned

Size = Annotated[float, Field(gt=0, le=10_000)]
Pieces = list[Polygon] | dict[int, list[Polygon]]  # on the top layer, or by layer
Outlines = list[Reals]  # of one piece, and then of its holes

CIRCLE_SIDES = 96  # 0.07 % short of a circle's area; the solver and the masks get the same polygon


class Element(Section):
    second_size: ClassVar[str | None] = None  # what it means, for a kind that has one
    follows_the_feed: ClassVar[bool] = False  # it lies along the feed's polarization

    kind: str = Field("hex-rings", description="One of the kinds below.")
    size_range_mm: tuple[Size, Size] | None = Field(
        None, description="Left out, your table's range, or one that suits the period."
    )
    size2_range_mm: tuple[Size, Size] | None = Field(None, description="Frees the second size, in a kind that has one.")
    vary: Literal["size", "rotation", "both"] = Field(
        "size", description="What sets the phase (rotation needs a circular feed)."
    )
    size_mm: Size | None = Field(
        None, description='With vary = "rotation". Left out, the size that keeps the polarization purest over the band.'
    )
    size2_mm: Size | None = Field(None, description="The same for the second size.")
    rotation_deg: float | None = Field(
        None, ge=-360, le=360, description="Turns all elements alike, anticlockwise as seen from the feed."
    )
    copper_um: float = Field(18, ge=0, le=500, description="Copper thickness; 0 is a perfectly conducting thin sheet.")
    conductivity_s_per_m: float = Field(5.8e7, ge=1e5, le=1e12, description="Conductivity of the copper.")
    table: Table | None = Field(None, description="Your own sweep, in place of the solver.")

    _grown_mm: float = PrivateAttr(0.0)
    _polarization_deg: float = PrivateAttr(90.0)  # φ of the feed's electric field, which a kind may lie along

    @model_validator(mode="after")
    def _keys_suit_what_varies(self) -> Self:
        for key in ("size2_range_mm", "size2_mm"):
            if getattr(self, key) is not None and self.second_size is None:
                raise ValueError(f'element.{key} has no effect, since kind = "{self.kind}" has one size. Remove it.')
        for size, span in (("size_mm", "size_range_mm"), ("size2_mm", "size2_range_mm")):
            if getattr(self, size) is not None and self.vary != "rotation":
                raise ValueError(f'element.{size} fixes the size, which needs vary = "rotation". Or give {span}.')
        if self.vary != "size" and self.rotation_deg is not None:
            raise ValueError(
                f'element.rotation_deg turns all elements alike, and vary = "{self.vary}" each by itself. Keep one.'
            )
        if self.vary == "both" and has_second_size(self):
            raise ValueError('element.vary = "both" is not supported with two sizes. Use "rotation" or "size".')
        return self

    @abstractmethod
    def _pieces(self, size_mm: float, size2_mm: float | None) -> Pieces:
        """The separate pieces of copper, centred on the cell. Raises ValueError where the size leaves no room."""

    def _outlines(self, size_mm: float) -> list[Outlines] | None:
        """The same pieces as vertices, in a kind with one size and one layer that is to be drawn quickly."""
        return None

    def _layers(self) -> tuple[int, ...]:
        return (1,)

    def _needs_second_size(self) -> bool:
        return False

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        """A size range for this period that leaves `gap_mm` to the neighbours."""
        return round(0.2 * period_mm, 6), round(period_mm - max(gap_mm, 0.04 * period_mm), 6)

    def copper(
        self, size_mm: float, size2_mm: float | None = None, rotation_deg: float | None = None, layer: int | None = None
    ) -> MultiPolygon:
        """The one geometry that is solved, etched, modelled and drawn: on that layer, or else its highest."""
        layers = self._layers()
        if layer not in (None, *layers):
            return MultiPolygon()
        return self._drawn(size_mm, size2_mm, rotation_deg)[layers.index(layer or layers[0])]

    def grown(self, by_mm: float) -> Self:
        """This element with every edge moved outwards, as too short an etch leaves it."""
        element = self.model_copy()
        element._grown_mm = by_mm
        return element

    def _drawn(self, size_mm: float, size2_mm: float | None = None, rotation_deg: float | None = None) -> Shape:
        pieces = self._pieces(float(size_mm), None if size2_mm is None else float(size2_mm))
        by_layer = pieces if isinstance(pieces, dict) else {1: pieces}
        shape = tuple(
            multipolygons(by_layer[layer]) if layer in by_layer else MultiPolygon() for layer in self._layers()
        )
        if self._grown_mm:
            shape = tuple(
                MultiPolygon(list(get_parts(each.buffer(self._grown_mm, join_style="mitre")))) for each in shape
            )
        return turned(shape, (self.rotation_deg or 0) if rotation_deg is None else rotation_deg)


def aligned(element: Element, polarization_deg: float) -> Element:
    """The element under a feed whose electric field lies along that φ."""
    element = element.model_copy()
    element._polarization_deg = polarization_deg
    return element


def lie_deg(element: Element) -> float | None:
    """The φ that it lies along, for a kind that takes that from the feed."""
    return element._polarization_deg if element.follows_the_feed else None


def has_second_size(element: Element) -> bool:
    return element._needs_second_size() or element.size2_range_mm is not None or element.size2_mm is not None


def copper_layers(element: Element) -> tuple[int, ...]:
    """The layers on whose upper faces it lies, counted from 1 at the top."""
    return element._layers()


def state_names(element: Element) -> tuple[str, ...]:
    """A cell's state is a row of these numbers, which elements.csv has as columns. The first is always the size."""
    is_turned = element.vary != "size" or element.rotation_deg is not None
    return ("size_mm", *["size2_mm"] * has_second_size(element), *["rotation_deg"] * is_turned)


def shape_of(element: Element, state: Sequence[float] | Reals) -> Shape:
    """The copper of a cell in this state, or a ValueError that says why it cannot be drawn."""
    shape = element._drawn(**dict(zip(state_names(element), state, strict=True)))
    if not all(copper.is_valid for copper in shape):
        raise ValueError("the element's parts run into each other")
    return shape


def shapes_at_once(element: Element, sizes_mm: Reals) -> list[Shape] | None:
    """`shape_of` each size, unturned, in a third of the time; None unless the kind has outlines and all are sound."""
    if element._grown_mm or not np.all((sizes_mm > 0) & np.isfinite(sizes_mm)):
        return None
    try:
        shapes = [element._outlines(size_mm) or [] for size_mm in sizes_mm.tolist()]
    except ValueError:
        return None
    if not (pieces := [piece for shape in shapes for piece in shape]):
        return None
    outlines = [outline for piece in pieces for outline in piece]

    def owners(groups: Sequence[Sized]) -> Integers:
        return np.repeat(np.arange(len(groups)), [*map(len, groups)])

    rings = linearrings(np.concatenate(outlines), indices=owners(outlines))
    coppers = multipolygons(polygons(rings, indices=owners(pieces)), indices=owners(shapes))
    return [(copper,) for copper in coppers] if is_valid(coppers).all() else None


def state_words(element: Element, state: Sequence[float] | Reals) -> str:
    """Such as "7 × 5 mm, turned by 20°"."""
    named = dict(zip(state_names(element), state, strict=True))
    turn_deg = named.pop("rotation_deg", 0)
    return " × ".join(f"{size:g}" for size in named.values()) + " mm" + f", turned by {turn_deg:g}°" * bool(turn_deg)


def ranges_words(element: Element, states: Reals) -> list[str]:
    """For each number of these states, such as "sizes 3 to 11 mm"."""
    words, names = [], state_names(element)
    for name, low, high in zip(names, states.min(axis=0), states.max(axis=0), strict=True):
        noun = {"size_mm": "sizes", "size2_mm": "second sizes", "rotation_deg": "rotations"}[name]
        span = f"{low:g}" + f" to {high:g}" * bool(high > low or len(names) == 1)
        words.append(f"{noun} {span}{'°' if name == 'rotation_deg' else ' mm'}")
    return words


def regular_outline(radius_mm: float, sides: int) -> Reals:
    """Vertices of a regular polygon, anticlockwise from one on the x axis."""
    return radius_mm * _unit_outline(sides)


@cache
def _unit_outline(sides: int) -> Reals:
    angles = np.arange(sides) * (2 * math.pi / sides)
    return np.column_stack([np.cos(angles), np.sin(angles)]).round(15) + 0.0  # so that mirrored vertices are equal


def round_ring(outer_mm: float, width_mm: float) -> Polygon:
    """Of that outer diameter."""
    if (opening_mm := outer_mm / 2 - width_mm) <= 0:
        raise ValueError(f"a ring {width_mm:g} mm wide has no opening left")
    return Polygon(regular_outline(outer_mm / 2, CIRCLE_SIDES), [regular_outline(opening_mm, CIRCLE_SIDES)[::-1]])


def square_outline(side_mm: float) -> Reals:
    return side_mm / 2 * np.array([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]])


def star_outline(arms: int, length_mm: float, width_mm: float) -> Reals:
    """Vertices round equal arms with square ends, the first along x. The length runs from the centre."""
    half_width = width_mm / 2
    crotch = half_width / math.tan(math.pi / arms)
    if length_mm <= crotch:
        raise ValueError(f"arms {width_mm:g} mm wide have no length left")
    arm = np.array([length_mm - 1j * half_width, length_mm + 1j * half_width, crotch + 1j * half_width])
    return (_unit_outline(arms).view(complex) * arm).view(float).reshape(-1, 2)
