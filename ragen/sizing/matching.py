"""A first choice among the candidates, where a cell has two free numbers or must serve several channels."""

import itertools
from collections.abc import Sequence

import numpy as np

from ragen.common.units import Complexes, Flags, Integers, Reals
from ragen.radiation.array_theory import ArrayTheory
from ragen.sizing.band import SAMPLE_CELLS

MOST_CANDIDATES = 1000  # that cells may jump to; a gradient reaches those between
MOST_TRIES = 64  # of the channels' ψ₀ together
RELUCTANCE = 0.02  # of a cell's field: what it gives up to stay near the diagonal of two sizes, and so like the others


def fewer_nodes(theory: ArrayTheory) -> list[Integers]:
    """Of each axis of the table, so that they make about MOST_CANDIDATES. They stay densest where it is."""
    shape = np.array(theory.table.shape)
    share = min(MOST_CANDIDATES / shape.prod(), 1) ** (1 / np.sum(shape > 1))
    return [np.linspace(0, count - 1, max(round(share * count), min(count, 2))).round().astype(int) for count in shape]


def matched_states(
    theories: Sequence[ArrayTheory], phases_rad: Sequence[Reals], sound: Flags, count: int
) -> list[Reals]:
    """Layouts that come nearest to every channel's phases at its design frequency, for the best few sets of ψ₀."""
    samples, kept = zip(*(theory.thinned(SAMPLE_CELLS) for theory in theories), strict=True)
    fits = _fits(samples, [phase[kept[0]] for phase in phases_rad], slice(None))
    penalties = _penalties(samples, sound[kept[0]], slice(None))
    tries = _references(len(theories))
    totals = [np.sum((np.tensordot(turns, fits, 1).real - penalties).max(axis=1)) for turns in tries]
    chosen = tries[np.argsort(-np.round(totals, 6), kind="stable")[:count]]
    best = []
    for cells in theories[0].batches():
        fits, penalties = _fits(theories, phases_rad, cells), _penalties(theories, sound[cells], cells)
        best.append([(np.tensordot(turns, fits, 1).real - penalties).argmax(axis=1) for turns in chosen])
    return list(theories[0].candidates[np.hstack(best)])


def _references(channels: int) -> Complexes:
    """exp(-jψ₀), [try, channel]."""
    steps = min(round(MOST_TRIES ** (1 / channels)), 12)
    if steps < 4:
        return np.exp(2j * np.pi * np.random.default_rng(0).random((MOST_TRIES, channels)))
    return np.exp(2j * np.pi / steps * np.array(list(itertools.product(range(steps), repeat=channels))))


def _shares(theory: ArrayTheory) -> Reals:
    """Of each cell in the beam's field."""
    amplitudes = np.abs(theory.light.wave[0])
    return amplitudes / amplitudes.sum()


def _fits(theories: Sequence[ArrayTheory], phases_rad: Sequence[Reals], cells: slice) -> Complexes:
    """[channel, cell, candidate]: what each would add to its channel's beam."""
    weights = (_shares(one) * np.exp(-1j * phase) for one, phase in zip(theories, phases_rad, strict=True))
    return np.array([one.curves(cells) * own[cells, None] for one, own in zip(theories, weights, strict=True)])


def _penalties(theories: Sequence[ArrayTheory], sound: Flags, cells: slice) -> Reals:
    table = theories[0].table
    sizes = table.candidates[:, [axis.is_free and not axis.is_rotation for axis in table.state_axes]]
    apart = np.ptp((sizes - sizes[0]) / np.ptp(sizes, axis=0), axis=1) if sizes.size else 0.0
    return np.where(sound, RELUCTANCE * apart * _shares(theories[0])[cells, None], np.inf)
