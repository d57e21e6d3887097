"""The frequencies at which a sweep can stand for the cell."""

import numpy as np

from ragen.cell.measured.grid import Angle, Cut
from ragen.common.errors import InputError
from ragen.common.units import Flags, Integers, Reals
from ragen.design import Design
from ragen.elements.table import Table
from ragen.readers.remarks import span
from ragen.readers.sweeps.sweep import Sweep

WIDE_STEP_DEG = 30.0  # between two frequencies; the user hears of more


def wanted_frequencies(design: Design, sweep: Sweep, usual: Reals) -> Reals:
    """The design's frequencies, and a sparse file's own within the band, in case it cannot be interpolated."""
    if sweep.frequencies_ghz is None:
        return np.array([design.frequency_ghz])
    own = np.unique(sweep.frequencies_ghz)
    inside = own[(own > usual[0]) & (own < usual[-1])]
    if len(inside) > len(usual):
        return usual
    return np.union1d(usual, [frequency for frequency in inside if np.abs(usual / frequency - 1).min() > 1e-3])


def main_cut(design: Design, keys: Table, sweep: Sweep, cuts: dict[Angle, Cut], centre: int) -> Cut:
    """The curve nearest to normal incidence, which sets the sizes and the band."""
    for angle in sorted(cuts, key=lambda angle: (abs(angle[0]), -len(cuts[angle].sizes_mm))):
        sizes_mm = cuts[angle].curve(centre)[0]
        if len(sizes_mm) > 1 and cuts[angle].covers(sizes_mm[0], sizes_mm[-1])[centre]:
            return cuts[angle]
    if sweep.frequencies_ghz is None:
        raise InputError(f"{keys.file}: no angle of incidence has more than one size. Sweep the size at each angle.")
    raise missed_frequency(design, keys, sweep)


def missed_frequency(design: Design, keys: Table, sweep: Sweep) -> InputError:
    assert sweep.frequencies_ghz is not None
    own = np.unique(sweep.frequencies_ghz)
    fault = "miss" if not own[0] < design.frequency_ghz < own[-1] else "are too far apart to interpolate to"
    return InputError(
        f"{keys.file}: its frequencies, {span(own.tolist(), 'GHz')}, {fault} frequency_ghz = {design.frequency_ghz:g}. "
        "Sweep the sizes at the design frequency, or change the design's."
    )


def analysed_frequencies(usual: Flags, covered: Flags) -> Integers:
    """Indices of the design's own frequencies, if the sweep covers them all, or else of those that it does cover."""
    return np.flatnonzero(usual if covered[usual].all() else covered)


def centre_warnings(design: Design, sweep: Sweep, main: Cut, centre: int) -> list[str]:
    if sweep.frequencies_ghz is None:
        return [f"states no frequency, and is taken to be at frequency_ghz = {design.frequency_ghz:g}."]
    if (step_deg := main.steps_deg[:, centre].max()) > WIDE_STEP_DEG:
        return [
            f"has no run at {design.frequency_ghz:g} GHz, which is interpolated over steps of up to {step_deg:.0f}°. "
            "Add that frequency to the sweep."
        ]
    return []


def band_warnings(wanted_ghz: Reals, usual: Flags, covered: Flags) -> list[str]:
    if covered[usual].all() or covered.sum() < 2:
        return []
    fault = "is too sparse for some of the band" if covered[[0, -1]].all() else "does not cover the whole band"
    return [f"{fault}. It is analysed at {span(wanted_ghz[covered].tolist(), 'GHz')}, and the rest is unknown."]
