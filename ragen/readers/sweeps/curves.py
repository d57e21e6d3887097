"""The common form of every sweep dialect: curves of one result against the variables of a run."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.readers.rows import Table, listing, quote
from ragen.readers.titles import FREQUENCY_GHZ, LENGTH_MM, UNITS, Setting, Title, parse_title, words_of

_QUANTITIES = {
    "phase": "phase phases pha phs fase faza faz фаза 相位 位相 فاز arg ang cang angle",
    "real": "re real",
    "imaginary": "im imag imaginary",
    "magnitude": "mag magnitude magnitud abs amp ampl amplitude amplitud betrag loss амплитуда модуль 幅度 幅值",
}
_QUANTITY_OF = {word: quantity for quantity, words in _QUANTITIES.items() for word in words.split()}
_FILLERS = {"in", "of", "part", "linear", "lin", "val"}
_REFLECTED_POWER = re.compile(r"reflectance|reflectivity|refl\w* power|power refl")
_PORTS = (
    re.compile(r"(?<![a-z])s(\w{1,20}\(\d+\)),(\w{1,20}\(\d+\))"),  # CST: SZmax(1),Zmax(1)
    re.compile(r"(?<![a-z])st?\(([^(),]{1,60}),([^(),]{1,60})\)"),  # HFSS: S(FloquetPort1:1,FloquetPort1:1)
    re.compile(r"(?<![a-z])s(\d+),(\d+)"),
    re.compile(r"(?<![a-z])s_?(\d)(\d)(?!\d)"),
)


@dataclass(frozen=True)
class Choices:
    """What the user says where a file leaves a doubt: the keys of `[element.table]`."""

    size: str | int | None = None
    size_unit: str | None = None
    phase: str | int | None = None
    phase_unit: str | None = None
    magnitude: str | int | None = None
    magnitude_file: Path | None = None
    where: dict[str, float | str] | None = None
    sheet: str | None = None
    magnitude_scale: str | None = None
    frequency_column: str | int | None = None
    theta_deg: tuple[float, ...] | None = None
    angle_unit: str | None = None
    renormalised: bool | None = None
    size2: str | int | None = None
    rotation: str | int | None = None
    polarization: str | None = None

    def names_a_number(self, title: Title, column: int) -> bool:
        """Whether a key says that this column is a number of the state."""
        return any(is_named(choice, title, column) for choice in (self.size, self.size2, self.rotation))


@dataclass(frozen=True)
class Variable:
    values: Reals | float  # one number where the run holds it fixed
    unit: str = ""
    axis: str | None = None  # as Title.axis
    column: int | None = None  # from 1
    title: str = ""  # of that column


@dataclass(frozen=True)
class Trace:
    """What was measured, apart from whether its phase or its magnitude is given."""

    name: str
    ports: tuple[str, str] | None = None  # out and in: ports with their modes, or polarizations

    @property
    def crossed(self) -> bool:
        return self.ports is not None and self.ports[0] != self.ports[1]


@dataclass(frozen=True)
class Curve:
    title: Title
    column: int  # from 1
    trace: Trace
    quantity: str | None  # a key of _QUANTITIES, or None where the title does not say
    values: Reals
    variables: dict[str, Variable]
    path: Path
    lines: Integers


def table_curves(path: Path, table: Table, choices: Choices, fixed: tuple[Setting, ...] | None = None) -> list[Curve]:
    """A table's result columns as curves. A block of CST's has `fixed` parameters, and one variable, which is first."""
    written = table.titles or [str(column + 1) for column in range(table.values.shape[1])]
    titles = _with_frequency(path, [parse_title(text) for text in written], choices.frequency_column)
    quantities = [quantity_of(title) for title in titles]
    if fixed is not None:
        results = list(range(1, len(titles)))
    else:
        if not {"real", "imaginary"} <= set(quantities):  # a lone "re" is a radius
            quantities = [None if quantity in ("real", "imaginary") else quantity for quantity in quantities]
        bare = [title.name.lower() == "angle" for title in titles]
        if any(quantity in ("phase", "real") and not angle for quantity, angle in zip(quantities, bare, strict=True)):
            quantities = [None if angle else quantity for quantity, angle in zip(quantities, bare, strict=True)]
        quantities = [None if choices.names_a_number(titles[c], c + 1) else each for c, each in enumerate(quantities)]
        results = _result_columns(path, table, titles, quantities, choices)
    variables = fixed_variables(fixed or ())
    for column in sorted(set(range(len(titles))) - set(results)):
        title = titles[column]
        name = title.name or str(column + 1)
        name = f"{name} ({column + 1})" if fixed is None and name in variables else name
        variables[name] = Variable(table.values[:, column], title.unit, title.axis, column + 1, title.text)
    curves = []
    for column in results:
        title = titles[column]
        quantity = "magnitude" if is_named(choices.magnitude, title, column + 1) else quantities[column]
        known = fixed_variables(title.settings) | variables
        values = table.values[:, column]
        curves.append(Curve(title, column + 1, trace_of(title), quantity, values, known, path, table.lines))
    return curves


def _with_frequency(path: Path, titles: list[Title], choice: str | int | None) -> list[Title]:
    """The titles, with that of the user's frequency column saying what it is."""
    if choice is None:
        return titles
    column = next((index for index, title in enumerate(titles) if is_named(choice, title, index + 1)), None)
    if column is None or titles[column].unit not in ("", *FREQUENCY_GHZ):
        raise InputError(
            f"{path}: element.table.frequency_column = {choice} names no column of frequencies among "
            f"{listing([quote(title.text) for title in titles])}."
        )
    return [*titles[:column], parse_title(f"Frequency [{titles[column].unit}]"), *titles[column + 1 :]]


def fixed_variables(settings: tuple[Setting, ...]) -> dict[str, Variable]:
    variables = {}
    for setting in settings:
        title = parse_title(f"{setting.name} [{setting.unit}]" if setting.unit else setting.name)
        # A model's own parameter f0 or freq need not be the frequency that was solved, nor its id a run's number.
        solved = title.axis == "frequency" and setting.unit and setting.name.lower() in ("f", "freq", "frequency")
        is_axis = solved or title.axis in ("theta", "phi") or title.words == ("mesh", "pass")
        variables[setting.name] = Variable(setting.value, title.unit, title.axis if is_axis else None)
    return variables


def is_named(choice: str | int | None, title: Title, column: int | None = None) -> bool:
    """Whether the user's key means this column: by its number, its title, or its title without the unit."""
    if choice is None or isinstance(choice, int):
        return choice is not None and choice == column
    wanted = parse_title(choice)
    return squeeze(wanted.text) in (squeeze(title.text), squeeze(title.name))


def squeeze(text: str) -> str:
    return "".join(text.split()).casefold().lstrip("$")


def trace_of(title: Title) -> Trace:
    text = re.sub(r",\s+", ",", title.text.lower())
    for pattern in _PORTS:
        if match := pattern.search(text):
            out, into = (re.sub(r"\((\d+)\)", r":\1", port.strip()) for port in match.groups())
            return Trace(f"s({out},{into})", (out, into))
    words = [word for word in title.words if word not in _QUANTITY_OF and word not in UNITS and word not in _FILLERS]
    name = " ".join(words)
    for word in words:
        if re.fullmatch(r"[rs]?[xy][xy]", word):
            return Trace(name, (word[-2], word[-1]))
        if word in ("cross", "crosspol", "xpol", "cx", "transmission"):
            return Trace(name, ("other", "co"))
    modes = [word for word in words if word in ("te", "tm")]
    return Trace(name, (modes[0], modes[-1]) if modes else None)


def quantity_of(title: Title) -> str | None:
    if title.axis in ("frequency", "theta", "phi") or title.unit in LENGTH_MM or "tangent" in title.words:
        return None
    words = set(title.words)
    if words & {"rotation", "rot", "tilt"}:
        return None
    named = {_QUANTITY_OF[word] for word in words if word in _QUANTITY_OF}
    if title.unit in ("deg", "rad") and (trace_of(title).ports or "∠" in title.text):
        named.add("phase")
    if title.unit == "dB" or title.text.count("|") == 2 or _REFLECTED_POWER.search(" ".join(title.words)):
        named.add("magnitude")
    return next((quantity for quantity in _QUANTITIES if quantity in named), None)


def _result_columns(
    path: Path, table: Table, titles: list[Title], quantities: list[str | None], choices: Choices
) -> list[int]:
    """The columns that hold results. The rest are variables."""
    columns = [column for column, title in enumerate(titles) if not choices.names_a_number(title, column + 1)]
    # CST's Result Navigator gives each result its path in the tree.
    results = [column for column in columns if words_of(titles[column].text.partition("\\")[0]) == ("tables",)] or [
        column
        for column in columns
        if quantities[column]
        or trace_of(titles[column]).name.startswith("s(")
        or (titles[column].settings and titles[column].unit not in LENGTH_MM and column > 0)
        or is_named(choices.phase, titles[column], column + 1)
        or is_named(choices.magnitude, titles[column], column + 1)
    ]
    may_be_phase = (
        quantities[column] != "magnitude" and not is_named(choices.magnitude, titles[column], column + 1)
        for column in results
    )
    if any(may_be_phase):
        return results
    rest = sorted(set(range(len(titles))) - set(results))
    return sorted(results + _unnamed_phases(path, table, titles, rest, columns, choices))


def _unnamed_phases(
    path: Path, table: Table, titles: list[Title], rest: list[int], not_size: list[int], choices: Choices
) -> list[int]:
    """Where no title says phase: the columns whose numbers cannot be sizes."""
    finite = {column: table.values[np.isfinite(table.values[:, column]), column] for column in rest}
    varying = [
        column
        for column in rest
        if titles[column].axis in (None, "phi") and finite[column].size and np.ptp(finite[column]) > 0
    ]
    if len(varying) < 2:  # in one run of a folder, the size is in the file's name
        return varying if choices.frequency_column is not None else []
    if choices.theta_deg and len(varying) == len(choices.theta_deg) + 1 > 2:
        size = next((c for c in varying if c not in not_size or titles[c].unit in LENGTH_MM), None)
        if size is not None or finite[varying[0]].min() > 0:
            return [column for column in varying if column != (varying[0] if size is None else size)]
    open_ = [column for column in varying if column in not_size and titles[column].unit not in LENGTH_MM]
    signed = [column for column in open_ if finite[column].min() <= 0 or titles[column].unit in ("deg", "rad")]
    wide = [column for column in open_ if np.ptp(finite[column]) > 90]
    for found in (wide, [column for column in signed if column in wide], signed, open_):
        if 0 < len(found) < len(varying) and (found is not wide or set(signed) <= set(wide) or len(varying) > 2):
            return found
    if choices.phase is not None:
        return []
    names = listing([quote(titles[column].text) if table.titles else str(column + 1) for column in varying])
    raise InputError(
        f"{path}: line {table.lines[0]}: any of the columns {names} could be the size or the phase. Say which with "
        f"element.table.size and element.table.phase, as in size = {varying[0] + 1} and phase = {varying[1] + 1}."
    )
