"""A sweep's sizes as the design's element has them: their unit, their meaning, and those that fit the cell."""

import math
import re
from collections.abc import Sequence

import numpy as np
import shapely

from ragen.common.errors import InputError
from ragen.common.units import Flags, Reals
from ragen.design import Design
from ragen.design.aperture import lattice_of, typed_period
from ragen.design.size_range import last_good_size
from ragen.elements.base import shape_of, state_names
from ragen.elements.table import Table
from ragen.readers.rows import quote
from ragen.readers.sweeps.sweep import Swept
from ragen.readers.titles import LENGTH_MM, words_of

_RADIUS = {"r", "rad", "radius", "radio", "rayon", "радиус", "半径"}
_DIAMETER = {"dia", "diam", "diameter", "diametro", "diámetro", "диаметр", "直径"}
# A factor or a ratio; a length in wavelengths or per cent; an area; and lengths that size_unit cannot name.
_SCALED = re.compile(
    r"[*×/] ?\d|\d ?[*×]|(?<![a-z])x ?10|10\^|[(\[][\d.e-]+ ?[a-zμ]{1,3}[)\]]"
    r"|/ ?(p|period)\b|\b(half|semi|normali[sz]ed)"
    r"|λ|lambda|wavelengths|%|\barea\b|m\^?2[)\]]|[(\[](dm|ft|pm|å)[)\]]"
)


def size_scale_mm(design: Design, keys: Table, size: Swept) -> float:
    """What one of the file's units of size is, as the element's size in mm."""
    smallest, largest, period_mm = size.values.min(), size.values.max(), lattice_of(design.aperture).pitch_mm
    name = size.label
    if smallest < 0:
        raise InputError(
            f"{keys.file}: {name} runs from {smallest:g} to {largest:g}, and a size cannot be negative. "
            "Sweep the element's size itself, not an offset, or name it with element.table.size."
        )
    if keys.size_factor is None and _SCALED.search((title := size.title or name).lower().replace("_", " ")):
        raise InputError(
            f"{keys.file}: {quote(title)} does not read like the element's size in a plain unit of length. Set "
            "element.table.size_factor to the size, in the file's unit or element.table.size_unit, for which a value "
            "of 1 stands; that is 1 if it is the size already."
        )
    if size.unit is None:
        fitting = (unit for unit, mm in LENGTH_MM.items() if 0.15 < largest * mm / period_mm <= 1.5)
        raise InputError(
            f"{keys.file}: gives no unit for {name}, which runs from {smallest:g} to {largest:g}. "
            f'State it with element.table.size_unit, as in size_unit = "{next(fitting, "mm")}".'
        )
    kind, words = design.element.kind, set(words_of(size.name))
    if keys.size_factor is None and kind != "custom" and words & (_DIAMETER if kind == "hex-rings" else _RADIUS):
        titled, factor = ("a diameter", 0.5) if kind == "hex-rings" else ("a radius", 2)
        raise InputError(
            f"{keys.file}: {name} reads like {titled}, but the size of a {kind} element is "
            f"{'a radius' if kind == 'hex-rings' else 'its whole width'}. Set element.table.size_factor = {factor} "
            f"if it is {titled}, or 1 if it is the size already."
        )
    return LENGTH_MM[size.unit] * (keys.size_factor or 1)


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

    def room(size_mm: float) -> Reals:
        return np.array(room_mm(design, [size_mm, element.rotation_deg or 0][: len(state_names(element))]))

    def fits(size_mm: float) -> bool:
        return bool(etchable(design, *room(size_mm)))

    good = [size for size in (low + (high - low) * step / 32 for step in range(33)) if fits(size)]
    if len(good) < 2 or room(high)[1] < -1e-9 or high < 0.02 * period_mm:
        raise misfit(design, keys, swept)
    smallest = low if fits(low) else last_good_size(fits, good[0], low)
    largest = high if fits(high) else last_good_size(fits, good[-1], high)
    trimmed = (
        f"{swept}, but only {smallest:g} to {largest:g} mm can be drawn with min_track_mm = {rules.min_track_mm:g} "
        f"and min_gap_mm = {rules.min_gap_mm:g}; the rest is dropped."
    )
    return smallest, largest, [trimmed] * ((smallest, largest) != (low, high))


def room_mm(design: Design, state: Sequence[float] | Reals) -> tuple[float, float]:
    """The element's width, and the gap to its neighbours. They are NaN where it cannot be drawn."""
    try:
        points_mm = shapely.get_coordinates(shape_of(design.element, state))
    except ValueError:
        return math.nan, math.nan
    if not len(points_mm):
        return math.nan, math.nan
    return 2 * float(np.abs(points_mm).max()), 2 * lattice_of(design.aperture).room_mm(points_mm)


def etchable(design: Design, width_mm: Reals, gap_mm: Reals) -> Flags:
    rules = design.fabrication
    return (width_mm >= max(rules.min_track_mm, 1e-9)) & (gap_mm >= max(rules.min_gap_mm, 1e-3) - 1e-9)


def misfit(design: Design, keys: Table, swept: str) -> InputError:
    return InputError(
        f"{keys.file}: {swept}, which do not fit a {design.element.kind} element in a cell of period_mm = "
        f"{typed_period(design.aperture)}. Check the kind, the period and the sizes' unit against the swept model, or "
        "choose a part with element.size_range_mm."
    )
