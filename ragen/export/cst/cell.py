"""cell.mcr, the unit cell with a sweep over its state, and cell_export.mcr, which writes that sweep to a table."""

import math
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from ragen.design.cst import Cst
from ragen.export.cst.elements import cell_solids
from ragen.export.cst.macro import (
    Block,
    blocks,
    history,
    label,
    listed,
    number,
    packed,
    prism,
    render,
    write_ascii,
    write_macro,
)
from ragen.export.cst.setup import setup
from ragen.geometry.lattice import Lattice
from ragen.model.cell import CellModel
from ragen.model.formulas import Span

SLACK_MM = 1e-6  # CST's sweep may miss the end of a span by a rounding error


def write_cell(cell: CellModel, cst: Cst, folder: Path) -> None:
    is_brick = len(cell.outline_mm) == 4
    steps = [
        *setup([*cell.slabs, *cell.foils], cell.frequency_ghz, cell.range_ghz, cell.space_mm),
        *blocks("cell.mod", cst=cst, sweeps=cell.sweeps, slabs=cell.slabs * is_brick, steps_mm=cell.lattice.steps_mm),
        *([] if is_brick else _prisms(cell)),
        *_copper(cell),
        *blocks("floquet.mod", modes=cell.modes, port_z_mm=cell.space_mm + cell.top_mm, skew=_skew(cell.lattice)),
        *blocks("solver_frequency.mod", floquet=True, frequency_ghz=cell.frequency_ghz),
    ]
    sweep = render("sweep.bas", cst=cst, sweeps=cell.sweeps)
    write_macro(folder / "cell.mcr", "The unit cell", cell.name, steps, routines={}, files={}, sweep=sweep)
    others = list(cell.sweeps)[1:]
    export = render("cell_export.mcr", name=label(cell.name), frequencies_ghz=cell.frequencies_ghz, others=others)
    write_ascii(folder / "cell_export.mcr", export)


def _prisms(cell: CellModel) -> list[Block]:
    """CST repeats the structure along the lattice, and these then meet with no gap."""
    corners = listed([(number(x, 9), number(y, 9)) for x, y in cell.outline_mm])
    return [
        Block(
            f"define {slab.name}", prism("board", slab.name, slab.material.name, slab.bottom_mm, slab.top_mm, corners)
        )
        for slab in cell.slabs
    ]


def _skew(lattice: Lattice) -> list[str]:
    """The lengths of the two lattice vectors and the angle between them, where the bounding box does not give them."""
    (first_mm, _), (x_mm, y_mm) = lattice.vectors_mm
    values = first_mm, math.hypot(x_mm, y_mm), math.degrees(math.atan2(y_mm, x_mm))
    return [number(value, 9) for value in values] * lattice.staggered


def _copper(cell: CellModel) -> list[Block]:
    if len(cell.spans) == 1 and cell.spans[0].size2_mm is None:
        return list(packed("define the element", cell_solids(cell, cell.spans[0])))
    # The history holds every span, and the sizes choose among them at each rebuild.
    model, reached_mm = [], -math.inf
    for size2_mm, found in groupby(enumerate(cell.spans, 1), lambda each: each[1].size2_mm):
        if size2_mm is None:
            return _choice(cell, found, "")
        model.append(_refusal(_between("size2_mm", reached_mm, size2_mm - SLACK_MM)))
        reached_mm = size2_mm + SLACK_MM
        model += _choice(cell, found, _between("size2_mm", size2_mm - SLACK_MM, reached_mm) + " And ")
    return [*model, _refusal(_between("size2_mm", reached_mm, math.inf))]


def _choice(cell: CellModel, numbered: Iterable[tuple[int, Span]], given: str) -> list[Block]:
    """Among spans of the size. Each condition begins with `given`."""
    model, reached_mm = [], -math.inf
    for count, span in numbered:
        if span.low_mm - SLACK_MM > reached_mm:
            model.append(_refusal(given + _between("size_mm", reached_mm, span.low_mm - SLACK_MM)))
        above_mm, reached_mm = max(reached_mm, span.low_mm - SLACK_MM), span.high_mm + SLACK_MM
        test = history(f"If {given}{_between('size_mm', above_mm, reached_mm)} Then")
        model += packed(f"define the element, span {count}", cell_solids(cell, span), test, history("End If"))
    return [*model, _refusal(given + _between("size_mm", reached_mm, math.inf))]


def _refusal(sizes: str) -> Block:
    """Stops a rebuild that would otherwise leave the cell without copper."""
    error = f'ReportError "The element has no outline for {sizes}. Choose a size of the sweep."'
    return Block(f"refuse {sizes}", history(f"If {sizes} Then", error, "End If"))


def _between(name: str, above_mm: float, up_to_mm: float) -> str:
    limits = (">", above_mm), ("<=", up_to_mm)
    return " And ".join(f"{name} {sign} {number(limit, 9)}" for sign, limit in limits if math.isfinite(limit))
