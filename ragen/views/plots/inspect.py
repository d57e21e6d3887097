"""A user's sweep or feed pattern, as it was understood."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ragen.common import colours
from ragen.common.units import Complexes, Reals, decibels
from ragen.readers.patterns.sphere import GriddedPattern
from ragen.readers.sweeps.sweep import Swept
from ragen.studies.inspection import FeedInspection, GridInspection, Inspection, SweepInspection
from ragen.views.plots import style
from ragen.views.plots.chart import Chart, Line
from ragen.views.plots.curves import curve_charts
from ragen.views.plots.state_map import StateMap, state_maps

SHOWN_DB = 45  # under the peak


def inspection_charts(inspection: Inspection) -> list[Sequence[Chart | StateMap]]:
    """In rows."""
    if isinstance(inspection, GridInspection):
        return _grid_charts(inspection)
    if isinstance(inspection, SweepInspection):
        return [_sweep_charts(inspection)]
    assert isinstance(inspection, FeedInspection)
    return [_feed_charts(inspection)]


def _label(number: Swept) -> str:
    return f"{style.printable(number.label)} ({'°' if number.unit == 'deg' else number.unit or 'no unit'})"


def _grid_charts(inspection: GridInspection) -> list[Sequence[Chart | StateMap]]:
    sweep, shown = inspection.sweep, slice(None if inspection.sweep.has_magnitude else 1)
    axes = {_label(sweep.numbers[name]): values for name, values in inspection.axes.items()}
    if len(axes) > 1:
        return [state_maps(axes, gamma, f" of {wave}")[shown] for wave, gamma in inspection.waves.items()]
    ((label, values),) = axes.items()
    return [list(curve_charts(values, inspection.waves, x_label=label, dots=True))[shown]]


def _sweep_charts(inspection: SweepInspection) -> tuple[Chart, ...]:
    sweep, curve = inspection.sweep, inspection.curve
    phase, loss = curve_charts(curve.sizes, inspection.curves, x_label=_label(sweep.size), dots=True)
    if curve.barred.any():
        touched = np.append(curve.barred, False) | np.append(False, curve.barred)
        dropped = Line("dropped", curve.sizes, np.where(touched, curve.phase_deg, np.nan), colours.ALARM, width=2.6)
        phase = replace(phase, lines=(*phase.lines, dropped))
    return (phase, loss) if sweep.has_magnitude else (phase,)


def _feed_charts(inspection: FeedInspection) -> tuple[Chart, ...]:
    pattern, feed = inspection.pattern, inspection.feed
    mean, peak_dbi = pattern.mean_power(), float(decibels(pattern.power.max() / pattern.mean_power()))
    levels, phases = [], []
    for phi_deg, colour in zip((0, 45, 90), colours.SERIES, strict=False):
        theta_deg, field = _through_axis(pattern, phi_deg)
        level_dbi = decibels(np.sum(np.abs(field) ** 2, axis=1) / mean)
        levels.append(Line(f"φ = {phi_deg}°", theta_deg, level_dbi, colour))
        axis, co = len(theta_deg) // 2, field[:, int(pattern.polarization()[0] > 45)]
        phase_deg = np.degrees(np.unwrap(np.angle(co)))
        lit = (level_dbi > peak_dbi - 20) & (np.abs(theta_deg) <= 90)
        phases.append(Line(f"φ = {phi_deg}°", theta_deg, np.where(lit, phase_deg - phase_deg[axis], np.nan), colour))
    at = f" at {pattern.frequency_ghz:g} GHz" if pattern.frequency_ghz else ""
    y_range = (peak_dbi - SHOWN_DB, peak_dbi + 1)
    seen_deg = max(float(np.abs(line.x[line.y > y_range[0]]).max(initial=15)) for line in levels)
    level = Chart(f"Directivity{at}", "θ (°)", "Directivity (dBi)", tuple(levels), (-seen_deg, seen_deg), y_range)
    lit_deg = max(float(np.abs(line.x[np.isfinite(line.y)]).max(initial=5)) for line in phases)
    phase = Chart("Phase about the file's origin", "θ (°)", "Phase (°)", tuple(phases), (-lit_deg, lit_deg))
    return (level, phase) if feed.has_phase else (level,)


def _through_axis(pattern: GriddedPattern, phi_deg: float) -> tuple[Reals, Complexes]:
    """A whole plane, with the half at φ + 180° as negative θ."""
    theta_deg = np.concatenate([-pattern.theta_deg[:0:-1], pattern.theta_deg])
    return theta_deg, np.concatenate([pattern.cut(phi_deg + 180)[:0:-1], pattern.cut(phi_deg)])
