"""A table as a person or a spreadsheet keeps it: CSV, tabs, blanks or .xlsx, with or without titles."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Integers
from ragen.readers.rows import (
    Table,
    check_last_line,
    decimal_mark,
    filled_lines,
    is_missing,
    quote,
    read_number,
    read_rows,
    sample,
    split_cells,
)
from ragen.readers.text import decode, read_bytes
from ragen.readers.titles import FREQUENCY_GHZ, UNITS, parse_title
from ragen.readers.workbook import read_sheet

_COMMENT = re.compile(r"\s*(#(?![\w/]+[!?]|N/A)|%|!|//)+")
_RULE = re.compile(r"[-=_#\s]+")
_SUMMARY = {"total", "sum", "mean", "average", "min", "max"}
_RARE_UNITS = {"%", "mrad", "gon", "turn", "turns", "cycles", "pi", "π", "λ", "lambda", "np"}
_MAX_HEAD = 500  # lines above the numbers
_MAX_COLUMNS = 20_000


def read_plain_table(path: Path) -> Table:
    """The columns of numbers in a file. Columns of text are left out."""
    return parse_table(path, read_lines(path))


def read_lines(path: Path, sheet: str | None = None) -> list[str]:
    """The lines of a text file, or the rows of a workbook's sheet with tabs between their cells."""
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return read_sheet(path, data, sheet)
    lines = decode(data, path)[0].split("\n")
    check_last_line(path, lines)
    return lines


def parse_table(path: Path, lines: list[str]) -> Table:
    numbers = filled_lines(lines, ' \t,;"\u00a0`')
    rows = [lines[index] for index in (numbers - 1).tolist()]
    separator = _separator(rows)
    body = [cells for row in sample(rows) if _count_numbers(cells := split_cells(row, separator)) >= 2]
    if not body:
        raise InputError(
            f"{path}: line {numbers[0] if rows else 1}: found no rows of numbers in or after "
            f"{quote(rows[0].strip() if rows else '')}. A table needs two columns of numbers or more."
        )
    width = Counter(map(len, body)).most_common(1)[0][0]
    if width > _MAX_COLUMNS:
        raise InputError(f"{path}: has {width} columns, and the limit is {_MAX_COLUMNS}. Export it in long form.")
    if len(rows) <= 4 and width > 2 * len(rows) and len(body) == len(rows) > 1 and _in_rows(body):
        turned = parse_table(path, [*("\t".join(column) for column in zip(*body, strict=False)), ""])
        return replace(turned, lines=np.full(len(turned.values), numbers[0]))
    first = _first_row(path, rows, numbers, separator, _numeric_columns(body, width))
    titles = read_titles(rows[:first], separator, width)
    if separator is not None:
        width = len(titles) if titles else max(map(len, body))
    columns = _numeric_columns(body, width)
    if len(columns) < 2:
        raise InputError(f"{path}: line {numbers[first]}: has fewer than two columns of numbers. Check the export.")

    unread = _text_columns(titles or [], body, columns)
    notes = [f"column {quote(title)}, which holds no numbers" for title, _ in unread]
    last = len(rows)
    while last > first + 1 and _is_footer(rows[last - 1], separator):
        last -= 1
    if last < len(rows):
        notes.append(f"the text from line {numbers[last]} on, under the table")
    elif separator and lines[-1].strip() and len(split_cells(rows[-1], separator)) <= columns[-1]:
        raise InputError(f"{path}: line {numbers[-1]}: the file stops in the middle of a row. Export it again.")
    # Files joined end to end repeat their titles.
    head = set(rows[:first])
    kept = [
        i for i in range(first, last) if rows[i] not in head and not (rows[i][0] in "#%!" and _COMMENT.match(rows[i]))
    ]
    data = [rows[index] for index in kept]
    values, units = read_rows(path, data, numbers[kept], separator, decimal_mark(data, separator), width, columns)
    names = [titles[column] if titles else "" for column in columns]
    for place, column in enumerate(columns):
        if column in units:
            names[place] = _with_unit(path, names[place] or str(column + 1), units[column])
    return Table(tuple(names) if any(names) else None, values, numbers[kept], tuple(notes), unread)


def _text_columns(titles: list[str], body: list[list[str]], numeric: list[int]) -> tuple[tuple[str, str], ...]:
    """The title and the last filled cell of each titled column that holds no numbers."""
    found = []
    for column in sorted(set(range(len(titles))) - set(numeric)):
        cells = (row[column] for row in reversed(body) if column < len(row) and not is_missing(row[column]))
        if titles[column]:
            found.append((titles[column], next(cells, "")))
    return tuple(found)


def _with_unit(path: Path, title: str, unit: str) -> str:
    """The title, with the unit that is typed in the column's cells."""
    stated = parse_title(title).unit
    if stated and stated != unit:
        raise InputError(f"{path}: column {quote(title)} is titled in {stated}, but its cells are in {unit}. Use one.")
    return title if stated else f"{title} [{unit}]"


def read_titles(head: list[str], separator: str | None, width: int) -> list[str] | None:
    """The column titles in the text above the numbers; a second row may add units, settings or groups."""
    head = [_COMMENT.sub("", line, 1) if _COMMENT.match(line) else line for line in head if not _RULE.fullmatch(line)]
    if not head:
        return None
    lower = _split_titles(head[-1], separator, width)
    upper = _split_titles(head[-2], separator, width) if len(head) > 1 else []
    if separator is None and len(upper) == width > len(lower) and all("=" in cell for cell in lower):
        lower = [""] * (width - len(lower)) + lower  # HFSS has no setting under its first column
    if separator is None and len(lower) != width:
        return None
    if separator is not None:  # too few titles stay too few: the rows may have been split at decimal commas
        lower += [""] * (len(upper) - len(lower))
        upper += [""] * (len(lower) - len(upper))
    filled = [cell for cell in lower if cell]
    if len(upper) >= len(lower) and sum(map(bool, upper)) >= 2:
        units = [cell.strip("[]() ") for cell in lower]
        stated = [unit.lower() in UNITS or unit.lower() in _RARE_UNITS for unit in units]
        if all(known or unit in ("", "-", "1", "lin", "linear") for known, unit in zip(stated, units, strict=True)):
            return [f"{a} [{b}]" if known else a for a, b, known in zip(upper, units, stated, strict=False)]
        if all("=" in cell for cell in filled):
            return [f"{title} {cell}".strip() for title, cell in zip(upper, lower, strict=False)]
        if len(set(filled)) < len(filled):  # told apart by the merged cells above them
            groups = [next((cell for cell in upper[index::-1] if cell), "") for index in range(len(lower))]
            return [f"{cell} {group}".strip() for cell, group in zip(lower, groups, strict=True)]
    return lower if len(filled) >= 2 and not any(cell.endswith(":") for cell in filled) else None


def _split_titles(line: str, separator: str | None, width: int) -> list[str]:
    if separator is not None:
        cells = split_cells(line, separator)
        if separator == "," and len(cells) > width:  # S(1,1) typed without quotes
            cells = [cell.strip(' "') for cell in re.findall(r"(?:^|,)((?:\([^()]{0,99}\)|[^,])*)", line)]
        if len(cells) > 1:
            return cells
    line = line.strip()
    ways = (
        re.findall(r'"([^"]*)"', line),
        re.split(r"\t+", line),
        re.findall(r"([^\[\]]+\[[^\]]*\])", line) if line.endswith("]") else [],
        re.split(r"\s{2,}", line),
        re.findall(r"\S+(?:\s+(?:\[[^\]]{0,40}\]|\([^)]{0,40}\)|/ \S+))?", line),
    )
    return [cell.strip() for cell in next((cells for cells in ways if len(cells) == width), ways[3])]


def _in_rows(body: list[list[str]]) -> bool:
    """Whether a few long rows each begin with a title, and so are a table on its side."""
    return len(set(map(len, body))) == 1 and not any(read_number(cells[0]) for cells in body)


def _count_numbers(cells: list[str]) -> int:
    return sum(read_number(cell) is not None for cell in cells[: _MAX_COLUMNS + 1])


def _separator(rows: list[str]) -> str | None:
    """The separator that makes numbers of most of the text; None stands for blanks."""

    def score(separator: str | None) -> int:
        split = (split_cells(row[:2000], separator) for row in sample(rows))
        counts = ((_count_numbers(cells), sum(not is_missing(cell) for cell in cells)) for cells in split)
        return sum(2 + (numbers == filled) for numbers, filled in counts if numbers >= 2)

    return max(("\t", ";", ",", "|", None), key=score)


def _numeric_columns(body: list[list[str]], width: int) -> list[int]:
    def is_numeric(column: int) -> bool:
        cells = [row[column] for row in body if column < len(row) and not is_missing(row[column])]
        return 2 * _count_numbers(cells) > len(cells)

    return [column for column in range(width) if is_numeric(column)]


def _first_row(path: Path, rows: list[str], numbers: Integers, separator: str | None, columns: list[int]) -> int:
    """Where the numbers begin. Under the last row of titles, a row with a bare number is data, even a faulty one."""
    titled, faulty = False, None
    for index, row in enumerate(rows[:_MAX_HEAD]):
        split = split_cells(row, separator)
        cells = [split[column] for column in columns if column < len(split) and not is_missing(split[column])]
        found = [number for number in map(read_number, cells) if number]
        if _COMMENT.match(row):
            continue
        if len(found) == len(cells) >= 2 and not all(unit in FREQUENCY_GHZ for _, unit in found):
            return faulty or index
        if not found and len(cells) >= min(2, len(columns)):
            titled, faulty = True, None
        elif titled and len(split) > max(columns, default=0) and any(not unit for _, unit in found):
            faulty = faulty or index
    raise InputError(
        f"{path}: line {numbers[0]}: no row of numbers follows {quote(rows[0].strip())}. Is this the right file?"
    )


def _is_footer(row: str, separator: str | None) -> bool:
    cells = [cell for cell in split_cells(row, separator) if not is_missing(cell)]
    return not cells or cells[0].lower().rstrip(":") in _SUMMARY or not re.search(r"^\W*\d", "\n".join(cells), re.M)
