"""CST's ASCII export of 1D and 0D results: blocks under `#` lines, or under a title and a dashed rule."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.readers.plain import read_titles
from ragen.readers.rows import CUT_SHORT, Table, quote, read_block, split_blocks
from ragen.readers.sweeps.curves import Choices, Curve, fixed_variables, table_curves
from ragen.readers.sweeps.impedance import to_wave_impedance
from ragen.readers.titles import Setting, read_parameters

XY = "CST XY data exchange format"

_PARAMETERS = re.compile(r"#?\s*Parameters\s*=\s*\{", re.IGNORECASE)


def cst_dialect(lines: list[str]) -> str | None:
    """The form's name, if the first lines are CST's."""
    top = [line.strip() for line in lines[:60] if line.strip()]
    if top and XY.lower() in " ".join(top[0].lower().split()):
        return XY
    if any(_PARAMETERS.match(line) for line in top):
        return "CST text, a block for each run"
    for title, rule, row in zip(top, top[1:], top[2:], strict=False):
        if re.fullmatch(r"#-{5,}", rule) and title.startswith('#"'):
            return "CST text, one result against a parameter"
        if re.fullmatch(r"-{20,}", rule) and re.fullmatch(r"\S+\s+\S+", row) and re.match(r"[-+.\d]", row):
            return "CST text, older form" if "/" in title or "\\" in title else None
    return None


def read_cst_text(path: Path, lines: list[str], choices: Choices) -> list[Curve]:
    curves: list[Curve] = []
    previous = last = None
    for block in split_blocks(_with_blanks(lines)):
        width = len(block.rows[0].split()) if block.rows else 2
        if broken := next((line for line in block.head if ("{" in line) != ("}" in line)), None):
            raise InputError(
                f"{path}: line {block.head_line}: the parameters break off at {quote(broken[-40:])}. {CUT_SHORT}"
            )
        head = [line for line in block.head if not _PARAMETERS.match(line)]
        titles = read_titles(head, None, width)
        if block.rows and (titles is None or width < 2 or "---" not in block.head[-1]):
            raise InputError(
                f"{path}: line {block.head_line}: expected titles and a dashed rule over rows of numbers, and found "
                f"{quote((block.head or block.rows)[0])}. {CUT_SHORT}"
            )
        table = Table(tuple(titles or ()), read_block(path, block, width), block.lines)
        parameters = tuple(p for line in block.head if _PARAMETERS.match(line) for p in read_parameters(line))
        curves += block_curves(path, table, choices, parameters)
        previous, last = last, table
    if previous is not None and last is not None:
        _check_last_run(path, previous, last, curves[-1])
    return curves


def block_curves(path: Path, table: Table, choices: Choices, parameters: tuple[Setting, ...]) -> list[Curve]:
    """One run's curves. A complex result may be followed by two columns of its reference impedance."""
    titles = table.titles or ()
    if len(titles) != 5 or not titles[3].lower().startswith("ref.imp"):
        return table_curves(path, table, choices, parameters)
    curves = table_curves(path, replace(table, titles=titles[:3], values=table.values[:, :3]), choices, parameters)
    first, second = curves
    # An impedance that moves with frequency, or has no real part, is a mode's own.
    stated_ohm = table.values[:, 3]
    if first.trace.crossed or not np.allclose(stated_ohm, stated_ohm[0]):
        return curves
    is_complex = first.quantity == "real"
    s = (first.values + 1j * second.values)[:, None, None]
    ports, variables = list((first.trace.ports or ("",))[:1]), fixed_variables(parameters + first.title.settings)
    wave = to_wave_impedance(path, s, stated_ohm[:1], ports, variables, choices.renormalised)
    if wave is None:
        return curves
    if not is_complex:
        raise InputError(f"{path}: is renormalised. Export real and imaginary parts, or do not renormalise.")
    return [replace(first, values=wave.real.ravel()), replace(second, values=wave.imag.ravel())]


def _with_blanks(lines: list[str]) -> list[str]:
    """With blanks between the numbers, where they were exported or saved with semicolons or commas."""
    row = next((line.strip() for line in lines[:60] if re.match(r"\s*[-+.\d]+[^-]", line)), "")
    separator = ";" if ";" in row else "," if re.fullmatch(r"[^\s,]+(, ?[^\s,]+)+", row) else None
    if separator is None:
        return lines
    return [line.rstrip(separator) if line.lstrip().startswith("#") else line.replace(separator, " ") for line in lines]


def _check_last_run(path: Path, previous: Table, last: Table, curve: Curve) -> None:
    """A last run whose frequencies stop part-way through those of the one before was cut off."""
    count = len(last.values)
    along_frequency = any(variable.axis == "frequency" and variable.column for variable in curve.variables.values())
    if (
        along_frequency
        and count < len(previous.values)
        and np.array_equal(last.values[:, 0], previous.values[:count, 0])
    ):
        raise InputError(
            f"{path}: line {last.lines[-1]}: the last run stops after {count} of {len(previous.values)} frequencies. "
            "The file is cut short; export it again, or delete that run."
        )
