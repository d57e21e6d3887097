"""A sweep's sizes as the design's element has them: their unit, their meaning, and those that fit the cell."""

import re

from ragen.common.errors import InputError
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.size_range import last_good_size
from ragen.elements.table import Table
from ragen.readers.rows import quote
from ragen.readers.sweeps.sweep import Sweep
from ragen.readers.titles import LENGTH_MM, words_of

_RADIUS = {"r", "rad", "radius", "radio", "rayon", "радиус", "半径"}
_DIAMETER = {"dia", "diam", "diameter", "diametro", "diámetro", "диаметр", "直径"}
# A factor or a ratio; a length in wavelengths or per cent; an area; and lengths that size_unit cannot name.
_SCALED = re.compile(
    r"[*×/] ?\d|\d ?[*×]|(?<![a-z])x ?10|10\^|[(\[][\d.e-]+ ?[a-zμ]{1,3}[)\]]"
    r"|/ ?(p|period)\b|\b(half|semi|normali[sz]ed)"
    r"|λ|lambda|wavelengths|%|\barea\b|m\^?2[)\]]|[(\[](dm|ft|pm|å)[)\]]"
)


def size_scale_mm(design: Design, keys: Table, sweep: Sweep) -> float:
    """What one of the file's units of size is, as the element's size in mm."""
    smallest, largest, period_mm = sweep.sizes.min(), sweep.sizes.max(), lattice_of(design.aperture).pitch_mm
    name = sweep.size_label
    if smallest < 0:
        raise InputError(
            f"{keys.file}: {name} runs from {smallest:g} to {largest:g}, and a size cannot be negative. "
            "Sweep the element's size itself, not an offset, or name it with element.table.size."
        )
    if keys.size_factor is None and _SCALED.search((title := sweep.size_title or name).lower().replace("_", " ")):
        raise InputError(
            f"{keys.file}: {quote(title)} does not read like the element's size in a plain unit of length. Set "
            "element.table.size_factor to the size, in the file's unit or element.table.size_unit, for which a value "
            "of 1 stands; that is 1 if it is the size already."
        )
    if sweep.size_unit is None:
        fitting = (unit for unit, mm in LENGTH_MM.items() if 0.15 < largest * mm / period_mm <= 1.5)
        raise InputError(
            f"{keys.file}: gives no unit for {name}, which runs from {smallest:g} to {largest:g}. "
            f'State it with element.table.size_unit, as in size_unit = "{next(fitting, "mm")}".'
        )
    kind, words = design.element.kind, set(words_of(sweep.size_name))
    if keys.size_factor is None and kind != "custom" and words & (_DIAMETER if kind == "hex-rings" else _RADIUS):
        titled, factor = ("a diameter", 0.5) if kind == "hex-rings" else ("a radius", 2)
        raise InputError(
            f"{keys.file}: {name} reads like {titled}, but the size of a {kind} element is "
            f"{'a radius' if kind == 'hex-rings' else 'its whole width'}. Set element.table.size_factor = {factor} "
            f"if it is {titled}, or 1 if it is the size already."
        )
    return LENGTH_MM[sweep.size_unit] * (keys.size_factor or 1)


def usable_range_mm(design: Design, keys: Table, swept_mm: tuple[float, float]) -> tuple[float, float, list[str]]:
    """The part of the sweep that is asked for and can be etched, with a warning for what is dropped."""
    element, period_mm, rules = design.element, lattice_of(design.aperture).pitch_mm, design.fabrication
    low, high = swept_mm
    swept = f"its sizes run from {low:g} to {high:g} mm"
    if (asked := element.size_range_mm) is not None:
        low, high = max(low, asked[0]), min(high, asked[1])
        key = f"element.size_range_mm = [{asked[0]:g}, {asked[1]:g}]"
        if low >= high:
            raise InputError(f"{keys.file}: {swept}, outside {key}. Take that key out, or check the sizes' unit.")
        short = low > asked[0] + 1e-6 or high < asked[1] - 1e-6
        return low, high, [f"{swept}, so of {key} only {low:g} to {high:g} mm is used."] * short

    def width_mm(size_mm: float) -> float:
        try:
            return (
                2 * max(map(abs, element.copper(size_mm).bounds))
                if size_mm > 0 and element.copper(size_mm).is_valid
                else float("nan")
            )
        except ValueError:
            return float("nan")

    def fits(size_mm: float) -> bool:
        return rules.min_track_mm <= width_mm(size_mm) <= period_mm - max(rules.min_gap_mm, 1e-3) + 1e-9

    good = [size for size in (low + (high - low) * step / 32 for step in range(33)) if fits(size)]
    if len(good) < 2 or width_mm(high) > period_mm + 1e-9 or high < 0.02 * period_mm:
        raise InputError(
            f"{keys.file}: {swept}, which do not fit a {element.kind} element in a cell of period_mm = {period_mm:g}. "
            "Check the kind, the period and the sizes' unit against the swept model, or choose a part with "
            "element.size_range_mm."
        )
    smallest = low if fits(low) else last_good_size(fits, good[0], low)
    largest = high if fits(high) else last_good_size(fits, good[-1], high)
    trimmed = (
        f"{swept}, but only {smallest:g} to {largest:g} mm can be drawn with min_track_mm = {rules.min_track_mm:g} "
        f"and min_gap_mm = {rules.min_gap_mm:g}; the rest is dropped."
    )
    return smallest, largest, [trimmed] * ((smallest, largest) != (low, high))
