"""What `ragen cell` writes, prints and draws. It is imported only when the command runs."""

import sys
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np

from ragen.cell.measured.record import record_path, record_text
from ragen.cell.table import CellTable
from ragen.cli.terminal import say_table
from ragen.design import Design
from ragen.export.cell_csv import write_cell_csv
from ragen.export.folder import output_file
from ragen.studies.cell_study import copper_rows, curve_families, curve_rows, difference_rows

Pair = tuple[CellTable, CellTable]  # the solver's and the user's, on the same axes


def write_rows(table: CellTable, output: Path | None, solved_for: Design | None) -> None:
    """`solved_for` is None where the rows are the user's own sweep."""
    if output is None:
        write_cell_csv(table, sys.stdout)
        return
    with output_file(output) as path, path.open("w", encoding="ascii", newline="\n") as file:
        write_cell_csv(table, file)
    if solved_for is not None:
        with output_file(record_path(output)) as path:
            path.write_text(record_text(solved_for, table), encoding="ascii", newline="\n")


def say_figures(
    design: Design, table: CellTable, pair: Pair | None, more: list[tuple[str, str]], source: str, stderr: bool
) -> None:
    sizes_mm = np.unique(table.sizes_mm)
    rows = [row for curves in curve_families(design, table) for row in curve_rows(sizes_mm, curves)]
    title = f"{design.element.kind} by {source}, {design.feed.polarization}-polarized, {_first_angle(table)}"
    with redirect_stdout(sys.stderr if stderr else sys.stdout):
        say_table(f"{design.name}: {title}", [*rows, *copper_rows(design, sizes_mm), *more])
        if pair is not None:
            families = zip(*(curve_families(design, one) for one in pair), strict=True)
            rows = [row for solved, own in families for row in difference_rows(sizes_mm, solved, own)]
            say_table("Difference in phase, your sweep less the solver", rows)


def write_plot(picture: Path, design: Design, table: CellTable, pair: Pair | None) -> None:
    from ragen.views.plots.curves import family_charts, write_charts  # matplotlib is slow to import

    solved = curve_families(design, pair[0] if pair else table)
    own = curve_families(design, pair[1]) if pair else [None] * len(solved)
    centre_ghz = table.frequencies_ghz[np.abs(table.frequencies_ghz - design.frequency_ghz).argmin()]
    held = (_first_angle(table), f"{centre_ghz:g} GHz")
    rows = [family_charts(np.unique(table.sizes_mm), *family) for family in zip(solved, own, held, strict=False)]
    subtitle = f"{design.element.kind}, period {design.aperture.period_mm:g} mm, {design.feed.polarization}-polarized"
    with output_file(picture) as path:
        write_charts(path, design.name, subtitle, rows)


def _first_angle(table: CellTable) -> str:
    return f"θ {table.theta_deg[0]:g}°, φ {table.phi_deg[0]:g}°"
