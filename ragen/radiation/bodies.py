"""How the horn, the rim and the plane of the board radiate (docs/full-wave.md)."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from ragen.common.units import Complexes, Reals, wavelength_mm, wavenumber
from ragen.feed.polarization import Polarization
from ragen.feed.source import Source
from ragen.radiation.far_field import FarField
from ragen.radiation.model import Grid
from ragen.radiation.powers import radiated_share
from ragen.radiation.sheet import Sheet, phase_ramps
from ragen.solver.bodies.feeds import Placed
from ragen.solver.bodies.levels import levels_of
from ragen.solver.bodies.scene import Scene, Spread

AHEAD, BEHIND = 1, -1  # of the board. What goes behind it is given as its mirror image ahead.
COSINES = np.sin(np.linspace(0.002, np.pi / 2, 91))  # at which the rim's pattern in θ is tabulated


@dataclass(frozen=True)
class Bodies:
    """What the full wave solves beside the array."""

    horn: Placed | None = None
    rim_mm: float = 0.0
    warnings: tuple[str, ...] = ()  # about what the design has and the model leaves out

    def __bool__(self) -> bool:
        return self.horn is not None or self.rim_mm > 0


def grids_of(scene: Scene, frequencies_ghz: Reals, polarization: Polarization, side: int = AHEAD) -> tuple[Grid, ...]:
    """In the order of `Echoes.grids`. Behind the board, the plane has all of the rim's field."""
    plane, each = scene.plane, frequencies_ghz.tolist()
    grids = [Grid(plane.x_mm, plane.y_mm, 4, tuple(partial(_of_plane, f, polarization, side) for f in each))]
    if scene.horn is not None:
        spread = scene.horn_spread
        x_mm, y_mm, z_mm = spread.axes_mm
        emitters = tuple(partial(_of_horn, spread, f, polarization, side) for f in each)
        grids.append(Grid(x_mm, y_mm, 3 * len(z_mm), emitters, on_board=False))
    if scene.wall is not None and side == AHEAD:
        standing = (levels_of(scene.heights, wavenumber(f)).standing(COSINES) for f in each)
        emitters = tuple(
            partial(_of_rim, CubicSpline(COSINES, waves, axis=2), f, polarization)
            for f, waves in zip(each, standing, strict=True)
        )
        x_mm, y_mm = scene.rim_spread.axes_mm
        grids.append(Grid(x_mm, y_mm, 3 * scene.heights.wall, emitters))
    return tuple(grids)


def spilled_share(scene: Scene, source: Source, ahead: FarField) -> float:
    """What leaves behind the board: the feed's own field, less the board's shadow."""
    frequency_ghz, grids = (
        ahead.frequency_ghz,
        grids_of(scene, np.array([ahead.frequency_ghz]), source.polarization, BEHIND),
    )
    sheets = [
        Sheet(grid.x_mm, grid.y_mm, sheet.strengths, grid.emitters[0])
        for grid, sheet in zip(grids, ahead.sheets[1:], strict=False)
    ]
    extent_mm = np.maximum(ahead.extent_mm, source.position_mm[2])
    if scene.horn is not None:
        return radiated_share(FarField(frequency_ghz, extent_mm, tuple(sheets)))
    feed = Sheet(np.zeros(1), np.zeros(1), np.ones((1, 1)), partial(_of_pattern, source, frequency_ghz))
    together, alone = (radiated_share(FarField(frequency_ghz, extent_mm, own)) for own in ((feed, *sheets), (feed,)))
    return 1 + together - alone


def _of_plane(
    frequency_ghz: float, polarization: Polarization, side: int, sums: Complexes, u: Reals, v: Reals
) -> Complexes:
    e_x, e_y, j_x, j_y = sums
    w = side * _cosine(u, v)
    return _radiated(frequency_ghz, polarization, j_x - w * e_x, j_y - w * e_y, side * (u * e_x + v * e_y), u, v)


def _of_horn(
    spread: Spread, frequency_ghz: float, polarization: Polarization, side: int, sums: Complexes, u: Reals, v: Reals
) -> Complexes:
    k, w, (x_mm, y_mm, z_mm) = wavenumber(frequency_ghz), side * _cosine(u, v), spread.centre_mm
    ramps = phase_ramps(spread.axes_mm[2], k * w.ravel()).reshape(len(spread.axes_mm[2]), *w.shape)
    x, y, z = np.einsum("cz...,z...->c...", sums.reshape(3, *ramps.shape), ramps)
    return _radiated(frequency_ghz, polarization, x, y, side * z, u, v) * np.exp(
        1j * k * (u * x_mm + v * y_mm + w * z_mm)
    )


def _of_rim(
    standing: CubicSpline, frequency_ghz: float, polarization: Polarization, sums: Complexes, u: Reals, v: Reals
) -> Complexes:
    """By reciprocity, from the field of the plane wave that comes from there."""
    w, phi = _cosine(u, v), np.arctan2(v, u)
    (te, tm, up), (x, y, z) = standing(w.clip(COSINES[0])), sums.reshape(3, len(sums) // 3, *w.shape)
    cosine, sine = np.cos(phi), np.sin(phi)
    along_theta = w.clip(COSINES[0]) * np.sum(tm * (cosine * x + sine * y) - up * z, axis=0)
    along_phi = np.sum(te * (cosine * y - sine * x), axis=0)
    field = np.array([cosine * along_theta - sine * along_phi, sine * along_theta + cosine * along_phi])
    return polarization.split(field * _scale(frequency_ghz, u, v))


def _of_pattern(source: Source, frequency_ghz: float, sums: Complexes, u: Reals, v: Reals) -> Complexes:
    """The feed's own far field behind the board, from that where each ray meets z = 0."""
    rays = np.stack(np.broadcast_arrays(u, v, -_cosine(u, v).clip(1e-3)), axis=-1)
    distance_mm = source.position_mm[2] / -rays[..., 2:]
    points_mm = (source.position_mm + distance_mm * rays)[..., :2].reshape(-1, 2)
    ahead_mm = source.distance_mm(points_mm).reshape(distance_mm.shape) + rays @ source.position_mm[:, None]
    field = source.field(points_mm, frequency_ghz).reshape(rays.shape) * distance_mm
    x, y, z = np.moveaxis(field * np.exp(1j * wavenumber(frequency_ghz) * ahead_mm), -1, 0)
    return _radiated(frequency_ghz, source.polarization, x, y, -z, u, v) * 2j * wavelength_mm(frequency_ghz)


def _radiated(
    frequency_ghz: float, polarization: Polarization, x: Complexes, y: Complexes, z: Complexes, u: Reals, v: Reals
) -> Complexes:
    """From the sums of an electric current in free space."""
    along = (u * x + v * y) / (1 + _cosine(u, v)) + z
    return polarization.split(np.array([x - u * along, y - v * along]) * _scale(frequency_ghz, u, v))


def _scale(frequency_ghz: float, u: Reals, v: Reals) -> Reals:
    """Nothing goes past the horizon."""
    return (u**2 + v**2 < 1 + 1e-12) / (-2 * wavelength_mm(frequency_ghz))


def _cosine(u: Reals, v: Reals) -> Reals:
    return np.sqrt(np.maximum(1 - u**2 - v**2, 0))
