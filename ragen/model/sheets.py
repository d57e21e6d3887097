"""The board with perfect sheets in place of thick copper, resized so that each cell reflects the same phase.

A mesh need not resolve a sheet's thickness. At the design's own sizes, narrow tracks would be many degrees off.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from ragen.cell.solved.sampling import solved_table
from ragen.cell.table import CellTable
from ragen.common.progress import Progress, silent
from ragen.common.units import Complexes, Reals
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.parts import stack_of, state_axes
from ragen.design.size_range import Axes, check_size_range, gap_between_mm
from ragen.layout.layout import Layout, coppers_of
from ragen.radiation.illumination import Illumination

TOLERANCE_DEG = 2.0
WIDENINGS = (0.04, 0.02, 0.01, 0.005, 0.0)  # of the largest size, that are tried at each end of a range
STEPS, LONGEST_STEP = 16, 0.01  # of a number's largest value
PHASE_WEIGHT = 30  # the feed's own phase comes first; the rest of Γ settles whatever that leaves free


@dataclass(frozen=True)
class Sheets:
    layout: Layout  # for the field solvers only: its masks are still the design's
    frequency_ghz: float
    change_mm: float  # the largest, of any size
    errors_deg: Reals  # of each cell's phase, by the tables

    @property
    def note(self) -> str:
        return (
            f"The model's copper is perfect sheets, resized by up to {self.change_mm:.2g} mm to reflect the design's "
            f"phases at {self.frequency_ghz:g} GHz. Do not make a board from it."
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        if not (missed := int((self.errors_deg > TOLERANCE_DEG).sum())):
            return ()
        return (
            f"With cst.sheets, {missed} of {len(self.errors_deg)} cells miss their phase by up to "
            f"{self.errors_deg.max():.1f}°, since no nearby sheet that fits the cell has it. They get the nearest. "
            "Narrow element.size_range_mm, or remove cst.sheets.",
        )

    def summary(self) -> dict[str, Any]:
        return {
            "largest_change_mm": round(self.change_mm, 4),
            "worst_phase_deg": round(float(self.errors_deg.max()), 2),
        }


def sheets_of(
    design: Design, layout: Layout, table: CellTable, light: Illumination, progress: Progress = silent
) -> Sheets:
    """From the thick copper's table. Each cell is matched at the design frequency, under its own incidence."""
    thin, angles_deg = _thin(design, table.state_axes), (light.theta_deg, light.phi_deg)
    own = solved_table(thin, light.theta_deg.max(), progress=progress)
    wanted = table.at(layout.states, light.centre, *angles_deg)
    co_reflection = light.source.co_reflection

    def misses(states: Reals) -> Reals:
        gamma: Complexes = own.at(states, 0, *angles_deg)
        phase_rad = np.angle(co_reflection(gamma) * co_reflection(wanted).conj())
        return np.column_stack([PHASE_WEIGHT * phase_rad, (gamma - wanted).reshape(-1, 4).view(float)])

    states = _nearest(misses, layout.states, own.state_axes).round(4)
    sizes = [not axis.is_rotation for axis in own.state_axes]
    return Sheets(
        layout=replace(layout, design=thin, stack=stack_of(thin), coppers=coppers_of(thin, layout.cells, states)),
        frequency_ghz=design.frequency_ghz,
        change_mm=float(abs(states - layout.states)[:, sizes].max()),
        errors_deg=np.degrees(abs(misses(states)[:, 0])) / PHASE_WEIGHT,
    )


def _thin(design: Design, axes: Axes) -> Design:
    """At one frequency, with every size free, over ranges as much wider as leave half of the gap between cells."""
    lattice = lattice_of(design.aperture)
    sizes = [axis for axis in axes if not axis.is_rotation]
    freed = {"copper_um": 0.0, "size_mm": None, "size2_mm": None}
    freed_element = design.element.model_copy(
        update=freed | {"vary": "size" if design.element.vary == "size" else "both"}
    )
    least_gap_mm = gap_between_mm(design.element, axes, lattice, 9) / 2

    def widened(below: float, above: float) -> Design:
        ranges = {
            axis.name.replace("_mm", "_range_mm"): (
                round(max(axis.low - below * axis.high, axis.low / 2), 6),
                round(axis.high * (1 + above), 6),
            )
            for axis in sizes
        }
        element = freed_element.model_copy(update=ranges)
        return design.model_copy(update={"element": element, "band_ghz": None, "band_points": None})

    def fits(wider: Design) -> bool:
        try:
            check_size_range(wider.element, wider.size_range_mm, design.aperture, 0)
        except ValueError:
            return False
        return gap_between_mm(wider.element, state_axes(wider), lattice, 9) >= least_gap_mm

    tried = (widened(below, above) for above, below in product(WIDENINGS, repeat=2))
    return next(filter(fits, tried), widened(0, 0))


def _nearest(misses: Callable[[Reals], Reals], start: Reals, axes: Axes) -> Reals:
    """Each cell's least squares by Gauss and Newton, in steps so short that it keeps to its own resonance."""
    free = np.eye(len(axes))[[axis.is_free for axis in axes]]
    moves = free * [LONGEST_STEP * axis.high for axis in axes]
    low, high = np.transpose([(-np.inf, np.inf) if axis.is_rotation else (axis.low, axis.high) for axis in axes])
    states, found, reach = start, misses(start), np.ones((len(start), 1))
    for _ in range(STEPS):
        slopes = np.stack([(misses(states + move / 20) - misses(states - move / 20)) * 10 for move in moves], axis=-1)
        steps = -(np.linalg.pinv(slopes) @ found[..., None])[..., 0]
        steps *= reach / np.maximum(abs(steps).max(axis=1, keepdims=True), reach)
        tried = np.clip(states + steps @ moves, low, high)
        after = misses(tried)
        better = ((after**2).sum(axis=1) < (found**2).sum(axis=1))[:, None]
        states, found = np.where(better, tried, states), np.where(better, after, found)
        reach = np.where(better, reach, reach / 3)
    return states
