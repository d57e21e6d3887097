"""A table beside a few solves of the drawn element: can they be the same cell?"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import shapely

from ragen.cell.measured.incidence import NEAR_ANGLE_DEG, needed_theta_deg
from ragen.cell.solved.sweep import checked_incidences, problem_of, shapes_of, solve_states
from ragen.cell.table import MIRROR_SIGNS, CellTable
from ragen.common import cache
from ragen.common.errors import InputError
from ragen.common.progress import silent
from ragen.common.units import Complexes, Flags, Reals, wavenumber, wrap_deg
from ragen.design import Design
from ragen.elements.base import state_names
from ragen.readers.sweeps.sweep import Sweep

SOLVES, MORE_SOLVES = 9, 14  # over the size alone, and over other states
MOST_VERTICES = 400  # a finer outline can take the solver minutes and gigabytes, which a mere check must not
SAME_CELL_DEG = 15.0  # rms; other solvers lie within 3°
SIZE_SHIFT = 0.03  # how far a coarse mesh, or another figure for one laminate's Dk, may move a resonance
SPARE_FROM = 6  # sizes; from so many, one may be a stray resonance that the two solvers place differently
WEAK = 0.4  # of Γ
PROBES = {
    "x": np.array([1, 0]),
    "y": np.array([0, 1]),
    "+45": np.sqrt([0.5, 0.5]),
    "-45": np.sqrt(0.5) * np.array([1, -1]),
}

# What may be the wrong way round: x and y, the two sizes, the sign of the cross-polar terms, or that of one mode.
Slip = Literal["axes", "sizes", "sign", "mode"]
SIGNS: dict[Slip | None, Reals] = {"sign": MIRROR_SIGNS, "mode": np.array([[1], [-1]])}


@dataclass(frozen=True)
class Fit:
    theta_deg: float
    misfit_deg: float  # rms, at the best shift of the sizes and the best offset
    offset_deg: float  # that offset: the table's phase less the solver's
    turned_misfit_deg: float  # the same misfit, with the table's sign turned

    @property
    def agrees(self) -> bool:
        return self.misfit_deg <= SAME_CELL_DEG


def compare(design: Design, table: CellTable, sweep: Sweep, slip: Slip | None = None) -> list[Fit]:
    """At the angle nearest to the normal, and at an oblique one if the sweep has it. The solver's errors pass on.

    With a `slip`, the solver's side is what a sweep with that mistake would hold.
    """
    centre = int(np.abs(table.frequencies_ghz - design.frequency_ghz).argmin())
    states = _states_to_solve(table, centre, np.unique(sweep.size.values))
    theta_deg = _angles_to_solve(design, table, sweep)
    lone = len(sweep.components) == 1
    either = lone and sweep.polarization is None  # it does not say whether it is x or y, TE or TM
    phi_deg = 0.0 if either else float(table.phi_deg[0])
    drawn = states[:, [1, 0, 2][: states.shape[1]]] if slip == "sizes" else states
    solved = _solved(design, drawn, [design.frequency_ghz], theta_deg, phi_deg)[:, 0]
    solved = solved[..., ::-1, ::-1] if slip == "axes" else solved * SIGNS.get(slip, 1)
    probes = [sweep.polarization] if lone and sweep.polarization else ["x", "y", *["+45", "-45"] * (not table.mirrored)]
    fits = []
    for index, theta in enumerate(theta_deg):
        own, each = _shifted(table, centre, states, theta, phi_deg), []
        for probe in (PROBES[name] for name in probes):
            ours = solved[:, index] @ probe @ probe
            # A turned element sends some waves back all crossed, which leaves them no phase.
            if (strong := (np.abs(ours) > WEAK) | table.mirrored).sum() >= min(len(states), 3):
                each.append(_fit(theta, (own @ probe @ probe)[:, strong], ours[strong]))
        if not each:
            raise InputError("It reflects too little in the sweep's polarization.")
        fit = (min if either else max)(each, key=lambda fit: fit.misfit_deg)
        # One reference plane serves all polarizations. Half a turn between them would change a hand.
        apart_deg = max(abs(float(wrap_deg(other.offset_deg - fit.offset_deg))) for other in each)
        fits.append(
            replace(fit, misfit_deg=max(fit.misfit_deg, apart_deg / 2)) if apart_deg > 90 and not either else fit
        )
    return fits


def plane_offsets_deg(design: Design, table: CellTable, fit: Fit, axis: str | None) -> Reals | None:
    """The table's phase less the solver's at each frequency, where it is the same cell referred to another plane.

    `axis` is x or y, where the table holds that polarization alone.
    """
    if not fit.agrees or abs(fit.offset_deg) <= SAME_CELL_DEG:
        return None
    smallest = int(table.usable_sizes.argmax())  # it lies farthest from a resonance
    state, frequencies_ghz = table.candidates[[smallest]], table.frequencies_ghz.tolist()
    solved = _solved(design, state, frequencies_ghz, [float(table.theta_deg[0])], float(table.phi_deg[0]))[0, :, 0]
    solved = solved * np.diag(PROBES[axis]) if axis else solved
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
    design: Design, states: Reals, frequencies_ghz: list[float], theta_deg: list[float], phi_deg: float
) -> Complexes:
    """Γ[state, frequency, θ, 2, 2]. It is cached, since it can take longer than the rest of a build."""
    problem, names = problem_of(design), state_names(design.element)
    # States that differ in one number alone are a grid, which the solver takes all at once.
    rows = [states] if np.count_nonzero(np.ptp(states, axis=0)) <= 1 else states[:, None]
    grids = [{name: np.unique(values) for name, values in zip(names, row.T, strict=True)} for row in rows]
    shapes = [shape for grid in grids for shape in shapes_of(design, grid)]
    if (count := shapely.get_num_coordinates(shapes).sum(axis=1).max()) > MOST_VERTICES:
        raise InputError(f"Its outline has {count} vertices, and this check takes {MOST_VERTICES}.")
    settings = repr(("comparison", problem, frequencies_ghz, theta_deg, phi_deg)).encode()
    key = cache.key_of([settings, states.tobytes(), *shapely.to_wkb(shapes).ravel()])
    if (stored := cache.load(key)) is None:
        incidences = checked_incidences(problem, frequencies_ghz, theta_deg, phi_deg)[:, :, 0]
        each = [solve_states(problem, design, grid, incidences, None, silent)[0] for grid in grids]
        stored = {"gamma": np.reshape(each, (len(states), len(frequencies_ghz), len(theta_deg), 2, 2))}
        cache.store(key, stored)
    return stored["gamma"]


def _states_to_solve(table: CellTable, centre: int, swept_mm: Reals) -> Reals:
    """Rising rows. Over more than the size, each lies as far from the others as it can, in state and in Γ."""
    if table.free_numbers == [0]:
        sizes_mm = _sizes_to_solve(table, centre, swept_mm)
        return np.column_stack([sizes_mm, np.tile(table.candidates[0, 1:], (len(sizes_mm), 1))])
    states, gamma = table.candidates, table.gamma[:, centre, 0, 0].reshape(-1, 4)
    shifts = (_scaled(table, states, 1 + sign * SIZE_SHIFT) for sign in (-1, 1))
    inner = np.all([table.usable_sizes, *(_is_within(table, each) for each in shifts)], axis=0)
    kept = inner if inner.sum() >= MORE_SOLVES else table.usable_sizes
    free = states[kept][:, table.free_numbers]
    places = np.column_stack([3 * free / (np.ptp(free, axis=0) + 1e-9), gamma[kept].real, gamma[kept].imag])
    chosen, apart = [0], np.full(len(places), np.inf)
    for _ in range(MORE_SOLVES - 1):
        apart = np.minimum(apart, np.linalg.norm(places - places[chosen[-1]], axis=1))
        chosen.append(int(apart.argmax()))
    return states[kept][np.unique(chosen)]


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


def _shifted(table: CellTable, centre: int, states: Reals, theta_deg: float, phi_deg: float) -> Complexes:
    """The table's Γ[shift, state, 2, 2], with no shift in the middle. It is NaN beyond the table's ends."""
    shifted = np.vstack([_scaled(table, states, 1 + shift) for shift in np.linspace(-SIZE_SHIFT, SIZE_SHIFT, 61)])
    gamma = table.at(shifted, centre, np.full(len(shifted), theta_deg), np.full(len(shifted), phi_deg))
    gamma[~_is_within(table, shifted)] = np.nan
    return gamma.reshape(-1, len(states), 2, 2)


def _scaled(table: CellTable, states: Reals, factor: float) -> Reals:
    return states * [factor if axis.is_free and not axis.is_rotation else 1 for axis in table.state_axes]


def _is_within(table: CellTable, states: Reals) -> Flags:
    return np.all((states >= table.candidates[0] - 1e-6) & (states <= table.candidates[-1] + 1e-6), axis=1)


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
