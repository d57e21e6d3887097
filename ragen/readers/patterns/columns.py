"""What each column of a pattern's table holds, and for which directions."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals
from ragen.readers.phase_scale import stated_degrees
from ragen.readers.remarks import Remarks
from ragen.readers.rows import Table, listing, quote, read_number
from ragen.readers.titles import FREQUENCY_GHZ, LENGTH_MM, Title, frequency_unit, parse_title

AXES = ("frequency", "theta", "phi")

# Each plane's and each component's name, and how titles spell it.
_PLANE = r"\b{0} ?(plane|cut|ebene)|\bplan[eo]? {0}\b|^(gain |phase )?{0}( (gain|phase|db ?\w?|deg|rad|co|cross|pol))*$"
_PLANES = {"e": _PLANE.format("e"), "h": _PLANE.format("h")}
_CUT = re.compile(r"(?:\bphi|φ) (\d+)\b( deg\b| °)?|\b(xz|yz|xoz|yoz)\b")  # as in gain_phi90
_COMPONENTS = {
    "theta": r"theta|\beth\b|θ",
    "phi": r"phi\b|\beph\b|φ",
    "right": r"right|rhc",
    "left": r"left|lhc",
    "cross": r"cross|\bx ?pol|\bcx\b|\bxp\b",
    "co": r"\bco\b|copol",
    "x": r"horiz|\be?x\b",
    "y": r"verti|\be?y\b",
}
_PARTS = {"phase": {"phase", "ang", "cang", "arg", "fase"}, "real": {"re", "real"}, "imaginary": {"im", "imag"}}
_PARTS["phase"] |= {"phs", "pha"}
_PARTS["imaginary"] |= {"imaginary"}
_ANGLES = {"angle", "ang", "ángulo", "winkel", "deg"}
_OTHER_GRIDS = {"alpha", "epsilon", "azimuth", "elevation", "azim", "elev", "az", "el"}


@dataclass(frozen=True)
class Column:
    title: Title
    component: str  # a key of _COMPONENTS, or "total"
    part: str  # a key of _PARTS, or "level"
    plane: str | None  # "e" or "h"
    fixed: tuple[float | None, ...]  # the frequency, θ and φ that its title gives
    values: Reals
    row_places: Reals  # [row, frequency or θ or φ]; NaN where the table has no such column
    lines: Integers

    @cached_property
    def places(self) -> Reals:
        fixed = np.array(self.fixed, float)
        return self.row_places if np.isnan(fixed).all() else np.where(np.isnan(fixed), self.row_places, fixed)


def angle_axes(titles: list[Title]) -> list[str | None]:
    """Each title's axis. One that fixes a value, as "Phi = 45" does, heads a result."""
    axes = [None if title.settings and title.axis == "counter" else title.axis for title in titles]
    bare = [index for index, title in enumerate(titles) if title.name.lower() in _ANGLES]
    if "theta" not in axes and bare:
        axes[bare[0]] = "theta"
    return axes


def other_grid(titles: list[Title]) -> bool:
    """Whether the directions are given by other angles than θ and φ."""
    names = [title.name.lower() for title in titles[:3]]
    return {"u", "v"} <= set(names) or any(word in _OTHER_GRIDS for title in titles[:2] for word in title.words[:1])


def titles_of(table: Table) -> list[Title]:
    """A corner titled theta/phi makes a matrix, whose other titles are the values of the second angle."""
    titles = [parse_title(text) for text in table.titles or ()]
    angles = [word for title in titles[:1] for word in title.words if word in ("theta", "phi")]
    numbers = [read_number(title.text) for title in titles[1:]]
    if sorted(angles) != ["phi", "theta"] or not all(numbers):
        return titles
    others = (f"level {angles[1]}={number[0]!r}{number[1]}" for number in numbers if number)
    return [parse_title(text) for text in (angles[0], *others)]


def read_columns(path: Path, table: Table, notes: Remarks) -> list[Column]:
    titles = titles_of(table) or [parse_title(text) for text in _assumed_titles(path, table, notes)]
    axes = angle_axes(titles)
    if "theta" not in axes and not any(s.name.lower() == "theta" for title in titles for s in title.settings):
        place, named = f"{path}: line {max(table.lines[0] - 1, 1)}", [quote(title.text) for title in titles]
        if other_grid(titles):
            raise InputError(
                f"{place}: is a far field over {' and '.join(named[:2])}, and has no column theta. "
                "Export it on a theta-phi grid."
            )
        raise InputError(
            f"{place}: has no column theta, among {listing(named, 4)}. "
            "Is it a feed's pattern? If so, title its angles theta and phi."
        )
    places = np.full((len(table.values), 3), np.nan)
    for title, axis, values in zip(titles, axes, table.values.T, strict=True):
        if axis == "frequency":
            places[:, 0] = _gigahertz(values, title.unit)
        elif axis in AXES:
            places[:, AXES.index(axis)] = _degrees(path, title, values, notes)
    _check_whole(path, places, table.lines)
    columns: list[Column] = []
    for title, axis, values in zip(titles, axes, table.values.T, strict=True):
        if axis or "ratio" in title.words or title.unit in LENGTH_MM:
            continue
        column = _column(title, values, places, table.lines)
        if columns and column.part == "phase" and (column.plane, column.fixed) == (None, (None,) * 3):
            column = replace(column, plane=columns[-1].plane, fixed=columns[-1].fixed)  # that of the level beside it
        columns.append(column)
    return columns


def _column(title: Title, values: Reals, places: Reals, lines: Integers) -> Column:
    text = " ".join(title.words)
    fixed: list[float | None] = [None] * 3
    for setting in title.settings:
        axis = parse_title(f"{setting.name} [{setting.unit}]").axis
        if axis == "frequency":
            fixed[0] = float(_gigahertz(np.array(setting.value), setting.unit))
        elif axis in AXES:
            angle = np.array(setting.value)
            fixed[AXES.index(axis)] = float(_rounded(np.degrees(angle)) if setting.unit == "rad" else angle)
    if cut := _CUT.search(text):
        written = re.search(r"(?:phi|φ)[ _]?(-?\d+(?:\.\d+)?)", title.text.lower())  # words have no sign or point
        fixed[2] = float(written[1] if written else cut[1]) if cut[1] else 90.0 * cut[3].startswith("y")
        text = text.replace(cut[0], "").strip()
    plane = next((name for name, spelling in _PLANES.items() if re.search(spelling, text)), None)
    component = next((name for name, spelling in _COMPONENTS.items() if re.search(spelling, text)), "total")
    part = next((name for name, words in _PARTS.items() if words & set(title.words)), "level")
    if part == "level" and title.unit in ("deg", "rad") and not cut:
        part = "angle"  # such as the tilt of the polarization
    return Column(title, component, part, plane, tuple(fixed), values, places, lines)


def _assumed_titles(path: Path, table: Table, notes: Remarks) -> list[str]:
    angles, width = table.values[:, 0], table.values.shape[1]
    if width > 3 or len(np.unique(angles)) < len(angles) or not np.nanmin(angles) <= 0:
        raise InputError(
            f"{path}: line {table.lines[0]}: the columns have no titles. Add a row such as theta,phi,gain_dbi or "
            "theta,e_plane_db,h_plane_db."
        )
    titles = ["theta", "level"] if width == 2 else ["theta", "E-plane", "H-plane"]
    notes.warnings.append(f"the columns have no titles, and are taken as {', '.join(titles)}.")
    return titles


def _gigahertz(values: Reals, unit: str) -> Reals:
    return values * (FREQUENCY_GHZ.get(unit) or FREQUENCY_GHZ[frequency_unit(float(np.max(np.nan_to_num(values))))])


def _degrees(path: Path, title: Title, values: Reals, notes: Remarks) -> Reals:
    factor, peak = stated_degrees(title), np.abs(np.nan_to_num(values)).max()
    if factor is None and title.unit:
        raise InputError(f"{path}: {quote(title.text)} is in neither degrees nor radians. Export it in degrees.")
    if factor is None and 0 < peak <= 2 * np.pi + 0.01 and np.nan_to_num(values % 1).any():
        # No feed's pattern ends at 6°.
        notes.warnings.append(f"{quote(title.text)} has no unit and ends at {peak:g}, so it is taken as radians.")
        factor = 180 / np.pi
    if factor in (None, 1):
        return values
    if peak * factor > 361:
        raise InputError(f"{path}: {quote(title.text)} reaches {peak:g}, which is more than a turn. Correct its unit.")
    return _rounded(values * factor)


def _rounded(angles_deg: Reals) -> Reals:
    """1.571 radians stand for 90°, and a cut must lie there exactly to be mirrored."""
    halves = np.round(2 * angles_deg) / 2
    return halves if np.allclose(angles_deg, halves, rtol=0, atol=0.05) else angles_deg


def _check_whole(path: Path, places: Reals, lines: Integers) -> None:
    """Refuse a grid that stops part-way through its last cut, ring or frequency."""
    for column in places.T:
        starts = np.flatnonzero(np.diff(column, prepend=np.inf) != 0)
        lengths = np.diff(starts, append=len(column))
        if len(lengths) > 1 and np.ptp(lengths[:-1]) == 0 and 1 <= lengths[-1] < lengths[0]:
            raise InputError(
                f"{path}: line {lines[-1]}: the last group of directions has {lengths[-1]} of {lengths[0]} rows. "
                "The file is cut short; export it again."
            )
