"""The user's own sweep in place of the solver, once it is known to be a sweep of the design's cell."""

from dataclasses import fields, replace

from ragen.cell.measured.comparison import SAME_CELL_DEG, Fit, compare, plane_offsets_deg, port_height_mm
from ragen.cell.measured.record import check_record
from ragen.cell.measured.sizes import size_scale_mm
from ragen.cell.measured.tabulate import tabulate
from ragen.cell.table import CellTable
from ragen.common.errors import InputError
from ragen.common.units import wrap_deg
from ragen.design import Design
from ragen.design.parts import origin_of
from ragen.elements import KINDS
from ragen.elements.table import Table
from ragen.readers.sweeps.curves import Choices
from ragen.readers.sweeps.impedance import UnknownImpedance
from ragen.readers.sweeps.sweep import Sweep, read_sweep


def measured_table(design: Design) -> CellTable:
    """Γ over the sizes that the design can use, at those of its frequencies that the file covers."""
    keys = design.element.table
    assert keys is not None
    sweep = design_sweep(design, keys)
    # Only ragen's own columns can be taken to come from ragen's own default element.
    if len(sweep.components) < 4 and not _names_its_kind(design):
        raise _kind_is_missing(design, "")
    warnings = check_record(design, keys, sweep)
    table = tabulate(design, keys, sweep)
    try:
        fits = compare(design, table, sweep, size_scale_mm(design, keys, sweep))
        table = replace(table, offsets_deg=plane_offsets_deg(design, table, fits[0]))
    except InputError as fault:
        warnings += [
            f"is not checked against the element that will be etched, since the solver cannot take it. {fault}"
        ]
    else:
        warnings += _solver_warnings(design, keys, *fits)
    return replace(table, warnings=(*(f"{keys.file.name}: {warning}" for warning in warnings), *table.warnings))


def read_table(keys: Table, lines: list[str] | None = None) -> Sweep:
    """The sweep as the keys of `[element.table]` describe it."""
    choices = Choices(**{field.name: getattr(keys, field.name) for field in fields(Choices)})
    sweep = read_sweep(keys.file, choices, lines)
    return replace(sweep, gamma=sweep.gamma.conj()) if keys.conjugate else sweep


def design_sweep(design: Design, keys: Table) -> Sweep:
    """As `read_table`. Whether the values were renormalised is not asked where they fit the solver as they are."""
    try:
        return read_table(keys)
    except UnknownImpedance:
        sweep = read_table(keys.model_copy(update={"renormalised": False}))
        if not _fits(design, keys, sweep):
            raise
    sweep.remarks.warnings.append(
        "states a resistance that is not the wave's, but fits the solver as it is, and is used so. "
        "Confirm that with element.table.renormalised = false."
    )
    return sweep


def _fits(design: Design, keys: Table, sweep: Sweep) -> bool:
    try:
        return compare(design, tabulate(design, keys, sweep), sweep, size_scale_mm(design, keys, sweep))[0].agrees
    except InputError:
        return False


def _solver_warnings(design: Design, keys: Table, first: Fit, *oblique: Fit) -> list[str]:
    """Where the table cannot be of the element that will be etched. If that element is only the default, refuse."""
    if first.agrees:
        return [warning for second in oblique if (warning := _oblique_warning(design, keys, first, second))]
    apart = f"their phases differ by {first.misfit_deg:.0f}° rms, whatever the reference plane"
    if not _names_its_kind(design):
        raise _kind_is_missing(design, f", and {keys.file.name} is no sweep of the default in this cell: {apart}")
    remedy = "Check element.kind, its dimensions, the period, the layers and what the file's size measures"
    if first.turned_misfit_deg <= SAME_CELL_DEG:
        remedy = f"They agree with element.table.conjugate = {str(not keys.conjugate).lower()}"
    return [
        f"cannot be the cell that will be etched, a {design.element.kind} element on this stack: by the solver, "
        f"{apart}. If the sweep is of another cell, the masks are wrong and so is every figure. {remedy}. "
        "`ragen cell --plot` shows both curves."
    ]


def _oblique_warning(design: Design, keys: Table, first: Fit, second: Fit) -> str | None:
    angles = f"at theta {first.theta_deg:g}°, but at {second.theta_deg:g}°"
    if not second.agrees:
        return (
            f"agrees with the solver {angles} their phases differ by {second.misfit_deg:.0f}° rms. "
            "Check the angles, and which trace is TE and which TM."
        )
    drift_deg = abs(float(wrap_deg(second.offset_deg - first.offset_deg)))
    if drift_deg <= SAME_CELL_DEG:
        return None
    height_mm = port_height_mm(design, first, second)
    remedy = "If its phase is not referred to the copper, give element.table.port_height_mm."
    if height_mm is not None and not keys.port_height_mm:
        remedy = (
            f"A port above the copper does that: if so, set element.table.port_height_mm, here about {height_mm:.3g}."
        )
    return (
        f"agrees with the solver {angles} its phase is offset by {drift_deg:.0f}° more, which goes into the outer "
        f"cells' sizes. {remedy}"
    )


def _names_its_kind(design: Design) -> bool:
    return bool(design.element.model_fields_set & {"kind", "function"})


def _kind_is_missing(design: Design, evidence: str) -> InputError:
    return InputError(
        f"{origin_of(design)}: element.kind is missing{evidence}. The masks take their shape from the kind, so with "
        f"[element.table] it must name the element that was swept: {', '.join(k for k in KINDS if k != 'custom')}."
    )
