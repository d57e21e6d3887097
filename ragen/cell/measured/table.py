"""The user's own sweep in place of the solver, once it is known to be a sweep of the design's cell."""

from dataclasses import fields, replace

from ragen.cell.measured.comparison import SAME_CELL_DEG, Fit, Slip, compare, plane_offsets_deg, port_height_mm
from ragen.cell.measured.polarization import one_axis, with_polarization
from ragen.cell.measured.record import check_record
from ragen.cell.measured.states import in_states, needs_of, symmetry_of
from ragen.cell.measured.tabulate import tabulate
from ragen.cell.table import MIRROR_SIGNS, CellTable
from ragen.common.errors import InputError
from ragen.common.units import wrap_deg
from ragen.design import Design
from ragen.design.parts import origin_of
from ragen.elements import KINDS
from ragen.elements.table import Table
from ragen.readers.sweeps.curves import Choices
from ragen.readers.sweeps.impedance import UnknownImpedance
from ragen.readers.sweeps.state import Needs
from ragen.readers.sweeps.sweep import Sweep, read_sweep


def measured_table(design: Design) -> CellTable:
    """Γ over the states that the design can use, at those of its frequencies that the file covers."""
    keys = design.element.table
    assert keys is not None
    sweep = _as_written(design, keys)
    # Only ragen's own columns can be taken to come from ragen's own default element.
    if (len(sweep.components) < 4 or sweep.polarization) and not _names_its_kind(design):
        raise _kind_is_missing(design, "")
    warnings = check_record(design, keys, sweep)
    sweep = _of_the_cell(design, keys, sweep)
    table = tabulate(design, keys, sweep)
    try:
        fits = compare(design, table, sweep)
        axis = sweep.polarization if len(sweep.components) == 1 else None
        table = replace(table, offsets_deg=plane_offsets_deg(design, table, fits[0], axis))
    except InputError as fault:
        warnings += [
            f"is not checked against the element that will be etched, since the solver cannot take it. {fault}"
        ]
    else:
        if not fits[0].agrees:
            _check_slips(design, keys, table, sweep)
        warnings += _solver_warnings(design, keys, *fits)
    return replace(table, warnings=(*(f"{keys.file.name}: {warning}" for warning in warnings), *table.warnings))


def read_table(keys: Table, lines: list[str] | None = None, needs: Needs | None = None) -> Sweep:
    """The sweep as the keys of `[element.table]` describe it."""
    choices = Choices(**{field.name: getattr(keys, field.name) for field in fields(Choices)})
    sweep = read_sweep(keys.file, choices, lines, needs)
    if not keys.conjugate:
        return sweep
    denominators = None if sweep.denominators is None else sweep.denominators.conj()
    return replace(sweep, gamma=sweep.gamma.conj(), denominators=denominators)


def design_sweep(design: Design, keys: Table) -> Sweep:
    """The sweep in the design's states, once it is known to give the polarizations that the design needs."""
    return _of_the_cell(design, keys, _as_written(design, keys))


def _as_written(design: Design, keys: Table) -> Sweep:
    """As `read_table`. Whether the values were renormalised is not asked where they fit the solver as they are."""
    try:
        return read_table(keys, needs=needs_of(design))
    except UnknownImpedance as question:
        sweep = read_table(keys.model_copy(update={"renormalised": False}), needs=needs_of(design))
        try:
            fits = _fits(design, keys, _of_the_cell(design, keys, sweep))
        except InputError:
            fits = False
        if not fits:
            raise question from None
    sweep.remarks.warnings.append(
        "states a resistance that is not the wave's, but fits the solver as it is, and is used so. "
        "Confirm that with element.table.renormalised = false."
    )
    return sweep


def _of_the_cell(design: Design, keys: Table, sweep: Sweep) -> Sweep:
    sweep = in_states(design, keys, sweep)
    sweep = with_polarization(design, keys, sweep, symmetry_of(design, sweep))
    if sweep.crossed != "modes":
        return sweep
    # A mode's field may point either way, and no file says which. The wrong sign would mirror the element.
    table = tabulate(design, keys, sweep, [design.frequency_ghz])
    kept, turned = (_agrees(design, table, sweep, slip) for slip in (None, "sign"))
    if not (kept or turned):
        raise InputError(
            f"{keys.file}: the sign of its cross-polar traces depends on which way its modes point, and with neither "
            f"sign does it fit the solver's {design.element.kind} element. Check element.table.polarization and the "
            "cell, or give the columns xx, xy, yx and yy."
        )
    return sweep if kept else replace(sweep, gamma=sweep.gamma * MIRROR_SIGNS.ravel())


def _fits(design: Design, keys: Table, sweep: Sweep) -> bool:
    return _agrees(design, tabulate(design, keys, sweep), sweep, None)


def _agrees(design: Design, table: CellTable, sweep: Sweep, slip: Slip | None) -> bool:
    try:
        return compare(design, table, sweep, slip)[0].agrees
    except InputError:
        return False


def _check_slips(design: Design, keys: Table, table: CellTable, sweep: Sweep) -> None:
    """Refuse a sweep that is of the design's cell but for a mix-up, since its masks would look right."""
    exchange = "Exchange element.table.size and element.table.size2."
    axes = "x and y exchanged. Check element.table.polarization, and feed.polarization."
    slips: dict[Slip, str] = {}
    if not table.mirrored:
        slips["sign"] = "the element mirrored. Rotation is anticlockwise as seen from the feed: check its sign."
    slips["axes"] = f"{axes} Or {exchange.lower()}" if sweep.size2 else axes
    if sweep.size2:
        slips["sizes"] = f"the two sizes exchanged. {exchange}"
    if len(sweep.components) > 1 and not one_axis(design):
        slips["mode"] = "half a turn between x and y. Refer both to the electric field, in one plane."
    for slip, words in slips.items():
        if _agrees(design, table, sweep, slip):
            raise InputError(f"{keys.file}: fits the solver's {design.element.kind} element only with {words}")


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
