"""The tables that `ragen cell` shows: the solver's and the user's sweep, on the axes that were asked for."""

import math
from collections.abc import Sized
from dataclasses import dataclass
from typing import Any

import numpy as np

from ragen.cell.measured.table import design_sweep
from ragen.cell.measured.tabulate import tabulate
from ragen.cell.solved.anomalies import lattice_warnings
from ragen.cell.solved.purest import with_purest_sizes
from ragen.cell.solved.quick import quick_solve
from ragen.cell.solved.sampling import sampled_tables
from ragen.cell.solved.sweep import checked_states, estimate_error
from ragen.cell.table import CellTable, States, combinations
from ragen.common.errors import InputError
from ragen.common.progress import Progress
from ragen.common.units import Reals
from ragen.design import Design
from ragen.design.parts import channels_of, origin_of, state_axes
from ragen.elements.table import Table
from ragen.feed.source import feed_source

USUAL_SIZES = {1: 62, 2: 31}  # along each, by how many numbers have a range
USUAL_TURN_DEG = 15
MOST_SWEPT_SIZES = {1: 200, 2: 40}  # a finer sweep is thinned
MOST_POINTS = 2_000_000
OPTIONS = {"size_mm": "--sizes", "size2_mm": "--sizes2", "rotation_deg": "--rotations"}


@dataclass(frozen=True)
class Axes:
    """Absent or None where the user did not choose."""

    states: States
    frequencies_ghz: list[float] | None
    theta_deg: list[float] | None
    phi_deg: list[float] | None

    @classmethod
    def of(cls, table: CellTable) -> "Axes":
        return cls(table.axes, *(axis.tolist() for axis in _incidences(table)))


def own_table(design: Design, keys: Table, axes: Axes) -> CellTable:
    """The user's sweep. Axes that were not chosen are the sweep's own."""
    sweep = design_sweep(design, keys)
    table = tabulate(design, keys, sweep, axes.frequencies_ghz)
    if strays := axes.states.keys() - table.axes.keys():
        raise InputError(f"{keys.file}: the design's element has no {min(strays)}. Leave out {OPTIONS[min(strays)]}.")
    states, most = {}, MOST_SWEPT_SIZES[max(len(table.free_numbers), 1)]
    for axis in table.state_axes:
        swept = np.unique(sweep.numbers[axis.name].values.clip(axis.low, axis.high))
        states[axis.name] = axes.states.get(axis.name, swept[:: len(swept) // most + 1])
        if not (axis.is_rotation and axis.is_free):
            _check_within(keys, OPTIONS[axis.name], states[axis.name], table.axes[axis.name])
    frequencies = np.array(axes.frequencies_ghz or table.frequencies_ghz)
    theta, phi = np.array(axes.theta_deg or table.theta_deg[:1]), np.array(axes.phi_deg or table.phi_deg[:1])
    _check_within(keys, "--theta", np.abs(theta), table.theta_deg)
    if missed := [f for f in frequencies if not np.isclose(table.frequencies_ghz, f, rtol=1e-6).any()]:
        raise InputError(f"{keys.file}: does not cover --frequencies {missed[0]:g}. ragen inspect lists those it has.")
    _check_count(*states.values(), frequencies, theta, phi)
    return _looked_up(table, states, frequencies, theta, phi)


def solver_table(design: Design, axes: Axes, progress: Progress) -> CellTable:
    """Axes that were not chosen are the design's, at normal incidence."""
    states = _states(design, axes.states, progress)
    usual_ghz = np.unique(np.concatenate([view.frequencies_ghz for view in channels_of(design)]))
    frequencies = np.array(axes.frequencies_ghz or usual_ghz)
    theta, phi = np.array(axes.theta_deg or [0.0]), np.array(axes.phi_deg or [0.0])
    _check_count(*states.values(), frequencies, theta, phi)
    gamma = quick_solve(design, states["size_mm"], frequencies, theta, phi, **_others(states), progress=progress)
    warnings = lattice_warnings(design, np.sort(frequencies), float(np.abs(theta).max()))
    return CellTable.over(states, frequencies, theta, phi, gamma, warnings=warnings)


def tables_of_a_build(design: Design, progress: Progress) -> tuple[CellTable, CellTable]:
    """The samples that it solves, and the table between them."""
    views = channels_of(design)
    if any(not np.array_equal(view.frequencies_ghz, views[0].frequencies_ghz) for view in views):
        raise InputError(
            f"{origin_of(design)}: --table is not supported for channels with bands of their own, which each have a "
            "table. Give --frequencies, --theta and --phi in its place."
        )
    theta_deg = max(float(feed_source(view).incidence_deg(design.aperture.centres_mm())[0].max()) for view in views)
    return sampled_tables(with_purest_sizes(views[0], progress=progress), theta_deg, progress=progress)


def solver_errors(design: Design, table: CellTable, progress: Progress) -> Reals:
    """At each of the table's points, [state, frequency, θ, φ]."""
    return estimate_error(design, table.sizes_mm, *_incidences(table), **_others(table.axes), progress=progress)


def _states(design: Design, chosen: States, progress: Progress) -> States:
    if design.element.vary == "rotation" and not chosen.keys() & {"size_mm", "size2_mm"}:
        design = with_purest_sizes(channels_of(design)[0], progress=progress)
    rest = [axis for axis in state_axes(design) if axis.name not in chosen]
    free = sum(axis.is_free for axis in rest) + sum(len(values) > 1 for values in chosen.values())
    usual = {}
    for axis in rest:
        count = round(axis.high / USUAL_TURN_DEG) + 1 if axis.is_rotation else USUAL_SIZES[min(max(free, 1), 2)]
        usual[axis.name] = np.linspace(axis.low, axis.high, count if axis.is_free else 1).round(9)
    states = usual | chosen
    return checked_states(design, states["size_mm"], **_others(states))


def _others(states: States) -> dict[str, Any]:
    return {"sizes2_mm": states.get("size2_mm"), "rotations_deg": states.get("rotation_deg")}


def _incidences(table: CellTable) -> tuple[Reals, Reals, Reals]:
    return table.frequencies_ghz, table.theta_deg, table.phi_deg


def _check_within(keys: Table, option: str, asked: Reals, known: Reals) -> None:
    if len(outside := asked[(asked < known[0] - 1e-9) | (asked > known[-1] + 1e-9)]):
        raise InputError(
            f"{keys.file}: {option} {outside[0]:g} lies outside the sweep's {known[0]:g} to {known[-1]:g}, "
            "and nothing is extrapolated. Choose values within it."
        )


def _check_count(*axes: Sized) -> None:
    count = math.prod(map(len, axes))
    if count > MOST_POINTS:
        raise InputError(f"These lists make {count:,} points, and the limit is {MOST_POINTS:,}. Take larger steps.")


def _looked_up(table: CellTable, states: States, frequencies_ghz: Reals, theta_deg: Reals, phi_deg: Reals) -> CellTable:
    """A table's values on other axes, among its own frequencies."""
    points = combinations(*states.values(), theta_deg, phi_deg)
    theta, phi = np.abs(points[:, -2]), points[:, -1] + 180 * (points[:, -2] < 0)
    indices = (int(np.abs(table.frequencies_ghz - frequency).argmin()) for frequency in frequencies_ghz)
    shape = (-1, len(theta_deg), len(phi_deg), 2, 2)
    gamma = np.stack([table.at(points[:, :-2], index, theta, phi).reshape(shape) for index in indices], axis=1)
    return CellTable.over(states, frequencies_ghz, theta_deg, phi_deg, gamma, warnings=table.warnings)
