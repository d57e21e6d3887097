"""One result of a sweep, over all of its runs."""

from collections import defaultdict

import numpy as np

from ragen.common.errors import InputError
from ragen.common.units import Reals
from ragen.readers.rows import quote
from ragen.readers.sweeps.curves import Curve

Series = list[Curve]


def label(series: Series) -> str:
    text = series[0].title.text
    if text and text != str(series[0].column):
        return quote(text)
    first, last = series[0].column, series[-1].column
    return f"column {first}" if first == last else f"columns {first} to {last}"


def values_of(series: Series) -> Reals:
    return np.concatenate([curve.values for curve in series])


def axis_of(series: Series, axis: str) -> Reals:
    """Each point's frequency, theta or phi, as the file has it; 0 where it has none."""

    def of(curve: Curve) -> Reals:
        found = next((variable.values for variable in curve.variables.values() if variable.axis == axis), 0.0)
        return np.broadcast_to(found, curve.values.shape)

    return np.concatenate([of(curve) for curve in series])


def aligned(points: Series, series: Series) -> Reals:
    """The series' values in the order of another's runs."""
    if series is points:
        return values_of(series)
    runs = defaultdict(list)
    for curve in series:
        runs[_run_key(curve)].append(curve)
    matched = []
    for curve in points:
        same = runs[_run_key(curve)]
        if not same:
            raise InputError(
                f"{series[0].path}: {label(series)} lacks the run at line {curve.lines[0]} of {curve.path.name}, or "
                "has other rows for it. Export both results from the same runs."
            )
        matched.append(same.pop(0) if len(same) > 1 else same[0])
    return values_of(matched)


def _run_key(curve: Curve) -> frozenset[tuple[str, int]]:
    return frozenset((name, hash(np.asarray(v.values).tobytes())) for name, v in curve.variables.items())
