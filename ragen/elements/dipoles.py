"""Parallel dipoles."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator
from shapely import Polygon

from ragen.elements.base import Element, square_outline
from ragen.geometry.shapes import turned


class Dipoles(Element):
    """Bars side by side, along the feed's polarization, or along x if it is circular. The size is the longest one's."""

    follows_the_feed = True

    kind: Literal["dipoles"] = "dipoles"
    count: int = Field(3, ge=1, le=9, description="How many bars.")
    width_mm: float = Field(1.0, gt=0, le=1000, description="Width of each bar.")
    pitch_mm: float = Field(2.5, gt=0, le=1000, description="From the middle of one bar to that of the next.")
    side_ratio: float = Field(0.7, gt=0, le=1, description="Length of a bar, over that of the next one inwards.")

    @model_validator(mode="after")
    def _bars_are_apart(self) -> Self:
        if self.count > 1 and self.pitch_mm <= self.width_mm:
            raise ValueError(
                f"element.pitch_mm = {self.pitch_mm:g} joins bars of width_mm = {self.width_mm:g}. Raise it."
            )
        return self

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        places = [bar - (self.count - 1) / 2 for bar in range(self.count)]
        lengths_mm = [size_mm * self.side_ratio ** math.floor(abs(place)) for place in places]
        bars = tuple(
            Polygon(square_outline(1) * [length_mm, self.width_mm] + [0, place * self.pitch_mm])
            for length_mm, place in zip(lengths_mm, places, strict=True)
        )
        return list(turned(bars, self._polarization_deg))

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        smallest, largest = super().usual_range_mm(period_mm, gap_mm)
        return max(smallest, round(gap_mm / self.side_ratio ** ((self.count - 1) // 2), 6)), largest
