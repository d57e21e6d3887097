"""From a sweep to the table that the solver would have given, step by step."""

from dataclasses import dataclass, replace

import numpy as np

from ragen.cell.measured.band import analysed_frequencies, band_warnings, centre_warnings, main_cut, wanted_frequencies
from ragen.cell.measured.grid import Cut, co_polar, cuts_at, finer_sizes, followed
from ragen.cell.measured.incidence import Incidences, coarse_theta_warnings, incidence_warnings
from ragen.cell.measured.sizes import usable_range_mm
from ragen.cell.measured.soundness import Span, barred_spans, curve_warnings, is_smooth, phase_curves, without_boxes
from ragen.cell.measured.states import symmetry_of
from ragen.cell.measured.surface import surface_table
from ragen.cell.symmetry import Symmetry
from ragen.cell.table import CellTable
from ragen.common.errors import InputError
from ragen.common.units import Complexes, Integers, Reals, wavenumber
from ragen.design import Design
from ragen.elements.table import Table
from ragen.readers.sweeps.phase_curve import PhaseCurve, barred_warning
from ragen.readers.sweeps.sweep import Sweep

MOST_SIZES = 1000  # a finer sweep is thinned to this
MOST_VALUES = 20_000_000  # of Γ's matrices in the grid


@dataclass(frozen=True)
class _Part:
    """The part of a sweep that a design can use."""

    wanted_ghz: Reals  # at which the cuts were taken
    centre: int  # of the design frequency among them
    analysed: Integers  # and of those that go into the table
    range_mm: Span
    main: Cut  # nearest to normal incidence
    grid: Incidences
    warnings: list[str]

    def curves(self, cut: Cut) -> list[PhaseCurve]:
        return phase_curves(cut, self.grid.components, self.centre, self.range_mm)

    def gamma(self, sizes_mm: Reals, frequencies: list[int]) -> Complexes:
        """Γ[size, frequency, θ, φ, component]."""
        polar = co_polar(self.grid.components)
        by_cut = {
            angle: np.stack([followed(*cut.curve(index), polar, sizes_mm) for index in frequencies], axis=1)
            for angle, cut in self.grid.cuts.items()
        }
        return self.grid.gamma(by_cut)


def tabulate(design: Design, keys: Table, sweep: Sweep, frequencies_ghz: list[float] | None = None) -> CellTable:
    """A `design_sweep` as a table, at the design frequency and at `frequencies_ghz`, or else over the band."""
    usual_ghz = np.union1d(frequencies_ghz, design.frequency_ghz) if frequencies_ghz else design.frequencies_ghz
    symmetry = symmetry_of(design, sweep)
    make = _curve_table if sweep.size2 is None and design.element.vary == "size" else surface_table
    return make(design, keys, _at_the_copper(design, keys, sweep), symmetry, usual_ghz)


def _curve_table(design: Design, keys: Table, sweep: Sweep, symmetry: Symmetry, usual_ghz: Reals) -> CellTable:
    """Of a sweep over one size, whose runs need share no grid."""
    part = _usable_part(design, keys, sweep, symmetry, usual_ghz)

    # Sharp resonances at oblique angles that are sampled so finely are no spikes, and sizing keeps off them itself.
    smooth = sweep.is_interpolated or is_smooth(part.grid, part.centre)
    curves = [curve for cut in ([part.main] if smooth else part.grid.cuts.values()) for curve in part.curves(cut)]
    barred = barred_spans(curves)

    # A solver's smooth matrices take the solver's splines, and so give its layout. Other data get closer sizes first.
    sizes_mm = _swept_sizes(part, barred)
    if barred or not smooth:
        sizes_mm = finer_sizes(sizes_mm, _gamma(keys, part, sizes_mm))
    if any(curve.long.any() for curve in curves):  # the ends of a long step hide how much lies between them
        for _ in range(2):
            sizes_mm = finer_sizes(sizes_mm, _gamma(keys, part, sizes_mm))
    gamma, phi_deg = part.grid.matrices(_gamma(keys, part, sizes_mm))

    warnings = [*sweep.remarks.warnings, *part.warnings, *curve_warnings(keys, part.curves(part.main)[0])]
    warnings += coarse_theta_warnings(part.grid, part.gamma(_swept_sizes(part, []), [part.centre])[:, 0])
    warnings += [barred_warning(barred, "mm")] if barred else []
    told = tuple(f"{keys.file.name}: {warning}" for warning in warnings)
    states = {name: number.values[:1] for name, number in sweep.numbers.items()} | {"size_mm": sizes_mm}
    axes = part.wanted_ghz[part.analysed], part.grid.theta_deg, phi_deg
    table = CellTable.over(states, *axes, gamma, mirrored=not part.grid.whole_turn, warnings=told).refined()
    return without_boxes(table, [np.array([span]) for span in barred], keys)


def _at_the_copper(design: Design, keys: Table, sweep: Sweep) -> Sweep:
    """Without the way from the port to the copper and back, which is shorter in phase at oblique incidence."""
    if not keys.port_height_mm:
        return sweep
    frequencies_ghz = design.frequency_ghz if sweep.frequencies_ghz is None else sweep.frequencies_ghz
    delay = 2 * wavenumber(1.0) * frequencies_ghz * keys.port_height_mm * np.cos(np.radians(sweep.theta_deg))
    return replace(sweep, gamma=sweep.gamma * np.exp(1j * delay)[:, None])


def _usable_part(design: Design, keys: Table, sweep: Sweep, symmetry: Symmetry, usual_ghz: Reals) -> _Part:
    """The main cut sets the sizes; the sizes set the frequencies; and both set the angles."""
    wanted_ghz = wanted_frequencies(design, sweep, usual_ghz)
    centre = int(np.abs(wanted_ghz - design.frequency_ghz).argmin())
    cuts = cuts_at(sweep, wanted_ghz)
    main = main_cut(design, keys, sweep, cuts, centre)

    swept_mm = main.curve(centre)[0]
    low, high, size_warnings = usable_range_mm(design, keys, (float(swept_mm[0]), float(swept_mm[-1])))

    usual, covered = np.isin(wanted_ghz, usual_ghz), main.covers(low, high)
    analysed = analysed_frequencies(usual, covered)

    whole = {angle: cut for angle, cut in cuts.items() if cut.covers(low, high)[analysed].all()}
    grid = Incidences.of(keys, whole, sweep, symmetry)

    warnings = [
        *centre_warnings(design, sweep, main, centre),
        *band_warnings(wanted_ghz, usual, covered),
        *size_warnings,
        *incidence_warnings(design, grid, set(cuts) - set(whole)),
    ]
    return _Part(wanted_ghz, centre, analysed, (low, high), main, grid, warnings)


def _swept_sizes(part: _Part, barred: list[Span]) -> Reals:
    """The file's own sizes within the range, with the ends of the range and of each barred span."""
    (low, high), swept_mm = part.range_mm, part.main.curve(part.centre)[0]
    inside = swept_mm[(swept_mm > low + 1e-6) & (swept_mm < high - 1e-6)]
    ends = [low, high, *(size for span in barred for size in span if low < size < high)]
    return np.union1d(inside[:: len(inside) // MOST_SIZES + 1], ends)


def _gamma(keys: Table, part: _Part, sizes_mm: Reals) -> Complexes:
    if len(sizes_mm) * len(part.analysed) * len(part.grid.nodes) > MOST_VALUES:
        raise InputError(f"{keys.file}: has too many sizes and angles to tabulate. Keep fewer, or lower band_points.")
    return part.gamma(sizes_mm, part.analysed.tolist())
