"""A resonance that a coarse sweep has stepped over, told from a spike by its shape.

Near a resonance Γ is a ratio of two linear functions of the size. Any four of its points then have the cross-ratio of
their sizes, whatever the reference plane and the loss; those of a spike or a jump do not.
"""

import numpy as np

from ragen.common.units import Complexes, Flags, Reals

STEEP_DEG = 25.0  # a smaller step could be noise
FLANK_DEG = 4.0  # and so could smaller steps on either side of it
LIKENESS = 0.7  # how far the logarithm of the cross-ratio may be from a resonance's: a factor of 2, or 40°
FILL_POINTS = 200


def resonant_steps(sizes: Reals, gamma: Complexes) -> Flags:
    """For each step: it is steep, and it and its two neighbours lie as on a resonance."""
    steps_deg = np.abs(_steps_deg(gamma))
    resonant = np.zeros(len(steps_deg), bool)
    with np.errstate(all="ignore"):  # equal points have no cross-ratio
        alike = np.abs(np.log(_cross_ratios(gamma + 0j) / _cross_ratios(sizes))) < LIKENESS
    resonant[1:-1] = alike & (steps_deg[1:-1] > STEEP_DEG) & (np.minimum(steps_deg[:-2], steps_deg[2:]) > FLANK_DEG)
    return resonant


def long_steps(sizes: Reals, gamma: Complexes) -> Flags:
    """For each step: the phase goes the long way round in it, by more than half a turn."""
    steps_deg = _steps_deg(gamma)
    slopes = np.pad(np.abs(steps_deg) / np.diff(sizes), 2)
    steepens = (slopes[:-4] < slopes[1:-3]) & (slopes[4:] < slopes[3:-1])
    long = resonant_steps(sizes, gamma) & steepens
    for step in np.flatnonzero(long):
        between = _within(sizes, gamma, int(step))[1]
        turned_deg = _steps_deg(np.concatenate([gamma[[step]], between, gamma[[step + 1]]])).sum()
        long[step] = abs(turned_deg) > 180 and np.all(steps_deg[[step - 1, step + 1]] * turned_deg > 0)
    return long


def filled(sizes: Reals, gamma: Complexes) -> tuple[Reals, Complexes]:
    """The curve, with points on the resonance within each long step."""
    parts = [(sizes, gamma), *(_within(sizes, gamma, int(step)) for step in np.flatnonzero(long_steps(sizes, gamma)))]
    all_sizes, all_gamma = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(all_sizes)
    return all_sizes[order], all_gamma[order]


def _steps_deg(gamma: Complexes) -> Reals:
    return np.angle(gamma[1:] * gamma[:-1].conj(), deg=True)


def _cross_ratios(points: Complexes) -> Complexes:
    steps = np.diff(points)
    return steps[:-2] * steps[2:] / (steps[1:-1] * (points[3:] - points[:-3]))


def _within(sizes: Reals, gamma: Complexes, step: int) -> tuple[Reals, Complexes]:
    """Points within one step, on the resonance through its two ends that suits both of its neighbours."""
    (low, high), (first, last) = sizes[step : step + 2], gamma[step : step + 2]
    outer_sizes, outer = sizes[[step - 1, step + 2]], gamma[[step - 1, step + 2]]
    # (Γ - first) / (Γ - last) = bend · (size - low) / (size - high), and each neighbour gives a value of the bend.
    bends = (outer - first) / (outer - last) * (outer_sizes - high) / (outer_sizes - low)
    between = np.linspace(low, high, FILL_POINTS + 2)[1:-1]
    ratio = bends[0] * np.sqrt(bends[1] / bends[0] + 0j) * (between - low) / (between - high)
    values = (first - ratio * last) / (1 - ratio)
    return between, values / np.maximum(np.abs(values) / max(abs(first), abs(last), 1), 1)  # no gain from a fit
