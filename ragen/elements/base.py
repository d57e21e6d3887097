"""What every kind of element shares. A kind adds its own dimensions, and size → copper."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field, PrivateAttr
from shapely import MultiPolygon, Polygon, get_parts, multipolygons

from ragen.common.section import Section
from ragen.common.units import Reals
from ragen.elements.table import Table

Size = Annotated[float, Field(gt=0, le=10_000)]

CIRCLE_SIDES = 96  # 0.07 % short of a circle's area; the solver and the masks get the same polygon


class Element(Section):
    kind: str = Field("hex-rings", description="One of the kinds below.")
    size_range_mm: tuple[Size, Size] | None = Field(
        None, description="Smallest and largest size. Left out, the range of your table, or one that suits the period."
    )
    copper_um: float = Field(18, ge=0, le=500, description="Copper thickness; 0 is a perfectly conducting thin sheet.")
    conductivity_s_per_m: float = Field(5.8e7, ge=1e5, le=1e12, description="Conductivity of the copper.")
    table: Table | None = Field(None, description="Your own sweep, in place of the solver.")

    _grown_mm: float = PrivateAttr(0.0)

    @abstractmethod
    def _pieces(self, size_mm: float) -> list[Polygon]:
        """The separate pieces of copper, centred on the cell. Raises ValueError where the size leaves no room."""

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        """A size range for this period that leaves `gap_mm` to the neighbours."""
        return round(0.2 * period_mm, 6), round(period_mm - max(gap_mm, 0.04 * period_mm), 6)

    def copper(self, size_mm: float) -> MultiPolygon:
        """The one geometry that is solved, etched, modelled and drawn."""
        copper = multipolygons(self._pieces(float(size_mm)))
        if self._grown_mm:
            return MultiPolygon(list(get_parts(copper.buffer(self._grown_mm, join_style="mitre"))))
        return copper

    def grown(self, by_mm: float) -> Self:
        """This element with every edge moved outwards, as too short an etch leaves it."""
        element = self.model_copy()
        element._grown_mm = by_mm
        return element


def state_names(element: Element) -> tuple[str, ...]:
    """A cell's state is a row of these numbers, which elements.csv has as columns. The first is always the size."""
    return ("size_mm",)


def shape_of(element: Element, state: Sequence[float] | Reals) -> MultiPolygon:
    """The copper of a cell in this state, or a ValueError that says why it cannot be drawn."""
    copper = element.copper(*state)
    if not copper.is_valid:
        raise ValueError("the element's parts run into each other")
    return copper


def regular_outline(radius_mm: float, sides: int) -> Reals:
    """Vertices of a regular polygon, anticlockwise from one on the x axis."""
    return radius_mm * _unit_outline(sides)


@cache
def _unit_outline(sides: int) -> Reals:
    angles = np.arange(sides) * (2 * math.pi / sides)
    return np.column_stack([np.cos(angles), np.sin(angles)]).round(15) + 0.0  # so that mirrored vertices are equal


def square_outline(side_mm: float) -> Reals:
    return side_mm / 2 * np.array([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]])


def star_outline(arms: int, length_mm: float, width_mm: float) -> Reals:
    """Vertices round equal arms with square ends, the first along x. The length runs from the centre."""
    half_width = width_mm / 2
    crotch = half_width / math.tan(math.pi / arms)
    if length_mm <= crotch:
        raise ValueError(f"arms {width_mm:g} mm wide have no length left")
    arm = np.array([length_mm - 1j * half_width, length_mm + 1j * half_width, crotch + 1j * half_width])
    vertices = np.outer(regular_outline(1.0, arms) @ [1, 1j], arm).ravel()
    return np.column_stack([vertices.real, vertices.imag])
