"""The rim, as a thin wall that stands on the ground of the unbounded stack (docs/full-wave.md, "The rim").

Its unknowns are [parity, J along the wall or J_z, level, harmonic along a quarter of the outline].
"""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.interpolate import CubicSpline
from shapely import Polygon

from ragen.common import workers
from ragen.common.units import Complexes, Flags, Reals
from ragen.solver.bodies.edge import Plane
from ragen.solver.bodies.feeds import Feed
from ragen.solver.bodies.levels import Levels
from ragen.solver.bodies.linear import MIRRORS, SIGNS, Linear, by_parity, onto_axis, onto_grid

POINTS_PER_WAVELENGTH = 8
HARMONICS_PER_WAVELENGTH, SPARE_HARMONICS = 2.6, 4
POINTS_AT_ONCE = 128


@dataclass(frozen=True)
class Wall:
    points_mm: Reals  # [mirror, point, xy]
    tangents: Reals
    step_mm: float
    harmonics: Reals  # [J along the wall, its divergence, or J_z; parity; mirror × point; harmonic], times the step


def can_follow(outline: Polygon) -> bool:
    """Whether it is convex, and its own mirror image in x and in y."""
    images = shapely.get_coordinates(outline) * MIRRORS[:, None, :2]
    return bool(shapely.multipoints(images.reshape(-1, 2)).convex_hull.area < (1 + 1e-4) * outline.area)


def wall_of(outline: Polygon, wavelength_mm: float) -> Wall:
    """Along an outline that it `can_follow`."""
    corners = shapely.get_coordinates(outline)
    corners = np.unique(corners[(corners > 1e-9).all(axis=1)], axis=0)
    corners = np.vstack(
        [[outline.bounds[2], 0], corners[np.argsort(corners[:, 1] / corners[:, 0])], [0, outline.bounds[3]]]
    )
    way_mm = np.r_[0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))]
    length_mm = float(way_mm[-1])
    orders = np.arange(math.ceil(HARMONICS_PER_WAVELENGTH * length_mm / wavelength_mm) + SPARE_HARMONICS)
    count = max(math.ceil(POINTS_PER_WAVELENGTH * length_mm / wavelength_mm), 2 * len(orders))
    ends = np.column_stack([np.interp(np.linspace(0, length_mm, 2 * count + 1), way_mm, axis) for axis in corners.T])
    tangents = (ends[2::2] - ends[:-2:2]) * count / length_mm
    rates = math.pi * (orders + (MIRRORS[:, :1] != MIRRORS[:, 1:2]) / 2)[:, None]
    phases = rates * ((np.arange(count) + 0.5) / count)[:, None] - math.pi / 2 * (MIRRORS[:, 1] < 0)[:, None, None]
    quarter = np.array([np.sin(phases), rates / length_mm * np.cos(phases), np.cos(phases)]) * length_mm / count
    harmonics = (quarter[:, :, None] * SIGNS[..., None, None]).reshape(3, 4, 4 * count, -1)
    flips = MIRRORS[:, None, :2]
    return Wall(ends[1::2] * flips, tangents * flips, length_mm / count, harmonics.astype(np.float32))


def admittances(wall: Wall, levels: Levels) -> Complexes:
    """[parity, unknown, unknown]"""
    k0, rows, squares = levels.k0, slice(levels.heights.wall), levels.decays**2
    distances = np.linalg.norm(wall.points_mm[0, :, None] - wall.points_mm.reshape(-1, 2), axis=-1)
    radii, count = levels.radii_mm(distances.max()), len(distances)
    waves = CubicSpline(radii, levels.waves(0, radii), axis=2)(distances.clip(radii[0])).astype(np.complex64, order="C")
    waves[..., np.arange(count), np.arange(count)] = _own_wave(levels.decays * wall.step_mm)[..., None]
    aligned = (wall.tangents[0] @ wall.tangents.reshape(-1, 2).T).astype(np.float32)
    te, tm, upright, matrices = levels.te[rows], levels.tm[rows], levels.upright[rows], []

    def tested(waves: Complexes, left: Reals, right: Reals) -> Complexes:
        return 4 * left[:count].T @ (waves.reshape(-1, len(right)) @ right).reshape(len(waves), count, -1)

    def summed(left: Complexes, right: Complexes, by_mode: Complexes) -> Complexes:
        block = np.tensordot(left[:, None] * right, by_mode, 1).swapaxes(1, 2)
        return block.reshape(len(left) * by_mode.shape[1], -1)

    for along, charge, up in wall.harmonics.swapaxes(0, 1):
        of_te = tested(waves[0] * aligned, along, along) + tested(waves[0], charge, charge) / squares[0, :, None, None]
        first = summed(-(k0**2) * te, te, of_te) + summed(tm / squares[1], tm, tested(waves[1], charge, charge))
        mixed = summed(-tm, upright, tested(waves[1], charge, up))
        second = summed(upright * squares[1], upright, tested(waves[1], up, up))
        matrix = np.block([[first, mixed], [mixed.T, second]]) / (1j * k0)
        idle = np.abs(matrix.diagonal()) < 1e-20 * np.abs(matrix).max()  # the sine of order 0
        matrices.append(np.linalg.inv((matrix + matrix.T) / 2 + np.diag(idle)))
    return np.array(matrices, np.complex64)


def field_on_grid(wall: Wall, levels: Levels, x_mm: Reals, y_mm: Reals, wanted: Flags, components: int) -> Linear:
    """Unknowns → [E_x, E_y and perhaps z × H, row, column] at z = 0, on a grid that is centred on the origin."""
    if not (np.allclose(x_mm, -x_mm[::-1]) and np.allclose(y_mm, -y_mm[::-1])):
        raise ValueError("the rim's field needs a grid that is its own mirror image")
    wanted = wanted | wanted[::-1]
    row, column = np.nonzero((wanted | wanted[:, ::-1]) & (x_mm > -1e-6) & (y_mm[:, None] > -1e-6))
    field = _mirrored_field(wall, levels, np.column_stack([x_mm[column], y_mm[row]]), components)
    rows, columns = (np.where(MIRRORS[:, axis, None] > 0, own, -1 - own) for axis, own in ((1, row), (0, column)))
    # A point on a mirror plane is its own image, and must count once on the way back.
    shares = (np.where(x_mm[column] < 1e-6, 0.5, 1) * np.where(y_mm[row] < 1e-6, 0.5, 1)).astype(np.float32)

    def forward(unknowns: Complexes) -> Complexes:
        grid = np.zeros((components, *wanted.shape), np.complex64)
        grid[:, rows, columns] = field.forward(unknowns)
        return grid

    return Linear(forward, lambda grid: field.back(shares * grid[:, rows, columns]))


def field_beyond(wall: Wall, levels: Levels, plane: Plane) -> Linear:
    """Unknowns → E and z × H beyond the edge, times their areas, on the plane's grid.

    H jumps at the wall, which that grid cannot follow. So the strip beside it has a row of points of its own.
    """
    on_grid = field_on_grid(wall, levels, plane.x_mm, plane.y_mm, plane.clear_mm2 > 0, 4)
    row_mm = wall.points_mm[0] + wall.tangents[0, :, ::-1] * [1, -1] * plane.strip_mm / 2
    on_row, (x_mm, y_mm) = _mirrored_field(wall, levels, row_mm, 4), (row_mm * MIRRORS[:, None, :2]).reshape(-1, 2).T
    spread = onto_grid(wall.step_mm * plane.strip_mm * onto_axis(plane.x_mm, x_mm), onto_axis(plane.y_mm, y_mm))
    return Linear(
        lambda own: plane.clear_mm2 * on_grid.forward(own) + spread.forward(on_row.forward(own).reshape(4, -1)),
        lambda grid: on_grid.back(plane.clear_mm2 * grid) + on_row.back(spread.back(grid).reshape(4, 4, -1)),
    )


def moments(wall: Wall) -> Linear:
    """Unknowns → [x, y or z × level, point]."""
    along, _, up = wall.harmonics
    shapes = np.array([*(along * wall.tangents.reshape(-1, 2).T[:, None, :, None]), up], np.complex64)
    count = shapes.shape[-1]

    def forward(unknowns: Complexes) -> Complexes:
        return np.vstack((unknowns.reshape(4, 2, -1, count).swapaxes(0, 1)[[0, 0, 1]] @ shapes.mT).sum(axis=1))

    def back(fields: Complexes) -> Complexes:
        x, y, z = fields.reshape(3, 1, -1, fields.shape[-1]) @ shapes
        return np.hstack([x + y, z]).reshape(4, -1)

    return Linear(forward, back)


def lit_by(wall: Wall, levels: Levels, feed: Feed, position_mm: Reals) -> Complexes:
    """[parity, unknown, amplitude]. A ray comes straight from the feed and one by way of the stack, as plane waves."""
    k0, z_mm, height_mm = levels.k0, levels.heights.z_mm[: levels.heights.wall + 1], position_mm[2]
    offsets, tangents = wall.points_mm.reshape(-1, 2) - position_mm[:2], wall.tangents.reshape(-1, 2)
    radii = np.linalg.norm(offsets, axis=1).clip(1e-9)
    outwards = offsets / radii[:, None]
    radial = outwards * np.vecdot(outwards, tangents)[:, None]
    tested = []
    for is_upright, level in np.ndindex(2, len(z_mm) - 1):
        z = (z_mm[level + 1] + z_mm[level + 1 - is_upright]) / 2
        harmonics = np.hstack(wall.harmonics[2 * is_upright]).T[..., None]
        total = np.zeros((len(harmonics), len(feed.driven)), complex)
        for way in (-1, 1) if z > 0 else (1,):
            scale = height_mm / (height_mm + way * max(z, 0))  # to where the ray meets z = 0
            cosine = height_mm / np.hypot(height_mm, scale * radii)
            sine = np.sqrt(1 - cosine**2)
            direct = (z > 0) * np.exp(1j * k0 * cosine * z) * np.array([cosine, cosine, sine]) / cosine
            te, tm, up = direct if way < 0 else levels.standing(cosine)[:, level] - direct
            weights = up[:, None] * outwards if is_upright else te[:, None] * (tangents - radial) + tm[:, None] * radial
            weights = weights * (scale * np.exp(-1j * k0 * sine * radii * (1 - scale)))[:, None]
            total = total + feed.tested(position_mm[:2] + scale * offsets, harmonics * weights)
        tested.append(total.reshape(4, -1, total.shape[-1]))
    return np.hstack(tested).astype(np.complex64)


def _own_wave(steps: Complexes) -> Complexes:
    """What stands for K₀(0)/2π, so that the sum over the points of a straight wall is its integral."""
    turns = 2 * math.pi * np.arange(1, 2000)
    rest = np.sum(1 / np.sqrt(steps[..., None] ** 2 + turns**2) - 1 / turns, axis=-1)
    return -(np.euler_gamma + np.log(steps / (4 * math.pi))) / (2 * math.pi) - rest


def _mirrored_field(wall: Wall, levels: Levels, points_mm: Reals, components: int) -> Linear:
    """Unknowns → [component, mirror, point], at these points and their images."""
    matrices = _fields_at(wall, levels, points_mm, components // 2)
    signs = np.tile(MIRRORS[:, None, :2], components // 2)

    def forward(unknowns: Complexes) -> Complexes:
        return np.moveaxis(signs * by_parity(matrices @ unknowns[..., None]).reshape(4, -1, components), -1, 0)

    def back(fields: Complexes) -> Complexes:
        return (by_parity(signs * np.moveaxis(fields, 0, -1)).reshape(4, 1, -1) @ matrices)[:, 0]

    return Linear(forward, back)


def _fields_at(wall: Wall, levels: Levels, points_mm: Reals, kinds: int) -> Complexes:
    """[parity, point × kind × x or y, unknown]"""
    k0, rows, sources = levels.k0, slice(levels.heights.wall), wall.points_mm.reshape(-1, 2)
    radii = levels.radii_mm(np.linalg.norm(points_mm, axis=1).max() + np.linalg.norm(sources, axis=1).max())
    of_te, of_tm = (levels.observers[:kinds] * [[1j * k0], [1 / (1j * k0)]]).swapaxes(0, 1)[:, :, None]
    slopes = -levels.waves(1, radii) / levels.decays[..., None]  # over κ²
    tables = [
        -(of_te * levels.te[rows]) @ levels.waves(0, radii)[0],
        (of_te * levels.te[rows]) @ slopes[0] + (of_tm * levels.tm[rows]) @ slopes[1],
        -(of_tm * levels.upright[rows] * levels.decays[1] ** 2) @ slopes[1],
    ]
    # The nearest entry of a fine table is good enough, and much faster than the spline.
    step_mm = 0.004 / k0
    fine = CubicSpline(radii, np.array(tables), axis=3)(np.arange(0, radii[-1], step_mm).clip(radii[0]))
    fine = np.moveaxis(fine, -1, 1).astype(np.complex64, order="C").reshape(3, fine.shape[-1], -1).view(np.float32)
    harmonics = wall.harmonics.mT.reshape(3, -1, len(sources))
    tangents, count = wall.tangents.reshape(-1, 2).T[:, None].astype(np.float32), wall.harmonics.shape[-1]
    fields = np.empty((4, len(points_mm), kinds, 2, 2, levels.heights.wall, count), np.complex64)
    for some in (slice(first, first + POINTS_AT_ONCE) for first in range(0, len(points_mm), POINTS_AT_ONCE)):
        workers.stop_if_abandoned()
        rays = (points_mm[some].T[:, None] - sources.T[..., None]).astype(np.float32)
        distances = np.hypot(*rays)
        looked_up = fine.take(np.rint(distances / step_mm).astype(int), axis=1)
        for axis, ray in enumerate(rays / distances):
            along = (harmonics[0] * tangents[axis]) @ looked_up[0].reshape(len(sources), -1)
            charge, up = harmonics[1:] @ (looked_up[1:] * ray[..., None]).reshape(2, len(sources), -1)
            for way, part in enumerate((along + charge, up)):
                part = part.view(np.complex64).reshape(4, count, ray.shape[1], kinds, -1)
                fields[:, some, :, axis, way] = np.moveaxis(part, 1, -1)
    return fields.reshape(4, len(points_mm) * kinds * 2, -1)
