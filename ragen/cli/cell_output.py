"""What `ragen cell` writes, prints and draws. It is imported only when the command runs."""

import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from pathlib import Path

from ragen.cell.measured.record import record_path, record_text
from ragen.cell.table import CellTable
from ragen.cli.terminal import say_table
from ragen.design import Design
from ragen.design.aperture import lattice_words
from ragen.export.cell_csv import write_cell_csv
from ragen.export.folder import output_file
from ragen.studies.cell_study import (
    all_curves,
    centre_of,
    copper_rows,
    curve_families,
    curve_rows,
    difference_rows,
    purity_rows,
    shown_axes,
    shown_waves,
)
from ragen.studies.state_grid import axis_label, place_words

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
    axes = shown_axes(table)[0]
    rows = [*curve_rows(axes, all_curves(design, table)), *purity_rows(design, table)]
    title = f"{design.element.kind} by {source}, {_what_is_shown(design, table)}, {_first_angle(table)}"
    with redirect_stdout(sys.stderr if stderr else sys.stdout):
        say_table(f"{design.name}: {title}", [*rows, *copper_rows(design, table.axes), *more])
        if pair is not None:
            rows = list(difference_rows(axes, *(all_curves(design, one) for one in pair)))
            say_table("Difference in phase, your sweep less the solver", rows)


def write_plot(picture: Path, design: Design, table: CellTable, pair: Pair | None) -> None:
    from ragen.views.plots.chart import Chart  # matplotlib is slow to import
    from ragen.views.plots.curves import family_charts, write_charts
    from ragen.views.plots.state_map import StateMap, state_maps

    axes = {axis_label(name): values for name, values in shown_axes(table)[0].items()}
    centre = centre_of(design, table)
    held = (_first_angle(table), f"{table.frequencies_ghz[centre]:g} GHz")
    own_waves = shown_waves(design, pair[1]) if pair else {}
    rows: list[Sequence[Chart | StateMap]] = []
    for wave, gamma in shown_waves(design, pair[0] if pair else table).items():
        own = own_waves.get(wave)
        if len(axes) > 1:
            overlay = None if own is None else own[..., centre, 0, 0]
            rows.append(state_maps(axes, gamma[..., centre, 0, 0], f" of {wave} at {held[1]}, {held[0]}", overlay))
            continue
        ((label, values),), families = axes.items(), curve_families(design, table, gamma)
        overlays = [None] * len(families) if own is None else curve_families(design, table, own)
        rows += [family_charts(values, *family, label) for family in zip(families, overlays, held, strict=False)]
    subtitle = f"{design.element.kind}, period {lattice_words(design.aperture)}, {_what_is_shown(design, table)}"
    with output_file(picture) as path:
        write_charts(path, design.name, subtitle, rows)


def _what_is_shown(design: Design, table: CellTable) -> str:
    """The polarizations, and the numbers of the state that are held."""
    waves = " and ".join(shown_waves(design, table))
    return ", ".join(filter(None, [waves + "-polarized" * (waves in ("x", "y")), place_words(shown_axes(table)[1])]))


def _first_angle(table: CellTable) -> str:
    return f"θ {table.theta_deg[0]:g}°, φ {table.phi_deg[0]:g}°"
