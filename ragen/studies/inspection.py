"""What a user's sweep or feed pattern amounts to, apart from any design."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ragen.cell.measured.grid import cuts_at
from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals, decibels, wavelength_mm
from ragen.readers.patterns.centre import coarse_grid, lost_phase, phase_centre
from ragen.readers.patterns.pattern import FeedFile
from ragen.readers.patterns.sphere import GriddedPattern
from ragen.readers.remarks import span
from ragen.readers.sweeps.phase_curve import RISING, PhaseCurve, barred_warning, range_loss_db
from ragen.readers.sweeps.sweep import Sweep

OFF_AXIS_DEG = 30.0  # where a pattern's levels are quoted: about the edge of a usual aperture
MOST_CURVES = 6


@dataclass(frozen=True)
class Inspection:
    rows: list[tuple[str, str]]  # for people
    figures: dict[str, Any]  # for programs
    warnings: list[str]


@dataclass(frozen=True)
class SweepInspection(Inspection):
    sweep: Sweep
    curve: PhaseCurve  # at the frequency that is looked at, nearest to normal incidence
    curves: dict[str, Complexes]  # that one first, and then a few at other angles, over the same sizes


@dataclass(frozen=True)
class FeedInspection(Inspection):
    feed: FeedFile
    pattern: GriddedPattern  # at the frequency that is looked at


def inspect_sweep(path: Path, sweep: Sweep, frequency_ghz: float | None, confirmed: bool = False) -> SweepInspection:
    """`confirmed` says that the user has settled the phase's sign. Left out, the frequency is the middle one."""
    own = [] if sweep.frequencies_ghz is None else np.unique(sweep.frequencies_ghz).tolist()
    frequency_ghz = (frequency_ghz or own[len(own) // 2]) if own else None
    cuts = cuts_at(sweep, 1.0, np.array([frequency_ghz or 1.0]))
    found = {angle: cuts[angle].curve(0) for angle in sorted(cuts, key=lambda angle: (abs(angle[0]), angle[1]))}
    found = {angle: curve for angle, curve in found.items() if len(curve[0]) > 1}
    if not found:
        at = f" at {frequency_ghz:g} GHz. Its frequencies are {span(own, 'GHz')}; choose with --frequency" * bool(own)
        raise InputError(f"{path}: has no curve of two sizes or more{at}.")
    sizes, gamma = next(iter(found.values()))
    curve, unit = PhaseCurve.of(sizes, gamma[:, 0]), sweep.size_unit or ""
    at = f"{frequency_ghz:g} GHz" if frequency_ghz else ""
    alike = [(angle, gamma) for angle, (own_sizes, gamma) in found.items() if np.array_equal(own_sizes, sizes)]
    curves = {
        f"θ {theta:g}°, φ {phi:g}°" if len(alike) > 1 else at: gamma[:, 0]
        for (theta, phi), gamma in alike[:: len(alike) // MOST_CURVES + 1]
    }
    loss_db = float(-decibels(np.abs(gamma[:, 0]).min() ** 2))
    text = f"{'rises' if curve.rising else 'falls'} over {curve.range_deg:.0f}°, at up to {curve.steepest_slope:.3g}°"
    text += f" per {unit or 'unit'}" + f"; loss up to {loss_db:.2f} dB" * sweep.has_magnitude
    rows = [*sweep.remarks.fact_rows(), (f"Curve at {at}" if at else "Curve", text), *sweep.remarks.left_out_rows()]
    warnings = [*sweep.remarks.warnings, *[RISING] * (curve.rising and not confirmed), *curve.doubts(unit)]
    warnings += [barred_warning(curve.barred_spans(), unit)] * bool(curve.barred.any())
    if curve.range_deg < 360:
        warnings.append(
            f"the phase spans only {curve.range_deg:.0f}°. Cells that need the rest take the nearer end, which costs a "
            f"large aperture about {range_loss_db(curve.range_deg):.2f} dB of gain."
        )
    if sweep.sizes.min() <= 0:
        warnings.append(
            f"{sweep.size_label} goes down to {sweep.sizes.min():g}, and an element's size must be positive."
        )
    if sweep.size_unit is None:
        warnings.append("the sizes have no unit. A design must state it with element.table.size_unit.")
    all_sizes = np.unique(sweep.sizes)
    figures = {
        "kind": "sweep",
        "dialect": sweep.remarks.facts[0][1],
        "size": {"name": sweep.size_name, "unit": sweep.size_unit, **_extent(all_sizes.tolist())},
        "frequencies_ghz": _extent(own) if own else None,
        "theta_deg": np.unique(sweep.theta_deg).tolist(),
        "phi_deg": np.unique(sweep.phi_deg).tolist(),
        "has_magnitude": sweep.has_magnitude,
        "curve": {
            "frequency_ghz": frequency_ghz,
            "range_deg": round(curve.range_deg, 3),
            "rising": curve.rising,
            "sizes": sizes.tolist(),
            "phase_deg": curve.phase_deg.round(6).tolist(),
            "magnitude": np.abs(gamma[:, 0]).round(7).tolist(),
        },
        "left_out": sweep.remarks.left_out,
    }
    return SweepInspection(rows, figures, warnings, sweep, curve, curves)


def inspect_feed(path: Path, feed: FeedFile, frequency_ghz: float | None) -> FeedInspection:
    """Left out, the frequency is the file's first."""
    pattern = min(feed.patterns, key=lambda one: abs((one.frequency_ghz or 0) - frequency_ghz) if frequency_ghz else 0)
    each = [_feed_figures(one, feed.has_phase) for one in feed.patterns]
    shown = each[[one is pattern for one in feed.patterns].index(True)]
    at = f" at {pattern.frequency_ghz:g} GHz" if pattern.frequency_ghz else ""
    rows = list(feed.remarks.facts)
    peak = f"theta {shown['peak_theta_deg']:g}°" + f", phi {shown['peak_phi_deg']:g}°" * (shown["peak_theta_deg"] > 0)
    rows.append((f"Peak{at}", f"{shown['directivity_dbi']:.2f} dBi over its radiated power, at {peak}"))
    if levels := shown["levels_at_30_deg_db"]:
        text = ", ".join(f"{level:.2f} dB at phi {phi}°" for phi, level in levels.items())
        rows.append((f"At theta {OFF_AXIS_DEG:g}°", text))
    if centre := shown["phase_centre_wavelengths"]:
        scale, unit = (wavelength_mm(pattern.frequency_ghz), "mm") if pattern.frequency_ghz else (1, "wavelengths")
        rows.append(("Phase centre", f"({', '.join(f'{value * scale:z.2f}' for value in centre)}) {unit}"))
    if len(each) > 1:
        gains_dbi = [figures["directivity_dbi"] for figures in each]
        rows.append(("All patterns", f"{min(gains_dbi):.2f} to {max(gains_dbi):.2f} dBi"))
    warnings = list(feed.remarks.warnings) + (_centre(pattern)[1] if feed.has_phase else [])
    if frequency_ghz and pattern.frequency_ghz and abs(pattern.frequency_ghz / frequency_ghz - 1) > 0.01:
        warnings.append(f"has no pattern at {frequency_ghz:g} GHz; the nearest is shown.")
    figures = {"kind": "feed", "dialect": rows[0][1], "patterns": each, "left_out": feed.remarks.left_out}
    return FeedInspection(rows + feed.remarks.left_out_rows(), figures, warnings, feed, pattern)


def _feed_figures(pattern: GriddedPattern, has_phase: bool) -> dict[str, Any]:
    power = pattern.power
    # Every cut holds the axis, so among equals the peak is the sample nearest to it.
    theta, phi = np.unravel_index(np.argmax(power >= power.max() * (1 - 1e-9)), power.shape)
    levels = {}
    if pattern.theta_deg[-1] >= OFF_AXIS_DEG:
        for phi_deg in (0, 90, 180, 270):
            cut_db = decibels(np.sum(np.abs(pattern.cut(phi_deg)) ** 2, axis=1) / power.max())
            levels[str(phi_deg)] = round(float(np.interp(OFF_AXIS_DEG, pattern.theta_deg, cut_db)), 3)
    centre = _centre(pattern)[0] if has_phase else None
    return {
        "frequency_ghz": pattern.frequency_ghz,
        "directivity_dbi": round(float(decibels(power.max() / pattern.mean_power())), 3),
        "peak_in_file_db": round(float(decibels(power.max())), 3),
        "peak_theta_deg": float(pattern.theta_deg[theta]),
        "peak_phi_deg": float(pattern.phi_deg[phi]),
        "levels_at_30_deg_db": levels,
        "phase_centre_wavelengths": None if centre is None else (centre.round(4) + 0.0).tolist(),
    }


def _centre(pattern: GriddedPattern) -> tuple[Reals | None, list[str]]:
    """The phase centre in wavelengths, if the grid shows it, and any doubts."""
    pattern = pattern.turned(pattern.polarization()[0])
    centre = phase_centre(pattern, OFF_AXIS_DEG)
    reason = lost_phase(pattern, centre, OFF_AXIS_DEG)
    return (None, [reason]) if reason else (centre, coarse_grid(pattern))


def _extent(values: list[float]) -> dict[str, float]:
    return {"count": len(values), "min": values[0], "max": values[-1]}
