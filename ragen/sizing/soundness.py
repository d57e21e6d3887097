"""The sizes that a cell may be trusted with."""

from collections.abc import Sequence

import numpy as np

from ragen.common.units import Complexes, Flags, Reals
from ragen.radiation.array_theory import ArrayTheory

STEEPER = 5.0  # than at normal incidence: room for the element's own resonances to sharpen with the angle
SHIFT = 0.06  # of the size range: how far they may move with the angle


def sound_sizes(theory: ArrayTheory, curves: Complexes) -> Flags:
    """[cell, size] for these cells' `ArrayTheory.curves`: usable in the table, and clear of stray resonances.

    An oblique wave excites modes that a normal one cannot. They are so sharp that a few µm of etch, or an unlike
    neighbour, would move them, so the phases that they offer cannot be counted on.
    """
    sizes_mm, usable, normal = theory.table.sizes_mm, theory.table.usable_sizes, theory.normal_curve
    steps_mm, range_mm = np.diff(sizes_mm), np.ptp(sizes_mm)
    changes = np.abs(np.diff(normal))
    nearby = np.abs(sizes_mm[:-1, None] - sizes_mm[:-1]) <= SHIFT * range_mm
    # The mean slope keeps a flat stretch of the curve from being held to no slope at all.
    limits = STEEPER * (nearby * (changes / steps_mm)).max(axis=1) + changes.sum() / range_mm
    steep = np.abs(np.diff(curves)) > limits * steps_mm
    sound = usable & ~np.pad(steep, ((0, 0), (1, 0))) & ~np.pad(steep, ((0, 0), (0, 1)))
    return np.where(sound.any(axis=1, keepdims=True), sound, usable)


def sound_in_all(theories: Sequence[ArrayTheory]) -> Flags:
    """[cell, candidate]: sound for every channel."""
    return np.all([np.vstack([sound_sizes(one, one.curves(cells)) for cells in one.batches()]) for one in theories], 0)


def sound_runs(theory: ArrayTheory, sound: Flags, states: Reals) -> tuple[Reals, Reals]:
    """The states at the ends of the unbroken run of sound sizes that each cell is in, or nearest to."""
    table_mm, places, ends = theory.table.sizes_mm, np.arange(len(theory.table.sizes_mm)), []
    for cells in theory.batches():
        here = np.where(sound[cells], np.abs(table_mm - states[cells]), np.inf).argmin(axis=1)[:, None]
        first = np.where(~sound[cells] & (places < here), places + 1, 0).max(axis=1)
        last = np.where(~sound[cells] & (places > here), places - 1, places[-1]).min(axis=1)
        ends.append(theory.candidates[[first, last]])
    lowest, highest = np.hstack(ends)
    return lowest, highest
