"""The user's own element."""

import inspect
from collections.abc import Callable
from typing import Any, ClassVar, Literal

import shapely
from pydantic import Field, PrivateAttr
from shapely import MultiPolygon, Polygon

from ragen.elements.base import Element, Size


class Custom(Element):
    """Your own geometry, given in Python. The size means whatever your function makes of it."""

    second_size: ClassVar[str] = "the function's second argument"

    kind: Literal["custom"] = "custom"
    function: Callable[..., Any] = Field(
        description="Size in mm → a shapely polygon, or several, in mm about the cell's centre; or {layer: those}."
    )
    size_range_mm: tuple[Size, Size] = Field(description="Smallest and largest size.")

    _on_layers: tuple[int, ...] | None = PrivateAttr(None)

    def _pieces(self, size_mm: float, size2_mm: float | None) -> dict[int, list[Polygon]]:
        by_layer = self._by_layer(size_mm, size2_mm)
        if strays := by_layer.keys() - set(self._layers()):
            raise ValueError(f"element.function uses layer {strays.pop()}, as it does not at the ends of its range")
        pieces = {layer: found for layer, drawn in by_layer.items() if (found := _joined(drawn))}
        if not pieces:
            raise ValueError("element.function gives no copper")
        return pieces

    def _layers(self) -> tuple[int, ...]:
        if self._on_layers is None:
            seconds = self.size2_range_mm or (self.size2_mm, self.size2_mm)
            ends = [self._by_layer(*sizes) for sizes in zip(self.size_range_mm, seconds, strict=True)]
            self._on_layers = tuple(sorted({layer for end in ends for layer in end}))
        return self._on_layers

    def _by_layer(self, size_mm: float, size2_mm: float | None) -> dict[int, Any]:
        if size2_mm is not None and not _takes_two(self.function):
            raise ValueError("element.function takes one size, and the design gives a second")
        drawn = self.function(size_mm) if size2_mm is None else self.function(size_mm, size2_mm)
        if isinstance(drawn, dict) and not (drawn and all(isinstance(layer, int) and layer >= 1 for layer in drawn)):
            raise ValueError(f"element.function gives the layers {list(drawn)}, which must be whole numbers from 1")
        return drawn if isinstance(drawn, dict) else {1: drawn}


def _takes_two(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind(1.0, 1.0)
    except TypeError:
        return False
    return True


def _joined(drawn: Any) -> list[Polygon]:
    parts = list(drawn) if isinstance(drawn, list | tuple) else list(getattr(drawn, "geoms", [drawn]))
    for part in parts:
        if not isinstance(part, Polygon | MultiPolygon):
            raise ValueError(f"element.function gives a {type(part).__name__}, not shapely polygons")
        if not part.is_valid:
            raise ValueError(f"element.function gives an invalid polygon ({shapely.is_valid_reason(part)})")
    # Overlapping parts are one piece of metal, and vertices left along their straight sides only cost time.
    copper = shapely.force_2d(shapely.union_all(parts)).simplify(1e-9)
    return [] if copper.is_empty else list(shapely.get_parts(shapely.orient_polygons(copper)))
