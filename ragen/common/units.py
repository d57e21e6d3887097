"""Lengths are in mm, frequencies in GHz, and time goes as exp(+jωt)."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

# The names are for the reader. NumPy's own annotations get the entries' type wrong in too many operations to check it.
Reals = NDArray[Any]
Complexes = NDArray[Any]
Integers = NDArray[Any]
Flags = NDArray[Any]

LIGHT_MM_GHZ = 299.792458
FREE_SPACE_OHM = 376.730313
DB_PER_NEPER = 10 / math.log(10)  # of power


def wavelength_mm(frequency_ghz: float) -> float:
    return LIGHT_MM_GHZ / frequency_ghz


def wavenumber(frequency_ghz: float) -> float:
    """In free space, in rad/mm."""
    return 2 * math.pi / wavelength_mm(frequency_ghz)


def longest_period_mm(frequency_ghz: float, ratio: float) -> float:
    """The wavelength over `ratio`, rounded down to three digits so that it is safe to advise."""
    period_mm = wavelength_mm(frequency_ghz) / ratio
    scale = 10.0 ** (2 - math.floor(math.log10(period_mm)))
    return math.floor(period_mm * scale) / scale


def rounded(value: float, digits: int = 3) -> float:
    """To so many significant digits, as a person would write it."""
    return float(f"{value:.{digits}g}")


def decibels(power: ArrayLike) -> Reals:
    """A power ratio in dB, with a floor of -200 dB so that a perfect null stays a number."""
    return 10 * np.log10(np.maximum(power, 1e-20))


def wrap_deg(angle_deg: ArrayLike) -> Reals:
    """The same angle, from -180° up to 180°."""
    return (np.asarray(angle_deg) + 180.0) % 360.0 - 180.0
