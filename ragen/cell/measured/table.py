"""The user's own sweep, as the table that the solver would have given."""

from dataclasses import fields, replace

from ragen.cell.measured.tabulate import tabulate
from ragen.cell.table import CellTable
from ragen.design import Design
from ragen.elements import KINDS
from ragen.elements.table import Table
from ragen.errors import InputError
from ragen.readers.sweeps.curves import Choices
from ragen.readers.sweeps.sweep import Sweep, read_sweep


def measured_table(design: Design) -> CellTable:
    """Γ over the sizes that the design can use, at those of its frequencies that the file covers."""
    keys = design.element.table
    assert keys is not None
    sweep = read_table(keys)
    # Only ragen's own columns can be taken to come from ragen's own default element.
    if len(sweep.components) < 4 and not design.element.model_fields_set & {"kind", "function"}:
        raise InputError(
            f"{design._origin}: element.kind is missing. The masks take their shape from it, so with [element.table] "
            f"it must name the element that was swept: {', '.join(kind for kind in KINDS if kind != 'custom')}."
        )
    return tabulate(design, keys, sweep)


def read_table(keys: Table, lines: list[str] | None = None) -> Sweep:
    """The sweep as the keys of `[element.table]` describe it."""
    choices = Choices(**{field.name: getattr(keys, field.name) for field in fields(Choices)})
    sweep = read_sweep(keys.file, choices, lines)
    return replace(sweep, gamma=sweep.gamma.conj()) if keys.conjugate else sweep
