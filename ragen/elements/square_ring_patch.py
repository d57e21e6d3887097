"""A square ring round a square patch, after Li, Jiao and Zhao, IEEE AWPL 8 (2009)."""

from typing import Literal

from pydantic import Field
from shapely import Polygon

from ragen.elements.base import Element, square_outline


class SquareRingPatch(Element):
    """A square ring round a square patch. The size is the ring's outer side."""

    kind: Literal["square-ring-patch"] = "square-ring-patch"
    ring_ratio: float = Field(0.125, gt=0, lt=0.5, description="Width of the ring, over the size.")
    patch_ratio: float = Field(0.5, gt=0, lt=1, description="Side of the patch, over the size.")

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        return [
            Polygon(square_outline(size_mm), [square_outline(size_mm * (1 - 2 * self.ring_ratio))[::-1]]),
            Polygon(square_outline(size_mm * self.patch_ratio)),
        ]

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        smallest, largest = super().usual_range_mm(period_mm, gap_mm)
        narrowest = min(self.ring_ratio, (1 - self.patch_ratio) / 2 - self.ring_ratio)
        return max(smallest, gap_mm / narrowest) if narrowest > 0 else smallest, largest
