"""The one line through a table that best shows what its element can do."""

from dataclasses import dataclass

import numpy as np

from ragen.cell.table import CellTable
from ragen.common.units import Complexes, Reals
from ragen.geometry.shapes import StateAxis


@dataclass(frozen=True)
class PhaseCurve:
    axis: StateAxis  # that it runs along
    values: Reals  # on that axis
    states: Reals  # [point, number]
    reflection: Complexes
    span_deg: float


def longest_curve(table: CellTable, reflection: Complexes) -> PhaseCurve:
    """Of all lines along one free number, that which spans the most phase. `reflection` has the table's `shape`."""
    candidates, usable = table.candidates.reshape(*table.shape, -1), table.usable_sizes.reshape(table.shape)
    curves = []
    for number in table.free_numbers:
        count = table.shape[number]
        lines, kept = (np.moveaxis(each, number, -1).reshape(-1, count) for each in (reflection, usable))
        phases_deg = np.ma.masked_array(np.degrees(np.unwrap(np.angle(lines))), ~kept)
        spans_deg = np.ma.ptp(phases_deg, axis=1).filled(0)
        best = int((spans_deg * np.abs(lines).mean(axis=1)).argmax())  # a phase counts only with some field
        states = np.moveaxis(candidates, number, -2).reshape(len(lines), count, -1)[best]
        curves.append(
            PhaseCurve(table.state_axes[number], states[:, number], states, lines[best], float(spans_deg[best]))
        )
    return max(curves, key=lambda curve: curve.span_deg)
