"""A cell's copper, and the numbers of its state that give it."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import MultiPolygon

from ragen.common.units import Reals

Shape = tuple[MultiPolygon, ...]  # about the cell's centre, for each of the stack's foils from the top down


@dataclass(frozen=True)
class StateAxis:
    """One number of a state, and its range. It is fixed where the two ends are equal."""

    name: str  # size_mm, size2_mm or rotation_deg
    low: float
    high: float

    @property
    def is_free(self) -> bool:
        return self.high > self.low

    @property
    def is_rotation(self) -> bool:
        """A free one runs from 0 to the turn after which the element looks the same again, and so wraps round."""
        return self.name == "rotation_deg"


def turned(shape: Shape, rotation_deg: float) -> Shape:
    """Anticlockwise, as seen from the feed."""
    if not rotation_deg:
        return shape
    cosine, sine = (round(part(math.radians(rotation_deg)), 15) for part in (math.cos, math.sin))
    return tuple(shapely.transform(shape, lambda points: points @ np.array([[cosine, sine], [-sine, cosine]])))


def repeats_after(shape: Shape, rotation_deg: float) -> bool:
    """Whether that turn leaves it as it was."""
    changed_mm2 = shapely.area(shapely.symmetric_difference(shape, turned(shape, rotation_deg))).sum()
    return bool(changed_mm2 <= 1e-4 * shapely.area(shape).sum())


def stretched(sizes_mm: Reals, all_mm: Reals) -> Reals:
    """A measure of size in which Γ is smoother, as the capacitance across a closing gap grows like a logarithm."""
    share = (sizes_mm - all_mm[0]) / (all_mm[-1] - all_mm[0])
    return share - 0.08 * np.log(1.03 - share)


def spread_sizes_mm(first_mm: float, last_mm: float, count: int, axis: StateAxis) -> Reals:
    """Evenly spaced in that measure, over all of the axis or a part of it."""
    sizes_mm = np.linspace(axis.low, axis.high, 200)
    measure = stretched(sizes_mm, sizes_mm)
    start, stop = np.interp([first_mm, last_mm], sizes_mm, measure)
    inner = np.linspace(start, stop, count)[1:-1]
    return np.r_[first_mm, np.interp(inner, measure, sizes_mm), last_mm]
