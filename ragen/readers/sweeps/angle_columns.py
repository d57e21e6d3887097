"""A column for each angle of incidence, where element.table.theta_deg says which."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from ragen.common.errors import InputError
from ragen.readers.rows import listing
from ragen.readers.sweeps.curves import Choices, Curve, Variable, is_named
from ragen.readers.sweeps.series import label
from ragen.readers.titles import Setting


def at_angles(path: Path, curves: list[Curve], choices: Choices) -> list[Curve]:
    """The curves with their θ. Like columns become one result, so that TE and TM may each have their own."""
    angles_deg = choices.theta_deg or ()
    if any(variable.axis == "theta" for curve in curves for variable in curve.variables.values()):
        raise InputError(f"{path}: states its own theta. Take element.table.theta_deg out.")
    if len(angles_deg) == 1:
        return [_at(curve, angles_deg[0]) for curve in curves]
    if isinstance(choices.phase, int) or any(is_named(choices.phase, curve.title) for curve in curves):
        raise InputError(
            f"{path}: element.table.phase names one column, and element.table.theta_deg gives angles to several. "
            "Keep one of the two."
        )
    if all(curve.quantity in (None, "magnitude") for curve in curves):
        curves = [replace(curve, quantity=curve.quantity or "phase") for curve in curves]
    alike: dict[object, list[Curve]] = defaultdict(list)
    for curve in curves:
        alike[curve.path, int(curve.lines[0]), curve.quantity, curve.trace.ports, curve.title.settings].append(curve)
    placed = []
    for columns in alike.values():
        if columns[0].quantity is None or (columns[0].trace.crossed and len(columns) != len(angles_deg)):
            placed += columns
            continue
        _check(path, columns, len(angles_deg))
        # A title with settings is one result, in whichever column it stands.
        title = replace(columns[0].title, settings=(*columns[0].title.settings, Setting("theta", 0.0)))
        like = (replace(curve, title=title, trace=columns[0].trace) for curve in columns)
        placed += [_at(curve, theta_deg) for curve, theta_deg in zip(like, angles_deg, strict=True)]
    return placed


def _at(curve: Curve, theta_deg: float) -> Curve:
    return replace(curve, variables=curve.variables | {"theta": Variable(float(theta_deg), "deg", "theta")})


def _check(path: Path, columns: list[Curve], count: int) -> None:
    labels = listing([label([curve]) for curve in columns])
    if len(columns) != count:
        raise InputError(
            f"{path}: element.table.theta_deg has {count} angles, for {len(columns)} of {columns[0].quantity}: "
            f"{labels}. Give one angle for each column, in the file's order."
        )
    if len({curve.title.unit for curve in columns}) > 1:
        raise InputError(f"{path}: {labels} are titled with different units. Use one unit.")
