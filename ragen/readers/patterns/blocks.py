"""A pattern's table in blocks, each under a line that names its cut, its frequency or its polarization."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Integers
from ragen.readers.patterns.columns import angle_axes
from ragen.readers.plain import parse_table
from ragen.readers.rows import Table, filled_lines
from ragen.readers.titles import FREQUENCY_GHZ, parse_title

FEWEST_ROWS = 4  # of a cut

_NUMBERS = re.compile(r'[\s"]*[-+−]?[.,]?\d').match
_NAMES = {"component": r"\b(?:co|cross|x)[- ]?pol", "plane": r"\b[eh][- _]?plane"}


@dataclass(frozen=True)
class _Block:
    head: list[str]
    head_lines: Integers
    row_lines: Integers


def read_tables(path: Path, lines: list[str]) -> list[Table]:
    """One table for each block, with what the text above it says in the titles of its results."""
    blocks = _blocks(lines)
    labels = [_labels(block.head) for block in blocks]
    if any(label != labels[0] for label in labels) and all(labels):
        return _labelled(path, lines, blocks) or [parse_table(path, lines)]
    # Titles that hold numbers, or have a remark after them, do not look like titles to the reader of plain tables.
    try:
        table = parse_table(path, lines)
    except InputError:
        tables = _labelled(path, lines, blocks) if len(blocks) == 1 else []
        if tables and tables[0].lines[0] == blocks[0].row_lines[0]:  # or else a faulty first row would be lost
            return tables
        raise
    return (table.titles is None and len(blocks) == 1 and _labelled(path, lines, blocks)) or [table]


def _blocks(lines: list[str]) -> list[_Block]:
    """Empty, unless the whole file is of heads and rows in turn."""
    numbers = filled_lines(lines, ' \t,;"')
    numeric = np.array([bool(_NUMBERS(lines[index])) for index in (numbers - 1).tolist()], bool)
    runs = np.split(numbers, np.flatnonzero(np.diff(numeric)) + 1)
    if numeric[:1].any() or any(len(rows) < FEWEST_ROWS for rows in runs[1::2]):
        return []
    pairs = zip(runs[::2], runs[1::2], strict=False)
    return [_Block([lines[index] for index in (head - 1).tolist()], head, rows) for head, rows in pairs]


def _labelled(path: Path, lines: list[str], blocks: list[_Block]) -> list[Table]:
    """Empty, if the first block has no titles. Titles and labels hold until another block changes them."""
    bare = list(lines)
    for block in blocks:
        for line in block.head_lines.tolist():
            bare[line - 1] = ""
    whole = parse_table(path, bare)
    tables: list[Table] = []
    titles: list[str] = []
    labels: dict[str, str] = {}
    for block in blocks:
        own, rest = _titles(block.head, whole.values.shape[1])
        titles, labels = own or titles, labels | _labels(rest)
        kept = slice(*np.searchsorted(whole.lines, [block.row_lines[0], block.row_lines[-1] + 1]))
        if not titles or not len(whole.lines[kept]):
            return []
        label = "".join(labels[key] for key in sorted(labels))
        axes = angle_axes([parse_title(title) for title in titles])
        named = tuple(title if axis else label + title for title, axis in zip(titles, axes, strict=True))
        tables.append(replace(whole, titles=named, values=whole.values[kept], lines=whole.lines[kept]))
    return tables


def _titles(head: list[str], width: int) -> tuple[list[str], list[str]]:
    """The titles in a block's head, and the rest of its text."""
    for index, line in reversed(list(enumerate(head))):
        for separator in (r"\s*[\t;]\s*", r"\s*,\s*", r"\s{2,}", r"\s+(?![\[(])"):
            cells = [cell.replace('"', "") for cell in re.split(separator, line[:100_000].strip("#%!/ \t"))]
            remark = " ".join(cells[width:])
            fits = len(cells) == width or (len(cells) > width and re.search(_NAMES["component"], remark, re.I))
            if fits and "theta" in angle_axes([parse_title(cell) for cell in cells[:width]]):
                return cells[:width], [*head[:index], remark, *head[index + 1 :]]
    return [], head


def _labels(head: list[str]) -> dict[str, str]:
    """What the text says of the rows under it, in the words of a title."""
    text = " ".join(head[-5:]).replace(":", "=")
    labels = {key: f"{found[0]} " for key, name in _NAMES.items() if (found := re.search(name, text, re.I))}
    for setting in parse_title(text).settings:
        axis = "frequency" if setting.unit in FREQUENCY_GHZ else parse_title(setting.name).axis
        if axis in ("frequency", "phi"):
            labels[axis] = f"{axis}={setting.value!r}{setting.unit}; "
    return labels
