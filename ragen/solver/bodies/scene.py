"""Where the horn, the rim and the edge are, and the grids from which they radiate, for a whole band."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from shapely import Polygon

from ragen.common.units import Reals
from ragen.geometry.cells import Cells
from ragen.geometry.stack import Stack
from ragen.solver.bodies.edge import Plane, plane_of
from ragen.solver.bodies.feeds import Placed
from ragen.solver.bodies.levels import Heights, heights_of
from ragen.solver.bodies.linear import even_axis, onto_axis
from ragen.solver.bodies.near import Near, near_of
from ragen.solver.bodies.rim import Wall, wall_of


@dataclass(frozen=True)
class Spread:
    """Even axes about a centre, and each axis's share of some scattered points."""

    centre_mm: Reals
    axes_mm: tuple[Reals, ...]
    shares: tuple[Reals, ...]


@dataclass(frozen=True)
class Scene:
    points: Cells  # of the elements' currents
    position_mm: Reals  # of the feed's phase centre
    heights: Heights
    plane: Plane
    horn: Placed | None
    near: Near | None
    wall: Wall | None

    @property
    def box_mm(self) -> Reals:
        """[low or high, x or y]: where the feed's field is needed, which includes the rim's shadow."""
        rows, columns = np.nonzero(self.plane.board_mm2)
        on_board = np.column_stack([self.plane.x_mm[columns], self.plane.y_mm[rows]])
        box = np.array([on_board.min(axis=0), on_board.max(axis=0)]) + np.outer([-1, 1], self.points.lattice.steps_mm)
        feed, rim_mm = self.position_mm, self.heights.z_mm[self.heights.wall]
        both = np.vstack([feed[:2] + (box - feed[:2]) * feed[2] / (feed[2] + way * rim_mm) for way in (-1, 1)])
        return np.array([both.min(axis=0), both.max(axis=0)])

    @cached_property
    def horn_spread(self) -> Spread:
        assert self.horn is not None
        return self._spread(self.horn.points_mm.reshape(-1, 3))

    @cached_property
    def rim_spread(self) -> Spread:
        assert self.wall is not None
        return self._spread(self.wall.points_mm.reshape(-1, 2))

    def _spread(self, points_mm: Reals) -> Spread:
        centre_mm = (points_mm.min(axis=0) + points_mm.max(axis=0)) / 2
        places = (points_mm - centre_mm).T
        axes = tuple(even_axis(each.max(), self.heights.wavelength_mm) for each in places)
        return Spread(centre_mm, axes, tuple(map(onto_axis, axes, places)))


def scene_of(
    points: Cells,
    stack: Stack,
    outline: Polygon,
    position_mm: Reals,
    horn: Placed | None,
    rim_mm: float,
    wavelength_mm: float,
) -> Scene:
    """For that wavelength and longer ones. A rim of no height is none."""
    heights, plane = heights_of(stack, rim_mm, wavelength_mm), plane_of(points, outline, wavelength_mm)
    wall = wall_of(outline, wavelength_mm) if rim_mm else None
    return Scene(points, position_mm, heights, plane, horn, near_of(horn.shell) if horn else None, wall)
