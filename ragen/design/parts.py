"""A design as the parts that the stages take. They are functions, since a design's own members are public."""

import math

from ragen.design.aperture import Aperture, lattice_of
from ragen.design.cst import Cst
from ragen.design.model import Design
from ragen.design.polarization import HANDS, natural
from ragen.design.size_range import Axes, axes_of
from ragen.elements.base import copper_layers
from ragen.geometry.cells import Cells
from ragen.geometry.stack import Foil, Stack


def origin_of(design: Design) -> str:
    """What errors call it."""
    return design._origin if design._channel is None else f'{design._origin}: channel "{design._channel}"'


def cells_of(aperture: Aperture) -> Cells:
    return Cells.at(lattice_of(aperture), aperture.centres_mm())


def stack_of(design: Design) -> Stack:
    """Copper of no thickness is a perfect conductor, and so is its ground."""
    element = design.element
    conductivity = element.conductivity_s_per_m if element.copper_um else math.inf
    return Stack(
        tuple(float(layer.thickness_mm) for layer in design.layers),
        tuple(layer.permittivity * complex(1, -layer.loss_tangent) for layer in design.layers),
        ground_s_per_m=conductivity,
        foils=tuple(Foil(element.copper_um / 1000, conductivity, layer - 1) for layer in copper_layers(element)),
    )


def state_axes(design: Design) -> Axes:
    """The range of each number of a cell's state."""
    return axes_of(design.element, design.size_range_mm)


def beam_polarization(design: Design) -> str:
    return design.beam.polarization or natural(design.feed.polarization, design.element)


def cst_of(design: Design) -> Cst:
    """The horn is linearly polarized, so a circular feed goes into the model as its pattern."""
    cst = design.cst
    if design.feed.is_plane_wave and cst.feed != "none":
        return cst.model_copy(update={"feed": "plane-wave"})
    if cst.feed != "horn" or design.feed.polarization not in HANDS:
        return cst
    return cst.model_copy(update={"feed": "source", "solver": None})


def channels_of(design: Design) -> tuple[Design, ...]:
    """For each channel, the design as that channel sees it: the one board, with its own feed, band and beam."""
    if not design.channels:
        return (design,)
    views = tuple(design.model_copy(update=view | {"channels": ()}) for view in design._views)
    for view, channel in zip(views, design.channels, strict=True):
        view._channel = channel.name
    return views


def channel_name(view: Design) -> str | None:
    """Of one of `channels_of`, where the design has [[channel]]."""
    return view._channel
