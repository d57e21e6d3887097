"""summary.json and elements.csv."""

import json
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ragen.common.units import Reals
from ragen.export.text import filled, write_text

ROWS_AT_ONCE = 1000


def summary_json(summary: dict[str, Any]) -> str:
    """In ASCII, so that it reads the same whatever encoding a program assumes."""
    return json.dumps(summary, indent=2, allow_nan=False)


def write_summary(summary: dict[str, Any], folder: Path) -> None:
    (folder / "summary.json").write_text(summary_json(summary) + "\n", encoding="ascii", newline="\n")


def write_columns(columns: dict[str, Reals], path: Path) -> None:
    """Lengths and frequencies keep six decimals, and the rest three."""
    rounded = [values.round(6 if name.endswith(("_mm", "_ghz")) else 3) + 0.0 for name, values in columns.items()]
    rows, template = np.column_stack(rounded), ",".join(["%.13g"] * len(columns)) + "\n"
    lines = (filled(template, rows[first : first + ROWS_AT_ONCE]) for first in range(0, len(rows), ROWS_AT_ONCE))
    write_text(path, chain([",".join(columns) + "\n"], lines))
