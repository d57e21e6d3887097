"""A table of the elements of an existing board."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.readers.plain import read_plain_table
from ragen.readers.titles import LENGTH_MM, Title, parse_title, words_of

_REMEDY = "Title its columns x_mm, y_mm and size_mm."
_SHAPING = {"size", "rotation", "rot", "angle"}  # a column so named would change the copper


@dataclass(frozen=True)
class LayoutFile:
    path: Path
    centres_mm: Reals  # [row, (x, y)]
    states: Reals  # [row, number]
    lines: Integers  # of each row, in the file


def read_layout(path: Path, state_names: tuple[str, ...]) -> LayoutFile:
    table = read_plain_table(path)
    if table.titles is None:
        raise InputError(f"{path}: has no titles, so its columns and their units are unknown. {_REMEDY}")
    titles = [parse_title(title) for title in table.titles]
    columns = [_column(path, titles, name) for name in ("x_mm", "y_mm", *state_names)]
    for column, title in enumerate(titles):
        if column not in columns and _SHAPING & set(title.words) and np.nan_to_num(table.values[:, column]).any():
            raise InputError(
                f'{path}: column "{title.text}" cannot be followed, since the element has one size and is not turned. '
                "Delete the column if it is not meant for the copper."
            )
    values = table.values[:, columns] * [LENGTH_MM[titles[column].unit] for column in columns]
    if (bad := ~np.isfinite(values).all(axis=1) | (values[:, 2] <= 0)).any():
        raise InputError(
            f"{path}: line {table.lines[bad.argmax()]}: needs a place, and a size above 0. "
            "For a bare cell, delete the row."
        )
    return LayoutFile(path, values[:, :2], values[:, 2:].round(9), table.lines)


def _column(path: Path, titles: list[Title], wanted: str) -> int:
    name = parse_title(wanted).name
    matches = [column for column, title in enumerate(titles) if words_of(title.name) == words_of(name)]
    if len(matches) != 1:
        listed = ", ".join(title.text for title in titles)
        raise InputError(
            f"{path}: {'several columns' if matches else 'no column'} of {listed} can be {name}. {_REMEDY}"
        )
    if (title := titles[matches[0]]).unit not in LENGTH_MM:
        raise InputError(f'{path}: column "{title.text}" states no unit of length. {_REMEDY}')
    return matches[0]
