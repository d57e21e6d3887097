"""Blocks of numbers whose size a far-field file states."""

from pathlib import Path

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Complexes, Reals
from ragen.readers.rows import CUT_SHORT, Block, read_block


def finite_rows(path: Path, block: Block, width: int) -> Reals:
    rows = read_block(path, block, width)
    faulty = ~np.isfinite(rows[:, :6]).all(axis=1)
    if faulty.any():
        raise InputError(f"{path}: line {block.lines[faulty][0]}: holds a value that is not finite. Export it again.")
    return rows


def counted_rows(path: Path, block: Block, width: int, count: float) -> Reals:
    rows = finite_rows(path, block, width)
    if len(rows) != count:
        raise InputError(
            f"{path}: line {block.lines[-1]}: the pattern has {len(rows)} rows, not {count:.0f}. {CUT_SHORT}"
        )
    return rows


def check_count(path: Path, lines: list[str], found: int, stated: float) -> None:
    if found != stated or not found:
        raise InputError(f"{path}: line {len(lines)}: ends after {found} of {stated or 1:g} patterns. {CUT_SHORT}")


def complex_pairs(rows: Reals) -> Complexes:
    return rows[:, 0::2] + 1j * rows[:, 1::2]
