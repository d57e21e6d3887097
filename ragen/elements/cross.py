"""Crossed dipoles."""

from typing import ClassVar, Literal

import numpy as np
from pydantic import Field
from shapely import Polygon

from ragen.elements.base import Element, star_outline


class Cross(Element):
    """Two bars, along x and y. The size runs from tip to tip."""

    second_size: ClassVar[str] = "the bar along y; the size is then the bar along x alone"

    kind: Literal["cross"] = "cross"
    width_mm: float = Field(1.0, gt=0, le=1000, description="Width of the bars.")

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        along_x, along_y = (star_outline(4, size / 2, self.width_mm) for size in (size_mm, size2_mm or size_mm))
        return [Polygon(np.where(np.arange(12)[:, None] // 3 % 2, along_y, along_x))]

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        smallest, largest = super().usual_range_mm(period_mm, gap_mm)
        return max(smallest, 2 * self.width_mm), largest
