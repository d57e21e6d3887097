"""ψ₀ and each cell's turn. They keep the phases at the design frequency, and decide the rest of the band."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ragen.common.units import DB_PER_NEPER, Complexes, Flags, Integers, Reals
from ragen.design.beam import Beam
from ragen.radiation.array_theory import ArrayTheory
from ragen.sizing.channel import Channel
from ragen.sizing.curves import Curves
from ragen.sizing.grid import StateGrid
from ragen.synthesis.costs import Cost

REFERENCE_STEP_DEG = 20  # and then half of that round the best
WINDOWS = np.array([0.0, 0.35, 0.65, 1.0])  # places along the size range that all cells may keep nearest to
SAMPLE_CELLS = 500  # a large array's ψ₀ is chosen on a sample
TIE_DB = 0.01  # choices this close are equal, and the first wins, so that noise in a table cannot decide

# Leanings are the logarithms of a cell's shares in its turns.
LEANING = 4.0  # at the start, from one end of the size range to the other
PACE = 3.0  # in one round, for a turn that adds the cell's whole field to the beam
ROUNDS = 12


@dataclass(frozen=True)
class _Choice:
    cost: float
    reference_deg: float
    window: float
    states: Reals


def states_for_band(channel: Channel, phase_rad: Reals, grid: StateGrid) -> tuple[Reals, float]:
    """States with these phases at the design frequency and the best weakest beam over the band, and ψ₀."""
    goal, theory = channel.goal, channel.theory
    beam, (sample, kept) = goal.beam, theory.thinned(SAMPLE_CELLS)
    curves, cost = Curves.of(sample, grid), goal.gain_cost(sample.light, sample.radiator, phase_rad[kept])
    at_centre = sample.at_design_frequency()
    penalty = goal.reference_penalty(at_centre.radiator)

    def best_of(references_deg: Iterable[float], windows: Reals) -> _Choice:
        choices = []
        for reference_deg in references_deg:
            turns = curves.turns(phase_rad[kept] + np.radians(reference_deg))
            for choice in _choices(beam, sample, cost, turns, reference_deg, windows):
                choices.append(replace(choice, cost=choice.cost + penalty(at_centre.sources(choice.states))))
        lowest = min(choice.cost for choice in choices)
        return next(choice for choice in choices if choice.cost <= lowest + TIE_DB)

    if beam.reference_phase_deg is None:
        best = best_of(range(0, 360, REFERENCE_STEP_DEG), WINDOWS)
        nearby_deg = (best.reference_deg + np.array([0, -0.5, 0.5]) * REFERENCE_STEP_DEG) % 360
        best = best_of(nearby_deg, np.array([best.window]))
    else:
        best = best_of([beam.reference_phase_deg], WINDOWS)

    if not kept.all():
        phase = phase_rad + np.radians(best.reference_deg)
        turns = np.hstack([Curves.of(theory, grid, cells).turns(phase[cells]) for cells in theory.batches()])
        cost = goal.gain_cost(theory.light, theory.radiator, phase_rad)
        (best,) = _choices(beam, theory, cost, turns, best.reference_deg, np.array([best.window]))
    return best.states, float(best.reference_deg)


def _choices(
    beam: Beam, theory: ArrayTheory, cost: Cost, turns: Reals, reference_deg: float, windows: Reals
) -> list[_Choice]:
    """From each window, the turns that the cells settle on."""
    if beam.turn is not None:
        states = turns[min(beam.turn, len(turns) - 1)]
        return [_Choice(cost(theory.sources(states))[0], reference_deg, 0.0, states)]
    distinct: Flags = np.abs(np.diff(turns, axis=0, prepend=0)).max(axis=2) > 0
    turns, distinct = turns[distinct.any(axis=1)], distinct[distinct.any(axis=1)]
    fields = np.array([theory.sources(states) for states in turns])
    cells, (number,) = np.arange(turns.shape[1]), theory.table.free_numbers
    axis = theory.table.state_axes[number]

    choices, starts = [], set()
    for window in windows:
        away = np.abs((turns[..., number] - axis.low) / (axis.high - axis.low) - window)
        turn = away.argmin(axis=0)
        if turn.tobytes() in starts:
            continue
        starts.add(turn.tobytes())
        # At one frequency there is only a little loss to gain, which is not worth unlike neighbours.
        if len(theory.light.frequencies_ghz) > 1 and len(turns) > 1:
            turn = _settled(np.where(distinct, -LEANING * away, -np.inf), fields, cost)
        value, _ = cost(np.moveaxis(fields[turn, :, :, cells], 0, -1))
        choices.append(_Choice(value, reference_deg, window, turns[turn, cells]))
    return choices


def _settled(leanings: Reals, fields: Complexes, cost: Cost) -> Integers:
    """Each cell reflects a blend of its turns, and leans step by step towards the one that lowers the cost.

    Unlike a search by jumps this is continuous in the table, so a slightly different table gives the same layout,
    and a symmetric antenna a symmetric one.
    """
    strengths = np.abs(fields[0]).max(axis=(0, 1)) + 1e-99
    pace = PACE / strengths * strengths.sum() / (2 * DB_PER_NEPER)
    # As pairs of real numbers, which einsum sums several times as fast.
    parts = np.ascontiguousarray(fields, complex).view(float)
    for _ in range(ROUNDS):
        shares = np.exp(leanings - leanings.max(axis=0))
        shares /= shares.sum(axis=0)
        _, gradient = cost(np.einsum("tc,tfpc->fpc", shares.repeat(2, axis=1), parts).view(complex))
        products = np.einsum("tfpc,fpc->tc", parts, np.ascontiguousarray(gradient).view(float))
        leanings = leanings - pace * (products[:, ::2] - products[:, 1::2])
    return leanings.argmax(axis=0)
