"""The ranges of a cell's state, and whether the element exists and fits its cell all over them."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import shapely

from ragen.common.units import Reals
from ragen.design.aperture import Aperture, lattice_of, typed_period
from ragen.elements import Element
from ragen.elements.base import shape_of, state_names, state_words
from ragen.geometry.lattice import Lattice
from ragen.geometry.shapes import StateAxis, repeats_after

Axes = tuple[StateAxis, ...]


def axes_of(element: Element, range_mm: tuple[float, float]) -> Axes:
    """With that range for the size, unless it is fixed. They are in the order of `state_names`."""
    ranges = {
        "size_mm": (element.size_mm,) * 2 if element.size_mm else range_mm,
        "size2_mm": (element.size2_mm,) * 2 if element.size2_mm else element.size2_range_mm or range_mm,
        "rotation_deg": (element.rotation_deg or 0.0,) * 2,
    }
    *sizes, last = axes = tuple(StateAxis(name, *ranges[name]) for name in state_names(element))
    if element.vary == "size":
        return axes
    try:
        is_twofold = all(repeats_after(shape_of(element, state), 180) for state in sampled_states(axes, 3))
    except ValueError:  # check_size_range has the words for it
        is_twofold = False
    return *sizes, replace(last, high=180.0 if is_twofold else 360.0)


def sampled_states(axes: Axes, count: int) -> Reals:
    """[state, number]: so many even steps along each free size, and every 15° of a free rotation."""
    counts = (round(axis.high / 15) if axis.is_rotation else count for axis in axes)
    along = (
        np.linspace(axis.low, axis.high, n if axis.is_free else 1, endpoint=not axis.is_rotation)
        for axis, n in zip(axes, counts, strict=True)
    )
    return np.array(list(itertools.product(*along)))


def usual_range_mm(element: Element, lattice: Lattice, gap_mm: float) -> tuple[float, float]:
    """The kind's own for a square lattice, and as much less as this lattice or a rotation takes."""
    smallest, largest = element.usual_range_mm(lattice.pitch_mm, gap_mm)
    if smallest >= largest:
        return smallest, largest

    def fits(size_mm: float) -> bool:
        gap = gap_between_mm(element, _up_to(axes_of(element, (smallest, largest)), size_mm, element), lattice)
        return gap >= max(gap_mm, lattice.pitch_mm / 60) - 1e-5

    try:
        return smallest, largest if fits(largest) or not fits(smallest) else last_good_size(fits, smallest, largest)
    except ValueError:
        return smallest, largest


def check_size_range(element: Element, range_mm: tuple[float, float], aperture: Aperture, min_gap_mm: float) -> None:
    """Raise ValueError where some state cannot be drawn, or reaches into the next cell."""
    period = typed_period(aperture)
    for key, (smallest, largest) in {
        "size_range_mm": range_mm,
        "size2_range_mm": element.size2_range_mm or (0, 1),
    }.items():
        if smallest >= largest and getattr(element, key) is not None:
            raise ValueError(f"element.{key} = [{smallest:g}, {largest:g}] must rise: [smallest, largest].")
    if range_mm[0] >= range_mm[1] and element.size_mm is None:
        widths = [f"{key} = {value:g}" for key, value in element if key.endswith("_mm") and isinstance(value, float)]
        raise ValueError(
            f"aperture.period_mm = {period} leaves no room for a {element.kind} element with "
            f"{', '.join([*widths, f'min_gap_mm = {min_gap_mm:g}'])}.\n"
            'Lower these, whose defaults suit a period of 12 mm, or use kind = "square-patch", which fits any.'
        )
    axes, lattice = axes_of(element, range_mm), lattice_of(aperture)
    _check_drawn(element, axes)
    if (gap_mm := gap_between_mm(element, axes, lattice, 9)) > 0:
        return

    meeting = f"overlap by {-gap_mm:.2g} mm" if gap_mm else "touch"
    size, remedy = axes[0], _fitting_remedy(element, axes, aperture, min_gap_mm)
    if not size.is_free:
        fixed = " and ".join(f"{axis.name} = {axis.low:g}" for axis in axes if not axis.is_free)
        raise ValueError(
            f"At element.{fixed}, neighbouring elements {meeting}. Lower it, or raise period_mm = {period}."
        )
    reach = f"element.size_range_mm reaches {size.high:g}"
    if element.size2_range_mm is not None:
        reach += f" and size2_range_mm {element.size2_range_mm[1]:g}"
    raise ValueError(f"{reach}, where neighbouring elements {meeting}.\n{remedy}")


def _fitting_remedy(element: Element, axes: Axes, aperture: Aperture, min_gap_mm: float) -> str:
    """For ranges over which neighbours meet."""
    period, lattice = typed_period(aperture), lattice_of(aperture)

    def fits(narrower: Axes) -> bool:
        return gap_between_mm(element, narrower, lattice) >= min_gap_mm - 1e-12

    def with_second(size_mm: float) -> Axes:
        return axes[0], replace(axes[1], low=size_mm, high=size_mm), *axes[2:]

    tried: list[tuple[str, StateAxis, Callable[[float], bool]]] = [
        ("size", axes[0], lambda size_mm: fits(_up_to(axes, size_mm, element)))
    ]
    if element.size2_range_mm is not None:
        tried.append(("second size", axes[1], lambda size_mm: fits(with_second(size_mm))))
    for noun, axis, is_good in tried:
        if is_good(axis.low) and not is_good(axis.high):
            limit = last_good_size(is_good, axis.low, axis.high)
            return f"With period_mm = {period} and min_gap_mm = {min_gap_mm:g}, the largest {noun} is {limit:g}."
    if fits(tuple(axis if axis.is_rotation else replace(axis, high=axis.low) for axis in axes)):
        return f"Lower the range, or raise period_mm = {period}."
    return (
        f"No size of the range fits. Lower the range or the element's other dimensions, or raise period_mm = {period}."
    )


def gap_between_mm(element: Element, axes: Axes, lattice: Lattice, count: int = 2) -> float:
    """Twice the least room to the cell's edge, over these ranges. Negative is an overlap."""
    turns_freely = axes[-1].is_rotation and axes[-1].is_free
    states = sampled_states((*axes[:-1], replace(axes[-1], high=0)) if turns_freely else axes, count)
    points_mm = shapely.get_coordinates([copper for state in states for copper in shape_of(element, state)])
    if turns_freely:
        return lattice.pitch_mm - 2 * float(np.hypot(*points_mm.T).max())
    return 2 * lattice.room_mm(points_mm)


def last_good_size(is_good: Callable[[float], bool], good_mm: float, bad_mm: float) -> float:
    """The size nearest to `bad_mm` that is still good, to three digits."""
    for _ in range(24):
        middle = (good_mm + bad_mm) / 2
        good_mm, bad_mm = (middle, bad_mm) if is_good(middle) else (good_mm, middle)
    scale = 10 ** max(2, 2 - math.floor(math.log10(good_mm)))
    towards_good = math.floor if good_mm < bad_mm else math.ceil
    nearest = round(good_mm * scale) / scale
    return nearest if is_good(nearest) else towards_good(good_mm * scale) / scale


def _up_to(axes: Axes, size_mm: float, element: Element) -> Axes:
    """With the size at this value, and the second too if it shares the first one's range."""
    shared = {"size_mm"} | ({"size2_mm"} if element.size2_range_mm is None and element.size2_mm is None else set())
    return tuple(replace(axis, low=size_mm, high=size_mm) if axis.name in shared else axis for axis in axes)


def _check_drawn(element: Element, axes: Axes) -> None:
    states = sampled_states(tuple(replace(axis, high=axis.low) if axis.is_rotation else axis for axis in axes), 9)
    for state in states:
        if fault := _fault(element, state):
            remedy, rest = "Change the element's dimensions, or the range.", list(state[1:])
            if state[0] == axes[0].low and not _fault(element, [axes[0].high, *rest]):
                limit = last_good_size(lambda size: not _fault(element, [size, *rest]), axes[0].high, state[0])  # noqa: B023
                remedy = f"With these dimensions, the smallest size is {limit:g}."
            where = f"element.size_range_mm includes {state[0]:g}"
            if len(state) > 1:
                where = f"The element's sizes include {state_words(element, state)}"
            raise ValueError(f"{where}, where {fault}.\n{remedy}")


def _fault(element: Element, state: Sequence[float] | Reals) -> str | None:
    try:
        shape_of(element, state)
    except ValueError as error:
        return str(error)
    return None
