"""Round rings: one, two, or one that is split."""

import math
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from shapely import Polygon

from ragen.elements.base import CIRCLE_SIDES, Element, has_second_size, round_ring


class Ring(Element):
    """A round ring. The size is its outer diameter."""

    kind: Literal["ring"] = "ring"
    width_mm: float = Field(0.5, gt=0, le=1000, description="Width of the ring.")

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        return [round_ring(size_mm, self.width_mm)]

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        smallest, largest = super().usual_range_mm(period_mm, gap_mm)
        return max(smallest, 2 * (self.width_mm + gap_mm)), largest


class DoubleRing(Element):
    """Two round rings. The size is the outer one's outer diameter."""

    second_size: ClassVar[str] = "the inner ring's outer diameter, in place of inner_ratio"

    kind: Literal["double-ring"] = "double-ring"
    width_mm: float = Field(0.5, gt=0, le=1000, description="Width of both rings.")
    inner_ratio: float = Field(0.7, gt=0, lt=1, description="Outer diameter of the inner ring, over the size.")

    @model_validator(mode="after")
    def _one_inner_size(self) -> Self:
        if has_second_size(self) and "inner_ratio" in self.model_fields_set:
            raise ValueError("element.inner_ratio and the second size both give the inner ring. Keep one of them.")
        return self

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        inner_mm = size2_mm or self.inner_ratio * size_mm
        if inner_mm >= size_mm - 2 * self.width_mm:
            raise ValueError("the inner ring runs into the outer one")
        return [round_ring(size_mm, self.width_mm), round_ring(inner_mm, self.width_mm)]

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        smallest, largest = super().usual_range_mm(period_mm, gap_mm)
        room_mm = 2.002 * (self.width_mm + gap_mm)  # the sides of the polygons lie a little closer than their corners
        inner_mm = self.size2_range_mm[1] if self.size2_range_mm else self.size2_mm
        least_mm = inner_mm + room_mm if inner_mm else room_mm / min(self.inner_ratio, 1 - self.inner_ratio)
        return max(smallest, math.ceil(100 * least_mm) / 100), largest


class SplitRing(Element):
    """A round ring with radial cuts on +x and -x, which is made to be rotated. The size is its outer diameter."""

    kind: Literal["split-ring"] = "split-ring"
    width_mm: float = Field(1.0, gt=0, le=1000, description="Width of the ring.")
    gap_deg: float = Field(20, ge=1, le=150, description="Angle of each of the two cuts.")

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        if (opening_mm := size_mm / 2 - self.width_mm) <= 0:
            raise ValueError(f"a ring {self.width_mm:g} mm wide has no opening left")
        sides = 2 * math.ceil((180 - self.gap_deg) / 720 * CIRCLE_SIDES)
        angles = np.radians(90 - self.gap_deg / 2) * np.linspace(1, -1, sides + 1)
        arc = np.column_stack([np.sin(angles), np.cos(angles)]).round(15)
        upper = np.vstack([size_mm / 2 * arc, opening_mm * arc[::-1]])
        return [Polygon(upper), Polygon(-upper)]

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        smallest, largest = super().usual_range_mm(period_mm, gap_mm)
        least_mm = 2 * self.width_mm + gap_mm / math.sin(math.radians(self.gap_deg / 2))
        return max(smallest, math.ceil(100 * least_mm) / 100), largest
