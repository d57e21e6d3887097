"""cell.mcr, the unit cell with a sweep over its size, and cell_export.mcr, which writes that sweep to a table."""

import math
from pathlib import Path

from ragen.design.cst import Cst
from ragen.export.cst.elements import cell_solids
from ragen.export.cst.macro import Block, blocks, history, label, number, packed, render, write_ascii, write_macro
from ragen.export.cst.setup import setup
from ragen.model.cell import CellModel

SLACK_MM = 1e-6  # CST's sweep may miss the end of a span by a rounding error


def write_cell(cell: CellModel, cst: Cst, folder: Path) -> None:
    steps = [
        *setup([*cell.slabs, cell.foil], cell.frequency_ghz, cell.range_ghz, cell.space_mm),
        *blocks("cell.mod", cst=cst, sizes_mm=cell.sizes_mm, slabs=cell.slabs, steps_mm=cell.lattice.steps_mm),
        *_copper(cell),
        *blocks("floquet.mod", modes=cell.modes, port_z_mm=cell.space_mm + cell.foil.top_mm),
        *blocks("solver_frequency.mod", floquet=True, frequency_ghz=cell.frequency_ghz),
        *blocks("sweep.mod", cst=cst, sizes_mm=cell.sizes_mm),
    ]
    write_macro(folder / "cell.mcr", "The unit cell", cell.name, steps, routines={}, files={})
    export = render("cell_export.mcr", name=label(cell.name), frequencies_ghz=cell.frequencies_ghz)
    write_ascii(folder / "cell_export.mcr", export)


def _copper(cell: CellModel) -> list[Block]:
    found = cell.spans
    if len(found) == 1:
        return list(packed("define the element", cell_solids(cell.foil, found[0])))
    # The history holds every span, and the size chooses among them at each rebuild.
    model, reached_mm = [], -math.inf
    for count, span in enumerate(found, 1):
        if span.low_mm - SLACK_MM > reached_mm:
            model.append(_refusal(reached_mm, span.low_mm - SLACK_MM))
        above_mm, reached_mm = max(reached_mm, span.low_mm - SLACK_MM), span.high_mm + SLACK_MM
        test = history(f"If {_between(above_mm, reached_mm)} Then")
        model += packed(f"define the element, span {count}", cell_solids(cell.foil, span), test, history("End If"))
    return [*model, _refusal(reached_mm, math.inf)]


def _refusal(above_mm: float, up_to_mm: float) -> Block:
    """Stops a rebuild that would otherwise leave the cell without copper."""
    sizes = _between(above_mm, up_to_mm)
    error = f'ReportError "The element has no outline for {sizes}. Choose a size of the sweep."'
    return Block(f"refuse {sizes}", history(f"If {sizes} Then", error, "End If"))


def _between(above_mm: float, up_to_mm: float) -> str:
    limits = (">", above_mm), ("<=", up_to_mm)
    return " And ".join(f"size_mm {sign} {number(limit, 9)}" for sign, limit in limits if math.isfinite(limit))
