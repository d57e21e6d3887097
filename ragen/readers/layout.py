"""A table of the elements of an existing board."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.readers.plain import read_plain_table
from ragen.readers.titles import ANGLE_DEG, LENGTH_MM, Title, parse_title, words_of

_UNITS = {"mm": ("length", LENGTH_MM), "deg": ("angle", ANGLE_DEG)}
_SHAPING = {"size", "rotation", "rot", "angle"}  # a column so named would change the copper


@dataclass(frozen=True)
class LayoutFile:
    path: Path
    centres_mm: Reals  # [row, (x, y)]
    states: Reals  # [row, number]
    lines: Integers  # of each row, in the file


def read_layout(path: Path, state_names: tuple[str, ...]) -> LayoutFile:
    table, names = read_plain_table(path), ("x_mm", "y_mm", *state_names)
    remedy = f"Title its columns {', '.join(names[:-1])} and {names[-1]}."
    if table.titles is None:
        raise InputError(f"{path}: has no titles, so its columns and their units are unknown. {remedy}")
    titles = [parse_title(title) for title in table.titles]
    columns, scales = zip(*(_column(path, titles, name, remedy) for name in names), strict=True)
    for column, title in enumerate(titles):
        if column not in columns and _SHAPING & set(title.words) and np.nan_to_num(table.values[:, column]).any():
            raise InputError(
                f'{path}: column "{title.text}" cannot be followed: the element has only {" and ".join(state_names)}. '
                "Free it with element.size2_range_mm or element.vary, or delete it if it is not meant for the copper."
            )
    values = table.values[:, columns] * scales
    sizes = values[:, [name.startswith("size") for name in names]]
    if (bad := ~np.isfinite(values).all(axis=1) | (sizes <= 0).any(axis=1)).any():
        raise InputError(
            f"{path}: line {table.lines[bad.argmax()]}: needs a number in each column, and a size above 0. "
            "For a bare cell, delete the row."
        )
    return LayoutFile(path, values[:, :2], values[:, 2:].round(9), table.lines)


def _column(path: Path, titles: list[Title], wanted: str, remedy: str) -> tuple[int, float]:
    """Its place, and the factor to our unit."""
    name, (quantity, units) = parse_title(wanted).name, _UNITS[parse_title(wanted).unit]
    matches = [column for column, title in enumerate(titles) if words_of(title.name) == words_of(name)]
    if len(matches) != 1:
        listed = ", ".join(title.text for title in titles)
        raise InputError(f"{path}: {'several columns' if matches else 'no column'} of {listed} can be {name}. {remedy}")
    if (title := titles[matches[0]]).unit not in units:
        raise InputError(f'{path}: column "{title.text}" states no unit of {quantity}. {remedy}')
    return matches[0], units[title.unit]
