"""Γ over one or two numbers of the state, in figures."""

import numpy as np

from ragen.cell.table import States
from ragen.common.units import Complexes, Reals, decibels, wrap_deg
from ragen.readers.sweeps.phase_curve import COARSE_DEG, PhaseCurve

NAMES = {"size_mm": ("Size", "mm"), "size2_mm": ("Second size", "mm"), "rotation_deg": ("Rotation", "°")}

Curves = dict[str, Complexes]  # label → co-polar Γ over the rising values of one number, or of two


def axis_label(name: str) -> str:
    return "{} ({})".format(*NAMES[name])


def place_words(state: dict[str, float]) -> str:
    """Such as "7 × 5 mm, turned by 20°"."""
    sizes = " × ".join(f"{value:g}" for name, value in state.items() if name != "rotation_deg")
    parts = [f"{sizes} mm"] * bool(sizes) + [f"turned by {state.get('rotation_deg', 0):g}°"] * ("rotation_deg" in state)
    return ", ".join(parts)


def phase_words(axes: States, gamma: Complexes, unit: str = "mm") -> str:
    """Range, slope and loss. Γ may be NaN at the ends of its lines."""
    slopes, ranges_deg, steps_deg = [], [0.0], [0.0]
    for axis, (name, values) in enumerate(axes.items()):
        lines = ((np.isfinite(line), line) for line in np.moveaxis(gamma, axis, -1).reshape(-1, len(values)))
        curves = [PhaseCurve.of(values[known], line[known]) for known, line in lines if known.sum() > 1]
        steepest = max((curve.steepest_slope for curve in curves), default=0)
        slope = f"{steepest:.1f}° per degree" if name == "rotation_deg" else f"{steepest:.0f}°/{unit}"
        slopes.append(slope + f" by {NAMES[name][0].lower()}" * (len(axes) > 1))
        ranges_deg += [curve.range_deg for curve in curves]
        steps_deg += [np.abs(np.diff(curve.phase_deg)).max() for curve in curves]
    if len(axes) > 1:
        ranges_deg.append(_range_deg(gamma))
    loss_db = -decibels(np.nanmin(np.abs(gamma)) ** 2)
    coarse = f"; too few {'sizes' if list(axes) == ['size_mm'] else 'steps'} to be sure" * bool(
        max(steps_deg) > 2 * COARSE_DEG
    )
    return f"range {max(ranges_deg):.0f}°, steepest {' and '.join(slopes)}, loss up to {loss_db:z.2f} dB{coarse}"


def _range_deg(gamma: Complexes) -> float:
    """Each line is unwrapped, and put on the turn of the one before."""
    rows: list[Reals] = []
    for line in gamma:
        row = np.full(len(line), np.nan)
        row[np.isfinite(line)] = np.degrees(np.unwrap(np.angle(line[np.isfinite(line)])))
        if rows and len(apart := (row - rows[-1])[np.isfinite(row - rows[-1])]):
            row -= 360 * np.round(np.median(apart - wrap_deg(apart)) / 360)
        rows.append(row)
    return float(np.nanmax(rows) - np.nanmin(rows))
