"""A table beside a few solves of the drawn element: can they be the same cell?"""

from dataclasses import dataclass

import numpy as np
import shapely

from ragen.cell.measured.incidence import NEAR_ANGLE_DEG, needed_theta_deg
from ragen.cell.solved import cache
from ragen.cell.solved.sweep import copper_of, problem_of, solve
from ragen.cell.table import CellTable
from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals, wavenumber, wrap_deg
from ragen.design import Design
from ragen.readers.sweeps.sweep import Sweep

SOLVES = 9
MOST_VERTICES = 400  # a finer outline can take the solver minutes and gigabytes, which a mere check must not
SAME_CELL_DEG = 15.0  # rms; other solvers lie within 3°
SIZE_SHIFT = 0.03  # how far a coarse mesh, or another figure for one laminate's Dk, may move a resonance
SPARE_FROM = 6  # sizes; from so many, one may be a stray resonance that the two solvers place differently


@dataclass(frozen=True)
class Fit:
    theta_deg: float
    misfit_deg: float  # rms, at the best shift of the sizes and the best offset
    offset_deg: float  # that offset: the table's phase less the solver's
    turned_misfit_deg: float  # the same misfit, with the table's sign turned

    @property
    def agrees(self) -> bool:
        return self.misfit_deg <= SAME_CELL_DEG


def compare(design: Design, table: CellTable, sweep: Sweep, scale_mm: float) -> list[Fit]:
    """At the angle nearest to the normal, and at an oblique one if the sweep has it. The solver's errors pass on."""
    centre = int(np.abs(table.frequencies_ghz - design.frequency_ghz).argmin())
    sizes_mm = _sizes_to_solve(table, centre, np.unique(sweep.sizes) * scale_mm)
    theta_deg = _angles_to_solve(design, table, sweep)
    either = len(sweep.components) == 1  # a lone trace does not say whether it is x or y, TE or TM
    phi_deg = 0.0 if either else float(table.phi_deg[0])
    solved = _solved(design, sizes_mm, [design.frequency_ghz], theta_deg, phi_deg)[:, 0]
    fits = []
    for index, theta in enumerate(theta_deg):
        own = _shifted(table, centre, sizes_mm, theta, phi_deg)
        both = [_fit(theta, own[..., axis, axis], solved[:, index, axis, axis]) for axis in (0, 1)]
        fits.append((min if either else max)(both, key=lambda fit: fit.misfit_deg))
    return fits


def plane_offsets_deg(design: Design, table: CellTable, fit: Fit) -> Reals | None:
    """The table's phase less the solver's at each frequency, where it is the same cell referred to another plane."""
    if not fit.agrees or abs(fit.offset_deg) <= SAME_CELL_DEG:
        return None
    smallest = int(table.usable_sizes.argmax())  # it lies farthest from a resonance
    sizes_mm, frequencies_ghz = table.sizes_mm[[smallest]], table.frequencies_ghz.tolist()
    solved = _solved(design, sizes_mm, frequencies_ghz, [float(table.theta_deg[0])], float(table.phi_deg[0]))[0, :, 0]
    return np.angle(np.einsum("fij,fij->f", table.gamma[smallest, :, 0, 0], solved.conj()), deg=True)


def port_height_mm(design: Design, first: Fit, second: Fit) -> float | None:
    """The height of a port above the copper that gives the offsets at both angles, if one does."""
    cosines = np.cos(np.radians([first.theta_deg, second.theta_deg]))
    deg_per_mm = 2 * np.degrees(wavenumber(design.frequency_ghz)) * cosines
    # The first offset gives the height but for whole turns, and the second chooses among them.
    heights_mm = (-first.offset_deg % 360 + 360 * np.arange(4)) / deg_per_mm[0]
    misses_deg = np.abs(wrap_deg(second.offset_deg + heights_mm * deg_per_mm[1]))
    return float(heights_mm[misses_deg.argmin()]) if misses_deg.min() < SAME_CELL_DEG / 2 else None


def _solved(
    design: Design, sizes_mm: Reals, frequencies_ghz: list[float], theta_deg: list[float], phi_deg: float
) -> Complexes:
    """Γ[size, frequency, θ, 2, 2]. It is cached, since it can take longer than the rest of a build."""
    coppers = [copper_of(design, size) for size in sizes_mm]
    if (count := shapely.get_num_coordinates(coppers).max()) > MOST_VERTICES:
        raise InputError(f"Its outline has {count} vertices, and this check takes {MOST_VERTICES}.")
    key = cache.key_of(
        [
            repr(("comparison", problem_of(design), frequencies_ghz, theta_deg, phi_deg)).encode(),
            *shapely.to_wkb(coppers),
        ]
    )
    if (stored := cache.load(key)) is None:
        stored = {"gamma": solve(design, sizes_mm, frequencies_ghz, theta_deg, phi_deg)[:, :, :, 0]}
        cache.store(key, stored)
    return stored["gamma"]


def _sizes_to_solve(table: CellTable, centre: int, swept_mm: Reals) -> Reals:
    """The file's own sizes, which need no interpolation; spread half by size and half by phase."""
    usable = np.interp(swept_mm, table.sizes_mm, table.usable_sizes) > 1 - 1e-6
    sizes_mm = swept_mm[usable & (swept_mm > table.sizes_mm[0] - 1e-9) & (swept_mm < table.sizes_mm[-1] + 1e-9)]
    if len(sizes_mm) < 3:
        sizes_mm = table.sizes_mm[table.usable_sizes]
    if len(sizes_mm) <= SOLVES:
        return sizes_mm
    moved = np.append(0, np.cumsum(np.abs(np.diff(table.gamma[:, centre, 0, 0, 0, 0])) + 1e-9))
    place = np.interp(sizes_mm, table.sizes_mm, moved / moved[-1] + table.sizes_mm / np.ptp(table.sizes_mm))
    chosen: list[int] = []
    for wanted in np.linspace(place[0], place[-1], SOLVES):
        chosen.append(next(int(index) for index in np.argsort(np.abs(place - wanted)) if index not in chosen))
    return np.sort(sizes_mm[chosen])


def _angles_to_solve(design: Design, table: CellTable, sweep: Sweep) -> list[float]:
    first, swept = float(table.theta_deg[0]), np.unique(np.abs(sweep.theta_deg))
    oblique = swept[(swept >= first + NEAR_ANGLE_DEG) & (swept <= table.theta_deg[-1])]
    if not oblique.size:
        return [first]
    return [first, float(oblique[np.abs(oblique - needed_theta_deg(design).max()).argmin()])]


def _shifted(table: CellTable, centre: int, sizes_mm: Reals, theta_deg: float, phi_deg: float) -> Complexes:
    """The table's Γ[shift, size, 2, 2], with no shift in the middle. It is NaN beyond the table's ends."""
    shifted_mm = np.outer(1 + np.linspace(-SIZE_SHIFT, SIZE_SHIFT, 61), sizes_mm).ravel()
    gamma = table.at(shifted_mm, centre, np.full(len(shifted_mm), theta_deg), np.full(len(shifted_mm), phi_deg))
    gamma[(shifted_mm < table.sizes_mm[0] - 1e-6) | (shifted_mm > table.sizes_mm[-1] + 1e-6)] = np.nan
    return gamma.reshape(-1, len(sizes_mm), 2, 2)


def _fit(theta_deg: float, own: Complexes, solved: Complexes) -> Fit:
    misfit_deg, offset_deg = _best(own, solved)
    return Fit(theta_deg, misfit_deg, offset_deg, _best(own.conj(), solved)[0])


def _best(own: Complexes, solved: Complexes) -> tuple[float, float]:
    """The least misfit over the shifts, and the offset there. A shift may lose one size off the table's end."""
    apart = [np.angle(row * solved.conj(), deg=True) for row in own if np.isnan(row).sum() <= (len(row) > 3)]
    return min(_misfit(row[np.isfinite(row)], len(solved) >= SPARE_FROM) for row in apart)


def _misfit(apart_deg: Reals, spare_one: bool) -> tuple[float, float]:
    """The rms of these differences about their mean on the circle, and that mean."""
    offset_deg = float(np.angle(np.exp(1j * np.radians(apart_deg)).sum(), deg=True))
    rest_deg = wrap_deg(apart_deg - offset_deg)
    if spare_one:
        return _misfit(np.delete(apart_deg, np.abs(rest_deg).argmax()), spare_one=False)
    return float(np.sqrt(np.mean(rest_deg**2))), offset_deg
