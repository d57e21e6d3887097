"""The board's outline, and the others that run parallel to it."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

from ragen.common.units import Complexes, Reals
from ragen.design import Design
from ragen.elements.base import regular_outline, square_outline
from ragen.geometry.cells import Cells

ROUND_SIDES = 360  # within 4 µm of a circle for each 100 mm of radius
MOST_PLACES = 4000  # round a polygon, at which a mark is tried


@dataclass(frozen=True)
class Border:
    """The bare band round the cells, which follows the aperture's shape and holds the holes and the marks."""

    half_extent_mm: Reals  # of the aperture
    is_rectangle: bool
    overhang_mm: float  # how far the outermost cells reach beyond the aperture
    width_mm: float
    polygon: Polygon | None = None  # the aperture, where it is neither a rectangle nor an ellipse

    def outline(self, beyond_cells_mm: float) -> Polygon:
        """Anticlockwise. 0 gives the band's inner edge, and its width gives the board."""
        offset_mm = self.overhang_mm + beyond_cells_mm
        if self.polygon is not None:
            # A sharp corner is cut off, and a bay whose mouth closes is filled.
            wider = self.polygon.buffer(offset_mm, join_style="mitre", mitre_limit=2) if offset_mm else self.polygon
            return shapely.orient_polygons(Polygon(wider.exterior).simplify(1e-6))
        if self.is_rectangle:
            return Polygon(square_outline(2) * (self.half_extent_mm + offset_mm))
        circle = regular_outline(1, ROUND_SIDES)
        normals = circle / self.half_extent_mm
        return Polygon(circle * self.half_extent_mm + offset_mm * normals / np.hypot(*normals.T)[:, None])

    def places(self, outwards: complex) -> tuple[Complexes, Complexes]:
        """Points along the band's middle as x + jy, and its direction there. Those that face that way come first."""
        line = self.outline(self.width_mm / 2).exterior
        if self.polygon is None:
            right, top = line.bounds[2:]
            return np.array([complex(outwards.real * right, outwards.imag * top)]), np.array([1j * outwards])
        ends = shapely.get_coordinates(line.segmentize(max(self.width_mm / 4, line.length / MOST_PLACES))) @ [1, 1j]
        points, directions = (ends[1:] + ends[:-1]) / 2, np.diff(ends) / np.abs(np.diff(ends))
        facing = (directions / (1j * outwards)).real.round(6)
        aside_mm = np.abs(((points - complex(*line.centroid.coords[0])) / outwards).imag)
        order = np.lexsort([aside_mm, -facing])
        return points[order], directions[order]


def border_of(design: Design, cells: Cells) -> Border:
    aperture, centres_mm, lattice = design.aperture, cells.centres_mm, cells.lattice
    half_extent_mm, is_rectangle = np.array(aperture.extent_mm) / 2, aperture.shape == "rectangle"
    polygon = None if aperture.outline_mm is None else Polygon(aperture.outline_mm)
    nominal = Border(half_extent_mm, is_rectangle, 0, 0, polygon).outline(0)
    # An element on a staggered lattice may fill its cell or its brick.
    corners_mm = np.vstack([lattice.corners_mm, *[lattice.brick_mm] * lattice.staggered])
    if polygon is None:
        hull = shapely.get_coordinates(shapely.LineString(np.vstack([centres_mm, centres_mm[:1]])).convex_hull)
        points = (hull[:, None] + corners_mm).reshape(-1, 2)
    else:
        # Across a notch, a cell's side may lie farther from the outline than its corners do.
        radius_mm = np.hypot(*corners_mm.T).max()
        outer = centres_mm[~shapely.contains_xy(nominal.buffer(-1.01 * radius_mm), centres_mm)]
        rims = shapely.segmentize([Polygon(lattice.corners_mm), Polygon(lattice.brick_mm)], radius_mm / 8)
        points = (outer[:, None] + np.unique(shapely.get_coordinates(rims), axis=0)).reshape(-1, 2)
        points = points[~shapely.contains_xy(nominal, points)]
    overhang_mm = shapely.distance(nominal, shapely.points(points)).max(initial=0)
    diameter_mm = hole_diameter_mm(design)
    width_mm = design.fabrication.margin_mm or max(5.0, 2.5 * diameter_mm)
    # The board of a tiny aperture still has room for five holes and the marks.
    overhang_mm = max(overhang_mm, 4 * diameter_mm - width_mm / 2 - half_extent_mm.max())
    return Border(half_extent_mm, is_rectangle, math.ceil(2 * overhang_mm - 1e-6) / 2, width_mm, polygon)


def hole_diameter_mm(design: Design) -> float:
    """As given, or a clearance hole for M3 screws; for M2 on a small board."""
    given = design.fabrication.hole_diameter_mm
    return given if given is not None else 3.2 if max(design.aperture.extent_mm) >= 100 else 2.2


def size_mm(outline: Polygon) -> tuple[float, float]:
    left, bottom, right, top = outline.bounds
    return right - left, top - bottom
