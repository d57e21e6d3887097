"""A unit cell's sweep, from a file or a folder of any dialect."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Flags, Integers, Reals
from ragen.readers.remarks import Remarks, span
from ragen.readers.rows import listing
from ragen.readers.sweeps.angle_columns import at_angles
from ragen.readers.sweeps.curves import Choices, Curve, Variable
from ragen.readers.sweeps.dialects import read_curves, read_magnitudes
from ragen.readers.sweeps.family import (
    choose_size,
    combined,
    distinct,
    gather,
    is_one_run,
    one_family,
    rounded,
    rows_where,
    selected,
    single_run,
)
from ragen.readers.sweeps.impedance import UnknownImpedance
from ragen.readers.sweeps.traces import pick_reflection
from ragen.readers.titles import ANGLE_DEG, FREQUENCY_GHZ, LENGTH_MM, frequency_unit

SAME_RUN = 0.02  # two values of Γ at one point may differ by this much: about 1°


@dataclass(frozen=True)
class Sweep:
    """The file's own points, sorted by θ, φ, size and frequency. Nothing is interpolated or unwrapped."""

    size_name: str
    size_unit: str | None  # a key of LENGTH_MM, or None where neither the file nor the user says
    sizes: Reals
    frequencies_ghz: Reals | None
    theta_deg: Reals  # 0 where the file does not say
    phi_deg: Reals
    components: tuple[str, ...]  # ("co",), ("te", "tm") or ("xx", "xy", "yx", "yy")
    gamma: Complexes  # [point, component]
    has_magnitude: bool  # if not, |Γ| is 1
    remarks: Remarks
    size_title: str = ""  # as written, where the size is a column

    @property
    def size_label(self) -> str:
        return f"column {self.size_name}" if self.size_name.isdigit() else self.size_name


def read_sweep(path: Path, choices: Choices | None = None, lines: list[str] | None = None) -> Sweep:
    """Read a sweep, whose `lines` may be at hand. Where it leaves a doubt, the error names the key that settles it."""
    choices, remarks = choices or Choices(), Remarks()
    with np.errstate(all="ignore"):  # empty cells and overflows end as NaN, and are reported as such
        try:
            curves = read_curves(path, choices, remarks, lines)
        except UnknownImpedance:  # which is not worth asking of a single run
            curves = read_curves(path, replace(choices, renormalised=False), remarks, lines)
            if not is_one_run(curves):
                raise
            raise single_run(path, curves[0].variables) from None
        if curves and choices.size is None and is_one_run(curves):
            raise single_run(path, curves[0].variables)
        if choices.magnitude_file is not None:
            curves += read_magnitudes(choices.magnitude_file, choices)
        if choices.theta_deg:
            curves = at_angles(path, curves, choices)
        reflection = pick_reflection(path, curves, choices, remarks)
    places = _Places(reflection.curves)
    variables = gather(reflection.curves)
    rows = np.arange(len(reflection.gamma))

    def keep(flags: Flags) -> None:
        nonlocal variables, rows
        variables, rows = selected(variables, flags), rows[flags]

    keep(rows_where(path, variables, choices, len(rows), remarks))
    size = choose_size(path, variables, choices)
    variables = _with_axes(path, variables, size, choices)
    keep(_complete(path, variables, size, reflection.gamma[rows], rows, places, remarks))
    points = _number_points(variables, size, len(rows))
    if isinstance(variables[size].values, np.ndarray):
        family = one_family(path, variables, size, points, remarks)
        keep(family)
        points = points[family]
    if not isinstance(variables[size].values, np.ndarray):
        raise InputError(f"{path}: only one size is left, {size} = {variables[size].values:g}. A sweep needs more.")
    order = _without_repeats(variables, points, reflection.gamma[rows], rows, places, remarks)

    unit = _size_unit(path, size, variables[size].unit, choices)
    frequencies, theta, phi = (_axis(variables, axis, len(rows)) for axis in ("frequency", "theta", "phi"))
    sweep = Sweep(
        size,
        unit,
        np.asarray(variables[size].values)[order],
        None if frequencies is None else frequencies[order],
        np.zeros(len(order)) if theta is None else theta[order],
        np.zeros(len(order)) if phi is None else phi[order],
        reflection.components,
        reflection.gamma[rows[order]],
        reflection.has_magnitude,
        remarks,
        variables[size].title,
    )
    _describe(sweep, variables, theta is not None)
    return sweep


class _Places:
    """Where each point stands in its file."""

    def __init__(self, curves: list[Curve]) -> None:
        self._curves = curves
        self._ends = np.cumsum([len(curve.lines) for curve in curves])

    def of(self, row: int) -> tuple[Path, int]:
        index = int(np.searchsorted(self._ends, row, side="right"))
        return self._curves[index].path, int(self._curves[index].lines[row - self._ends[index]])


def _with_axes(path: Path, variables: dict[str, Variable], size: str, choices: Choices) -> dict[str, Variable]:
    """One variable for each axis, in GHz or degrees. Any other of the same name is a mere parameter."""
    settled = dict(variables) | {size: replace(variables[size], axis=None)}
    taken = set()
    for name, variable in sorted(settled.items(), key=lambda pair: not isinstance(pair[1].values, np.ndarray)):
        if variable.axis in (None, "counter"):
            continue
        largest = float(np.abs(distinct(variable.values)).max(initial=0))
        if variable.axis == "frequency":
            scale, unit = FREQUENCY_GHZ.get(variable.unit) or FREQUENCY_GHZ[frequency_unit(largest)], "GHz"
        else:
            scale, unit = ANGLE_DEG[_angle_unit(path, name, variable, choices.angle_unit)], "deg"
        if variable.axis in taken or (variable.axis == "theta" and largest * scale >= 90):
            settled[name] = replace(variable, axis=None)
        else:
            taken.add(variable.axis)
            settled[name] = replace(variable, values=variable.values * scale, unit=unit)
    return settled


def _angle_unit(path: Path, name: str, variable: Variable, key: str | None) -> str:
    if variable.unit in ANGLE_DEG:
        return variable.unit
    values = np.abs(distinct(variable.values))
    is_swept = variable.column is not None or isinstance(variable.values, np.ndarray)
    most_rad = np.pi / 2 if variable.axis == "theta" else 2 * np.pi
    # A hair off the normal, or one whole degree, is how people avoid θ = 0.
    if (
        key is None
        and is_swept
        and values.max(initial=0) < most_rad + 0.01
        and np.any((values > 0.1) & (values % 1 > 0))
    ):
        raise InputError(
            f"{path}: {name} has no unit and reaches only {values.max():g}, which could be radians or degrees. "
            'Set element.table.angle_unit = "rad" or "deg".'
        )
    return key or "deg"


def _axis(variables: dict[str, Variable], axis: str, count: int) -> Reals | None:
    values = next((variable.values for variable in variables.values() if variable.axis == axis), None)
    return None if values is None else np.broadcast_to(rounded(np.atleast_1d(values)), count)


def _complete(
    path: Path, variables: dict[str, Variable], size: str, gamma: Complexes, rows: Integers, at: _Places, notes: Remarks
) -> Flags:
    complete = np.isfinite(gamma.sum(axis=1))
    for name, variable in variables.items():
        if name == size or variable.axis not in (None, "counter"):
            complete &= np.isfinite(variable.values)
    if not complete.all():
        lines = [str(at.of(row)[1]) for row in rows[~complete][:6]]
        count = int((~complete).sum())
        where = f"line{'s' * (count > 1)} {listing(lines)}{', ...' * (count > 6)}"
        if not complete.any():
            raise InputError(f"{path}: {where}: no row has both a size and a phase. Fill in the empty cells.")
        notes.left_out.append(f"{count} point{'s' * (count > 1)} with an empty or non-finite cell ({where})")
        notes.warnings.append(f"left out {notes.left_out[-1]}.")
    return complete


def _number_points(variables: dict[str, Variable], size: str, count: int) -> Integers:
    theta, phi, frequency = (
        [v.values for v in variables.values() if v.axis == axis and isinstance(v.values, np.ndarray)]
        for axis in ("theta", "phi", "frequency")
    )
    return combined([*theta, *phi, np.broadcast_to(variables[size].values, count), *frequency])


def _without_repeats(
    variables: dict[str, Variable], points: Integers, gamma: Complexes, rows: Integers, at: _Places, remarks: Remarks
) -> Integers:
    """The order of the points, each taken once. Two answers at one point are never averaged."""
    passes = [v.values for name, v in variables.items() if "pass" in name.lower() and v.axis == "counter"]
    mesh_pass = np.nan_to_num(np.broadcast_to(passes[0] if passes else 0.0, len(points)))
    order = np.lexsort((-mesh_pass, points)) if passes else np.argsort(points, kind="stable")
    repeats = np.flatnonzero(np.diff(points[order]) == 0) + 1
    first, second = order[repeats - 1], order[repeats]
    clash = (np.abs(gamma[first] - gamma[second]).max(axis=1) > SAME_RUN) & (mesh_pass[first] == mesh_pass[second])
    if clash.any():
        (path, line), (other_path, other_line) = at.of(rows[first[clash][0]]), at.of(rows[second[clash][0]])
        raise InputError(
            f"{other_path}: line {other_line}: gives another reflection than line {line}"
            f"{f' of {path.name}' * (path != other_path)} for the same size, frequency and angle. Delete one of the "
            "runs, or add a column for what differs between them and choose with element.table.where."
        )
    if repeats.size:
        remarks.left_out.append(f"{repeats.size} repeated points{', of earlier mesh passes' * bool(passes)}")
    return np.delete(order, repeats)


def _size_unit(path: Path, size: str, stated: str, choices: Choices) -> str | None:
    if stated in LENGTH_MM and choices.size_unit not in (None, stated):
        raise InputError(
            f'{path}: gives {size} in {stated}, but element.table.size_unit = "{choices.size_unit}". '
            "Take the key out, or correct the title."
        )
    return stated if stated in LENGTH_MM else choices.size_unit


def _describe(sweep: Sweep, variables: dict[str, Variable], has_angle: bool) -> None:
    sizes = span(distinct(sweep.sizes).tolist(), sweep.size_unit or "(no unit in the file)")
    frequencies = "not in the file"
    if sweep.frequencies_ghz is not None:
        frequencies = span(distinct(sweep.frequencies_ghz).tolist(), "GHz")
    angles = f"theta {span(distinct(sweep.theta_deg).tolist(), '°')}; phi {span(distinct(sweep.phi_deg).tolist(), '°')}"
    facts = sweep.remarks.facts
    facts[1:1] = [
        ("Size", f"{sweep.size_label}: {sizes}"),
        ("Frequency", frequencies),
        ("Incidence", angles if has_angle else "not in the file, so taken as normal"),
    ]
    if not sweep.has_magnitude:
        facts.append(("Magnitude", "not in the file, so taken as 1"))
    fixed = [f"{n} = {v.values:g}{v.unit}" for n, v in variables.items() if isinstance(v.values, float) and not v.axis]
    if fixed:
        facts.append(("Fixed", listing(fixed, 16)))
