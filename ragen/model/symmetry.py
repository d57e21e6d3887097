"""The mirror planes that board, copper, feed and polarization all have, so that a solver needs only one side."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import shapely

from ragen.common.units import Reals
from ragen.layout.copper import Copper, Geometries
from ragen.model.antenna import AntennaModel

SAME_MM = 1e-5


@dataclass(frozen=True)
class Mirror:
    axis: int  # the plane is x = 0 (0) or y = 0 (1), in the design's coordinates
    wall: Literal["electric", "magnetic"]  # the feed's electric field crosses the first, and lies in the second


def mirrors(model: AntennaModel) -> tuple[Mirror, ...]:
    """Those of a model with a horn or a plane wave. A feed's pattern is not looked at, so any other has none."""
    if model.horn is None and model.wave is None:
        return ()
    outlines = [each.ring for prism in model.prisms for each in (prism.outside, prism.opening) if each]
    areas = shapely.polygons(outlines)
    found = []
    for axis in (0, 1):
        flip = np.where(np.arange(3) == axis, -1.0, 1.0)
        if (
            (wall := _wall(model, flip))
            and _are_images(areas, areas, flip)
            and all(_is_mirrored(copper, flip) for copper in model.coppers)
        ):
            found.append(Mirror(axis, wall))
    return tuple(found)


def _wall(model: AntennaModel, flip: Reals) -> Literal["electric", "magnetic"] | None:
    source = model.source
    fixed = np.array([source.position_mm, source.axes[2]])
    if not np.allclose(fixed * flip, fixed, rtol=0, atol=1e-9):
        return None
    co = source.incident.co
    return "magnetic" if np.allclose(co * flip[:2], co) else "electric" if np.allclose(co * flip[:2], -co) else None


def _is_mirrored(copper: Copper, flip: Reals) -> bool:
    here, there = copper.centres_mm, copper.centres_mm * flip[:2]
    cells, images = (np.lexsort(np.round(centres / SAME_MM).T) for centres in (here, there))
    if not np.allclose(here[cells], there[images], rtol=0, atol=SAME_MM):
        return False
    shapes = np.array(copper.shapes, dtype=object)
    keys = np.unique(copper.shape_index[cells] * len(shapes) + copper.shape_index[images])
    pairs = np.column_stack(np.divmod(keys, len(shapes)))
    # A few at a time, since the first that differs settles it.
    batches = np.array_split(pairs, len(pairs) // 100 + 1)
    return all(_are_images(shapes[some[:, 0]], shapes[some[:, 1]], flip) for some in batches)


def _are_images(shapes: Geometries, others: Geometries, flip: Reals) -> bool:
    images = shapely.transform(others, lambda points: points * flip[:2])
    # Like vertices settle most pairs, far sooner than an overlay.
    doubtful = ~shapely.equals_exact(shapely.normalize(shapes), shapely.normalize(images), SAME_MM / 10)
    return all(
        shape.symmetric_difference(image).area <= SAME_MM * shape.length
        for shape, image in zip(shapes[doubtful], images[doubtful], strict=True)
    )
