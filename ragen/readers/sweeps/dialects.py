"""From a file or a folder of any dialect to its curves."""

import re
from dataclasses import replace
from pathlib import Path

from ragen.common.errors import InputError
from ragen.readers.patterns.formats import pattern_dialect
from ragen.readers.patterns.tables import looks_like_pattern
from ragen.readers.plain import parse_table, read_lines
from ragen.readers.remarks import Remarks
from ragen.readers.rows import Table, quote
from ragen.readers.sweeps.complex_cells import complex_table
from ragen.readers.sweeps.cst_text import XY, cst_dialect, read_cst_text
from ragen.readers.sweeps.cst_xy import read_cst_xy
from ragen.readers.sweeps.curves import Choices, Curve, quantity_of, table_curves, trace_of
from ragen.readers.sweeps.folder import check_columns, read_folder
from ragen.readers.sweeps.touchstone import is_touchstone, read_touchstone
from ragen.readers.text import is_folder
from ragen.readers.titles import LENGTH_MM, parse_title


def read_curves(path: Path, choices: Choices, remarks: Remarks, lines: list[str] | None = None) -> list[Curve]:
    """Every result in a file or a folder, before any is chosen."""
    if lines is None and is_folder(path):
        inner = Remarks()
        curves, warnings = read_folder(path, lambda file: read_curves(file, choices, inner, read_lines(file)))
        check_columns(path, curves, choices)
        remarks.facts.append(("Format", f"a folder of {len(inner.facts)} files: {inner.facts[0][1]}"))
        remarks.warnings.extend(warnings)
        return curves
    lines = lines or read_lines(path, choices.sheet)
    if dialect := pattern_dialect(lines):
        raise InputError(f"{path}: line 1: this is a feed's pattern ({dialect}), not a sweep. It goes in feed.file.")
    if is_touchstone(path, lines):
        dialect, curves = "Touchstone", read_touchstone(path, lines, choices.renormalised)
    elif dialect := cst_dialect(lines):
        curves = (read_cst_xy if dialect == XY else read_cst_text)(path, lines, choices)
    else:
        table = _read_table(path, lines, choices)
        if choices.size is None and looks_like_pattern(table):
            raise InputError(f"{path}: line 1: its titles are a feed pattern's, not a sweep's. It goes in feed.file.")
        dialect, curves = _table_dialect(table), table_curves(path, table, choices)
        remarks.left_out.extend(table.notes)
    remarks.facts.append(("Format", dialect))
    return curves


def read_magnitudes(path: Path, choices: Choices) -> list[Curve]:
    lines = read_lines(path, choices.sheet)
    plain = not (is_touchstone(path, lines) or cst_dialect(lines))
    choices = replace(choices, phase=None)
    if plain and choices.magnitude is None and not choices.theta_deg and parse_table(path, lines).titles is None:
        choices = replace(choices, magnitude=2)
    curves = read_curves(path, choices, Remarks(), lines)
    return [replace(curve, quantity="magnitude") for curve in curves if curve.quantity in ("magnitude", None)]


def _read_table(path: Path, lines: list[str], choices: Choices) -> Table:
    table = complex_table(path, lines)
    # Beside a column of phases, a complex one says nothing new.
    if table is not None and not any(quantity_of(parse_title(text)) == "phase" for text in table.titles or ()):
        return table
    has_complex, table = table is not None, parse_table(path, lines)
    for text, cell in table.unread:
        title = parse_title(text)
        quantity = quantity_of(title)
        matters = quantity or title.axis in ("frequency", "theta", "phi") or title.unit in LENGTH_MM
        ignored = quantity == "magnitude" and choices.magnitude_scale == "ignore"
        if (matters or (trace_of(title).ports and not has_complex)) and not ignored and re.match(r"\W{0,2}\d", cell):
            raise InputError(
                f"{path}: column {quote(text)} holds values like {quote(cell)}, a notation that ragen does not read. "
                "Write plain numbers, with the unit in the title, or delete the column."
            )
    return table


def _table_dialect(table: Table) -> str:
    if table.titles is None:
        return "table without titles"
    titles = [parse_title(text) for text in table.titles]
    if any("tables\\" in title.text.lower() for title in titles):
        return "CST Result Navigator table"
    if any("(s(" in title.text.lower() for title in titles):
        return f"HFSS report, {'wide' if any(title.settings for title in titles) else 'long'} form"
    return "table with titles"
