"""A table with a whole complex number in a cell: 0.6-0.7i, (0.6-0.7j) or 0.98∠45°."""

import cmath
import math
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.readers.plain import parse_table
from ragen.readers.rows import Table, sample
from ragen.readers.titles import parse_title

_HINT = re.compile(r"\d ?\*?[ij]\b|[-+] ?[ij]\*?\d|\d ?(dB)? ?[∠<]", re.IGNORECASE)


def complex_table(path: Path, lines: list[str]) -> Table | None:
    """The table with each complex column as its real part, and the imaginary parts last. None if it has none."""
    rows = [line.replace("−", "-") for line in sample(lines) if _HINT.search(line[:2000])]
    mark = "," if all("." not in row and re.search(r"[;\t]", row) for row in rows) else "."
    pattern = _pattern(mark)
    found = [match for row in rows for match in pattern.finditer(row[:2000])]
    if len(found) < 2:
        return None
    bare = [abs(_number(match["angle"])) for match in found if match["angle"] and not match["unit"]]
    if bare and max(bare) <= 2 * math.pi:
        raise InputError(f"{path}: the angles after ∠ could be radians or degrees. Write rad or ° after each.")

    def table_of(part: Callable[[complex], float]) -> Table:
        def written(match: re.Match[str]) -> str:
            return f"{part(_value(match)):.15e}".replace(".", mark)

        return parse_table(path, [pattern.sub(written, line.replace("−", "-")) for line in lines])

    # A cell that is a plain number is the same in both, and so has no imaginary part.
    real, total = table_of(lambda value: value.real), table_of(lambda value: value.real + value.imag)
    imaginary = total.values - real.values
    columns = np.flatnonzero(np.any(np.abs(imaginary) > 0, axis=0)).tolist()
    titles = list(real.titles or map(str, range(1, real.values.shape[1] + 1)))
    names = [titles[column] if parse_title(titles[column]).words else "" for column in columns]
    for column, name in zip(columns, names, strict=True):
        titles[column] = f"real {name}"
    titles += [f"imaginary {name}" for name in names]
    return replace(real, titles=tuple(titles), values=np.column_stack([real.values, imaginary[:, columns]]))


def _pattern(mark: str) -> re.Pattern[str]:
    number = rf"(?:\d{{1,30}}(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[-+]?\d{{1,3}})?"
    parts = rf"(?P<sign>\+ ?-|[-+]) ?(?:(?P<im>{number}) ?\*?[ij]|[ij]\*?(?P<after>{number}))"
    polar = rf"(?P<db>dB)? ?[∠<] ?(?P<angle>[-+]?{number})(?: ?(?P<unit>°|deg|rad))?"
    return re.compile(rf"(?<![\w{mark}])\(?(?P<first>[-+]?{number}) ?(?:{parts}|{polar})\)?(?!\w)", re.IGNORECASE)


def _value(match: re.Match[str]) -> complex:
    first = _number(match["first"])
    if match["angle"] is None:
        return complex(first, _number(match["im"] or match["after"]) * (-1 if "-" in match["sign"] else 1))
    angle = np.clip(_number(match["angle"]), -1e9, 1e9)
    magnitude = 10 ** min(first / 20, 20) if match["db"] else first
    return cmath.rect(magnitude, angle if (match["unit"] or "").lower() == "rad" else math.radians(angle))


def _number(text: str) -> float:
    return float(text.replace(",", "."))
