"""The board's outline, and the others that run parallel to it."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

from ragen.common.units import Reals
from ragen.design import Design
from ragen.elements.base import regular_outline, square_outline
from ragen.geometry.cells import Cells

ROUND_SIDES = 360  # within 4 µm of a circle for each 100 mm of radius


@dataclass(frozen=True)
class Border:
    """The bare band round the cells, which follows the aperture's shape and holds the holes and the marks."""

    half_extent_mm: Reals  # of the aperture
    is_rectangle: bool
    overhang_mm: float  # how far the outermost cells reach beyond the aperture
    width_mm: float

    def outline(self, beyond_cells_mm: float) -> Polygon:
        """0 gives the band's inner edge, and its width gives the board."""
        offset_mm = self.overhang_mm + beyond_cells_mm
        if self.is_rectangle:
            return Polygon(square_outline(2) * (self.half_extent_mm + offset_mm))
        circle = regular_outline(1, ROUND_SIDES)
        normals = circle / self.half_extent_mm
        return Polygon(circle * self.half_extent_mm + offset_mm * normals / np.hypot(*normals.T)[:, None])


def border_of(design: Design, cells: Cells) -> Border:
    aperture, centres_mm = design.aperture, cells.centres_mm
    half_extent_mm, is_rectangle = np.array(aperture.extent_mm) / 2, aperture.shape == "rectangle"
    nominal = Border(half_extent_mm, is_rectangle, 0, 0).outline(0)
    hull = shapely.get_coordinates(shapely.LineString(np.vstack([centres_mm, centres_mm[:1]])).convex_hull)
    corners = (hull[:, None] + cells.lattice.corners_mm).reshape(-1, 2)
    overhang_mm = shapely.distance(nominal, shapely.points(corners)).max()
    diameter_mm = hole_diameter_mm(design)
    width_mm = design.fabrication.margin_mm or max(5.0, 2.5 * diameter_mm)
    # The board of a tiny aperture still has room for five holes and the marks.
    overhang_mm = max(overhang_mm, 4 * diameter_mm - width_mm / 2 - half_extent_mm.max())
    return Border(half_extent_mm, is_rectangle, math.ceil(2 * overhang_mm - 1e-6) / 2, width_mm)


def hole_diameter_mm(design: Design) -> float:
    """As given, or a clearance hole for M3 screws; for M2 on a small board."""
    given = design.fabrication.hole_diameter_mm
    return given if given is not None else 3.2 if max(design.aperture.extent_mm) >= 100 else 2.2


def size_mm(outline: Polygon) -> tuple[float, float]:
    left, bottom, right, top = outline.bounds
    return right - left, top - bottom
