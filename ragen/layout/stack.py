"""Which layers the board house makes, and which the workshop."""

import itertools
from dataclasses import dataclass, replace
from typing import Literal

from ragen.design import Design
from ragen.design.layer import Layer
from ragen.elements.base import copper_layers


@dataclass(frozen=True)
class Circuit:
    """One printed board: laminates that are bonded together, with the copper on and between them."""

    layers: range  # of the stack, from 1; empty for a film that carries copper over air or foam
    # Its top, any inner copper, and its underside: the layer that names the elements there, or None.
    levels: tuple[int | None, ...]
    has_ground: bool = False  # as its bottom copper
    letter: str = ""  # from A at the top, where there are several

    @property
    def name(self) -> str:
        return f"board {self.letter}" if self.letter else "the board"

    @property
    def has_bare_back(self) -> bool:
        return self.levels[-1] is None and not self.has_ground

    @property
    def numbered_side(self) -> Literal["front", "back"] | None:
        """Where a tile's number is printed. The solder mask that carries it would detune elements."""
        return "back" if self.levels[-1] is None else "front" if self.levels[0] is None else None

    def is_underside(self, layer: int) -> bool:
        return self.levels[-1] == layer

    def place_of(self, layer: int) -> str:
        """Where that layer's elements are etched."""
        sides = {self.levels[0]: "on the top of", self.levels[-1]: "on the underside of"}
        return f"{sides.get(layer, 'within')} {self.name}"


def is_air(layer: Layer) -> bool:
    """A gap that spacers keep open, as against a sheet of foam."""
    return layer.permittivity < 1.001


def circuits(design: Design) -> tuple[Circuit, ...]:
    """From the top. Copper that lies on air or foam is etched under the laminate above, if there is one."""
    found, etched, count = [], copper_layers(design.element), len(design.layers)
    for is_spacer, numbers in itertools.groupby(range(1, count + 1), lambda layer: design.layers[layer - 1].is_spacer):
        run = list(numbers)
        top, below = run[0], run[-1] + 1
        if is_spacer:
            films = (layer for layer in run if layer in etched and (layer > top or layer == 1))
            found += [Circuit(range(layer, layer), (layer, None)) for layer in films]
        else:
            levels = top, *(layer for layer in run[1:] if layer in etched), below
            own = tuple(layer if layer in etched else None for layer in levels)
            found += [Circuit(range(top, below), own, has_ground=below > count)] * any(own)
    if len(found) == 1:
        return tuple(found)
    return tuple(replace(circuit, letter=chr(ord("A") + place)) for place, circuit in enumerate(found))


def faces_air(design: Design, layer: int) -> bool:
    """Whether that layer's copper lies in an air gap, where the washers stand."""
    return layer > 1 and any(map(is_air, design.layers[layer - 2 : layer]))
