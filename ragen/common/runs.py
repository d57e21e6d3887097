"""Runs of unequal lengths that lie end to end in one array, such as the vertices of many outlines."""

import numpy as np

from ragen.common.units import Integers


def starts_of(lengths: Integers) -> Integers:
    return np.cumsum(lengths) - lengths


def ranges(firsts: Integers, lengths: Integers) -> Integers:
    """The whole numbers from each first one on, so many of each."""
    return np.repeat(firsts - starts_of(lengths), lengths) + np.arange(lengths.sum())


def batches(lengths: Integers, about: int) -> list[Integers]:
    """The runs' indices, in groups whose lengths add up to about so much. None is empty."""
    breaks = np.flatnonzero(np.diff(starts_of(lengths) // about)) + 1
    return np.split(np.arange(len(lengths)), breaks) if len(lengths) else []
