"""The board's field at points a few wavelengths or more above it, where each source is still a point.

It is scaled as the far field over the distance, so that |E|²/4π is the share of the feed's power in each mm². What
comes straight from the feed, or is scattered by it, is left out.
"""

import numpy as np
import scipy

from ragen.common.units import DB_PER_NEPER, Complexes, Reals, wavenumber
from ragen.feed.polarization import Polarization
from ragen.radiation.far_field import FarField, power
from ragen.radiation.model import Gradient, Radiator, packed
from ragen.radiation.sheet import Emitter

PAIRS_AT_ONCE = 50_000


def near_field(far_field: FarField, polarization: Polarization, points_mm: Reals) -> Complexes:
    """[..., xyz] at points [..., xyz]."""
    flat, k = points_mm.reshape(-1, 3), wavenumber(far_field.frequency_ghz)
    total = np.zeros((len(flat), 3), complex)
    for sheet in (sheet for sheet in far_field.sheets if sheet.on_board):
        entries, count = scipy.sparse.coo_array(sheet.strengths), len(sheet.y_mm) * len(sheet.x_mm)
        component, place = np.divmod(entries.row.astype(int) * len(sheet.x_mm) + entries.col, count)
        used, source = np.unique(place, return_inverse=True)
        strengths = np.zeros((sheet.strengths.shape[0] // len(sheet.y_mm), 1, len(used)), complex)
        strengths[component, 0, source] = entries.data
        places_mm = _places_mm(sheet.x_mm, sheet.y_mm)[used]
        for some in np.array_split(np.arange(len(flat)), min(len(flat) * len(used) // PAIRS_AT_ONCE + 1, len(flat))):
            total[some] += _waves(sheet.emitter, strengths, polarization, k, places_mm, flat[some]).sum(axis=2).T
    return total.reshape(points_mm.shape)


def co_polar_level(field: Complexes, polarization: Polarization, points_mm: Reals) -> Complexes:
    """The far field that would give the co-polar part of this field at these points: its square is a gain."""
    distances_mm = np.linalg.norm(points_mm, axis=-1)
    co = _across(polarization.co[0], polarization.co[1], *(points_mm.T / distances_mm))
    return np.einsum("xp,px...->p...", co.conj() * distances_mm, field)


class NearProbes:
    """`co_polar_level` in dBi at the same points again and again, [frequency, point]."""

    def __init__(self, radiator: Radiator, polarization: Polarization, points_mm: Reals) -> None:
        def weights(emitter: Emitter, components: int, k: float, places_mm: Reals) -> Complexes:
            units = np.eye(components)[..., None, None]
            waves = np.array([_waves(emitter, unit, polarization, k, places_mm, points_mm) for unit in units])
            return co_polar_level(waves.transpose(2, 1, 0, 3), polarization, points_mm)

        matrices, fixed = [], []
        for frequency, far_field in enumerate(radiator.fixed_far_fields()):
            k = wavenumber(far_field.frequency_ghz)
            others = [
                weights(grid.emitters[frequency], grid.components, k, _places_mm(grid.x_mm, grid.y_mm))
                if grid.on_board
                else np.zeros((len(points_mm), *grid.shape))
                for grid in radiator.others
            ]
            own = weights(radiator.emitters[frequency], radiator.components, k, radiator.points.centres_mm)
            matrices.append(packed(own, others))
            fixed.append(co_polar_level(near_field(far_field, polarization, points_mm), polarization, points_mm))
        self._matrix, self._fixed = np.array(matrices), np.array(fixed)

    def levels_db(self, sources: Complexes) -> tuple[Reals, Gradient]:
        fields = np.einsum("fpcs,fcs->fp", self._matrix, sources) + self._fixed
        gains = power(fields) + 1e-30

        def gradient(slopes: Reals) -> Complexes:
            return np.einsum("fp,fpcs->fcs", 2 * DB_PER_NEPER * slopes / gains * fields.conj(), self._matrix)

        return DB_PER_NEPER * np.log(gains), gradient


def _places_mm(x_mm: Reals, y_mm: Reals) -> Reals:
    return np.stack(np.meshgrid(x_mm, y_mm), axis=-1).reshape(-1, 2)


def _waves(
    emitter: Emitter, strengths: Complexes, polarization: Polarization, k: float, places_mm: Reals, points_mm: Reals
) -> Complexes:
    """Of each source along its own ray, [xyz, point, source]."""
    x, y = points_mm.T[:2, :, None] - places_mm.T[:, None]
    distances_mm = np.sqrt(x**2 + y**2 + points_mm[:, 2:] ** 2)
    u, v = x / distances_mm, y / distances_mm
    along_x, along_y = polarization.joined(emitter(strengths * (np.exp(-1j * k * distances_mm) / distances_mm), u, v))
    return _across(along_x, along_y, u, v, points_mm[:, 2:] / distances_mm)


def _across(along_x: Complexes, along_y: Complexes, u: Reals, v: Reals, w: Reals) -> Complexes:
    """The vector that has these Ludwig 3 components, on a ray along (u, v, w)."""
    lean = (u * along_x + v * along_y) / (1 + w)
    return np.array([along_x - u * lean, along_y - v * lean, -(1 + w) * lean])
