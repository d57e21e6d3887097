"""Whether an element exists, and fits its cell, over a range of sizes."""

import math
from collections.abc import Callable

import numpy as np

from ragen.elements import Element
from ragen.elements.base import shape_of


def check_size_range(element: Element, range_mm: tuple[float, float], period_mm: float, min_gap_mm: float) -> None:
    """Raise ValueError where some size cannot be drawn, or reaches into the next cell."""
    smallest, largest = range_mm
    if smallest >= largest:
        if element.size_range_mm is None:
            widths = [f"{key} = {value:g}" for key, value in element if key.endswith("_mm") and value is not None]
            raise ValueError(
                f"aperture.period_mm = {period_mm:g} leaves no room for a {element.kind} element with "
                f"{', '.join([*widths, f'min_gap_mm = {min_gap_mm:g}'])}.\n"
                'Lower these, whose defaults suit a period of 12 mm, or use kind = "square-patch", which fits any.'
            )
        raise ValueError(f"element.size_range_mm = [{smallest:g}, {largest:g}] must rise: [smallest, largest].")
    sizes = np.linspace(smallest, largest, 9)
    for size in sizes:
        if fault := _fault(element, size):
            remedy = "Change the element's dimensions, or the range."
            if size == smallest and not _fault(element, largest):
                limit = last_good_size(lambda size: not _fault(element, size), largest, smallest)
                remedy = f"With these dimensions, the smallest size is {limit:g}."
            raise ValueError(f"element.size_range_mm includes {size:g}, where {fault}.\n{remedy}")
    for size in sizes[::-1]:
        if (overlap_mm := span_mm(element, size) - period_mm) >= 0:
            remedy = f"Lower the range, or raise period_mm = {period_mm:g}."
            if span_mm(element, smallest) + min_gap_mm < period_mm:
                limit = last_good_size(lambda size: span_mm(element, size) + min_gap_mm <= period_mm, smallest, size)
                remedy = (
                    f"With period_mm = {period_mm:g} and min_gap_mm = {min_gap_mm:g}, the largest size is {limit:g}."
                )
            meeting = f"overlap by {overlap_mm:.2g} mm" if overlap_mm else "touch"
            raise ValueError(
                f"element.size_range_mm reaches {size:g}, where neighbouring elements {meeting}.\n{remedy}"
            )


def span_mm(element: Element, size_mm: float) -> float:
    """Side of the smallest cell that holds the element."""
    return 2 * float(np.abs(element.copper(size_mm).bounds).max())


def last_good_size(is_good: Callable[[float], bool], good_mm: float, bad_mm: float) -> float:
    """The size nearest to `bad_mm` that is still good, to three digits."""
    for _ in range(40):
        middle = (good_mm + bad_mm) / 2
        good_mm, bad_mm = (middle, bad_mm) if is_good(middle) else (good_mm, middle)
    scale = 10 ** max(2, 2 - math.floor(math.log10(good_mm)))
    towards_good = math.floor if good_mm < bad_mm else math.ceil
    nearest = round(good_mm * scale) / scale
    return nearest if is_good(nearest) else towards_good(good_mm * scale) / scale


def _fault(element: Element, size_mm: float) -> str | None:
    try:
        shape_of(element, [size_mm])
    except ValueError as error:
        return str(error)
    return None
