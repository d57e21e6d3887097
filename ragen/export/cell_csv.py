"""A cell's reflection as CSV, in the columns that `[element.table]` reads back."""

from typing import TextIO

import numpy as np

from ragen.cell.table import CellTable
from ragen.export.text import filled

COLUMNS = "size_mm,frequency_ghz,theta_deg,phi_deg,xx_re,xx_im,xy_re,xy_im,yx_re,yx_im,yy_re,yy_im"
_ROW = ",".join(["%.10g"] * 4 + ["%.6f"] * 8) + "\n"


def write_cell_csv(table: CellTable, file: TextIO) -> None:
    """One row for each size, frequency, θ and φ, with φ running fastest."""
    file.write(COLUMNS + "\n")
    incidences = np.stack(np.meshgrid(table.frequencies_ghz, table.theta_deg, table.phi_deg, indexing="ij"), axis=-1)
    incidences = incidences.reshape(-1, 3)
    for size_mm, gamma in zip(table.sizes_mm, table.gamma, strict=True):
        parts = np.stack([gamma.real, gamma.imag], axis=-1).reshape(-1, 8).round(6) + 0.0  # and no -0
        rows = np.column_stack([np.full(len(parts), size_mm), incidences, parts])
        file.write(filled(_ROW, rows))
