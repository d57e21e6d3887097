"""The horn's shadow, by geometrical optics."""

import numpy as np
import shapely

from ragen.common.units import Reals
from ragen.radiation.directions import unit_vector
from ragen.radiation.illumination import Illumination


def lit_shares(light: Illumination, outline_mm: Reals, beam_uv: Reals) -> Reals:
    """The share of each cell whose rays towards the beam miss the horn. `outline_mm` is in the feed's own frame."""
    corners = light.source.placed_mm(outline_mm)
    ray = unit_vector(beam_uv)
    shadow = shapely.multipoints(corners[:, :2] - np.outer(corners[:, 2] / max(ray[2], 1e-6), ray[:2])).convex_hull
    centres, lattice = light.cells.centres_mm, light.cells.lattice
    half_mm = lattice.corners_mm.max(axis=0)
    low, high = np.reshape(shadow.bounds, (2, 2))
    near = np.all((centres > low - half_mm) & (centres < high + half_mm), axis=1)
    cells = shapely.polygons(centres[near, None] + lattice.corners_mm)
    shares = np.ones(len(centres))
    shares[near] -= shapely.area(shapely.intersection(cells, shadow)) / lattice.area_mm2
    return shares
