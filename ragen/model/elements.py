"""An array's elements as formulas of their sizes, so that a script need not list the vertices of every cell."""

import numpy as np

from ragen.common.units import Integers, Reals
from ragen.geometry.shapes import Shape
from ragen.layout.shapes import each_turned, sizes_and_turns
from ragen.model.antenna import AntennaModel
from ragen.model.formulas import Span, fixed_span, one_span


def unturned_shapes(model: AntennaModel) -> tuple[Reals, list[Shape], Integers]:
    """The distinct sets of sizes, the shape of each before it is turned, and which of them each cell has."""
    copper = model.coppers[0]
    every_mm, turns_deg = sizes_and_turns(model.element, copper.shape_states)
    sizes_mm, firsts, index = np.unique(every_mm, axis=0, return_index=True, return_inverse=True)
    layers = [tuple(each.shapes[first] for first in firsts) for each in model.coppers]
    if turns_deg is not None:
        layers = [each_turned(shapes, -turns_deg[firsts]) for shapes in layers]
    return sizes_mm, list(zip(*layers, strict=True)), index.ravel()[copper.shape_index]


def array_spans(model: AntennaModel) -> tuple[list[Span], Integers]:
    """One for all cells, or else one for each set of sizes; and which of them each cell has."""
    sizes_mm, shapes, index = unturned_shapes(model)
    if span := one_span(sizes_mm, shapes):
        return [span], np.zeros_like(index)
    return [fixed_span(sizes, shape) for sizes, shape in zip(sizes_mm, shapes, strict=True)], index
