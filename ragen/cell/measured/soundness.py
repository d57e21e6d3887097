"""Where a sweep's curves can be followed at the design frequency, and which sizes must be kept off."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ragen.cell.measured.grid import Cut, co_polar
from ragen.cell.measured.incidence import Incidences
from ragen.cell.table import CellTable, States
from ragen.common.errors import InputError
from ragen.common.units import Complexes, Flags, Reals
from ragen.elements.table import Table
from ragen.readers.sweeps.phase_curve import COARSE_DEG, JUMP_DEG, RISING, PhaseCurve

SMOOTH_CHANGE = 0.7  # in Γ from one size to the next, about 40°
LEAST_USABLE = 0.25  # of a grid

Span = tuple[float, float]  # of sizes, in mm
Box = Reals  # [number, its two ends], for the first numbers of the state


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
    return _sign_warnings(keys, curve.rising) + curve.doubts("mm")


def barred_spans(curves: Iterable[PhaseCurve]) -> list[Span]:
    """The spans in which any of the curves spikes or jumps, joined where they overlap."""
    barred: list[Span] = []
    for low, high in sorted(ends for curve in curves for ends in curve.barred_spans()):
        if barred and low < barred[-1][1]:
            barred[-1] = (barred[-1][0], max(high, barred[-1][1]))
        else:
            barred.append((low, high))
    return barred


def surface_doubts(
    keys: Table, nodes: States, gamma: Complexes, polar: Flags, guessed: Flags, is_smooth: bool
) -> tuple[list[Box], list[str]]:
    """The states to keep off, and warnings, from every line along a size of Γ[each number..., component]."""
    ends = [np.r_[-np.inf, values, np.inf] for values in nodes.values()]

    def box(place: Iterable[int]) -> Box:
        """Out to the next nodes."""
        return np.array([own[[index, index + 2]] for own, index in zip(ends, place, strict=True)])

    barred, steps_deg = [box(place) for place in np.argwhere(guessed)], [np.zeros(1)]
    for axis, (name, sizes_mm) in enumerate(nodes.items()):
        if is_smooth or name == "rotation_deg" or len(sizes_mm) < 2:
            continue
        lines = np.moveaxis(gamma[..., polar], axis, -1)
        for *place, component in np.ndindex(lines.shape[:-1]):
            curve = PhaseCurve.of(sizes_mm, lines[(*place, component)])
            steps_deg.append(np.diff(curve.phase_deg)[~curve.barred])
            for span in curve.barred_spans():
                barred.append(box(np.insert(place, axis, 0)))
                barred[-1][axis] = span
    steps = np.concatenate(steps_deg)
    found = _sign_warnings(keys, bool(steps.clip(-JUMP_DEG, JUMP_DEG).sum() > 0))
    if np.abs(steps).max() > COARSE_DEG:
        found.append(
            f"the phase moves up to {np.abs(steps).max():.0f}° in one step of size, so it is uncertain there. "
            "Sweep in finer steps."
        )
    if barred:
        first = " and ".join(
            f"{max(low, values[0]):g} to {min(high, values[-1]):g}{'°' if name == 'rotation_deg' else ' mm'}"
            for (low, high), (name, values) in zip(barred[0], nodes.items(), strict=True)
        )
        found.append(
            f"the phase spikes or jumps, or a run is missing where it is steep, so the states there are dropped, such "
            f"as {first}. Sweep more sizes there to use them."
        )
    return barred, found


def without_boxes(table: CellTable, barred: list[Box], keys: Table) -> CellTable:
    if not barred:
        return table
    states, usable = table.candidates, table.usable_sizes.copy()
    for box in barred:
        usable &= ~np.all((states[:, : len(box)] > box[:, 0] + 1e-9) & (states[:, : len(box)] < box[:, 1] - 1e-9), 1)
    if not (usable[:-1] & usable[1:]).any() or (len(table.free_numbers) > 1 and usable.mean() < LEAST_USABLE):
        raise InputError(
            f"{keys.file}: the phase jumps back and forth over all of its sizes, so there is no curve to follow. "
            "Check the phase's column with ragen inspect, or sweep in finer steps."
        )
    return replace(table, usable=usable)


def _sign_warnings(keys: Table, is_rising: bool) -> list[str]:
    if is_rising and keys.conjugate:
        return ["element.table.conjugate = true makes its phase rise with size. Is the key meant?"]
    return [RISING] * (is_rising and keys.conjugate is None)
