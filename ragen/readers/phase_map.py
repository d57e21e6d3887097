"""A table of reflection phase against place on the board: a row for each point, or a matrix."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.readers.phase_matrix import matrix_points, read_matrix
from ragen.readers.phase_scale import STEEPEST_RAD, degrees_per_unit
from ragen.readers.plain import parse_table, read_lines
from ragen.readers.rows import Table, quote
from ragen.readers.titles import ANGLE_DEG, LENGTH_MM, Title, parse_title

WIDEST_MAP = 8  # in boards: a wider map without a unit is hardly in mm

_REMEDY = "Give three columns, titled x_mm, y_mm and phase_deg."
_NO_LENGTHS = {"λ", "lambda", "wavelength", "wavelengths", "wl", "ft", "px", "index", "idx", "cells"}
_OTHER_PHASES = {"delay", "lag", "incident", "error"}


@dataclass(frozen=True)
class PhaseMap:
    points_mm: Reals  # [point, (x, y)]
    phase_rad: Reals  # NaN where the file gives none
    lines: Integers
    spacing_mm: float  # from a usual point to its nearest
    warnings: tuple[str, ...]


def read_phase_map(
    path: Path, x_mm: Reals, y_mm: Reals, period_mm: float, phase_unit: str | None = None, rows: str | None = None
) -> PhaseMap:
    """For a board whose columns and rows of cells lie at `x_mm` and `y_mm`. `rows` says how a matrix is laid out."""
    lines = read_lines(path)
    warnings: list[str] = []
    if matrix := read_matrix(path, lines):
        table = matrix_points(path, matrix, x_mm, y_mm, rows, warnings)
    elif rows:
        raise InputError(f"{path}: lists its points, so it needs no beam.file_rows. Take it out.")
    else:
        table = parse_table(path, lines)
    if table.titles is None and table.values.shape[1] != 3:
        raise InputError(f"{path}: has {table.values.shape[1]} columns and no titles. {_REMEDY}")
    titles = [parse_title(title) for title in table.titles or ("x", "y", "phase")]
    board_mm = max(np.ptp(x_mm), np.ptp(y_mm)) + period_mm
    points_mm = np.column_stack([_coordinate(path, table, titles, axis, board_mm) for axis in "xy"])
    title, phases = _phases(path, table, titles)
    given = np.isfinite(phases)
    if not given.any():
        raise InputError(f"{path}: holds no phases. {_REMEDY}")
    gaps_mm, steps = _neighbours(points_mm[given], phases[given])
    if phase_unit and "phase" in title.words:
        factor = ANGLE_DEG[phase_unit]
    else:
        gentle = _could_be_radians(np.abs(steps), gaps_mm / period_mm)
        place = f"{path}: {quote(title.text) if table.titles and not matrix else 'the phase'}"
        factor = degrees_per_unit(place, title, phases, steps, "beam.file_phase_unit", gentle)
    phase_rad = np.radians(np.where(given, phases, np.nan) * factor)
    _, first, group = np.unique(points_mm, axis=0, return_index=True, return_inverse=True)
    if (clashes := np.cos(phase_rad - phase_rad[first][group.ravel()]) < 1 - 1e-9).any():
        raise InputError(f"{path}: line {table.lines[clashes.argmax()]}: gives a second phase for one point. Keep one.")
    spacing_mm = float(np.median(gaps_mm)) if len(gaps_mm) else np.inf
    return PhaseMap(points_mm, phase_rad, table.lines, spacing_mm, tuple(warnings))


def _coordinate(path: Path, table: Table, titles: list[Title], axis: str, board_mm: float) -> Reals:
    column = _column(path, titles, axis)
    title, values = titles[column], table.values[:, column]
    if not np.isfinite(values).all():
        line = table.lines[np.isfinite(values).argmin()]
        raise InputError(f"{path}: line {line}: {axis} is missing. Fill it in, or delete the row.")
    if title.unit in LENGTH_MM:
        return values * LENGTH_MM[title.unit]
    if title.unit or _NO_LENGTHS & set(title.words) or re.search(r"[\[(]\s*[^\s\])]", title.text):
        raise InputError(f"{path}: the unit of column {quote(title.text)} cannot be used. {_REMEDY}")
    if np.ptp(values) > WIDEST_MAP * board_mm or 0 < np.ptp(values) < board_mm / WIDEST_MAP / 10:
        raise InputError(
            f"{path}: {axis} has no unit, and spans {np.ptp(values):g} on a board of {board_mm:g} mm. "
            f"List the points with their unit in the titles, as in {axis}_mm, {axis}_um or {axis}_m."
        )
    return values


def _phases(path: Path, table: Table, titles: list[Title]) -> tuple[Title, Reals]:
    parts = [[i for i, t in enumerate(titles) if words & set(t.words)] for words in ({"re", "real"}, {"im", "imag"})]
    if not any("phase" in title.words for title in titles) and [len(found) for found in parts] == [1, 1]:
        real, imaginary = (table.values[:, found[0]] for found in parts)
        return parse_title("angle [rad]"), np.where(np.hypot(real, imaginary) > 0, np.arctan2(imaginary, real), np.nan)
    column = _column(path, titles, "phase")
    if _OTHER_PHASES & set(titles[column].words):
        raise InputError(
            f"{path}: {quote(titles[column].text)} may not be the phase of the cells' reflection, in which a delay is "
            "negative. Give that phase, titled phase_deg."
        )
    return titles[column], table.values[:, column]


def _neighbours(points_mm: Reals, phases: Reals) -> tuple[Reals, Reals]:
    """The distance and the step of phase from each point to its nearest few."""
    gaps_mm, nearest = KDTree(points_mm).query(points_mm, k=[2, 3, 4, 5])
    found = np.isfinite(gaps_mm) & (gaps_mm > 0)
    return gaps_mm[found], phases[nearest[found]] - phases[np.nonzero(found)[0]]


def _could_be_radians(steps: Reals, gaps_in_cells: Reals) -> bool:
    """Whether no step is more than a wrap or than a cell allows, and the usual slope is one that a board can have."""
    if not len(steps):
        return False
    return bool(max((steps / np.maximum(gaps_in_cells, 1)).max(), np.median(steps / gaps_in_cells)) <= STEEPEST_RAD)


def _column(path: Path, titles: list[Title], word: str) -> int:
    matches = [column for column, title in enumerate(titles) if word in title.words]
    # An elements.csv has several phases, of which the required one is the map.
    matches = [column for column in matches if "required" in titles[column].words] or matches
    if len(matches) != 1:
        listed = ", ".join(titles[column].text for column in matches or range(len(titles)))
        raise InputError(
            f"{path}: {'several columns' if matches else 'no column'} of {listed} can be {word}. {_REMEDY}"
        )
    return matches[0]
