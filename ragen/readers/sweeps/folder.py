"""A sweep kept as one file for each run, whose size is in its comments, its name, or a table beside it."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.readers.plain import read_plain_table
from ragen.readers.remarks import span
from ragen.readers.rows import listing, quote
from ragen.readers.sweeps.curves import Choices, Curve, fixed_variables
from ragen.readers.sweeps.family import distinct, gather, varying
from ragen.readers.sweeps.touchstone import SUFFIX
from ragen.readers.text import check_size
from ragen.readers.titles import UNITS, Setting, parse_title

MAX_FILES = 20_000

_UNIT = "|".join(sorted((unit for unit in UNITS if unit.isascii()), key=len, reverse=True))
_NAMED_NUMBER = re.compile(rf"([a-z]*)[ _=-]?(\d+(?:[.,p]\d+)?)(?:[ _]?({_UNIT})(?![a-z]))?", re.IGNORECASE)


def read_folder(folder: Path, read_file: Callable[[Path], list[Curve]]) -> tuple[list[Curve], list[str]]:
    """The curves of all the runs, and a warning if their sizes had to come from their names."""
    files = _list_files(folder)
    runs = [file for file in files if SUFFIX.fullmatch(file.suffix)]
    side_tables = [file for file in files if runs and file.suffix.lower() in (".csv", ".xlsx")]
    runs = runs or [file for file in files if file.suffix.lower() in (".txt", ".csv")]
    if not runs:
        raise InputError(f"{folder}: this folder holds no Touchstone (.s1p, .s2p, ..., .ts), .txt or .csv files.")
    check_size(folder, sum(file.stat().st_size for file in runs))
    curves = [read_file(file) for file in runs]
    warnings = []
    if len(runs) > 1 and not _differ(curves):
        settings = _listed_settings(runs, side_tables)
        if settings is None:
            settings = _named_settings(folder, runs)
            example = ", ".join(f"{s.name} = {s.value:g}{s.unit}" for s in settings[0])
            warnings.append(f"the files state no size, so their names give it: {runs[0].name} is {example}.")
        curves = [
            [replace(curve, variables=curve.variables | fixed_variables(run_settings)) for curve in run]
            for run, run_settings in zip(curves, settings, strict=True)
        ]
    return [curve for run in curves for curve in run], warnings


def check_columns(folder: Path, curves: list[Curve], choices: Choices) -> None:
    """Where the names differ in a parameter, an untitled column is as likely the frequency as the size."""
    variables = gather(curves)
    changing = varying(variables)
    untitled = [name for name in changing if name.isdigit() and variables[name].column]
    named = {name: distinct(values) for name, values in changing.items() if variables[name].column is None}
    has_frequency = any(variable.axis == "frequency" for variable in variables.values())
    if not untitled or not named or has_frequency or str(choices.size) in untitled:
        return
    column, likeliest = untitled[0], max(named, key=lambda name: len(named[name]))
    in_names = listing([f"{name} ({span(values.tolist())})" for name, values in named.items()])
    raise InputError(
        f"{folder}: column {column} of its files has no title, and could be the frequency or the size: it has "
        f"{span(distinct(changing[column]).tolist())}. The files' names give {in_names}. If each file is one size "
        f"over frequency, set element.table.frequency_column = {column} and element.table.size = {quote(likeliest)}. "
        f"If the column is the size, set size = {column}."
    )


def _list_files(folder: Path) -> list[Path]:
    """The files in the folder, and in the folders directly under it."""
    files: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if Path(parent) == folder and not name.startswith((".", "__"))]
        files += [Path(parent, name) for name in names if not name.startswith((".", "~$"))]
        if len(files) > MAX_FILES:
            raise InputError(
                f"{folder}: holds more than the limit of {MAX_FILES} files. Give the sweep its own folder."
            )
    return sorted((file for file in files if file.is_file()), key=Path.as_posix)


def _differ(runs: list[list[Curve]]) -> bool:
    """Whether the files tell their runs apart themselves."""

    def told(run: list[Curve]) -> frozenset[tuple[str, bytes]]:
        variables = (pair for curve in run for pair in curve.variables.items())
        return frozenset((name, np.asarray(v.values).tobytes()) for name, v in variables if v.axis is None)

    return len({told(run) for run in runs}) > 1


def _listed_settings(runs: list[Path], side_tables: list[Path]) -> list[tuple[Setting, ...]] | None:
    """The parameters of files named like run-0007, from a table that has a column of run numbers."""
    numbers = [re.findall(r"\d+", run.stem)[-1:] for run in runs]
    if len(side_tables) != 1 or not all(numbers):
        return None
    table = read_plain_table(side_tables[0])
    titles = [parse_title(text) for text in table.titles or ()]
    counter = next((column for column, title in enumerate(titles) if title.axis == "counter" and title.name), None)
    if counter is None:
        return None
    rows = {row[counter]: row for row in table.values.tolist()}
    columns = [column for column, title in enumerate(titles) if column != counter and "\\" not in title.text]
    settings = []
    for run, (number,) in zip(runs, numbers, strict=True):
        if int(number) not in rows:
            raise InputError(f"{side_tables[0]}: has no row for run {int(number)}, which is {run.name}. Add one.")
        settings.append(tuple(Setting(titles[c].name, rows[int(number)][c], titles[c].unit) for c in columns))
    return settings


def _named_settings(folder: Path, runs: list[Path]) -> list[tuple[Setting, ...]]:
    """The numbers that differ between the files' names, such as L in patch_L=3.5mm.s1p or L_3p5.s1p."""
    found = [_NAMED_NUMBER.findall(run.relative_to(folder).with_suffix("").as_posix()) for run in runs]
    columns = []
    if len({tuple(name.lower() for name, _, _ in numbers) for numbers in found}) == 1:
        for place, column in enumerate(zip(*found, strict=True)):
            name = column[0][0] or ("size" if len(found[0]) == 1 else f"number{place + 1}")
            values = [float(re.sub("[,pP]", ".", digits)) for _, digits, _ in column]
            units = [UNITS.get(unit.lower(), "") for _, _, unit in column]
            counts = sorted(values) in (list(range(len(runs))), list(range(1, len(runs) + 1)))
            padded = any(re.fullmatch(r"0\d+", digits) for _, digits, _ in column)
            is_counter = not any(units) and (counts or padded or name.lower() == "run") and "=" not in runs[0].stem
            if len(set(values)) > 1 and not is_counter:
                columns.append([Setting(name, value, unit) for value, unit in zip(values, units, strict=True)])
    if not columns:
        raise InputError(
            f"{folder}: neither the comments nor the names of its files, such as {runs[0].name}, give a size. Name "
            f"them like L=3.5mm{runs[0].suffix}, or add one .csv with a column Run and a column of sizes."
        )
    return list(zip(*columns, strict=True))
