"""What the symmetry of an element and of its lattice says about Γ."""

import math
from dataclasses import dataclass
from typing import Self

import shapely

from ragen.common.units import Reals
from ragen.elements import Element
from ragen.elements.base import shape_of, state_names
from ragen.geometry.lattice import Lattice
from ragen.geometry.shapes import Shape, repeats_after, turned


@dataclass(frozen=True)
class Symmetry:
    is_round: bool  # the element repeats three times or more in a turn, and so treats x and y alike
    is_alike: bool  # and so does the lattice
    is_mirrored: bool  # in x and in y
    is_twofold: bool
    swaps: bool  # to exchange the two sizes is to exchange x and y

    @classmethod
    def of(cls, element: Element, lattice: Lattice, states: Reals) -> Self:
        """What all of these states have, of those that can be drawn."""
        shapes = [shape for state in states if (shape := _drawn(element, state))]
        is_round = all(any(repeats_after(shape, 360 / times) for times in (3, 4, 5, 7)) for shape in shapes)
        along, across = lattice.steps_mm
        is_even = math.isclose(across, along * (math.sqrt(0.75) if lattice.staggered else 1), rel_tol=1e-3)
        is_mirrored = all(_same(shape, _flipped(shape, flip)) for shape in shapes for flip in ((1, -1), (-1, 1)))
        swaps = "size2_mm" in state_names(element) and is_mirrored and is_even and not lattice.staggered
        for state in states if swaps else ():
            shape, swapped = _drawn(element, state), _drawn(element, state[[1, 0, 2][: len(state)]])
            swaps = swaps and (not shape or (bool(swapped) and _same(turned(shape, 90), swapped)))
        is_twofold = all(repeats_after(shape, 180) for shape in shapes)
        return cls(is_round, is_round and is_even, is_mirrored, is_twofold, swaps)


def _drawn(element: Element, state: Reals) -> Shape:
    try:
        return shape_of(element, state)
    except ValueError:
        return ()


def _flipped(shape: Shape, flip: tuple[int, int]) -> Shape:
    return tuple(shapely.transform(shape, lambda points: points * flip))


def _same(one: Shape, other: Shape) -> bool:
    return bool(shapely.area(shapely.symmetric_difference(one, other)).sum() <= 1e-4 * shapely.area(one).sum())
