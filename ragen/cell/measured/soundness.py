"""Where a sweep's curves can be followed at the design frequency, and which sizes must be kept off."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ragen.cell.measured.grid import Cut, co_polar
from ragen.cell.measured.incidence import Incidences
from ragen.cell.table import CellTable
from ragen.common.errors import InputError
from ragen.elements.table import Table
from ragen.readers.sweeps.phase_curve import RISING, PhaseCurve

SMOOTH_CHANGE = 0.7  # in Γ from one size to the next, about 40°

Span = tuple[float, float]  # of sizes, in mm


def is_smooth(grid: Incidences, centre: int) -> bool:
    """Whether these are a solver's whole matrices, in steps fine enough for splines. Other data may be rough."""
    return len(grid.components) == 4 and all(
        np.abs(np.diff(cut.curve(centre)[1], axis=0)).max() <= SMOOTH_CHANGE for cut in grid.cuts.values()
    )


def phase_curves(cut: Cut, components: tuple[str, ...], centre: int, range_mm: Span) -> list[PhaseCurve]:
    """One for each co-polar component, over the samples that span the range."""
    sizes_mm, gamma = cut.curve(centre)
    first = np.searchsorted(sizes_mm, range_mm[0] + 1e-9, side="right") - 1
    used = slice(first, np.searchsorted(sizes_mm, range_mm[1] - 1e-9) + 1)
    return [PhaseCurve.of(sizes_mm[used], values) for values in gamma[used, co_polar(components)].T]


def curve_warnings(keys: Table, curve: PhaseCurve) -> list[str]:
    found = [RISING] * (curve.rising and keys.conjugate is None) + curve.doubts("mm")
    if curve.rising and keys.conjugate:
        found.append("element.table.conjugate = true makes its phase rise with size. Is the key meant?")
    return found


def barred_spans(curves: Iterable[PhaseCurve]) -> list[Span]:
    """The spans in which any of the curves spikes or jumps, joined where they overlap."""
    barred: list[Span] = []
    for low, high in sorted(ends for curve in curves for ends in curve.barred_spans()):
        if barred and low < barred[-1][1]:
            barred[-1] = (barred[-1][0], max(high, barred[-1][1]))
        else:
            barred.append((low, high))
    return barred


def without(table: CellTable, barred: list[Span], keys: Table) -> CellTable:
    usable = ~np.any([(table.sizes_mm > low + 1e-9) & (table.sizes_mm < high - 1e-9) for low, high in barred], axis=0)
    if not (usable[:-1] & usable[1:]).any():
        raise InputError(
            f"{keys.file}: the phase jumps back and forth over all of its sizes, so there is no curve to follow. "
            "Check the phase's column with ragen inspect, or sweep in finer steps."
        )
    return replace(table, usable=usable)
