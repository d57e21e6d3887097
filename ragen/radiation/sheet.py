"""Point sources on an even grid that is centred on the origin. Their sums separate into one along x and one along y."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ragen.common.units import Complexes, Reals
from ragen.solver.products import real_times

if TYPE_CHECKING:
    from scipy import sparse

# Sums of each component [component, ...], u and v → the co- and cross-polar far field. It is linear in the sums.
Emitter = Callable[[Complexes, Reals, Reals], Complexes]

DIRECTIONS_AT_ONCE = 1024  # keeps the work in the processor's cache, and memory clear of elements × angles
MOST_RAMP = 1_000_000  # entries of exp(jkx) that are held at once


@dataclass(frozen=True)
class Sheet:
    x_mm: Reals
    y_mm: Reals
    strengths: "Complexes | sparse.csr_array"  # [component × row, column]
    emitter: Emitter
    most_field: float = np.inf  # in any direction, where that is known
    on_board: bool = True  # otherwise its emitter lifts it, as a horn's does

    def field(self, k: float, u: Reals, v: Reals) -> Complexes:
        """Towards each pair of u and v."""
        return self.emitter(self._sums(k, u, v), u, v)

    def field_along(self, k: float, heading: Reals, sines: Reals) -> Complexes:
        """On a cut through the axis. The sums hold no wave shorter than the sheet allows, so few of them give all."""
        reach_rad = k * abs(heading) @ [abs(self.x_mm).max(), abs(self.y_mm).max()]
        count = int(reach_rad + 12 * reach_rad ** (1 / 3)) + 6  # Chebyshev's series has then fallen to rounding
        if 3 * count > len(sines):
            return self.field(k, *np.outer(heading, sines))
        nodes = np.cos(np.linspace(0, np.pi, count))
        sums = real_times(_chebyshev_weights(nodes, sines), self._sums(k, *np.outer(heading, nodes)).T).T
        return self.emitter(sums, *np.outer(heading, sines))

    def field_map(self, k: float, u: Reals, v: Reals) -> Complexes:
        """On the grid [v, u], whose axes are evenly spaced."""
        rows = _transformed(self.strengths, self.x_mm, k * u).reshape(-1, len(self.y_mm), len(u))
        if len(self.y_mm) * len(v) <= MOST_RAMP:
            sums = _over_rows(rows, k * _step_mm(self.y_mm) * v)
        else:
            sums = np.array([_transformed(component.T, self.y_mm, k * v).T for component in rows])
        return self.emitter(sums, u, v[:, None])

    def _sums(self, k: float, u: Reals, v: Reals) -> Complexes:
        if not isinstance(self.strengths, np.ndarray):
            return np.hstack([self._sparse_sums(k, u[some], v[some]) for some in _batches(len(u), len(self.x_mm))])
        grid = self.strengths.reshape(-1, len(self.y_mm), len(self.x_mm))
        return array_factor(grid, k * _step_mm(self.x_mm) * u, k * _step_mm(self.y_mm) * v)

    def _sparse_sums(self, k: float, u: Reals, v: Reals) -> Complexes:
        rows = self.strengths @ phase_ramps(self.x_mm, k * u)
        rows = rows.reshape(self.strengths.shape[0] // len(self.y_mm), len(self.y_mm), len(u))
        return np.einsum("crd,rd->cd", rows, phase_ramps(self.y_mm, k * v))


def array_factor(grid: Complexes, column_rad: Reals, row_rad: Reals) -> Complexes:
    """Σ grid · exp(jk(xu + yv)), exactly: [..., row, column] → [..., direction], for these steps of phase.

    Cells on opposite sides are paired into cosines and sines, which halves the work and makes it real.
    """
    rows, columns = grid.shape[-2:]
    paired = _paired(_paired(grid).mT).mT
    parts = np.stack([paired.real, paired.imag])
    total = np.empty((*parts.shape[:-2], len(row_rad)))
    for some in _batches(len(row_rad), max(rows, columns)):
        along_x, along_y = _standing_waves(columns, column_rad[some]), _standing_waves(rows, row_rad[some])
        np.einsum("...rd,rd->...d", parts @ along_x, along_y, out=total[..., some])
    return total[0] + 1j * total[1]


def phase_ramps(axis_mm: Reals, wavenumbers: Reals) -> Complexes:
    """exp(j k x), [x, k], for an evenly spaced x."""
    first, ratio = np.exp(1j * axis_mm[0] * wavenumbers), np.exp(1j * _step_mm(axis_mm) * wavenumbers)
    return _geometric_series(first, ratio, len(axis_mm))


def _transformed(lines: "Complexes | sparse.csr_array", axis_mm: Reals, wavenumbers: Reals) -> Complexes:
    """Σ lines · exp(jkx) along each line, for evenly spaced wavenumbers."""
    if len(axis_mm) * len(wavenumbers) <= MOST_RAMP or min(len(axis_mm), len(wavenumbers)) < 16:
        return lines @ phase_ramps(axis_mm, wavenumbers).astype(np.result_type(lines.dtype, 1j), copy=False)
    from scipy.signal import ZoomFFT  # slow to import, and only very large arrays gain by it

    ends = -wavenumbers[[0, -1]] * _step_mm(axis_mm)
    transform = ZoomFFT(len(axis_mm), ends, len(wavenumbers), fs=2 * np.pi, endpoint=True)
    batches = (lines[some] for some in _batches(lines.shape[0], len(axis_mm) + len(wavenumbers)))
    sums = np.concatenate([transform(some if isinstance(some, np.ndarray) else some.toarray()) for some in batches])
    sums *= np.exp(1j * axis_mm[0] * wavenumbers)
    return sums


def _over_rows(rows: Complexes, step_rad: Reals) -> Complexes:
    """[component, row, u] → [component, v, u], in pairs as in `array_factor`. Opposite v share their products too."""
    paired, count, real = _paired(rows.mT).mT, rows.shape[1], rows.real.dtype
    if len(step_rad) < 2 or abs(step_rad + step_rad[::-1]).max() > 1e-14:
        return real_times(_standing_waves(count, step_rad).T.astype(real, copy=False), paired)
    half, cosines = len(step_rad) // 2, (count + 1) // 2
    waves = _standing_waves(count, step_rad[half:]).T.astype(real, copy=False)
    even, odd = real_times(waves[:, :cosines], paired[:, :cosines]), real_times(waves[:, cosines:], paired[:, cosines:])
    return np.concatenate([(even - odd)[:, : -half - 1 : -1], even + odd], axis=1)


def _chebyshev_weights(nodes: Reals, places: Reals) -> Reals:
    """[place, node] for the polynomial through Chebyshev's extreme points, by the barycentric formula."""
    signs = (-1.0) ** np.arange(len(nodes))
    signs[[0, -1]] /= 2
    weights = signs / (places[:, None] - nodes + 1e-100)
    return weights / weights.sum(axis=1, keepdims=True)


def _batches(count: int, length: int) -> list[slice]:
    size = max(min(DIRECTIONS_AT_ONCE, MOST_RAMP // length), 1)
    return [slice(start, start + size) for start in range(0, max(count, 1), size)]


def _step_mm(axis_mm: Reals) -> float:
    return float(axis_mm[-1] - axis_mm[0]) / max(len(axis_mm) - 1, 1)


def _paired(values: Complexes) -> Complexes:
    """Along the last axis: the factors of the cosines from the centre outwards, and then of the sines."""
    half, centre = divmod(values.shape[-1], 2)
    right, left = values[..., half + centre :], values[..., :half][..., ::-1]
    return np.concatenate([values[..., half : half + centre], right + left, 1j * (right - left)], axis=-1)


def _standing_waves(count: int, step_rad: Reals) -> Reals:
    """Those cosines and sines for a row of `count` cells, [wave, direction]."""
    half, centre = divmod(count, 2)
    half_step = np.exp(0.5j * step_rad)
    waves = _geometric_series(1.0 if centre else half_step, half_step**2, half + centre)
    return np.concatenate([waves.real, waves.imag[centre:]])


def _geometric_series(first: Complexes | float, ratio: Complexes, count: int) -> Complexes:
    """[term, ...]. Doubling the series again and again costs far less than an exponential for each term."""
    terms = np.empty((count, len(ratio)), complex)
    terms[0], done = first, 1
    while done < count:
        more = min(done, count - done)
        np.multiply(terms[:more], ratio, out=terms[done : done + more])
        done, ratio = done + more, ratio * ratio
    return terms
