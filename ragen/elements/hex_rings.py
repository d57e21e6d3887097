"""Two hexagonal rings round a hexapole, after Etesami, Khorshidi and Abiri (2022). The dimensions are ours."""

import math
from typing import Literal

from pydantic import Field
from shapely import Polygon

from ragen.elements.base import Element, Outlines, regular_outline, star_outline

RADIUS_PER_WIDTH = 2 / math.sqrt(3)  # a radius runs to a vertex, and a width across the strip


class HexRings(Element):
    """Two hexagonal rings round a hexapole. The size is the outer ring's inner radius, centre to vertex."""

    kind: Literal["hex-rings"] = "hex-rings"
    outer_width_mm: float = Field(0.2, gt=0, le=1000, description="Width of the outer ring.")
    inner_width_mm: float = Field(0.7, gt=0, le=1000, description="Width of the inner ring.")
    inner_ratio: float = Field(0.82, gt=0, lt=1, description="Outer radius of the inner ring, over the size.")
    arm_width_mm: float = Field(0.3, gt=0, le=1000, description="Width of the hexapole's arms.")
    arm_clearance_mm: float = Field(
        0.6, gt=0, le=1000, description="From an arm's end to the inner ring's vertex, along the arm."
    )

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        return [Polygon(outline, holes) for outline, *holes in self._outlines(size_mm)]

    def _outlines(self, size_mm: float) -> list[Outlines]:
        inner_mm = self.inner_ratio * size_mm
        opening_mm = inner_mm - RADIUS_PER_WIDTH * self.inner_width_mm
        return [
            _ring(size_mm + RADIUS_PER_WIDTH * self.outer_width_mm, size_mm),
            _ring(inner_mm, opening_mm),
            [star_outline(6, opening_mm - self.arm_clearance_mm, self.arm_width_mm)],
        ]

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        """2.6 to 5.65 mm for the paper's period, and in proportion for others as far as the widths allow."""
        step_mm = period_mm / 240
        largest = (period_mm - max(gap_mm, period_mm / 60)) / 2 - RADIUS_PER_WIDTH * self.outer_width_mm
        short_arms = RADIUS_PER_WIDTH * self.inner_width_mm + self.arm_clearance_mm + 2 * self.arm_width_mm
        rings_apart = RADIUS_PER_WIDTH * gap_mm / (1 - self.inner_ratio)
        smallest = max(short_arms / self.inner_ratio, rings_apart)
        steps = max(52, math.ceil(smallest / step_mm)), math.floor(largest / step_mm)
        return round(steps[0] * step_mm, 6), round(steps[1] * step_mm, 6)


def _ring(outer_mm: float, inner_mm: float) -> Outlines:
    return [regular_outline(outer_mm, 6), regular_outline(inner_mm, 6)[::-1]]
