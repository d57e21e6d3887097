"""Each cell's size, and the phase that it then has."""

from dataclasses import dataclass

import numpy as np

from ragen.array.array_theory import ArrayTheory
from ragen.progress import Progress, silent
from ragen.sizing.band import sizes_for_band
from ragen.sizing.curves import Curves
from ragen.sizing.grid import SizeGrid
from ragen.sizing.optimized import optimized_sizes
from ragen.synthesis.goals import Goal
from ragen.units import Complexes, Reals, wrap_deg

SAME_METHOD = 0.7  # of the beam's field: a layout that keeps less was made for other phases


@dataclass(frozen=True)
class Sizing:
    sizes_mm: Reals
    required_deg: Reals  # with ψ₀
    reflection: Complexes  # co-polar, at the design frequency and each cell's own incidence
    reference_deg: float | None  # ψ₀; optimized sizes have none
    span_deg: float  # of the phase curve, at normal incidence

    @property
    def achieved_deg(self) -> Reals:
        return np.degrees(np.angle(self.reflection))

    @property
    def error_deg(self) -> Reals:
        return wrap_deg(self.achieved_deg - self.required_deg)


def choose_sizes(goal: Goal, theory: ArrayTheory, grid: SizeGrid, progress: Progress = silent) -> Sizing:
    if goal.optimized:
        return rounded_sizes(optimized_sizes(goal, theory, grid, progress), theory, grid)
    progress("Sizing the elements", 0, 1)
    sizes_mm, reference_deg = sizes_for_band(goal, goal.phase_rad, theory, grid)
    progress("Sizing the elements", 1, 1)
    return _sizing(sizes_mm, np.degrees(goal.phase_rad) + reference_deg, reference_deg, theory)


def rounded_sizes(tuned_mm: Reals, theory: ArrayTheory, grid: SizeGrid) -> Sizing:
    """Sizes that an optimizer found, on the process grid. Their phases before rounding count as required."""
    phase_rad = np.angle(theory.reflection(tuned_mm))
    parts = [Curves.of(theory, grid, cells).on_grid(tuned_mm[cells], phase_rad[cells]) for cells in theory.batches()]
    return _sizing(np.concatenate(parts), np.degrees(phase_rad), None, theory)


def given_sizes(goal: Goal, theory: ArrayTheory, sizes_mm: Reals) -> Sizing:
    """An existing layout, held against the goal's phases at the ψ₀ that fits it best."""
    reflection = theory.reflection(sizes_mm)
    fit = np.average(reflection * np.exp(-1j * goal.phase_rad), weights=np.abs(theory.light.wave[0]))
    if goal.optimized or abs(fit) < SAME_METHOD * np.abs(reflection).mean():
        return _sizing(sizes_mm, np.angle(reflection, deg=True), None, theory)
    reference_deg = float(np.angle(fit, deg=True) % 360)
    return _sizing(sizes_mm, np.degrees(goal.phase_rad) + reference_deg, reference_deg, theory)


def _sizing(sizes_mm: Reals, required_deg: Reals, reference_deg: float | None, theory: ArrayTheory) -> Sizing:
    return Sizing(sizes_mm, wrap_deg(required_deg), theory.reflection(sizes_mm), reference_deg, _span_deg(theory))


def _span_deg(theory: ArrayTheory) -> float:
    phase = np.unwrap(np.angle(theory.normal_curve))
    return float(np.degrees(np.ptp(phase[theory.table.usable_sizes])))
