"""The scale of each column of a pattern's table: dB, power or field, and in which unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.readers.patterns.columns import Column
from ragen.readers.remarks import Remarks
from ragen.readers.rows import quote
from ragen.readers.titles import Title

SCALE_NAMES = {"dB": "dB", "power": "linear power", "field": "linear field"}
GAIN = re.compile(r"gain|\bdir|grlz|ganancia|gewinn")
POWER = re.compile(rf"{GAIN.pattern}|power|intensity")
FIELD = re.compile(r"\br e|\bre(theta|phi|total)|field|volt|abs e\b")

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_UNIT = r"([kmuμnp]?)(v|w|a(?=/))(?:olts?|atts?)?(?:(?:/|_per_|_)([cm]?)(m\^?2?|sr))?"
_LINEAR = re.compile(rf"([\[(]|[ _/,]|^) ?{_UNIT} ?[\])]?$")
_LOGARITHMIC = re.compile(rf"db ?\(?{_UNIT}(?![a-z])")
_SAY_WHICH = 'Say which with feed.file_scale = "dB", "power" or "field".'

MeanPower = Callable[[list[Reals]], float]  # over the sphere, of the pattern with these amplitudes in its columns


@dataclass(frozen=True)
class Scale:
    name: str  # a key of SCALE_NAMES
    reference: str = ""  # "v", "w" or "a"; none for a gain or another ratio
    factor: float = 1.0  # on the amplitude
    db_per_unit: float = 1.0

    def amplitude(self, values: Reals) -> Reals:
        if self.name == "dB":
            return self.factor * 10 ** (np.where(values < 500, values, np.nan) * self.db_per_unit / 20)
        return self.factor * (np.sqrt(values) if self.name == "power" else values)


@lru_cache(maxsize=4096)
def stated_scale(title: Title) -> Scale | None:
    """What the title's unit says."""
    text, words = title.text.lower(), " ".join(title.words)
    if title.unit == "dB" or any(word.startswith("db") for word in title.words):
        if unit := _LOGARITHMIC.search(text.replace("dbmw", "dbm").replace("dbm", "dbmw").replace("dbmwv", "dbmv")):
            return replace(_linear(*unit.groups("")), name="dB")
        # HFSS takes 10 or 20 times the logarithm as it is told, whatever the quantity.
        stretch = 0.5 if "db20" in text and POWER.search(words) else 2 if "db10" in text and FIELD.search(words) else 1
        return Scale("dB", factor=10 ** (2.15 / 20) if "dbd" in text else 1.0, db_per_unit=stretch)
    if re.search(r"[\[(] ?(np|nepers?) ?[\])]$", text):
        return Scale("dB", db_per_unit=20 / np.log(10))
    if (unit := _LINEAR.search(text)) and not GAIN.search(words):  # "Gain V" is a vertical one
        return _linear(*unit.groups("")[1:])
    if re.search(r"(\||\)|\be\w*) ?(\^|\*\*) ?2|\|2|squared", text):
        return Scale("power")
    return Scale("field") if "sqrt" in title.words and POWER.search(words) else None


def column_scales(
    path: Path, used: list[Column], every: list[Column], asked: str | None, mean_power: MeanPower | None, notes: Remarks
) -> list[Scale]:
    """For each column of levels. `asked` is the user's word, and `every` holds the unused columns too."""
    stated = [_own_scale(column) for column in used]
    bare = [column for column, scale in zip(used, stated, strict=True) if scale is None]
    scales = [scale for scale in stated if scale]
    if not bare and asked and (other := [c for c, s in zip(used, scales, strict=True) if s.name != asked]):
        title = quote(other[0].title.text)
        if any(scale.name == "dB" for scale in scales):
            raise InputError(f'{path}: {title} states its unit, but feed.file_scale = "{asked}". Take it out.')
        notes.warnings.append(f"{title} is read as {SCALE_NAMES[asked]}, as feed.file_scale asks, against its title.")
        scales = [replace(scale, name=asked) for scale in scales]
    elif bare:
        taken = Scale(asked or _unstated(path, bare, every, None if scales else mean_power, notes))
        scales = [scale or taken for scale in stated]
    for column, scale in zip(used, scales, strict=True):
        if (scale.name == "power" and np.any(column.values < 0)) or (scale.name == "field" and _like_db(column.values)):
            raise InputError(
                f"{path}: line {column.lines[np.nanargmin(column.values)]}: {quote(column.title.text)} goes down to "
                f"{np.nanmin(column.values):g}, which no {SCALE_NAMES[scale.name]} does. If it is in dB, set "
                'feed.file_scale = "dB".'
            )
    return scales


def _linear(prefix: str, reference: str, per_prefix: str, per: str) -> Scale:
    size = _PREFIXES[prefix] / {"": 1.0, "c": 1e-2, "m": 1e-3}[per_prefix] ** (2 if per.endswith("2") else 1)
    return Scale("power", "w", size**0.5) if reference == "w" else Scale("field", reference, size)


def _own_scale(column: Column) -> Scale | None:
    vertical = column.title.text.lower().endswith((" v", "_v")) and _like_db(column.values)
    return None if vertical else stated_scale(column.title)


def _like_db(values: Reals) -> bool:
    """A real field changes its sign in side lobes, but those are weaker than its beam."""
    values = np.nan_to_num(values)
    return bool(values.min() < -0.5 * max(values.max(), 0))


def _unstated(path: Path, bare: list[Column], every: list[Column], mean_power: MeanPower | None, notes: Remarks) -> str:
    """The one scale that fits the columns without a unit."""
    title, values = bare[0].title, np.nan_to_num(np.concatenate([column.values for column in bare]), neginf=-999)
    doubt = InputError(
        f"{path}: {quote(title.text)} has no unit, and its values could be dB, a power or a field. {_SAY_WHICH}"
    )
    linear = bool({"lin", "linear"} & set(title.words))
    if values.min() < 0:
        if linear or np.ptp(values) < 3 or not (_like_db(values) or GAIN.search(" ".join(title.words))):
            raise doubt
        return "dB"
    words = " ".join(title.words)
    if not (POWER.search(words) or FIELD.search(words)):  # CST's components have no unit where their total is a gain
        words = " ".join(word for other in every if other.part == "level" for word in other.title.words)
    exported = linear or re.search(r"\[ ?(|-|1|%|abs) ?\]$|^(mag|abs)\(", title.text.lower())
    if exported and (POWER.search(words) or FIELD.search(words)):
        return "power" if POWER.search(words) else "field"
    if FIELD.search(words) and not POWER.search(words):
        if values.max() > 20 and values.min() > 0.15 * values.max():  # as dBµV do
            raise doubt
        name, reason = "field", "as its title suggests"
    else:
        # A gain's mean over the sphere is its efficiency. Other levels fit by chance, so they must fit closely.
        low, high = (0.3, 1.2) if GAIN.search(words) else (0.9, 1.1)
        if mean_power is None or values.max() < 1.1:
            raise doubt
        # Among dB, zeros are the floor of a plot, and not 0 dBi all round.
        as_db = mean_power([Scale("dB").amplitude(column.values) * (column.values != 0) for column in bare])
        as_power = mean_power([Scale("power").amplitude(column.values) for column in bare])
        means = {"dB": as_db, "power": as_power}
        fitting = [name for name, mean in means.items() if 0.3 < mean < 1.2]
        if len(fitting) != 1 or not low < means[fitting[0]] < high or (fitting == ["power"] and _clipped(bare)):
            raise doubt
        name, reason = fitting[0], "since only so is it the gain of a real antenna"
    notes.warnings.append(
        f"{quote(title.text)} has no unit, and is taken as {SCALE_NAMES[name]}, {reason}. "
        "Confirm that with feed.file_scale."
    )
    return name


def _clipped(columns: list[Column]) -> bool:
    """Whether the values drop to zero, as dB do at a floor. A power fades out."""
    values = np.concatenate([column.values for column in columns])
    return bool((values == 0).any() and values[values > 0].min() > 0.01 * values.max())
