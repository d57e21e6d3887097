"""The tables that `ragen cell` shows: the solver's and the user's sweep, on the axes that were asked for."""

import math
from collections.abc import Sized
from dataclasses import dataclass

import numpy as np

from ragen.cell.measured.sizes import size_scale_mm
from ragen.cell.measured.table import design_sweep
from ragen.cell.measured.tabulate import tabulate
from ragen.cell.solved.anomalies import lattice_warnings
from ragen.cell.solved.quick import quick_solve
from ragen.cell.solved.sampling import sampled_table
from ragen.cell.solved.sweep import estimate_error
from ragen.cell.table import CellTable
from ragen.common.errors import InputError
from ragen.common.progress import Progress
from ragen.common.units import Reals
from ragen.design import Design
from ragen.elements.table import Table
from ragen.feed.source import feed_source

USUAL_SIZES = 62
MOST_SWEPT_SIZES = 200  # a finer sweep is thinned
MOST_POINTS = 2_000_000


@dataclass(frozen=True)
class Axes:
    """None where the user did not choose."""

    sizes_mm: list[float] | None
    frequencies_ghz: list[float] | None
    theta_deg: list[float] | None
    phi_deg: list[float] | None

    @classmethod
    def of(cls, table: CellTable) -> "Axes":
        return cls(*(axis.tolist() for axis in _axes(table)))


def own_table(design: Design, keys: Table, axes: Axes) -> CellTable:
    """The user's sweep. Axes that were not chosen are the sweep's own."""
    sweep = design_sweep(design, keys)
    table = tabulate(design, keys, sweep, axes.frequencies_ghz)
    swept_mm = np.unique(np.round(sweep.sizes * size_scale_mm(design, keys, sweep), 9))
    swept_mm = np.unique(np.clip(swept_mm, table.sizes_mm[0], table.sizes_mm[-1]))
    sizes = np.array(axes.sizes_mm or swept_mm[:: len(swept_mm) // MOST_SWEPT_SIZES + 1])
    frequencies = np.array(axes.frequencies_ghz or table.frequencies_ghz)
    theta, phi = np.array(axes.theta_deg or table.theta_deg[:1]), np.array(axes.phi_deg or table.phi_deg[:1])
    for option, asked, known in (("--sizes", sizes, table.sizes_mm), ("--theta", np.abs(theta), table.theta_deg)):
        outside = asked[(asked < known[0] - 1e-9) | (asked > known[-1] + 1e-9)]
        if len(outside):
            raise InputError(
                f"{keys.file}: {option} {outside[0]:g} lies outside the sweep's {known[0]:g} to {known[-1]:g}, "
                "and nothing is extrapolated. Choose values within it."
            )
    if missed := [f for f in frequencies if not np.isclose(table.frequencies_ghz, f, rtol=1e-6).any()]:
        raise InputError(f"{keys.file}: does not cover --frequencies {missed[0]:g}. ragen inspect lists those it has.")
    _check_count(sizes, frequencies, theta, phi)
    return _looked_up(table, sizes, frequencies, theta, phi)


def solver_table(design: Design, axes: Axes, progress: Progress) -> CellTable:
    """Axes that were not chosen are the design's, at normal incidence."""
    sizes = np.array(axes.sizes_mm or np.linspace(*design.size_range_mm, USUAL_SIZES).round(9))
    frequencies = np.array(axes.frequencies_ghz or design.frequencies_ghz)
    theta, phi = np.array(axes.theta_deg or [0.0]), np.array(axes.phi_deg or [0.0])
    _check_count(sizes, frequencies, theta, phi)
    gamma = quick_solve(design, sizes, frequencies, theta, phi, progress=progress)
    warnings = lattice_warnings(design, np.sort(frequencies), float(np.abs(theta).max()))
    return CellTable(sizes, frequencies, theta, phi, gamma, warnings=warnings)


def table_of_a_build(design: Design, progress: Progress) -> CellTable:
    theta_deg, _ = feed_source(design).incidence_deg(design.aperture.centres_mm())
    return sampled_table(design, float(theta_deg.max()), progress=progress)


def solver_errors(design: Design, table: CellTable, progress: Progress) -> Reals:
    """At each of the table's points, [size, frequency, θ, φ]."""
    return estimate_error(design, *_axes(table), progress=progress)


def _axes(table: CellTable) -> tuple[Reals, Reals, Reals, Reals]:
    return table.sizes_mm, table.frequencies_ghz, table.theta_deg, table.phi_deg


def _check_count(*axes: Sized) -> None:
    count = math.prod(map(len, axes))
    if count > MOST_POINTS:
        raise InputError(f"These lists make {count:,} points, and the limit is {MOST_POINTS:,}. Take larger steps.")


def _looked_up(
    table: CellTable, sizes_mm: Reals, frequencies_ghz: Reals, theta_deg: Reals, phi_deg: Reals
) -> CellTable:
    """A table's values on other axes, among its own frequencies."""
    size, theta, phi = (axis.ravel() for axis in np.meshgrid(sizes_mm, theta_deg, phi_deg, indexing="ij"))
    theta, phi = np.abs(theta), np.where(theta < 0, phi + 180, phi)
    indices = (int(np.abs(table.frequencies_ghz - frequency).argmin()) for frequency in frequencies_ghz)
    shape = (len(sizes_mm), len(theta_deg), len(phi_deg), 2, 2)
    gamma = np.stack([table.at(size, index, theta, phi).reshape(shape) for index in indices], axis=1)
    return CellTable(sizes_mm, frequencies_ghz, theta_deg, phi_deg, gamma, warnings=table.warnings)
