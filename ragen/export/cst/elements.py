"""The elements as extruded outlines, with each hole extruded and taken away.

An array's macro holds the element's formulas once and a line for each cell, and works out the vertices as it runs.
That keeps it short, and within the 64 kB of constants that LibreOffice's Basic, which tests it, can hold.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from ragen.common.units import Integers, Reals
from ragen.elements.base import state_names
from ragen.export.cst.macro import BLOCK_CHARACTERS, Block, Code, blocks, history, listed, number, packed, prism
from ragen.model.antenna import AntennaModel
from ragen.model.cell import CellModel
from ragen.model.elements import unturned_shapes
from ragen.model.formulas import Span, one_span
from ragen.model.solids import Slab, displaced

COMPONENT = "elements"
MOST_LISTED_VERTICES = 1500  # in all the shapes of an element that follows no formula
POINT_CHARACTERS = 40  # of history, for a vertex that the macro has worked out
VARIABLES = {"size_mm": "rgSize", "size2_mm": "rgSize2", "rotation_deg": "rgTurn"}

Outlines = list[tuple[int, list[list[tuple[str, str]]]]]  # each piece's foil, and [outline, then holes][vertex]


@dataclass(frozen=True)
class Drawing:
    spans: tuple[Span, ...]
    span_index: Integers  # which of them each cell has


def drawing(model: AntennaModel) -> Drawing | None:
    """How the macro draws the elements, or None where they are too intricate and must be imported."""
    sizes_mm, shapes, index = unturned_shapes(model)
    if span := one_span(sizes_mm, shapes):
        drawn = Drawing((span,), np.zeros_like(index))
    elif shapely.get_num_coordinates(shapes).sum() <= MOST_LISTED_VERTICES:
        each = (one_span(sizes[None], [shape]) for sizes, shape in zip(sizes_mm, shapes, strict=True))
        drawn = Drawing(tuple(filter(None, each)), index)
    else:
        return None
    routines = array_routines(model, drawn).values()
    longest = max(max(routine.characters, len("".join(routine.statements))) for routine in routines)
    return drawn if longest <= BLOCK_CHARACTERS else None


def array_variables(model: AntennaModel) -> list[str]:
    """What the macro calls the numbers of a state."""
    return [VARIABLES[name] for name in state_names(model.element)]


def array_routines(model: AntennaModel, drawn: Drawing) -> dict[str, Code]:
    """Basic that draws all layers of an element named rgName about (rgX, rgY), from `array_variables`."""
    slabs, start = (
        [each.slab for each in model.prisms],
        Code(("rgTurnBy rgTurn",) * ("rgTurn" in array_variables(model))),
    )
    return {
        f"rgElement{count}": sum(
            _solids(model.foils, slabs, "<rgName>", _outlines(span, "rgSize", "rgSize2"), worked_out=True), start
        )
        for count, span in enumerate(drawn.spans, 1)
    }


def array_blocks(model: AntennaModel, drawn: Drawing, routines: dict[str, Code]) -> list[Block]:
    """Each element is named for its row in elements.csv, counted from 1."""
    copper = model.coppers[0]
    names, digits = list(routines), len(str(len(copper.cells)))
    cells = np.column_stack([copper.centres_mm, copper.states]).tolist()
    calls = [history(f'Component.New "{COMPONENT}"')]
    for row, (cell, index) in enumerate(zip(cells, drawn.span_index, strict=True), 1):
        call = f'{names[index]} "e{row:0{digits}}", {", ".join(number(value, 7) for value in cell)}'
        calls.append(Code((call,), routines[names[index]].characters))
    return list(packed("define the elements", calls))


def cell_solids(cell: CellModel, span: Span) -> Iterator[Code]:
    """The history keeps the formulas, so that CST follows the parameters."""
    outlines, turned = _outlines(span, "size_mm", "size2_mm"), "rotation_deg" in cell.sweeps
    return _solids(cell.foils, cell.slabs, "element", outlines, worked_out=False, turned=turned)


def embedded(solid: str, foil: Slab, slabs: Sequence[Slab]) -> Code:
    """Cuts copper out of the layers that it reaches into, since solids may not overlap."""
    return history(*(f'Solid.Insert "board:{slab.name}", "{solid}"' for slab in displaced(foil, slabs)))


def _solids(
    foils: Sequence[Slab], slabs: Sequence[Slab], name: str, outlines: Outlines, worked_out: bool, turned: bool = False
) -> Iterator[Code]:
    def extruded(solid: str, foil: Slab, vertices: list[tuple[str, str]]) -> Code:
        points = Code(tuple(f"rgVertex rgX, rgY, {x}, {y}" for x, y in vertices), POINT_CHARACTERS * len(vertices))
        return prism(
            COMPONENT,
            solid,
            foil.material.name,
            foil.bottom_mm,
            foil.top_mm,
            points if worked_out else listed(vertices),
        )

    for count, (place, (outline, *holes)) in enumerate(outlines, 1):
        solid, foil = f"{name}_{count}", foils[place]
        yield extruded(solid, foil, outline)
        for hole_count, hole in enumerate(holes, 1):
            cutter = f"{solid}_hole_{hole_count}"
            subtract = history(f'Solid.Subtract "{COMPONENT}:{solid}", "{COMPONENT}:{cutter}"')
            yield extruded(cutter, foil, hole) + subtract
        if turned:
            yield blocks("turn_element.mod", solid=f"{COMPONENT}:{solid}")[0].code
        yield embedded(f"{COMPONENT}:{solid}", foil, slabs)


def _outlines(span: Span, size: str, size2: str) -> Outlines:
    """The vertices as expressions of those variables, which both CST and Basic evaluate."""
    terms = (_polynomial(columns, size, size2) for columns in span.coefficients.T)
    return [
        (foil, [[(next(terms), next(terms)) for _ in range(count)] for count in rings]) for foil, rings in span.pieces
    ]


def _polynomial(coefficients: Reals, size: str, size2: str) -> str:
    """From [power of the second size, power of the size]."""
    plain, *higher = coefficients.tolist()
    terms = [_horner(plain, size)] if any(plain) or not coefficients.any() else []
    for power, row in enumerate(higher, 1):
        if any(row):
            terms.append((f"({_horner(row, size)})" if any(row[1:]) else _horner(row, size)) + f"*{size2}" * power)
    return "+".join(terms).replace("+-", "-")


def _horner(coefficients: list[float], variable: str) -> str:
    constant, *higher = coefficients
    if not any(higher):
        return number(constant, None)
    factor = _horner(higher, variable)
    product = f"({factor})*{variable}" if any(higher[1:]) else f"{factor}*{variable}"
    return product + ("" if constant == 0 else "+" * (constant > 0) + number(constant, None))
