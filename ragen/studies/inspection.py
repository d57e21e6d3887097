"""What a user's sweep or feed pattern amounts to, apart from any design."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ragen.cell.measured.grid import Cut, cuts_at
from ragen.cell.measured.holes import MOST_HOLES, filled, on_grid
from ragen.cell.table import States
from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals, decibels, wavelength_mm
from ragen.design.polarization import HANDS
from ragen.feed.polarization import co_reflection, polarization_of
from ragen.readers.patterns.centre import coarse_grid, lost_phase, phase_centre
from ragen.readers.patterns.pattern import FeedFile
from ragen.readers.patterns.sphere import GriddedPattern
from ragen.readers.remarks import span
from ragen.readers.sweeps.phase_curve import RISING, PhaseCurve, barred_warning, range_loss_db
from ragen.readers.sweeps.sweep import Sweep
from ragen.studies.state_grid import Curves, phase_words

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
class GridInspection(Inspection):
    """Of a sweep over a second size or over rotation, at one frequency and nearest to normal incidence."""

    sweep: Sweep
    axes: States  # the one or two numbers that are shown, in the file's units
    waves: Curves


@dataclass(frozen=True)
class FeedInspection(Inspection):
    feed: FeedFile
    pattern: GriddedPattern  # at the frequency that is looked at


def inspect_sweep(
    path: Path, sweep: Sweep, frequency_ghz: float | None, confirmed: bool = False
) -> SweepInspection | GridInspection:
    """`confirmed` says that the user has settled the phase's sign. Left out, the frequency is the middle one."""
    own = [] if sweep.frequencies_ghz is None else np.unique(sweep.frequencies_ghz).tolist()
    frequency_ghz = (frequency_ghz or own[len(own) // 2]) if own else None
    cuts = cuts_at(sweep, np.array([frequency_ghz or 1.0]))
    found = {angle: cuts[angle].curve(0) for angle in sorted(cuts, key=lambda angle: (abs(angle[0]), angle[1]))}
    found = {angle: curve for angle, curve in found.items() if len(curve[0]) > 1}
    if not found:
        at = f" at {frequency_ghz:g} GHz. Its frequencies are {span(own, 'GHz')}; choose with --frequency" * bool(own)
        raise InputError(f"{path}: has no curve of two sizes or more{at}.")
    if any(np.ptp(number.values) for number in (sweep.size2, sweep.rotation) if number):
        return _inspect_grid(path, sweep, cuts[next(iter(found))], frequency_ghz)
    sizes, gamma = next(iter(found.values()))
    curve, unit = PhaseCurve.of(sizes, gamma[:, 0]), sweep.size.unit or ""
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
    figures = _sweep_figures(sweep, frequency_ghz, curve, gamma[:, 0])
    return SweepInspection(rows, figures, [*warnings, *_size_warnings(sweep)], sweep, curve, curves)


def _inspect_grid(path: Path, sweep: Sweep, cut: Cut, frequency_ghz: float | None) -> GridInspection:
    nodes = {name: np.unique(values) for name, values in zip(sweep.numbers, cut.states.T, strict=True)}
    if math.prod(map(len, nodes.values())) > max(10 * len(cut.states), 10_000):
        raise InputError(
            f"{path}: its {len(cut.states)} runs lie on no grid. Sweep every combination of the parameters."
        )
    axes = {name: values for name, values in nodes.items() if len(values) > 1} or {"size_mm": nodes["size_mm"]}
    axes = dict(list(axes.items())[:2])
    whole = on_grid(cut, list(nodes.values()))[..., 0, :]
    gamma, known = whole[tuple(slice(None) if name in axes else 0 for name in nodes)], np.isfinite(whole).all(axis=-1)
    if len(sweep.components) < 4:
        waves = {sweep.polarization or "the trace": gamma[..., 0]}
    elif "rotation_deg" in axes and sweep.crossed == "titled":
        hands = {hand.upper(): (polarization_of(hand, downwards=True), polarization_of(hand)) for hand in HANDS}
        matrices = gamma.reshape(*gamma.shape[:-1], 2, 2)
        waves = {f"{name} to {name}": co_reflection(matrices, *pair) for name, pair in hands.items()}
    else:
        waves = {"x": gamma[..., 0], "y": gamma[..., 3]}
    at, unit = f" at {frequency_ghz:g} GHz" if frequency_ghz else "", sweep.size.unit or "unit"
    grid = f"{' × '.join(str(len(values)) for values in nodes.values())}, " + (
        "whole" if known.all() else f"of which {(~known).sum()} runs are missing"
    )
    rows = [*sweep.remarks.fact_rows(), ("Grid", grid)]
    for name, values in waves.items():  # a line that steps over a hole can miss a turn
        smooth = filled(values[..., None], list(axes.values()), np.array([True]))[0][..., 0]
        rows.append((f"Phase of {name}{at}", phase_words(axes, smooth, unit)))
    # The curve that programs have always been given: here the fullest line along the first number that is shown.
    along, first = next(iter(axes.values())), next(iter(waves.values()))
    line = max(first.reshape(len(along), -1).T, key=lambda line: np.isfinite(line).sum())
    along, line = along[np.isfinite(line)], line[np.isfinite(line)]
    figures = _sweep_figures(sweep, frequency_ghz, PhaseCurve.of(along, line), line)
    figures["grid"] = {
        "axes": {name.rpartition("_")[0]: values.tolist() for name, values in axes.items()},
        "missing": int((~known).sum()),
        "phase_deg": {name: _listed(np.angle(values, deg=True)) for name, values in waves.items()},
        "magnitude": {name: _listed(np.abs(values)) for name, values in waves.items()},
    }
    warnings = [*sweep.remarks.warnings, *_size_warnings(sweep)]
    if known.mean() < 1 - MOST_HOLES:
        warnings.append(f"over {MOST_HOLES:.0%} of its grid is missing, so a design can use only a part that is whole.")
    return GridInspection([*rows, *sweep.remarks.left_out_rows()], figures, warnings, sweep, axes, waves)


def _listed(values: Reals) -> Any:
    """With None for a hole."""
    return np.where(np.isfinite(values), values.round(6), np.array(None)).tolist()


def _size_warnings(sweep: Sweep) -> list[str]:
    sizes = [size for size in (sweep.size, sweep.size2) if size]
    warnings = [
        f"{size.label} goes down to {size.values.min():g}, and an element's size must be positive."
        for size in sizes
        if size.values.min() <= 0
    ]
    unit = "the sizes have no unit. A design must state it with element.table.size_unit."
    return warnings + [unit] * any(size.unit is None for size in sizes)


def _sweep_figures(sweep: Sweep, frequency_ghz: float | None, curve: PhaseCurve, gamma: Complexes) -> dict[str, Any]:
    numbers = {
        key.rpartition("_")[0]: {"name": each.name, "unit": each.unit, **_extent(np.unique(each.values).tolist())}
        for key, each in sweep.numbers.items()
    }
    return {
        "kind": "sweep",
        "dialect": sweep.remarks.facts[0][1],
        **numbers,
        "frequencies_ghz": None
        if sweep.frequencies_ghz is None
        else _extent(np.unique(sweep.frequencies_ghz).tolist()),
        "theta_deg": np.unique(sweep.theta_deg).tolist(),
        "phi_deg": np.unique(sweep.phi_deg).tolist(),
        "has_magnitude": sweep.has_magnitude,
        "curve": {
            "frequency_ghz": frequency_ghz,
            "range_deg": round(curve.range_deg, 3),
            "rising": curve.rising,
            "sizes": curve.sizes.tolist(),
            "phase_deg": curve.phase_deg.round(6).tolist(),
            "magnitude": np.abs(gamma).round(7).tolist(),
        },
        "left_out": sweep.remarks.left_out,
    }


def inspect_feed(feed: FeedFile, frequency_ghz: float | None) -> FeedInspection:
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
