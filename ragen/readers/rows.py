"""Lines of text to arrays of numbers: quickly where they are clean, and naming the line where they are not."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.readers.titles import UNITS

CUT_SHORT = "The file is cut short or was edited; export it again."

_CHUNK = 5000  # rows; an odd cell slows only its own chunk
_LARGEST = 1e18
_STARTS_WITH_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d[-+.,\deEdD]*(?:\s|$)").match
_NUMBER = re.compile(r"([-+]?[.,]?\d[\d.,]*)(?:[eEdD]([-+]?\d+)|([-+]\d{3}))?\s*([^\d\s]*)").fullmatch
_POWER_OF_TEN = re.compile(r"(?<=[\d.]) ?(?:[x×*·] ?10(?:\^|(?=-))|\*\^)\(?([-+]?\d+)\)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*").fullmatch
_MISSING = re.compile(r"|-+|—|n/?a|null|none|[-+]?nan(\(\w+\))?|#[\w/]+[!?]?|-?1\.#\w+", re.IGNORECASE).fullmatch


@dataclass(frozen=True)
class Table:
    """Columns of numbers. An empty cell is NaN."""

    titles: tuple[str, ...] | None
    values: Reals  # [row, column]
    lines: Integers  # each row's line in the file
    notes: tuple[str, ...] = ()
    unread: tuple[tuple[str, str], ...] = ()  # the title and one cell of each column of text


@dataclass(frozen=True)
class Block:
    """Some lines of text, and the rows of numbers under them."""

    head: list[str]
    head_line: int
    rows: list[str]
    lines: Integers


def split_blocks(lines: list[str]) -> Iterator[Block]:
    """Cut an export wherever text follows numbers. Blank lines do not count."""
    numbers = filled_lines(lines)
    filled = [lines[index] for index in (numbers - 1).tolist()]
    numeric = np.fromiter(map(bool, map(_STARTS_WITH_NUMBER, filled)), bool, len(filled))
    starts = [0, *(np.flatnonzero(numeric[:-1] & ~numeric[1:]) + 1).tolist(), len(filled)]
    for start, end in pairwise(starts):
        first = end - int(numeric[start:end].sum())
        if end > start:
            head = [line.strip() for line in filled[start:first]]
            yield Block(head, int(numbers[start]), filled[first:end], numbers[first:end])


def filled_lines(lines: list[str], padding: str | None = None) -> Integers:
    """The numbers, from 1, of the lines that hold more than `padding`."""
    return np.flatnonzero([bool(line.strip(padding)) for line in lines]) + 1


def split_cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return re.findall(r"[^ \t]+", line)
    if '"' in line and len(line) < csv.field_size_limit():
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    return [cell.strip() for cell in line.split(separator)]


def is_missing(cell: str) -> bool:
    return _MISSING(cell) is not None


def read_number(cell: str, decimal: str | None = None) -> tuple[float, str] | None:
    """A cell's value and the unit typed beside it; None if it is no number, or if 1,234 could be either."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell.replace("º", "°")).replace("−", "-").replace("–", "-").strip()
    match = (None if cell.endswith("-") else _NUMBER(cell)) or _NUMBER(_without_formatting(cell))
    if match is None:
        return (float(cell), "") if cell.lower() in ("inf", "+inf", "-inf", "infinity", "-infinity") else None
    digits, unit = match[1], match[4].lower()
    if unit and unit not in UNITS:
        return None
    if "," in digits and "." in digits:
        mark = digits[max(digits.rfind(","), digits.rfind("."))]
        whole, _, fraction = digits.rpartition(mark)
        if not _GROUPED(whole):
            return None
        digits = re.sub("[.,]", "", whole) + "." + fraction
    elif decimal and decimal not in digits and _GROUPED(digits):
        return None
    try:
        # Fortran drops the E of a three-digit exponent.
        return float(f"{digits.replace(',', '.')}e{match[2] or match[3] or 0}"), UNITS.get(unit, "")
    except ValueError:
        return None


def _without_formatting(cell: str) -> str:
    """From a spreadsheet's or a paper's number formats: 1 234,5, the negatives (12.5) and 12.5-, and 1.2×10^-3."""
    cell = _POWER_OF_TEN.sub(r"e\1", cell)
    if re.fullmatch(r"-?[1-9]\d{0,2}( \d{3})+([.,]\d+)?", cell):
        return cell.replace(" ", "")
    return "-" + cell.strip("()-") if re.fullmatch(r"\([\d.,]+\)|[\d.,]+-", cell) else cell


def decimal_mark(rows: Sequence[str], separator: str | None) -> str:
    """The mark that most numbers have last."""
    cells = (cell for row in sample(rows) for cell in split_cells(row, separator))
    marks = [re.sub(r"[^.,]", "", cell)[-1:] for cell in cells if read_number(cell)]
    return "," if marks.count(",") > marks.count(".") else "."


def sample(rows: Sequence[str], count: int = 40) -> Sequence[str]:
    """Rows from all over a file, but few of them if they are very long."""
    count = max(3, min(count, 200_000 // (len(rows[len(rows) // 2]) + 1))) if rows else 1
    return rows[:: max(1, len(rows) // count)]


def read_block(path: Path, block: Block, width: int | None = None) -> Reals:
    """The numbers of a block that a program wrote, parted by blanks."""
    if not block.rows:
        raise InputError(f"{path}: line {block.head_line}: no numbers follow {quote(block.head[0])}. {CUT_SHORT}")
    width = width or len(block.rows[0].split())
    decimal = decimal_mark(block.rows, None) if "," in block.rows[0] + block.rows[-1] else "."
    return read_rows(path, block.rows, block.lines, None, decimal, width, list(range(width)))[0]


def read_rows(
    path: Path,
    rows: list[str],
    lines: Integers,
    separator: str | None,
    decimal: str,
    width: int,
    columns: list[int],
) -> tuple[Reals, dict[int, str]]:
    """The given columns of rows that are `width` cells wide, and any units typed in their cells."""
    values = np.empty((len(rows), len(columns)))
    units: dict[int, str] = {}
    for start in range(0, len(rows), _CHUNK):
        chunk = rows[start : start + _CHUNK]
        clean = _read_clean(chunk, separator, decimal, width, columns)
        if clean is not None:
            values[start : start + len(chunk)] = clean
            continue
        for index, row in enumerate(chunk, start):
            place = f"{path}: line {lines[index]}"
            cells = _fit(place, split_cells(row, separator), width, separator)
            values[index] = [_read_cell(place, cells[column], decimal, column, units) for column in columns]
    huge = np.isfinite(values) & (np.abs(values) > _LARGEST)
    if huge.any():
        row_index, column = np.argwhere(huge)[0]
        raise InputError(
            f"{path}: line {lines[row_index]}: {values[row_index, column]:g} is too large to be meant. "
            "Correct it, or delete the line."
        )
    return values, units


def _read_clean(rows: list[str], separator: str | None, decimal: str, width: int, columns: list[int]) -> Reals | None:
    if decimal == ",":
        text = "\n".join(rows)
        if "." in text or separator == ",":
            return None
        rows = text.replace(",", ".").split("\n")
    whole = len(columns) == width
    if not whole and (separator is None or any(row.count(separator) != width - 1 for row in rows)):
        return None
    try:
        used = None if whole else columns
        values = np.loadtxt(rows, delimiter=separator, comments=None, quotechar='"', usecols=used, ndmin=2)
    except ValueError:
        return None
    return values if values.shape == (len(rows), len(columns)) else None


def _fit(place: str, cells: list[str], width: int, separator: str | None) -> list[str]:
    if any(cells[width:]) and not cells[width].startswith(("#", "!", "%")):
        hint = "With decimal commas, part the cells by semicolons." if separator == "," else "Correct or delete it."
        raise InputError(f"{place}: has {len(cells)} values, where {width} are expected. {hint}")
    if len(cells) < width and separator is None:
        raise InputError(f"{place}: has {len(cells)} of the {width} values expected. {CUT_SHORT}")
    return cells + [""] * (width - len(cells))


def _read_cell(place: str, cell: str, decimal: str, column: int, units: dict[int, str]) -> float:
    if is_missing(cell):
        return np.nan
    number = read_number(cell, decimal)
    if number is None and read_number(cell):
        raise InputError(
            f"{place}: {quote(cell)} could be thousands or decimals, as other numbers have the decimal mark "
            f'"{decimal}". Write them all alike, without thousands marks.'
        )
    if number is None:
        raise InputError(f"{place}: {quote(cell)} is not a number. Correct it, or delete the line.")
    value, unit = number
    if unit and units.setdefault(column, unit) != unit:
        raise InputError(f"{place}: {quote(cell)} is in another unit than the {units[column]} above it. Use one unit.")
    return value


def check_last_line(path: Path, lines: list[str]) -> None:
    """Refuse a file that stops in the middle of a number, which would read as another number."""
    if not lines[-1].strip() or lines[-1][-1] in ' \t"':
        return
    *others, last = (re.split(r"[\s,;]+", line.strip())[-1] for line in lines[-12:] if line.strip())
    others = [other for other in others if read_number(other)]
    if not others and len(cells := re.split(r"[\s,;]+", lines[-1].strip())) > 12:  # one wide row is its own measure
        others = [cell for cell in cells[-12:-1] if read_number(cell)]
    if not others or not re.fullmatch(r"[-+.\deE]+", last):
        return
    digits = sorted(len(other.lstrip("+-")) for other in others)[len(others) // 4]
    lost_exponent = all("e" in other.lower() for other in others) and len(last.lstrip("+-")) < digits
    if lost_exponent or len(last.lstrip("+-")) < digits - 3:
        raise InputError(
            f"{path}: line {len(lines)}: the file stops at {quote(lines[-1].strip()[-30:])}, in the middle of a row. "
            "Export it again; if the row is whole, end it with a line break."
        )


def quote(text: str) -> str:
    """A user's text, short and safe enough to show in a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:90])
    return f'"{shown}..."' if len(text) > 90 else f'"{shown}"'


def listing(items: Sequence[str], most: int = 8) -> str:
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
