"""The directions that a shaped beam must fill, and those that it must leave alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from shapely import Geometry

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Flags, Reals, decibels
from ragen.design.beam import Beam
from ragen.radiation.directions import to_uv
from ragen.radiation.far_field import FarField
from ragen.radiation.model import Gradient, GridProbes, Probes, Radiator
from ragen.readers.limits import GainLimits, read_limits

LEAST_ELEVATION = 0.01  # its sine, where a cosecant would be 40 dB up


@dataclass(frozen=True)
class Samples:
    """Listed directions, and after them the marked points of a grid, whose sums cost far less."""

    listed_uv: Reals
    u: Reals
    v: Reals
    marked: Flags  # [v, u]

    @classmethod
    def at(cls, uv: Reals) -> Self:
        return cls(uv, np.zeros(2), np.zeros(2), np.zeros((2, 2), bool))

    @classmethod
    def over(cls, region: Geometry, steps: Reals) -> Self:
        """With these steps in u and v, and more closely along its edge."""
        low, high = np.reshape(region.bounds, (2, 2))
        u, v = (np.linspace(a, b, int((b - a) / step) + 2) for a, b, step in zip(low, high, steps, strict=True))
        edge = np.unique(shapely.get_coordinates(region.segmentize(0.7 * steps.min())), axis=0)
        return cls(edge, u, v, shapely.contains_xy(region, u, v[:, None]))

    @property
    def uv(self) -> Reals:
        return np.vstack([self.listed_uv, np.stack(np.meshgrid(self.u, self.v), axis=-1)[self.marked]])

    def gains_dbi(self, far_field: FarField, co_polar: bool) -> Reals:
        on_grid = far_field.gain_map(self.u, self.v, co_polar)[self.marked]
        return decibels(np.concatenate([far_field.gain(self.listed_uv, co_polar), on_grid]))


class SampleProbes:
    """The levels at samples again and again, [frequency, sample]."""

    def __init__(self, radiator: Radiator, samples: Samples, co_polar: bool) -> None:
        def repeated(*axes: Reals) -> list[Reals]:
            return [np.tile(axis, (len(radiator.frequencies_ghz), 1)) for axis in axes]

        (u, v), (grid_u, grid_v) = repeated(*samples.listed_uv.T), repeated(samples.u, samples.v)
        self._listed, self._grid = Probes(radiator, u, v, co_polar), GridProbes(radiator, grid_u, grid_v, co_polar)
        self._marked = samples.marked

    def levels_db(self, sources: Complexes) -> tuple[Reals, Gradient]:
        (listed_db, by_listed), (grid_db, by_grid) = self._listed.levels_db(sources), self._grid.levels_db(sources)

        def gradient(slopes: Reals) -> Complexes:
            on_grid = np.zeros_like(grid_db)
            on_grid[:, self._marked] = slopes[:, listed_db.shape[1] :]
            return by_listed(slopes[:, : listed_db.shape[1]]) + by_grid(on_grid)

        return np.hstack([listed_db, grid_db[:, self._marked]]), gradient


@dataclass(frozen=True)
class Coverage:
    """Polygons with a profile, or a table of limits."""

    region: Geometry  # for a table, the directions that have a lower limit
    quiet: Geometry | None
    upwards: Reals | None  # for a cosecant: the way in u and v along which the elevation counts
    limits: GainLimits | None

    @classmethod
    def of(cls, beam: Beam) -> Self:
        quiet = _region(beam, "quiet") if beam.quiet_uv or beam.quiet_deg else None
        if beam.file is not None:
            limits = read_limits(beam.file)
            region = shapely.multipoints(limits.uv[~np.isnan(limits.lower_dbi)])
        else:
            limits, region = None, _region(beam, "coverage")
        if quiet is not None and quiet.intersects(region):
            raise InputError("A quiet region of [beam] meets its coverage. Leave a beam's width between them.")
        return cls(region, quiet, _upwards(region) if beam.profile == "cosecant" else None, limits)

    def held(self, steps: Reals) -> tuple[Samples, Reals]:
        """Where the gain is to be raised, and its shape there in dB."""
        if self.limits is not None:
            has_one = ~np.isnan(self.limits.lower_dbi)
            return Samples.at(self.limits.uv[has_one]), self.limits.lower_dbi[has_one]
        samples = Samples.over(self.region, steps)
        return samples, np.zeros(len(samples.uv)) if self.upwards is None else self.cosecant_db(samples.uv)

    def cosecant_db(self, uv: Reals) -> Reals:
        """Above the far edge of the coverage."""
        farthest = (shapely.get_coordinates(self.region) @ self.upwards).max()
        return 2 * decibels(farthest / np.maximum(uv @ self.upwards, LEAST_ELEVATION))

    def capped(self) -> tuple[Samples, Reals] | None:
        """A table's upper limits, in dBi."""
        if self.limits is None or not (has_one := ~np.isnan(self.limits.upper_dbi)).any():
            return None
        return Samples.at(self.limits.uv[has_one]), self.limits.upper_dbi[has_one]

    def hushed(self, steps: Reals) -> list[Samples]:
        """The quiet regions, and the directions in which a table has only an upper limit."""
        found = [] if self.quiet is None else [Samples.over(self.quiet, steps)]
        if (
            self.limits is not None
            and (alone := np.isnan(self.limits.lower_dbi) & ~np.isnan(self.limits.upper_dbi)).any()
        ):
            found.append(Samples.at(self.limits.uv[alone]))
        return found

    def widened(self, by: Reals) -> Geometry:
        """By so much in u and in v."""
        return shapely.transform(shapely.transform(self.region, lambda uv: uv / by).buffer(1), lambda uv: uv * by)


def _region(beam: Beam, name: str) -> Geometry:
    in_degrees: Sequence[Sequence[tuple[float, float]]] | None = getattr(beam, f"{name}_deg")
    key = f"beam.{name}_{'deg' if in_degrees else 'uv'}"
    polygons = [shapely.Polygon(to_uv(one) if in_degrees else one) for one in in_degrees or getattr(beam, f"{name}_uv")]
    if not all(polygon.is_valid and polygon.area > 1e-12 for polygon in polygons):
        raise InputError(f"{key} has a polygon that crosses itself, or has no area. List its corners in order.")
    region, corners = shapely.union_all(polygons), shapely.get_coordinates(polygons)
    if name == "quiet" and not (seen := region.intersection(shapely.Point(0, 0).buffer(0.999))).is_empty:
        return seen
    if (farthest := np.hypot(*corners.T)).max() >= 1:
        u, v = corners[farthest.argmax()]
        raise InputError(
            f"{key} has a corner at [{u:g}, {v:g}], which is out of sight: u² + v² must be below 1. "
            f"u = sin θ cos φ and v = sin θ sin φ; for angles, use {name}_deg."
        )
    return region


def _upwards(region: Geometry) -> Reals:
    """Along u or v where the region lies within 20° of that, and else towards its middle."""
    middle = shapely.get_coordinates(region.centroid)[0]
    upwards = middle / max(np.hypot(*middle), 1e-12)
    upwards = upwards.round() if np.abs(upwards).min() < np.sin(np.radians(20)) else upwards
    if (shapely.get_coordinates(region) @ upwards).min() < LEAST_ELEVATION:
        raise InputError(
            'beam.profile = "cosecant" has no end on the axis, so its coverage must lie wholly to one side of it, '
            "as from theta = 5° to 35°."
        )
    return upwards
