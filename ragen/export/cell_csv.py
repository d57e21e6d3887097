"""A cell's reflection as CSV, in the columns that `[element.table]` reads back."""

from typing import TextIO

import numpy as np

from ragen.cell.table import CellTable, combinations
from ragen.export.text import filled

COLUMNS = "frequency_ghz,theta_deg,phi_deg,xx_re,xx_im,xy_re,xy_im,yx_re,yx_im,yy_re,yy_im"  # after those of the state


def write_cell_csv(table: CellTable, file: TextIO) -> None:
    """One row for each state, frequency, θ and φ, with φ running fastest."""
    titles, formats = [*table.axes, COLUMNS], ["%.10g"] * (len(table.axes) + 3) + ["%.6f"] * 8
    incidences = combinations(table.frequencies_ghz, table.theta_deg, table.phi_deg)
    values = table.gamma.reshape(-1, len(incidences), 4).astype(complex).round(6) + 0.0  # and no -0
    if table.denominators is not None:
        titles, formats = [*titles, "denominator_re,denominator_im"], [*formats, "%.6e", "%.6e"]
        values = np.dstack([values, table.denominators.reshape(len(values), -1)])
    file.write(",".join(titles) + "\n")
    for state, own in zip(table.candidates, values, strict=True):
        rows = np.column_stack([np.tile(state, (len(own), 1)), incidences, np.ascontiguousarray(own).view(float)])
        file.write(filled(",".join(formats) + "\n", rows))
