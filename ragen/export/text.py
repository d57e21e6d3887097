"""Many numbers as ASCII text, quickly."""

import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

from ragen.common.units import Flags, Integers, Reals

# Text is put together from words of four bytes, which are filled up with NUL. These are forms of 0 to 999.
FORMS = "{:03}", "{}", "-{}", "", ".{:03}"
INNER, LEADING, NEGATIVE, BLANK, FRACTION = range(0, 5000, 1000)


def filled(template: str, rows: Reals) -> str:
    """The template once for each row of numbers. One call formats them all."""
    return (template * len(rows)) % tuple(rows.ravel().tolist())


def filled_runs(template: str, rows: Reals | Integers, lengths: Integers) -> list[str]:
    """`filled` for each run of so many rows, with only %d and %.6f. Looking the digits up is five times as fast."""
    first, *rest = re.split(r"(%d|%\.6f)", template)
    columns = [*_words(first)]
    for values, form, text in zip(rows.T, rest[::2], rest[1::2], strict=True):
        columns += [*(_whole(abs(values), values < 0) if form == "%d" else _six_decimals(values)), *_words(text)]
    words = np.zeros((len(rows), len(columns) + 1), np.uint32)
    for place, column in enumerate(columns):
        words[:, place] = column
    words[np.cumsum(lengths) - 1, -1] = _words("\f")
    return words.tobytes().translate(None, b"\0").decode("ascii").split("\f")[:-1]


def write_text(path: Path, parts: Iterable[str]) -> None:
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(parts)


def _six_decimals(values: Reals) -> list[Integers]:
    scaled = abs(values) * 1e6
    millionths = np.rint(scaled).astype(np.int64)
    close = abs(scaled - millionths) > 0.499  # to a tie, where the product's own rounding may have decided
    millionths[close] = [int(f"{value:.6f}".replace(".", "")) for value in abs(values[close]).tolist()]
    thousandths, whole = millionths // 1000, millionths // 1000_000
    fraction = FRACTION + thousandths - 1000 * whole, INNER + millionths - 1000 * thousandths
    return [*_whole(whole, np.signbit(values)), *(_groups()[each] for each in fraction)]


def _whole(sizes: Integers, negative: Flags) -> list[Integers]:
    columns: list[Integers] = []
    leading = np.where(negative, NEGATIVE, LEADING)
    while not columns or sizes.any():
        higher = sizes // 1000
        columns.insert(0, _groups()[sizes - 1000 * higher + np.where(higher, INNER, leading)])
        sizes, leading = higher, np.where(higher, leading, BLANK)
    return columns


@cache
def _groups() -> Integers:
    return np.array([form.format(number) for form in FORMS for number in range(1000)], "S4").view(np.uint32)


def _words(text: str) -> Integers:
    return np.frombuffer(text.encode("ascii") + b"\0" * (-len(text) % 4), np.uint32)
