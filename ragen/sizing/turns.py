"""The sizes at which a cell has its required phase: one for each turn of its curve."""

import numpy as np

from ragen.common.units import Complexes, Flags, Reals

MOST_TURNS = 6


def sizes_with_phase(sizes_mm: Reals, curves: Complexes, sound: Flags, phase_rad: Reals) -> Reals:
    """[turn, cell], rising; a cell with fewer turns repeats its last.

    `curves` is each cell's reflection at `sizes_mm`. Following it in the complex plane needs no unwrapping. A cell
    that never has the phase at a sound size gets the one that comes nearest, so no size lies outside the range.
    """
    error = curves * np.exp(-1j * phase_rad)[:, None]
    above = error.imag > 0
    cell, step = np.nonzero((above[:, :-1] != above[:, 1:]) & sound[:, :-1] & sound[:, 1:])
    before, after = error[cell, step], error[cell, step + 1]
    share = before.imag / (before.imag - after.imag)
    in_phase = (before + share * (after - before)).real > 0  # and not in antiphase
    cell, step, share = cell[in_phase], step[in_phase], share[in_phase]
    crossings_mm = sizes_mm[step] + share * np.diff(sizes_mm)[step]

    counts = np.bincount(cell, minlength=len(curves))
    turns = np.empty((MOST_TURNS, len(curves)))
    missed = counts == 0
    turns[:, missed] = sizes_mm[np.where(sound[missed], np.abs(np.angle(error[missed])), np.inf).argmin(axis=1)]
    firsts = np.cumsum(counts) - counts
    # A wobbling curve can cross more often than there is room for: keep crossings from all along it.
    ranks = np.arange(MOST_TURNS)[:, None]
    ranks = np.where(counts > MOST_TURNS, ranks * (counts - 1) // (MOST_TURNS - 1), np.minimum(ranks, counts - 1))
    turns[:, ~missed] = crossings_mm[(firsts + ranks)[:, ~missed]]
    return turns
