"""A table on other values of its states."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from ragen.cell.table import CellTable, neighbours
from ragen.common.errors import InputError
from ragen.common.units import Reals


def on_axes(table: CellTable, axes: Sequence[Reals]) -> CellTable:
    """By straight lines, as in a look-up."""
    gamma, usable = table.gamma.reshape(*table.shape, -1), table.usable_sizes.reshape(table.shape)
    for number, (old, new) in enumerate(zip(table.axes.values(), axes, strict=True)):
        if not np.array_equal(old, new):
            sides, shares = neighbours(old, new)
            along = shares.reshape(2, -1, *[1] * (len(axes) - number)).astype(gamma.real.dtype)
            gamma = along[0] * gamma.take(sides[0], number) + along[1] * gamma.take(sides[1], number)
            unusable = along[0, ..., 0] * ~usable.take(sides[0], number) + along[1, ..., 0] * ~usable.take(
                sides[1], number
            )
            usable = unusable < 1e-6
    named = dict(zip(table.axes, axes, strict=True))
    return replace(
        table,
        sizes_mm=named["size_mm"],
        sizes2_mm=named.get("size2_mm"),
        rotations_deg=named.get("rotation_deg"),
        gamma=gamma.reshape(-1, *table.gamma.shape[1:]),
        usable=usable.ravel(),
    )


def with_like_candidates(tables: Sequence[CellTable]) -> list[CellTable]:
    """One free number gets the values of all. Two get those of the finest, to keep the tables small."""
    if len(tables) == 1:
        return list(tables)
    axes = []
    for each in zip(*(table.axes.values() for table in tables), strict=True):
        low, high = max(values[0] for values in each), min(values[-1] for values in each)
        if low > high:
            raise InputError("The channels' cell tables have no size in common.")
        values = reduce(np.union1d, each) if len(tables[0].free_numbers) == 1 else max(each, key=len)
        axes.append(np.unique(values.clip(low, high)))
    return [on_axes(table, axes) for table in tables]
