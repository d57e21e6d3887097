"""summary.json and elements.csv."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ragen.common.units import Reals


def summary_json(summary: dict[str, Any]) -> str:
    """In ASCII, so that it reads the same whatever encoding a program assumes."""
    return json.dumps(summary, indent=2, allow_nan=False)


def write_summary(summary: dict[str, Any], folder: Path) -> None:
    (folder / "summary.json").write_text(summary_json(summary) + "\n", encoding="ascii", newline="\n")


def write_columns(columns: dict[str, Reals], path: Path) -> None:
    """Lengths and frequencies keep six decimals, and the rest three."""
    rounded = [values.round(6 if name.endswith(("_mm", "_ghz")) else 3) + 0.0 for name, values in columns.items()]
    with path.open("w", encoding="ascii", newline="\n") as file:
        np.savetxt(file, np.column_stack(rounded), fmt="%.13g", delimiter=",", header=",".join(columns), comments="")
