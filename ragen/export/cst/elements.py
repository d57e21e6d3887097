"""The elements as extruded outlines, with each hole extruded and taken away.

An array's macro holds the element's formulas once and a line for each cell, and works out the vertices as it runs.
That keeps it short, and within the 64 kB of constants that LibreOffice's Basic, which tests it, can hold.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from ragen.common.units import Integers
from ragen.export.cst.macro import BLOCK_CHARACTERS, Block, Code, history, listed, number, packed, prism
from ragen.layout.copper import Copper
from ragen.model.antenna import AntennaModel
from ragen.model.formulas import Span, one_span
from ragen.model.solids import Slab

COMPONENT = "elements"
MOST_LISTED_VERTICES = 1500  # in all the shapes of an element that follows no formula
POINT_CHARACTERS = 40  # of history, for a vertex that the macro has worked out

Outlines = list[list[list[tuple[str, str]]]]  # [piece][outline, then holes][vertex]


@dataclass(frozen=True)
class Drawing:
    spans: tuple[Span, ...]
    span_index: Integers  # which of them each cell has


def drawing(model: AntennaModel) -> Drawing | None:
    """How the macro draws the elements, or None where they are too intricate and must be imported."""
    copper = model.copper
    (sizes_mm,) = copper.shape_states.T
    if span := one_span(sizes_mm, copper.shapes):
        drawn = Drawing((span,), np.zeros_like(copper.shape_index))
    elif shapely.get_num_coordinates(copper.shapes).sum() <= MOST_LISTED_VERTICES:
        each = (one_span(sizes_mm[[index]], [shape]) for index, shape in enumerate(copper.shapes))
        drawn = Drawing(tuple(filter(None, each)), copper.shape_index)
    else:
        return None
    routines = array_routines(model.foil, drawn).values()
    longest = max(max(routine.characters, len("".join(routine.statements))) for routine in routines)
    return drawn if longest <= BLOCK_CHARACTERS else None


def array_routines(foil: Slab, drawn: Drawing) -> dict[str, Code]:
    """Basic that draws an element named rgName, of size rgSize, about (rgX, rgY)."""
    return {
        f"rgElement{count}": sum(_solids(foil, "<rgName>", _outlines(span, "rgSize"), worked_out=True), Code())
        for count, span in enumerate(drawn.spans, 1)
    }


def array_blocks(copper: Copper, drawn: Drawing, routines: dict[str, Code]) -> list[Block]:
    """Each element is named for its row in elements.csv, counted from 1."""
    names, digits = list(routines), len(str(len(copper.cells)))
    cells = np.column_stack([copper.centres_mm, copper.states]).tolist()
    calls = [history(f'Component.New "{COMPONENT}"')]
    for row, (cell, index) in enumerate(zip(cells, drawn.span_index, strict=True), 1):
        call = f'{names[index]} "e{row:0{digits}}", {", ".join(number(value, 7) for value in cell)}'
        calls.append(Code((call,), routines[names[index]].characters))
    return list(packed("define the elements", calls))


def cell_solids(foil: Slab, span: Span) -> Iterator[Code]:
    """The history keeps the formulas, so that CST follows the parameter size_mm."""
    return _solids(foil, "element", _outlines(span, "size_mm"), worked_out=False)


def _solids(foil: Slab, name: str, outlines: Outlines, worked_out: bool) -> Iterator[Code]:
    def extruded(solid: str, vertices: list[tuple[str, str]]) -> Code:
        points = Code(tuple(f"rgVertex rgX, rgY, {x}, {y}" for x, y in vertices), POINT_CHARACTERS * len(vertices))
        return prism(
            COMPONENT,
            solid,
            foil.material.name,
            foil.bottom_mm,
            foil.top_mm,
            points if worked_out else listed(vertices),
        )

    for count, (outline, *holes) in enumerate(outlines, 1):
        solid = f"{name}_{count}"
        yield extruded(solid, outline)
        for hole_count, hole in enumerate(holes, 1):
            cutter = f"{solid}_hole_{hole_count}"
            yield extruded(cutter, hole) + history(f'Solid.Subtract "{COMPONENT}:{solid}", "{COMPONENT}:{cutter}"')


def _outlines(span: Span, variable: str) -> Outlines:
    """The vertices as expressions, which both CST and Basic evaluate."""
    terms = iter([_horner(column, variable) for column in span.coefficients.T.tolist()])
    return [[[(next(terms), next(terms)) for _ in range(count)] for count in piece] for piece in span.counts]


def _horner(coefficients: list[float], variable: str) -> str:
    constant, *higher = coefficients
    if not any(higher):
        return number(constant, None)
    factor = _horner(higher, variable)
    product = f"({factor})*{variable}" if any(higher[1:]) else f"{factor}*{variable}"
    return product + ("" if constant == 0 else "+" * (constant > 0) + number(constant, None))
