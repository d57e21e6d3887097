"""The element's copper in many states at once."""

import numpy as np
import shapely
from shapely import MultiPolygon

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.design import Design
from ragen.design.parts import origin_of
from ragen.elements import Element
from ragen.elements.base import shape_of, shapes_at_once, state_names, state_words
from ragen.geometry.shapes import Shape

Shapes = tuple[MultiPolygon, ...]  # of one layer, for each of some states


def drawn_shapes(design: Design, states: Reals) -> list[Shapes]:
    """[foil][state]. Each set of sizes is drawn once, however many ways it is turned."""
    sizes_mm, turns_deg = sizes_and_turns(design.element, states)
    if turns_deg is None:
        return list(zip(*_all_drawn(design, states), strict=True))
    if not np.isfinite(turns_deg).all():
        raise InputError(f"{origin_of(design)}: an element's rotation is not a number.")
    distinct, index = np.unique(sizes_mm, axis=0, return_inverse=True)
    upright = np.array(_all_drawn(design, np.pad(distinct, ((0, 0), (0, 1)))), dtype=object)
    return [each_turned(tuple(shapes), turns_deg) for shapes in upright[index.ravel()].T]


def sizes_and_turns(element: Element, states: Reals) -> tuple[Reals, Reals | None]:
    """[state, size], and each state's rotation where the element has one."""
    return (states[:, :-1], states[:, -1]) if "rotation_deg" in state_names(element) else (states, None)


def unlike_in_size(element: Element, states: Reals) -> Integers:
    """One state for each set of sizes. Turning an element changes none of its tracks and gaps."""
    return np.unique(sizes_and_turns(element, states)[0], axis=0, return_index=True)[1]


def each_turned(shapes: Shapes, turns_deg: Reals) -> Shapes:
    """Anticlockwise, as seen from the feed."""
    turns = np.repeat(np.exp(1j * np.radians(turns_deg)).round(15), shapely.get_num_coordinates(shapes))
    return tuple(shapely.transform(shapes, lambda points: (points @ [1, 1j] * turns).view(float).reshape(-1, 2)))


def grown(shapes: Shapes, by_mm: float) -> Shapes:
    """With every edge moved outwards."""
    if not by_mm:
        return shapes
    buffered = shapely.buffer(shapes, by_mm, join_style="mitre")
    return tuple(shape if isinstance(shape, MultiPolygon) else MultiPolygon([shape]) for shape in buffered)


def reach_mm(shapes: Shapes, direction: Reals | None = None) -> Reals:
    """How far each reaches from its centre: along that unit vector, or any way. One without copper gives -inf."""
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    found = np.full(len(shapes), -np.inf)
    np.maximum.at(found, owner, np.hypot(*points.T) if direction is None else points @ direction)
    return found


def _all_drawn(design: Design, unturned: Reals) -> list[Shape]:
    return shapes_at_once(design.element, unturned[:, 0]) or [_drawn(design, state) for state in unturned]


def _drawn(design: Design, state: Reals) -> Shape:
    """Loading tries only a few sizes, and a user's function may fail between them."""
    element = design.element
    try:
        if not all(0 < size < np.inf for size in sizes_and_turns(element, state[None])[0][0].tolist()):
            raise ValueError("a size must be a positive number")
        return shape_of(element, state)
    except ValueError as error:
        raise InputError(
            f"{origin_of(design)}: the element cannot be drawn at a size of {state_words(element, state)}: {error}. "
            "Change its dimensions, or element.size_range_mm."
        ) from error
