"""Which layers the board house makes, and which the workshop."""

import itertools

from ragen.design import Design
from ragen.design.layer import Layer


def is_air(layer: Layer) -> bool:
    """A gap that spacers keep open, as against a sheet of foam."""
    return layer.permittivity < 1.001


def board_layers(design: Design) -> tuple[Layer, ...]:
    """The laminates between the copper and the first air or foam."""
    return tuple(itertools.takewhile(lambda layer: not layer.is_spacer, design.layers))
