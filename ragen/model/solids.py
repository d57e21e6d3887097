"""The board's materials and solids, in the design's coordinates."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from shapely import LinearRing

from ragen.design.layer import Layer
from ragen.layout.layout import Layout


@dataclass(frozen=True)
class Dielectric:
    name: str  # of letters, digits and underscores
    permittivity: float
    loss_tangent: float
    is_spacer: bool


@dataclass(frozen=True)
class Metal:
    name: str
    conductivity_s_per_m: float


Material = Dielectric | Metal
VACUUM, PEC = Dielectric("Vacuum", 1.0, 0.0, True), Metal("PEC", math.inf)


@dataclass(frozen=True)
class Slab:
    """Something flat, between two heights."""

    name: str
    material: Material
    bottom_mm: float
    top_mm: float


@dataclass(frozen=True)
class Outline:
    ring: LinearRing
    radius_mm: float | None  # where it stands for a true circle, which meshes better than its polygon


@dataclass(frozen=True)
class Prism:
    slab: Slab
    outside: Outline
    opening: Outline | None = None


def slabs(layout: Layout) -> tuple[Slab, ...]:
    """The layers and the ground, from the top down."""
    layers = (
        Slab(f"layer_{count}", _dielectric(count, layer), *z_mm)
        for count, (layer, z_mm) in enumerate(zip(layout.design.layers, layout.stack.layer_z_mm, strict=True), 1)
    )
    return *layers, Slab("ground", _metal(layout.stack.ground_s_per_m), *layout.ground_z_mm)


def foils(layout: Layout) -> tuple[Slab, ...]:
    """What each layer's elements are cut from. Below the top, they take the place of what they overlap."""
    return tuple(
        Slab("elements" + copper.suffix, _metal(foil.conductivity_s_per_m), *layout.stack.foil_z_mm(foil))
        for foil, copper in zip(layout.stack.foils, layout.coppers, strict=True)
    )


def displaced(foil: Slab, slabs: Iterable[Slab]) -> list[Slab]:
    """The layers into which thick copper reaches."""
    return [
        slab
        for slab in slabs
        if isinstance(slab.material, Dielectric)
        and min(slab.top_mm, foil.top_mm) - max(slab.bottom_mm, foil.bottom_mm) > 1e-9
    ]


def prisms(layout: Layout) -> tuple[Prism, ...]:
    """The slabs at the board's outline, and the rim."""
    board = Outline(layout.board.exterior, layout.board_radius_mm)
    found = [Prism(slab, board) for slab in slabs(layout)]
    if layout.rim is not None:
        outside = Outline(layout.rim.exterior, board.radius_mm and layout.rim.bounds[2])
        found.append(Prism(Slab("rim", _metal(layout.stack.ground_s_per_m), *layout.rim_z_mm), outside, board))
    return tuple(found)


def _metal(conductivity_s_per_m: float) -> Metal:
    return PEC if math.isinf(conductivity_s_per_m) else Metal("Copper", conductivity_s_per_m)


def _dielectric(count: int, layer: Layer) -> Dielectric:
    if layer.permittivity == 1 and layer.loss_tangent == 0:
        return VACUUM
    name = re.sub(r"[^A-Za-z0-9]+", "_", layer.material) if layer.material else f"dielectric_{count}"
    return Dielectric(name, layer.permittivity, layer.loss_tangent, layer.is_spacer)
