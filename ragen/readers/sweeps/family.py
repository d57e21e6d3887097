"""Which variable of a sweep is the size, and which of its runs belong to one curve."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Flags, Integers, Reals
from ragen.readers.remarks import Remarks, span
from ragen.readers.rows import listing, quote
from ragen.readers.sweeps.curves import Choices, Curve, Variable, squeeze
from ragen.readers.titles import ANGLE_DEG, FREQUENCY_GHZ, LENGTH_MM, parse_title

MAX_VARYING = 40

_SCALES = (LENGTH_MM, FREQUENCY_GHZ, ANGLE_DEG)


def gather(curves: list[Curve]) -> dict[str, Variable]:
    """Each variable over all the curves end to end, in its first unit; one number if it never changes."""
    firsts = {name: v for curve in reversed(curves) for name, v in curve.variables.items()}
    names = dict.fromkeys(name for curve in curves for name in curve.variables)
    lengths = [len(curve.values) for curve in curves]
    gathered = {}
    for name in names:
        first = firsts[name]
        parts = [_in_unit(curve.variables.get(name), first.unit) for curve in curves]
        fixed = all(isinstance(part, float) for part in parts)
        if fixed:
            values = rounded(np.array(parts))
        else:
            values = rounded(np.concatenate([np.broadcast_to(p, n) for p, n in zip(parts, lengths, strict=True)]))
        known = values[np.isfinite(values)]
        if known.size and np.ptp(known) == 0:
            gathered[name] = replace(first, values=float(known[0]))
        elif known.size:
            gathered[name] = replace(first, values=np.repeat(values, lengths) if fixed else values)
    return gathered


def rounded(values: Reals) -> Reals:
    """To nine digits of the largest, so that 0.30000000000000004 and 0.3 are one size."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return np.round(values, 9 - math.ceil(math.log10(largest))) if largest > 1e-15 else values


def _in_unit(variable: Variable | None, unit: str) -> Reals | float:
    if variable is None:
        return math.nan
    for scale in _SCALES:
        if variable.unit != unit and variable.unit in scale and unit in scale:
            return variable.values * (scale[variable.unit] / scale[unit])
    return variable.values


def find_variable(path: Path, variables: dict[str, Variable], name: str | int, key: str) -> str:
    """The variable that a key of the user's means."""
    if isinstance(name, int):
        found = [own for own, variable in variables.items() if variable.column == name]
    else:
        spellings = (squeeze(name), squeeze(parse_title(name).name))
        found = [name] if name in variables else [own for own in variables if squeeze(own) in spellings]
    if len(found) != 1:
        raise InputError(
            f"{path}: element.table.{key} names {quote(str(name))}, which is not one of its variables: "
            f"{listing([described(own, variable) for own, variable in variables.items()], 20)}."
        )
    return found[0]


def rows_where(path: Path, variables: dict[str, Variable], choices: Choices, count: int, remarks: Remarks) -> Flags:
    """The points that `where` keeps: those at a value, or those where two variables are equal."""
    keep = np.ones(count, bool)
    for key, wanted in (choices.where or {}).items():
        name = find_variable(path, variables, key, "where")
        other = variables[find_variable(path, variables, wanted, "where")].values if isinstance(wanted, str) else wanted
        keep &= np.isclose(variables[name].values, other, rtol=1e-4, atol=0)
        if not keep.any():
            raise InputError(
                f"{path}: element.table.where leaves no run with {key} = {wanted}. "
                f"The file has {described(name, variables[name])}."
            )
        remarks.left_out.append(f"runs without {name} = {wanted}, as element.table.where asks")
    return keep


def selected(variables: dict[str, Variable], keep: Flags) -> dict[str, Variable]:
    """The variables at some of the points."""
    if keep.all():
        return variables
    kept = {}
    for name, variable in variables.items():
        values = variable.values
        if isinstance(values, np.ndarray):
            values = values[keep]
            values = float(values[0]) if np.all(values == values[0]) else values
        kept[name] = replace(variable, values=values)
    return kept


def varying(variables: dict[str, Variable]) -> dict[str, Reals]:
    """The model's parameters that change, which leaves out frequency, angles and run numbers."""
    return {name: v.values for name, v in variables.items() if isinstance(v.values, np.ndarray) and v.axis is None}


def choose_size(path: Path, variables: dict[str, Variable], choices: Choices) -> str:
    candidates = varying(variables)
    if choices.size is not None:
        name = find_variable(path, variables, choices.size, "size")
        if isinstance(variables[name].values, np.ndarray):
            return name
        raise InputError(
            f"{path}: element.table.size names {described(name, variables[name])}, which never changes. "
            f"These do: {listing([described(own, variables[own]) for own in candidates]) or 'none'}."
        )
    if not candidates:
        raise single_run(path, variables)
    counts = {name: len(distinct(values)) for name, values in candidates.items()}
    if any(v.axis in ("frequency", "theta") and isinstance(v.values, np.ndarray) for v in variables.values()):
        # A size comes back at every frequency; what never does is a result.
        counts = {name: n for name, n in counts.items() if 3 * n <= 2 * len(candidates[name])} or counts
    names = [name for name, count in counts.items() if 3 * count > max(counts.values())]
    for hinted in (
        names,
        [name for name in names if squeeze(name) == "size"],
        [name for name in names if variables[name].unit in LENGTH_MM],
        [name for name in names if name.isdigit() and _is_sorted(candidates[name])],
        [name for name in names if not name.isdigit() or np.nanmin(candidates[name]) >= 0],
    ):
        if len(hinted) == 1:
            return hinted[0]
    raise InputError(
        f"{path}: the size could be any of {listing([described(name, variables[name]) for name in names])}. "
        f"Say which with element.table.size, as in size = {as_value(names[0])}."
        + " Another may be element.table.size2 or element.table.rotation."
        * (choices.size2 is choices.rotation is None)
    )


def is_one_run(curves: list[Curve]) -> bool:
    """Whether no parameter of the model can differ between the points."""
    firsts = curves[0].variables
    return all(
        variable.axis or (isinstance(variable.values, float) and variable == firsts.get(name))
        for curve in curves
        for name, variable in curve.variables.items()
    )


def single_run(path: Path, variables: dict[str, Variable]) -> InputError:
    fixed = sum(variable.axis is None for variable in variables.values())
    swept = [described(name, v) for name, v in variables.items() if isinstance(v.values, np.ndarray)]
    return InputError(
        f"{path}: holds a single run, not a sweep over size. It has {fixed} fixed parameters, and varies "
        f"{f'only {listing(swept)}' if swept else 'nothing'}. Export all the runs, with the size as a parameter or a "
        "column; with one file for each run, name their folder."
    )


def one_family(
    path: Path, variables: dict[str, Variable], state: list[str], points: Integers, remarks: Remarks
) -> Flags:
    """The runs that differ in the variables of `state` alone. `points` numbers each state, frequency and angle."""
    others = {name: values for name, values in varying(variables).items() if name not in state}
    over = " and ".join(map(_shown, state))
    if len(others) > MAX_VARYING:
        raise InputError(
            f"{path}: {len(others)} of its columns change besides the size. Keep the size and the results."
        )
    codes = {name: combined([values]) for name, values in others.items()}
    # A parameter that mostly keeps one value was changed for a few runs; one that never does follows the size.
    parting = [
        name
        for name, code in codes.items()
        if not name.isdigit() and (code.max() == 1 or 2 * np.bincount(code).max() > len(code))
    ]
    labels = combined([points, *(codes[name] for name in parting)])
    for name in sorted(codes, key=lambda name: codes[name].max()):
        if labels.max() + 1 < len(labels) and (finer := combined([labels, codes[name]])).max() > labels.max():
            parting, labels = [*parting, name], finer
    for name in others:
        if name not in parting:
            remarks.left_out.append(f"{_shown(name)}, which changes along with the size")
    if not parting:
        return np.ones(len(points), bool)

    families = combined([codes[name] for name in parting])
    sizes = combined([np.broadcast_to(variables[name].values, len(points)) for name in state])
    _, runs = np.unique(combined([families, sizes]), return_index=True)
    counts = np.bincount(families[runs])
    order = np.argsort(-counts, kind="stable")
    firsts = [int(np.argmax(families == family)) for family in order[:6]]
    settings = [", ".join(f"{name} = {others[name][first]:g}" for name in parting) for first in firsts]
    if len(order) > 1 and counts[order[0]] < 3 * counts[order[1]]:
        found = [f"{text} ({counts[family]} sizes)" for text, family in zip(settings, order, strict=False)]
        example = ", ".join(f"{_as_key(name)} = {others[name][firsts[0]]:g}" for name in parting)
        raise InputError(
            f"{path}: holds {len(order)} curves over {over}, which are never averaged: {'; '.join(found)}"
            f"{'; ...' * (len(order) > 6)}. Choose one with element.table.where, as in where = {{ {example} }}."
            + " If that column is the frequency, name it with element.table.frequency_column." * parting[0].isdigit()
            + " Or name it as element.table.size2 or element.table.rotation." * (len(state) == 1 == len(parting))
        )
    dropped = counts.sum() - counts[order[0]]
    remarks.left_out.append(f"{dropped} run{'s' * int(dropped > 1)} with {'; '.join(settings[1:])}")
    remarks.warnings.append(
        f"the curve over {over} with {settings[0]} is used, and {remarks.left_out[-1]} left out. "
        "Confirm that with element.table.where."
    )
    return families == order[0]


def combined(columns: list[np.ndarray]) -> Integers:
    """A number from 0 for each distinct row of the columns, rising as the rows do."""
    labels = np.unique(columns[0], return_inverse=True)[1]
    for column in columns[1:]:
        values, codes = np.unique(column, return_inverse=True)
        labels = np.unique(labels * len(values) + codes, return_inverse=True)[1]
    return labels


def distinct(values: Reals | float) -> Reals:
    found = np.unique(values)
    return found[np.isfinite(found)]


def _is_sorted(values: Reals) -> bool:
    steps = np.diff(values[np.isfinite(values)])
    return bool(np.all(steps >= 0) or np.all(steps <= 0))


def _shown(name: str) -> str:
    return f"column {name}" if name.isdigit() else name[:60]


def as_value(name: str) -> str:
    """As a key takes it."""
    return name if name.isdigit() else quote(name)


def _as_key(name: str) -> str:
    return name if name.isascii() and name.replace("_", "").isalnum() else quote(name)


def described(name: str, variable: Variable) -> str:
    return f"{_shown(name)} ({span(distinct(variable.values).tolist(), variable.unit)})"
