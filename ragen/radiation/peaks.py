"""Finding the peaks and nulls of a far field."""

from collections.abc import Callable

import numpy as np

from ragen.common.units import Complexes, Flags, Reals
from ragen.radiation.far_field import FarField, power

ZOOM = np.linspace(-1, 1, 9)  # each zoom looks one step either way, in quarter steps
ZOOMS = 6
POWERS = np.arange(len(ZOOM))
TO_TERMS = np.linalg.inv(ZOOM[:, None] ** POWERS)
SMOOTH_WITHIN = 0.95  # of the way to the horizon
RIVAL = 0.5  # of the highest sample's gain: a lower one cannot lead to the highest peak


def summits(far_field: FarField, expected_uv: Reals, drift: float = 0.0) -> Reals:
    """For each expected beam, the co-polar peak near it that is nearer to it than to the others."""
    step = np.minimum(far_field.lobe_width / 6, 0.05)
    reach = np.minimum(0.8 * far_field.lobe_width + drift, 1)
    found = []
    for beam, centre in enumerate(expected_uv):
        u, v = (middle + _span(far, near) for middle, far, near in zip(centre, reach, step, strict=True))
        grid = np.stack(np.meshgrid(u, v), axis=-1)
        distances = np.linalg.norm(grid[:, :, None] - expected_uv, axis=-1)
        own = (distances[..., beam] <= distances.min(axis=-1)) & (np.linalg.norm((grid - centre) / reach, axis=-1) <= 1)
        highest = grid[own][far_field.gain_map(u, v, co_polar=True)[own].argmax()]
        found.append(zoom_in(far_field, highest, step, co_polar=True))
    return np.array(found)


def zoom_in(far_field: FarField, uv: Reals, step: Reals, lowest: bool = False, co_polar: bool = False) -> Reals:
    """The highest or lowest point within about one step of `uv`."""
    field_map = _local_map(far_field, uv, 4 / 3 * step)
    for _ in range(ZOOMS):
        u, v = uv[:, None] + np.outer(step, ZOOM)
        gain = power(field_map(u, v)[: 1 if co_polar else 2]).sum(axis=0)
        if lowest:
            gain = np.where(np.hypot(u, v[:, None]) <= 1, -gain, -np.inf)
        row, column = np.unravel_index(gain.argmax(), gain.shape)
        uv, step = np.array([u[column], v[row]]), step / 4
    return uv


def lobes_beside(far_field: FarField, null_uv: Reals, headings: Reals, order: int = 1) -> Reals:
    """The co-polar peak on each ray from a null. A vortex of a higher order has a wider ring."""
    reach = min((1.5 + 0.6 * abs(order)) * far_field.lobe_width.max(), 2)
    radii = np.tile(np.linspace(0, reach, 40 + 8 * abs(order)), (len(headings), 1))
    for _ in range(ZOOMS):
        best = far_field.gain(null_uv + radii[..., None] * headings[:, None], co_polar=True).argmax(axis=1)
        radius = radii[np.arange(len(headings)), best]
        radii = radius[:, None] + (radii[0, 1] - radii[0, 0]) * ZOOM
    return null_uv + radius[:, None] * headings


def null_between(far_field: FarField, lobes_uv: Reals) -> Reals:
    """The lowest point on the line between two lobes."""
    shares = np.linspace(0, 1, 41)
    for _ in range(ZOOMS):
        line = lobes_uv[0] + shares[:, None] * (lobes_uv[1] - lobes_uv[0])
        best = far_field.gain(line).argmin()
        shares = np.clip(shares[best] + (shares[-1] - shares[0]) / (len(shares) - 1) * ZOOM, 0, 1)
    return line[best]


def local_maxima(gain: Reals) -> Flags:
    framed = np.pad(gain, 1)
    down = np.maximum(np.maximum(framed[:-2], framed[2:]), framed[1:-1])
    return (gain >= down[:, :-2]) & (gain >= down[:, 1:-1]) & (gain >= down[:, 2:]) & (gain > 0)


def highest_peaks(far_field: FarField, u: Reals, v: Reals, gain: Reals, peaks: Flags, count: int) -> Reals:
    """The exact places of the highest few marked points of a gain map, highest first."""
    rows, columns = np.nonzero(peaks)
    order = np.argsort(-gain[rows, columns], kind="stable")[:count]
    order = order[gain[rows, columns][order] >= RIVAL * gain[rows, columns].max(initial=0)]
    step = np.array([u[1] - u[0], v[1] - v[0]])
    places = np.array([zoom_in(far_field, np.array([u[columns[i]], v[rows[i]]]), step) for i in order]).reshape(-1, 2)
    return places[np.argsort(-far_field.gain(places).round(9), kind="stable")]


def _local_map(far_field: FarField, centre_uv: Reals, reach: Reals) -> Callable[[Reals, Reals], Complexes]:
    """`field_map` near one place, from one set of samples: within a lobe the field is as smooth as a polynomial."""
    if np.hypot(*(np.abs(centre_uv) + 2 * reach)) > SMOOTH_WITHIN or (reach > far_field.lobe_width / 2).any():
        return far_field.field_map
    terms = TO_TERMS @ far_field.field_map(*(centre_uv[:, None] + np.outer(reach, ZOOM))) @ TO_TERMS.T

    def field_map(u: Reals, v: Reals) -> Complexes:
        along_u, along_v = ((np.array([u, v]) - centre_uv[:, None]) / reach[:, None])[..., None] ** POWERS
        return along_v @ terms @ along_u.T

    return field_map


def _span(reach: float, step: float) -> Reals:
    count = int(reach / step)
    return step * np.arange(-count, count + 1)
