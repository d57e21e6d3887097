"""A unit cell's sweep, from a file or a folder of any dialect."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Flags, Integers, Reals
from ragen.readers.remarks import Remarks, span
from ragen.readers.rows import listing
from ragen.readers.sweeps.angle_columns import at_angles
from ragen.readers.sweeps.curves import Choices, Curve, Variable
from ragen.readers.sweeps.dialects import read_curves, read_magnitudes
from ragen.readers.sweeps.family import (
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
from ragen.readers.sweeps.state import Needs, choose_state
from ragen.readers.sweeps.traces import Crossed, pick_reflection
from ragen.readers.titles import ANGLE_DEG, FREQUENCY_GHZ, LENGTH_MM, frequency_unit

SAME_RUN = 0.02  # two values of Γ at one point may differ by this much: about 1°


@dataclass(frozen=True)
class Swept:
    """A number of the state, as the file has it."""

    name: str
    unit: str | None  # deg, or a key of LENGTH_MM; None where neither the file nor the user says
    values: Reals  # at each point
    title: str = ""  # as written, where it is a column

    @property
    def label(self) -> str:
        return f"column {self.name}" if self.name.isdigit() else self.name


@dataclass(frozen=True)
class Sweep:
    """The file's own points, sorted by θ, φ, state and frequency. Nothing is interpolated or unwrapped."""

    size: Swept
    size2: Swept | None
    rotation: Swept | None
    frequencies_ghz: Reals | None
    theta_deg: Reals  # 0 where the file does not say
    phi_deg: Reals
    components: tuple[str, ...]  # ("co",), ("te", "tm") or ("xx", "xy", "yx", "yy")
    gamma: Complexes  # [point, component]
    has_magnitude: bool  # if not, |Γ| is 1
    remarks: Remarks
    polarization: str | None = None  # these three as in Reflection
    crossed: Crossed = "absent"
    denominators: Complexes | None = None
    is_interpolated: bool = False  # from such samples, and so smooth

    @property
    def numbers(self) -> dict[str, Swept]:
        """Those that the file has, by their names in a state."""
        named = {"size_mm": self.size, "size2_mm": self.size2, "rotation_deg": self.rotation}
        return {name: swept for name, swept in named.items() if swept is not None}

    def only(self, points: Flags) -> "Sweep":
        numbers: dict[str, Any] = {
            key: swept and replace(swept, values=swept.values[points])
            for key, swept in (("size", self.size), ("size2", self.size2), ("rotation", self.rotation))
        }
        arrays: dict[str, Any] = {
            key: value[points] for key, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **numbers, **arrays)


def read_sweep(
    path: Path, choices: Choices | None = None, lines: list[str] | None = None, needs: Needs | None = None
) -> Sweep:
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
    state = choose_state(path, variables, choices, needs or {})
    names = list(state.values())
    variables = _with_axes(path, variables, names, choices)
    keep(_complete(path, variables, names, reflection.gamma[rows], rows, places, remarks))
    if reflection.polarization and len(reflection.components) > 1:
        keep(_in_one_plane(path, variables, len(rows), remarks))

    def is_swept() -> bool:
        return any(isinstance(variables[name].values, np.ndarray) for name in names)

    points = _number_points(variables, names, len(rows))
    if is_swept():
        family = one_family(path, variables, names, points, remarks)
        keep(family)
        points = points[family]
    if not is_swept():
        size = variables[names[0]].values
        raise InputError(f"{path}: only one size is left, {names[0]} = {size:g}. A sweep needs more.")
    order = _without_repeats(variables, points, reflection.gamma[rows], rows, places, remarks)

    def swept(key: str) -> Swept:
        name, variable = state[key], variables[state[key]]
        values = np.broadcast_to(variable.values, len(rows))[order]
        if key == "rotation":
            degrees = ANGLE_DEG[_angle_unit(path, name, variable, choices.angle_unit)]
            return Swept(name, "deg", (values * degrees).round(6 if degrees == 1 else 2), variable.title)
        return Swept(name, _size_unit(path, name, variable.unit, choices), values, variable.title)

    frequencies, theta, phi = (_axis(variables, axis, len(rows)) for axis in ("frequency", "theta", "phi"))
    sweep = Sweep(
        swept("size"),
        swept("size2") if "size2" in state else None,
        swept("rotation") if "rotation" in state else None,
        None if frequencies is None else frequencies[order],
        np.zeros(len(order)) if theta is None else theta[order],
        np.zeros(len(order)) if phi is None else phi[order],
        reflection.components,
        reflection.gamma[rows[order]],
        reflection.has_magnitude,
        remarks,
        reflection.polarization,
        reflection.crossed,
        None if reflection.denominators is None else reflection.denominators[rows[order]],
    )
    _describe(sweep, {name: variable for name, variable in variables.items() if name not in names}, theta is not None)
    return sweep


class _Places:
    """Where each point stands in its file."""

    def __init__(self, curves: list[Curve]) -> None:
        self._curves = curves
        self._ends = np.cumsum([len(curve.lines) for curve in curves])

    def of(self, row: int) -> tuple[Path, int]:
        index = int(np.searchsorted(self._ends, row, side="right"))
        return self._curves[index].path, int(self._curves[index].lines[row - self._ends[index]])


def _with_axes(path: Path, variables: dict[str, Variable], state: list[str], choices: Choices) -> dict[str, Variable]:
    """One variable for each axis, in GHz or degrees. Any other of the same name is a mere parameter."""
    settled = dict(variables) | {name: replace(variables[name], axis=None) for name in state}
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
    path: Path,
    variables: dict[str, Variable],
    state: list[str],
    gamma: Complexes,
    rows: Integers,
    at: _Places,
    notes: Remarks,
) -> Flags:
    complete = np.isfinite(gamma.sum(axis=1))
    for name, variable in variables.items():
        if name in state or variable.axis not in (None, "counter"):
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


def _in_one_plane(path: Path, variables: dict[str, Variable], count: int, remarks: Remarks) -> Flags:
    """A port's modes turn with φ, so they are x and y in one principal plane only."""
    if (phi_deg := _axis(variables, "phi", count)) is None:
        return np.ones(count, bool)
    if (first := phi_deg.min()) % 90:
        raise InputError(
            f"{path}: at phi = {first:g}° its modes lie along neither x nor y, whatever element.table.polarization "
            "says. Sweep at phi = 0, or choose such runs with element.table.where."
        )
    if np.any(phi_deg != first):
        remarks.left_out.append(f"runs without phi = {first:g}°, where the modes lie along other directions")
        remarks.warnings.append(
            f"element.table.polarization is taken to hold at phi = {first:g}°, and no other is used."
        )
    return np.asarray(phi_deg == first)


def _number_points(variables: dict[str, Variable], state: list[str], count: int) -> Integers:
    theta, phi, frequency = (
        [v.values for v in variables.values() if v.axis == axis and isinstance(v.values, np.ndarray)]
        for axis in ("theta", "phi", "frequency")
    )
    return combined([*theta, *phi, *(np.broadcast_to(variables[name].values, count) for name in state), *frequency])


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
    headings = {"size_mm": "Size", "size2_mm": "Second size", "rotation_deg": "Rotation"}
    state = [
        (headings[name], f"{each.label}: {span(distinct(each.values).tolist(), each.unit or '(no unit in the file)')}")
        for name, each in sweep.numbers.items()
    ]
    frequencies = "not in the file"
    if sweep.frequencies_ghz is not None:
        frequencies = span(distinct(sweep.frequencies_ghz).tolist(), "GHz")
    angles = f"theta {span(distinct(sweep.theta_deg).tolist(), '°')}; phi {span(distinct(sweep.phi_deg).tolist(), '°')}"
    facts = sweep.remarks.facts
    facts[1:1] = [
        *state,
        ("Frequency", frequencies),
        ("Incidence", angles if has_angle else "not in the file, so taken as normal"),
    ]
    if sweep.polarization:
        which = "the first mode lies along" if len(sweep.components) > 1 else "along"
        facts.append(("Polarization", f"{which} {sweep.polarization}"))
    if not sweep.has_magnitude:
        facts.append(("Magnitude", "not in the file, so taken as 1"))
    fixed = [f"{n} = {v.values:g}{v.unit}" for n, v in variables.items() if isinstance(v.values, float) and not v.axis]
    if fixed:
        facts.append(("Fixed", listing(fixed, 16)))
