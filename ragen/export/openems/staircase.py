"""The horn as whole cells of the grid: those whose centres lie in its metal.

Given the smooth walls, openEMS would make metal of each cell's side that they cover. Those leave pins on a slanted
wall, which slow the waves in the flare. That cost a centre-fed antenna half a decibel.
"""

from collections.abc import Iterator

import numpy as np
import shapely
from shapely import Geometry

from ragen.common.units import Reals
from ragen.export.openems.port import Port


def horn_layers(port: Port, lines_mm: tuple[Reals, ...]) -> Iterator[tuple[float, float, Geometry]]:
    """For each layer of cells that has metal: its bottom, its top, and that area."""
    (x_mm, y_mm, z_mm), (middles_x, middles_y, middles_z) = lines_mm, ((at[1:] + at[:-1]) / 2 for at in lines_mm)
    outside, inside = port.outside_mm(), port.inside_mm()
    solids = [_faces(rings[part : part + 2]) for rings in (outside, inside) for part in range(2)]
    for layer in np.flatnonzero((middles_z > outside[..., 2].min()) & (middles_z < outside[..., 2].max())):
        # [solid, first or last + 1, row]: each solid is convex, so it covers one run of cells in a row.
        runs = np.searchsorted(middles_x, [_crossings_mm(*faces, middles_y, middles_z[layer]) for faces in solids])
        ends = np.sort(runs.reshape(-1, len(middles_y)), axis=0)
        covers = (runs[:, :1] <= ends[:-1]) & (ends[:-1] < runs[:, 1:])
        run, row = np.nonzero(covers[:2].any(axis=0) & ~covers[2:].any(axis=0) & (ends[1:] > ends[:-1]))
        boxes = shapely.box(x_mm[ends[run, row]], y_mm[row], x_mm[ends[run + 1, row]], y_mm[row + 1])
        if len(boxes):
            yield z_mm[layer], z_mm[layer + 1], shapely.union_all(boxes).simplify(0)


def _faces(rings_mm: Reals) -> tuple[Reals, Reals]:
    """Of the solid between two rectangles [end][corner]: it holds the points where normals·point <= offsets."""
    first, last = rings_mm
    sides = np.roll(first, -1, axis=0) - first
    lid = np.cross(*sides[:2])
    normals, points = np.vstack([np.cross(sides, last - first), lid, lid]), np.vstack([first, first[0], last[0]])
    normals *= np.sign(np.vecdot(normals, points - rings_mm.mean(axis=(0, 1))))[:, None]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    return normals, np.vecdot(normals, points) + 1e-9  # so that no cell slips between two solids


def _crossings_mm(normals: Reals, offsets_mm: Reals, y_mm: Reals, z_mm: float) -> Reals:
    """The x at which each row enters the solid, and that at which it leaves. A row that misses it leaves first."""
    along = np.where(abs(normals[:, 0]) > 1e-12, normals[:, 0], 1e-12)
    limits_mm = (offsets_mm - normals[:, 2] * z_mm - normals[:, 1] * y_mm[:, None]) / along
    return np.array([limits_mm[:, along < 0].max(axis=1), limits_mm[:, along > 0].min(axis=1)])
