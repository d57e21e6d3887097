"""A phase map as MATLAB, NumPy or a spreadsheet writes a matrix, with or without its coordinates round it."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.readers.phase_scale import stated_degrees
from ragen.readers.rows import Table, decimal_mark, filled_lines, is_missing, read_number, read_rows, split_cells
from ragen.readers.titles import LENGTH_MM, parse_title

_MAX_HEAD = 50  # lines above the numbers
_LAYOUTS = {
    "+y": "its first row at the lowest y, and x rising along each row, as meshgrid lays it out",
    "-y": "its first row at the highest y, and x rising along each row, as in a picture",
    "+x": "its first row at the lowest x, and y rising along each row, as ndgrid lays it out",
}


@dataclass(frozen=True)
class Matrix:
    values: Reals  # [row, column]
    lines: Integers
    caption: str  # the text above it
    corner: str  # and that of its first cell, such as "y\x"


def read_matrix(path: Path, lines: list[str]) -> Matrix | None:
    """None if the file lists points: in three columns, or under titles that name x and y."""
    numbers = filled_lines(lines, ' \t,;"`')
    rows = [lines[index] for index in (numbers - 1).tolist()]
    for separator in ("\t", ";", ",", "|", None):
        starts = (i for i, row in enumerate(rows[:_MAX_HEAD]) if _is_row(split_cells(row, separator)))
        if (first := next(starts, None)) is not None:
            break
    else:
        return None
    above = [[set(parse_title(cell).words) for cell in re.split(r"[\t;,|]|\s+(?=[xXyY])", row)] for row in rows[:first]]
    if any(sum(bool(words & {"x", "y"}) for words in row) >= 2 and len(row) > 2 for row in above):
        return None
    body, corner = rows[first:], split_cells(rows[first], separator)[0]
    if read_number(corner) or is_missing(corner):
        corner = ""
    else:
        body[0] = (separator or " ").join(["nan", *split_cells(body[0], separator)[1:]])
    width = max(len(split_cells(row, separator)) for row in body)
    decimal = decimal_mark(body, separator)
    values, units = read_rows(path, body, numbers[first:], separator, decimal, width, list(range(width)))
    if np.isfinite(values).any(axis=0).sum() <= 3:
        return None
    return Matrix(values, numbers[first:], " ".join([*rows[:first], corner, *set(units.values())]), corner)


def matrix_points(path: Path, matrix: Matrix, x_mm: Reals, y_mm: Reals, rows: str | None, warnings: list[str]) -> Table:
    """As a list of points. Without coordinates, the matrix has one entry for each place on the board's grid."""
    values, lines = matrix.values, matrix.lines
    shapes = {"+y": (len(y_mm), len(x_mm)), "+x": (len(x_mm), len(y_mm))}
    if values.shape not in shapes.values():  # a spreadsheet may keep empty columns at either side
        filled = np.flatnonzero(np.isfinite(values).any(axis=0))
        values = values[:, filled[0] : filled[-1] + 1]
    across, down = values[0, 1:], values[1:, 0]
    framed = _even(across) and _even(down) and (values.shape not in shapes.values() or not np.isfinite(values[0, 0]))
    if framed:
        values, lines = values[1:, 1:], lines[1:]
    caption = parse_title(matrix.caption)
    if framed and not (_counts(across) and _counts(down)):
        named = [word for word in parse_title(matrix.corner).words if word in ("x", "y")]
        layout = rows or ("+x" if named == ["x", "y"] else "+y")
        first, second = ("x", "y") if layout == "+x" else ("y", "x")
        taken = f"{first} down its first column, and {second} along its first row"
        unit = next((word for word in caption.words if word in LENGTH_MM and word != "in"), "")
    else:
        layout = rows or ("+x" if shapes["+y"] != values.shape == shapes["+x"] else "+y")
        if values.shape != (shape := shapes[layout.replace("-", "+")]):
            raise InputError(
                f"{path}: is a matrix of {values.shape[0]} rows and {values.shape[1]} columns, but the board's cells "
                f"need {shape[0]} and {shape[1]}. Give one phase for each, with NaN where there is no cell, or three "
                "columns, titled x_mm, y_mm and phase_deg."
            )
        down, across = {"+y": (y_mm, x_mm), "-y": (y_mm[::-1], x_mm), "+x": (x_mm, y_mm)}[layout]
        taken, unit = _LAYOUTS[layout], "mm"
    if rows is None:
        warnings.append(
            f"is a matrix, and is taken with {taken}. Check the beam's direction, and confirm or change that with "
            'beam.file_rows = "+y", "-y" or "+x".'
        )
    slow, fast = (axis.ravel() for axis in np.meshgrid(down, across, indexing="ij"))
    points = (slow, fast) if layout == "+x" else (fast, slow)
    # Only the caption's words about the phase are kept, since others could pass for the title of x or y.
    said = (w for w in caption.words if w in ("delay", "lag") or stated_degrees(parse_title(f"phase {w}")))
    titles = (f"x {unit}".strip(), f"y {unit}".strip(), " ".join(["phase", *dict.fromkeys(said)]))
    return Table(titles, np.column_stack([*points, values.ravel()]), np.repeat(lines, values.shape[1]))


def _is_row(cells: list[str]) -> bool:
    """Of a matrix, whose first cell may be a label."""
    if len(cells) <= 3 or (cells[0].startswith(("#", "%", "!")) and not is_missing(cells[0])):
        return False
    return all(is_missing(cell) or read_number(cell) for cell in cells[1:]) and (any(cells[1:]) or not cells[0])


def _even(values: Reals) -> bool:
    steps = np.diff(values)
    return len(steps) > 1 and bool(np.all(steps != 0) and np.allclose(steps, steps.mean(), rtol=0.02))


def _counts(values: Reals) -> bool:
    """Whether these merely number the rows or columns."""
    return values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))
