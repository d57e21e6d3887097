"""Which columns of a pattern's table make the pattern, cut by cut."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.readers.patterns.columns import Column
from ragen.readers.patterns.levels import Scale, stated_scale
from ragen.readers.rows import listing, quote
from ragen.readers.titles import parse_title

Cut = list[Column]  # the columns that share their directions, component by component

_PAIRS = (("theta", "phi"), ("x", "y"), ("right", "left"), ("co", "cross"))
_SINGLES = ("co", "x", "y", "right", "left")
_COMPLEX = (("level", "phase"), ("real", "imaginary"))
# Words that say how a column is written, and not of which antenna.
_FORM = re.compile(
    r"gain|realized|dir\w*|grlz|power|field|level|mag\w*|amp\w*|abs|db\w*|[12]0|lin\w*|[kmuμ]|m?[vw]|r|e|i|in|"
    r"ph(ase|a|s)|fase|c?ang|arg|deg\w*|rad\w*|°|re(al)?|im(ag\w*)?|e?(total|theta|phi)|normali[sz]ed?|norm"
)


def choose_cuts(path: Path, columns: list[Column], wanted: str | None) -> list[Cut]:
    """A title may fix a plane, an angle or a frequency. Columns that fix the same ones are chosen from together."""
    if wanted is not None:
        columns = _named(path, columns, wanted)
    if {column.plane for column in columns} >= {"e", "h"} and not np.ptp(np.nan_to_num(columns[0].row_places[:, 2])):
        columns = [replace(c, fixed=(*c.fixed[:2], 90.0 * (c.plane == "h"))) for c in columns if c.plane]
    else:
        columns = [replace(column, plane=None) for column in columns]
    for axis in range(3):
        stated = {column.fixed[axis] for column in columns} - {None}
        if len(stated) == 1:
            columns = [replace(c, fixed=(*c.fixed[:axis], *stated, *c.fixed[axis + 1 :])) for c in columns]
        elif stated:
            columns = [column for column in columns if column.fixed[axis] is not None]
    groups: dict[tuple[float | None, ...], list[Column]] = {}
    for column in columns:
        groups.setdefault(column.fixed, []).append(column)
    cuts = [cut for group in groups.values() if (cut := _choose(path, group))]
    if not cuts:
        held = "only a cross-polar field" if any(c.component == "cross" for c in columns) else "no gain or field"
        if parts := [quote(column.title.text) for column in columns if column.part in ("real", "imaginary")]:
            held = f"only part of the field, in {listing(parts, 4)}"
        raise InputError(f"{path}: holds angles, but {held}. Export the gain or the whole field too.")
    if not all(has_phase(cut) for cut in cuts):
        cuts = [[column for column in cut if column.part != "phase"] for cut in cuts]
    if wanted is None:
        _check_lone_components(path, cuts)
    return cuts


def has_phase(cut: Cut) -> bool:
    return any(column.part != "level" for column in cut)


def components_of(cut: Cut) -> list[str]:
    return list(dict.fromkeys(column.component for column in cut))


def _named(path: Path, columns: list[Column], wanted: str) -> list[Column]:
    """Those of that name, or else with its words, and their phases."""
    title = parse_title(wanted)
    among = [column for column in columns if set(title.settings) <= set(column.title.settings)]
    named = [column for column in among if column.title.name.casefold() == title.name.casefold()]
    named = named or [column for column in among if set(title.words) <= set(column.title.words)]
    if not named:
        titles = listing(list(dict.fromkeys(quote(column.title.name) for column in columns)))
        raise InputError(f"{path}: feed.file_column = {quote(wanted)} is none of its results: {titles}.")
    alike = {(column.component, column.plane, _subject(column)) for column in named}
    fellows = [c for c in among if c.part != "level" and (c.component, c.plane, _subject(c)) in alike]
    named += [column for column in fellows if not any(column is other for other in named)]
    if len({column.component for column in named}) > 1:
        return named
    # Without its fellow, a component along theta or phi has a level but no phase that holds from cut to cut.
    if named[0].component in ("theta", "phi"):
        return [replace(column, component="total") for column in named if column.part == "level"]
    return [replace(column, component="total") for column in named]


def _choose(path: Path, columns: list[Column]) -> Cut:
    """The columns that say most: complex components, then the total, then the components' levels."""
    if columns[0].plane:  # a principal plane has only a co-polar field
        columns = [column for column in columns if column.component != "cross" and not _weaker(column, columns)]
    singles = [(c.component,) for c in columns if (c.plane or c.component in _SINGLES) and not _weaker(c, columns)]
    for group in (*_PAIRS, *sorted(set(singles), key=lambda single: single != ("co",))[:1], ("total",)):
        for parts in _COMPLEX:
            if cut := _find(path, columns, group, parts):
                return cut
    for group in (("total",), *_PAIRS, ("co",), ("x",), ("y",)):
        if cut := _find(path, columns, group, ("level",)):
            return _with_bare_phase(cut, columns)
    levels = [column for column in columns if column.part == "level" and column.component != "cross"]
    if len(levels) > 1:
        raise _which(path, levels)
    return _with_bare_phase(levels, columns)


def _find(path: Path, columns: list[Column], group: tuple[str, ...], parts: tuple[str, ...]) -> Cut:
    found = [
        [c for c in columns if (c.component, c.part) == (component, part)] for component in group for part in parts
    ]
    if not all(found):
        return []
    if not all(np.array_equal(rivals[0].places, found[0][0].places, equal_nan=True) for rivals in found[1:]):
        return []
    for rivals in found:
        # The same field may be written twice, as in dB and in volts, but the same title twice is two fields.
        texts = {column.title.text for column in rivals}
        if len(rivals) > 1 and (len(parts) == 1 or len(texts) < len(rivals) or len(set(map(_subject, rivals))) > 1):
            raise _which(path, [column for column in columns if column.part != "phase"] if len(group) > 1 else rivals)
    return [rivals[0] for rivals in found]


def _with_bare_phase(cut: Cut, columns: list[Column]) -> Cut:
    """One level and one phase belong together, where one of them names no component or both are co-polar."""
    phases = [column for column in columns if column.part == "phase"]
    if len(cut) != 1 or len(phases) != 1 or {cut[0].component, phases[0].component} - {"total", *_SINGLES}:
        return cut
    if phases[0].component not in ("total", "co") or not np.array_equal(cut[0].lines, phases[0].lines):
        return cut
    return [cut[0], replace(phases[0], component=cut[0].component)]


def _weaker(column: Column, columns: list[Column]) -> bool:
    """Whether the other component of its pair is the stronger."""

    def peak(component: str) -> float:
        own = (c for c in columns if c.component == component and c.part in ("level", "real", "imaginary"))
        return max((_peak(other) for other in own), default=-np.inf)

    others = [other for pair in _PAIRS[:3] if column.component in pair for other in pair]
    return any(peak(other) > peak(column.component) for other in others)


def _peak(column: Column) -> float:
    values = np.nan_to_num(column.values if column.part == "level" else np.abs(column.values))
    return float((stated_scale(column.title) or Scale("field")).amplitude(values.max()))


def _subject(column: Column) -> tuple[object, ...]:
    """What tells a column from others of the same component: "A" in "Gain A", or a parameter's value."""
    words = (word for word in column.title.words if not _FORM.fullmatch(word))
    return *words, *(s for s in column.title.settings if not parse_title(f"{s.name} [{s.unit}]").axis)


def _which(path: Path, columns: list[Column]) -> InputError:
    def name(column: Column) -> str:
        settings = (f" {s.name}={s.value:g}{s.unit}" for s in column.title.settings if s in _subject(column))
        return quote(column.title.name + "".join(settings))

    titles = [name(column) for column in columns]
    if len(set(titles)) == 1:
        return InputError(f"{path}: several columns are titled {titles[0]}. Keep one, or title each with its cut.")
    return InputError(
        f"{path}: the pattern could be any of {listing(titles)}. Choose with feed.file_column, as in "
        f"file_column = {titles[0]}."
    )


def _check_lone_components(path: Path, cuts: list[Cut]) -> None:
    """Eθ or Eφ is the whole field of a linearly polarized feed in one plane at most."""
    for component in ("theta", "phi"):
        lone = [cut[0] for cut in cuts if components_of(cut) == [component] and not cut[0].plane]
        if lone and np.ptp(np.nan_to_num(np.concatenate([column.places[:, 2] for column in lone])) % 180) > 0:
            raise InputError(
                f"{path}: {quote(lone[0].title.text)} is only one component of the field, in several planes. "
                "Export the other too, or the total."
            )
