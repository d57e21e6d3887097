"""How large each element may grow before it breaks a rule of its own place: at an edge, a seam or a hole."""

import numpy as np
import shapely

from ragen.common.units import Reals
from ragen.layout.copper import grown
from ragen.layout.layout import Layout, drawn_shapes

SAMPLES = 65


def largest_states(layout: Layout, range_mm: tuple[float, float]) -> Reals:
    """[cell, 1], to the sample below. The holes among the elements are placed anew, and so limit none."""
    design, rules, cells = layout.design, layout.design.fabrication, layout.cells
    outer_mm = max(rules.min_edge_clearance_mm, rules.min_rim_clearance_mm * (layout.rim is not None))
    holes_mm = layout.holes_mm[~shapely.contains_xy(layout.opening, layout.holes_mm)]
    obstacles = [
        (layout.board.exterior, outer_mm),
        (shapely.multipoints(holes_mm), layout.hole_diameter_mm / 2 + rules.min_hole_clearance_mm),
        (shapely.MultiLineString([tile.outline.exterior for tile in layout.tiles]), rules.min_edge_clearance_mm),
    ]
    sizes_mm = np.linspace(*range_mm, SAMPLES)
    shapes = grown(drawn_shapes(design, sizes_mm[:, None]), max(rules.etch_compensation_um, 0) / 1000)
    reach_mm = np.hypot(*shapely.get_coordinates(shapes).T).max()
    largest = np.full(len(cells), sizes_mm[-1])
    for obstacle, limit_mm in obstacles:
        for cell in np.flatnonzero(shapely.dwithin(obstacle, shapely.points(cells.centres_mm), reach_mm + limit_mm)):
            about_centre = shapely.transform(obstacle, lambda points, cell=cell: points - cells.centres_mm[cell])
            if len(near := np.flatnonzero(shapely.dwithin(about_centre, shapes, limit_mm))):
                largest[cell] = min(largest[cell], sizes_mm[max(near[0] - 1, 0)])
    return largest[:, None]
