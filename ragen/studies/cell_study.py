"""The figures by which an element is judged: range, slope, loss, track and gap, and how two sweeps differ."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import shapely

from ragen.cell.table import CellTable
from ragen.common.units import Complexes, Reals, decibels, wrap_deg
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.feed.polarization import co_reflection, polarizations_of
from ragen.layout.rules import keeps_limit, track_and_gap_mm
from ragen.readers.sweeps.phase_curve import COARSE_DEG, PhaseCurve

MOST_CURVES = 12  # of each family; more are thinned
FEWEST_SIZES = 6  # fewer make no curve, and are listed

Curves = dict[str, Complexes]  # label → co-polar Γ by rising size


def curve_families(design: Design, table: CellTable) -> list[Curves]:
    """The curves for each frequency at the first angle, and for each angle at the design frequency."""
    gamma = co_reflection(table.gamma[np.unique(table.sizes_mm, return_index=True)[1]], *polarizations_of(design))
    centre = int(np.abs(table.frequencies_ghz - design.frequency_ghz).argmin())
    frequencies = sorted({centre, *_thinned(len(table.frequencies_ghz), MOST_CURVES - 1)})
    by_frequency = {f"{table.frequencies_ghz[index]:.4g} GHz": gamma[:, index, 0, 0] for index in frequencies}
    phis = _thinned(len(table.phi_deg), 3 if len(table.theta_deg) > 1 else MOST_CURVES)
    by_angle = {}
    for t, p in product(_thinned(len(table.theta_deg), MOST_CURVES // len(phis)), phis):
        theta, phi = table.theta_deg[t], table.phi_deg[p]
        by_angle[f"θ {theta:.3g}°, φ {phi:.4g}°" if theta else "θ 0°"] = gamma[:, centre, t, p]
    return [by_frequency, by_angle] if len(by_angle) > 1 else [by_frequency]


def curve_rows(sizes_mm: Reals, curves: Curves) -> Iterator[tuple[str, str]]:
    for label, gamma in curves.items():
        loss_db = -decibels(np.abs(gamma) ** 2)
        if len(sizes_mm) < FEWEST_SIZES:
            points = zip(sizes_mm, np.angle(gamma, deg=True), loss_db, strict=True)
            yield label, "; ".join(f"{size:g} mm: {phase:z.1f}°, loss {loss:z.2f} dB" for size, phase, loss in points)
            continue
        curve = PhaseCurve.of(sizes_mm, gamma)
        coarse = "; too few sizes to be sure" * bool(np.abs(np.diff(curve.phase_deg)).max() > 2 * COARSE_DEG)
        slope = f"steepest {curve.steepest_slope:.0f}°/mm"
        yield label, f"range {curve.range_deg:.0f}°, {slope}, loss up to {loss_db.max():z.2f} dB{coarse}"


def copper_rows(design: Design, sizes_mm: Reals) -> Iterator[tuple[str, str]]:
    sizes_mm = sizes_mm[_thinned(len(sizes_mm), 25)]
    track_mm, gap_mm = track_and_gap_mm(design.element, sizes_mm)
    lattice = lattice_of(design.aperture)
    between_mm = 2 * np.array(
        [lattice.room_mm(shapely.get_coordinates(design.element.copper(size))) for size in sizes_mm]
    )
    rules = design.fabrication
    for name, widths_mm, limit_mm in (
        ("Smallest track", track_mm, rules.min_track_mm),
        ("Smallest gap", np.minimum(gap_mm, between_mm), rules.min_gap_mm),
    ):
        worst = int(widths_mm.round(9).argmin())
        verdict = "the limit is" if keeps_limit(widths_mm[worst], limit_mm) else "under the limit of"
        yield name, f"{widths_mm[worst]:.3f} mm, at size {sizes_mm[worst]:g} mm; {verdict} {limit_mm:g} mm"


def difference_rows(sizes_mm: Reals, solved: Curves, own: Curves) -> Iterator[tuple[str, str]]:
    """A constant offset, as from another reference plane, changes no layout; so it is given apart."""
    for label, gamma in solved.items():
        ratio = own[label] / gamma
        difference_deg = np.angle(ratio, deg=True)
        offset_deg = float(np.angle(np.sum(ratio / np.abs(ratio)), deg=True))
        rest_deg, worst = wrap_deg(difference_deg - offset_deg), np.abs(difference_deg).argmax()
        largest = f"at most {difference_deg[worst]:+z.1f}° at {sizes_mm[worst]:g} mm"
        rest = f"{_rms(rest_deg):.1f}° rms without the mean offset of {offset_deg:+z.1f}°"
        yield label, f"{_rms(difference_deg):.1f}° rms, {largest}; {rest}"


def error_row(table: CellTable, errors: Reals) -> tuple[str, str]:
    size, frequency, theta, phi = np.unravel_index(errors.argmax(), errors.shape)
    usual_deg, worst_deg = np.degrees([np.median(errors), errors.max()])
    place = f"{table.sizes_mm[size]:.4g} mm, {table.frequencies_ghz[frequency]:g} GHz"
    place += f", θ {table.theta_deg[theta]:.3g}°, φ {table.phi_deg[phi]:g}°"
    return "Solver's error", f"about {usual_deg:.1f}°, and at most {worst_deg:.1f}° at {place}; estimated by refinement"


def _thinned(count: int, most: int) -> list[int]:
    return sorted(set(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()))


def _rms(values: Reals) -> float:
    return float(np.sqrt(np.mean(values**2)))
