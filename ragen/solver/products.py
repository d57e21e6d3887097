"""Products of a real and a complex matrix at half the cost, since NumPy would first make the real one complex."""

import numpy as np

from ragen.common.units import Complexes, Reals


def real_times(real: Reals, other: Complexes) -> Complexes:
    if not np.iscomplexobj(other):
        return real @ other
    return (real @ np.ascontiguousarray(other).view(real.dtype)).view(other.dtype)


def between(left: Reals, matrix: Complexes, right: Reals) -> Complexes:
    """leftᵀ·matrix·right"""
    return real_times(right.T, real_times(left.T, matrix).T).T
