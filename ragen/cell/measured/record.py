"""What a table of ragen's was solved for. It is kept in a file beside the CSV, which stays as its readers know it."""

import hashlib
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from ragen.cell.table import CellTable
from ragen.common.errors import InputError
from ragen.common.units import Complexes
from ragen.common.version import VERSION
from ragen.design import Design
from ragen.design.aperture import lattice_of
from ragen.design.parts import origin_of
from ragen.elements.table import Table
from ragen.geometry.lattice import Lattice
from ragen.readers.rows import listing
from ragen.readers.sweeps.sweep import Sweep
from ragen.readers.text import read_text

SAME = 1e-4  # as a share; a material's numbers may be typed out in place of its name
STATE_KEYS = "size_range_mm", "size2_range_mm", "vary", "size_mm", "size2_mm", "rotation_deg"
UNSTATED = {"aperture.lattice": "rectangular"}  # in a record from when there was no other


def record_path(table_file: Path) -> Path:
    return table_file.parent / f"{table_file.name}.solved.json"


def record_text(design: Design, table: CellTable) -> str:
    record = {
        "ragen": VERSION,
        "digest": _digest(table.gamma[..., 0, 0].astype(complex)),
        "solved_for": _cell_keys(design),
    }
    return json.dumps(record, indent=2) + "\n"


def check_record(design: Design, keys: Table, sweep: Sweep) -> list[str]:
    """Refuse a design whose cell is not the one in the table's record. Warn of a record that cannot be used."""
    path = record_path(keys.file)
    if not path.is_file():
        return []
    try:
        record = json.loads(read_text(path, max_megabytes=1))
        digest, solved_for = record["digest"], UNSTATED | dict(record["solved_for"])
    except (ValueError, KeyError, TypeError, RecursionError):
        return [f"{path.name} cannot be read, so what the table was solved for is unknown."]
    if digest != _digest(sweep.gamma[:, 0]):
        return [f"has changed since {path.name} was written, so that record of its cell is not used. Delete it."]
    if differences := _differences(solved_for, _cell_keys(design), keys):
        raise InputError(
            f"{origin_of(design)}: {keys.file.name} was solved for another cell: {listing(differences)}. "
            "Its sizes would give other phases here. Correct the design, or take [element.table] out so that this "
            f"cell is solved. The record is {path.name}."
        )
    return []


def _cell_keys(design: Design) -> dict[str, Any]:
    """All that Γ depends on, by the design's keys. The table itself has the states, frequencies and angles."""
    element = design.element.model_dump(exclude={*STATE_KEYS, "table", "function"})
    keys = {f"element.{key}": value for key, value in element.items()}
    lattice = lattice_of(design.aperture)
    period_mm: Any = design.aperture.period_mm
    if isinstance(period_mm, tuple):
        period_mm = period_mm[0] if lattice == Lattice.square(period_mm[0]) else list(period_mm)
    keys |= {"aperture.lattice": "triangular" if lattice.staggered else "rectangular", "aperture.period_mm": period_mm}
    keys["layers"] = len(design.layers)
    for number, layer in enumerate(design.layers, 1):
        for key in ("thickness_mm", "permittivity", "loss_tangent"):
            keys[f"layer[{number}].{key}"] = getattr(layer, key)
    return keys


def _differences(solved_for: dict[str, Any], here: dict[str, Any], keys: Table) -> list[str]:
    found = [
        f"{key} = {solved_for[key]}, not {value}"
        for key, value in here.items()
        if key in solved_for and not _same(solved_for[key], value)
    ]
    if keys.size_factor not in (None, 1):
        found.append(f"its sizes as they are, not element.table.size_factor = {keys.size_factor:g}")
    return found


def _same(one: Any, other: Any) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=SAME)
    return bool(one == other)


def _digest(xx: Complexes) -> str:
    """Of the numbers rather than the bytes, so that the record outlives sorting, or saving from a spreadsheet."""
    millionths = np.unique(np.rint(xx.real.round(6) * 1e6).astype("<i8"))
    return hashlib.sha256(millionths.tobytes()).hexdigest()[:32]
