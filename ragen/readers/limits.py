"""A table of the least and the most gain in listed directions."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.readers.plain import read_plain_table
from ragen.readers.titles import ANGLE_DEG, Title, parse_title

_REMEDY = "Title its columns u and v, or theta_deg and phi_deg; and min_dbi, max_dbi or both."
_WORDS = {
    "u": {"u"},
    "v": {"v"},
    "theta": {"theta", "θ"},
    "phi": {"phi", "φ"},
    "min": {"min", "minimum", "lower", "low", "least"},
    "max": {"max", "maximum", "upper", "high", "most"},
}


@dataclass(frozen=True)
class GainLimits:
    uv: Reals
    lower_dbi: Reals  # NaN where there is none
    upper_dbi: Reals


def read_limits(path: Path) -> GainLimits:
    table = read_plain_table(path)
    titles = [parse_title(title) for title in table.titles or ()]
    found = {name: [n for n, title in enumerate(titles) if words & set(title.words)] for name, words in _WORDS.items()}
    if twice := [name for name, columns in found.items() if len(columns) > 1]:
        raise InputError(f"{path}: several columns can be {twice[0]}. {_REMEDY}")
    columns = {name: (titles[own[0]], table.values[:, own[0]]) for name, own in found.items() if own}
    in_cosines, in_angles = (columns.keys() >= pair for pair in ({"u", "v"}, {"theta", "phi"}))
    if in_cosines == in_angles or "min" not in columns:
        raise InputError(f"{path}: needs one pair of columns for the direction, and a lower limit. {_REMEDY}")
    if in_cosines:
        uv = np.column_stack([columns["u"][1], columns["v"][1]])
        hidden = ~(np.hypot(*uv.T) < 1)
    else:
        theta, phi = (_radians(path, *columns[name]) for name in ("theta", "phi"))
        uv, hidden = (
            np.sin(theta)[:, None] * np.column_stack([np.cos(phi), np.sin(phi)]),
            ~(np.cos(theta + 0 * phi) > 1e-9),
        )
    lower, upper = (_dbi(path, *columns[name]) if name in columns else uv[:, 0] * np.nan for name in ("min", "max"))
    for faulty, fault in (
        (hidden, "has no direction in front of the board"),
        (lower >= upper, "has a lower limit that is not below its upper one"),
    ):
        if faulty.any():
            raise InputError(f"{path}: line {table.lines[faulty.argmax()]}: {fault}. Mend the row, or delete it.")
    if np.isnan(lower).all():
        raise InputError(f"{path}: no row has a lower limit, so nothing is to be covered.")
    return GainLimits(uv, lower, upper)


def _radians(path: Path, title: Title, values: Reals) -> Reals:
    if title.unit not in ANGLE_DEG:
        raise InputError(f'{path}: column "{title.text}" states no unit of angle. {_REMEDY}')
    return np.radians(values * ANGLE_DEG[title.unit])


def _dbi(path: Path, title: Title, values: Reals) -> Reals:
    """A plain dB might be relative to the peak."""
    if "dbi" not in title.text.casefold():
        raise InputError(f'{path}: column "{title.text}" does not say that it is in dBi. {_REMEDY}')
    return np.where(np.isfinite(values), values, np.nan)
