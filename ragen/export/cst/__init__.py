"""CST Studio Suite macros: the whole antenna, the unit cell, and the export of the cell's sweep."""

from pathlib import Path

from ragen.design.cst import Cst
from ragen.export.cst.antenna import write_antenna
from ragen.export.cst.cell import write_cell
from ragen.export.cst.plan import plan_of
from ragen.model.antenna import AntennaModel
from ragen.model.cell import CellModel

__all__ = ["plan_of", "write_cst"]


def write_cst(antenna: AntennaModel, cell: CellModel, cst: Cst, folder: Path) -> None:
    """antenna.mcr, cell.mcr and cell_export.mcr, with the files that the first imports."""
    write_antenna(plan_of(antenna, cst), folder)
    write_cell(cell, cst, folder)
