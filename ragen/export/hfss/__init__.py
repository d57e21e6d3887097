"""Ansys HFSS scripts: the whole antenna, and the unit cell with the export of its sweep."""

from ragen.export.hfss.antenna import write_antenna_script
from ragen.export.hfss.cell import write_cell_script

__all__ = ["write_antenna_script", "write_cell_script"]
