"""Plain patches."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator
from shapely import Polygon

from ragen.elements.base import CIRCLE_SIDES, Element, has_second_size, regular_outline, square_outline


class SquarePatch(Element):
    """A square patch. The size is its side."""

    kind: Literal["square-patch"] = "square-patch"

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        return [Polygon(square_outline(size_mm))]


class CirclePatch(Element):
    """A round patch. The size is its diameter."""

    kind: Literal["circle-patch"] = "circle-patch"

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        return [Polygon(regular_outline(size_mm / 2, CIRCLE_SIDES))]


class RectanglePatch(Element):
    """A rectangular patch. The size is its side along x."""

    second_size: ClassVar[str] = "its side along y. It is always free, over the first one's range if left out"

    kind: Literal["rectangle-patch"] = "rectangle-patch"

    def _pieces(self, size_mm: float, size2_mm: float | None) -> list[Polygon]:
        return [Polygon(square_outline(1) * [size_mm, size2_mm or size_mm])]

    def _needs_second_size(self) -> bool:
        return True


class StackedPatch(Element):
    """A square patch on top, over another within the stack. The size is the lower one's side."""

    second_size: ClassVar[str] = "the upper one's side, in place of upper_ratio"

    kind: Literal["stacked-patch"] = "stacked-patch"
    upper_ratio: float = Field(0.7, gt=0, le=2, description="Side of the upper patch, over the size.")
    lower_layer: int = Field(2, ge=2, le=20, description="The layer that the lower patch lies on, from 1 at the top.")

    @model_validator(mode="after")
    def _one_upper_size(self) -> Self:
        if has_second_size(self) and "upper_ratio" in self.model_fields_set:
            raise ValueError("element.upper_ratio and the second size both give the upper patch. Keep one of them.")
        return self

    def _pieces(self, size_mm: float, size2_mm: float | None) -> dict[int, list[Polygon]]:
        upper_mm = size2_mm or self.upper_ratio * size_mm
        return {1: [Polygon(square_outline(upper_mm))], self.lower_layer: [Polygon(square_outline(size_mm))]}

    def _layers(self) -> tuple[int, ...]:
        return 1, self.lower_layer

    def usual_range_mm(self, period_mm: float, gap_mm: float) -> tuple[float, float]:
        smallest, largest = super().usual_range_mm(period_mm, gap_mm)
        return smallest, round(largest / max(self.upper_ratio, 1), 6)
