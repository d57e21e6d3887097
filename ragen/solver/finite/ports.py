"""Ports: fixed currents on the cell. Seen from any other cell, each mode of each state is a sum of a few dozen.

They are the principal components of the modes' reactions with all that can reach them (docs/full-wave.md, equation 3).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np
from scipy.interpolate import CubicSpline

from ragen.common.units import Complexes, Reals, wavenumber
from ragen.solver.finite.gaps import Gaps
from ragen.solver.finite.quadrants import FLIPS, MIRRORED, Potentials, Quadrants, reactions, spread_out
from ragen.solver.finite.sommerfeld import green_of
from ragen.solver.grid import part_parities
from ragen.solver.kernel import Kernel, kernels_of
from ragen.solver.problem import Problem

FAINT = 6e-5  # a port's coupling, beside the strongest, below which it is left out
# These rank the candidates for ports. They decide how soon the ports converge, and not to what.
PROBES = 24  # random currents of each parity that stand for the neighbours
WAVE_BAND = 1.6  # plane waves count up to this multiple of the design's wavenumber
WAVE_WEIGHT = 0.2  # about the resistance of a current of unit energy that radiates well


@dataclass(frozen=True)
class Sources:
    """Currents on one grid: by parity, blocks of [foil, J_x, J_y or divergence, current, node]."""

    grid: Quadrants
    blocks: list[Sequence[Reals]]  # one for each sample, since joining them would double the memory

    def mixed(self, mixes: list[Reals]) -> list[Reals]:
        """By parity, from [mixture, current]."""
        found = []
        for mix, blocks in zip(mixes, self.blocks, strict=True):
            parts = np.split(mix, np.cumsum([block.shape[2] for block in blocks])[:-1], axis=1)
            found.append(reduce(np.add, map(np.matmul, parts, blocks)))
        return found

    def tested(self, parity: int, fields: Reals) -> Reals:
        """[foil, J_x, J_y or divergence, current, field], from the same with nodes for currents."""
        return np.concatenate([block @ fields for block in self.blocks[parity]], axis=2)


def principal_parts(
    problem: Problem, gaps: Gaps, coarse: Sources, fine: Sources, weights: list[Reals], total: float
) -> tuple[list[Reals], Reals]:
    """Orthonormal columns [mode, port] for each parity, and each port's coupling beside the strongest, [parity, port].

    A mode's weight is its usual amplitude, and `total` sums their squares. All parities get the same number of ports.
    """
    near, far = _with_neighbours(problem, gaps, coarse, fine, weights), _with_waves(problem, coarse)
    near, far = ([weight[:, None] * each for weight, each in zip(weights, part, strict=True)] for part in (near, far))
    scale = WAVE_WEIGHT * total / len(FLIPS) / max(np.linalg.norm(each, 2) for each in far)
    factors = [
        np.linalg.svd(np.hstack([one, scale * other]), full_matrices=False)[:2]
        for one, other in zip(near, far, strict=True)
    ]
    strongest = max(values[0] for _, values in factors)
    count = max(int(np.sum(values > FAINT * strongest)) for _, values in factors)

    def filled(values: Reals) -> Reals:
        return np.concatenate([values, np.zeros((*values.shape[:-1], count))], axis=-1)[..., :count]

    return [filled(vectors) for vectors, _ in factors], np.array([filled(values) for _, values in factors]) / strongest


def touching_of(problem: Problem, gaps: Gaps, on_coarse: list[Reals], on_fine: list[Reals]) -> Complexes:
    """As Modes.near, from the ports' sources: [step to a touching cell, matrix, port, port of the neighbour]."""
    coarse, fine, found = spread_out(on_coarse), spread_out(on_fine), []
    for step, blur_mm in gaps.blur_mm.items():
        # The tails have no singularity, so the coarse grid will do for them.
        parts = [(gaps.fine, fine, _tables(problem, partial(_static, blur_mm)))]
        parts += [(gaps.coarse, coarse, {pair: tail}) for pair, tail in _tables(problem, _tail).items()]
        shift_mm = np.multiply(step, problem.lattice.grid_mm)
        matrices = [
            reactions(spread, grid.fields(spread, potentials, shift_mm, problem.reach_mm))
            for grid, spread, potentials in parts
        ]
        found.append(np.concatenate(matrices))
    return np.array(found)


def _with_neighbours(problem: Problem, gaps: Gaps, coarse: Sources, fine: Sources, weights: list[Reals]) -> list[Reals]:
    """By parity, [mode, field]: reactances to random currents next door, through each potential on its own."""
    k0, random = wavenumber(problem.frequency_ghz), np.random.default_rng(0)
    probes = [random.standard_normal((PROBES, len(each))) * each for each in weights]
    shifts_mm = np.multiply(list(gaps.blur_mm), problem.lattice.grid_mm)

    def reactances(blur_mm: float, kernel: Kernel, distance_mm: Reals) -> Reals:
        return _static(blur_mm, kernel, distance_mm).real * [[k0], [-1 / k0]]

    short = [_tables(problem, partial(reactances, blur_mm)) for blur_mm in gaps.blur_mm.values()]
    green = green_of(problem, k0, np.hypot(*(shifts_mm + 2 * np.array(gaps.coarse.extents_mm)).T).max())
    smooth = {pair: CubicSpline(each.x, each(each.x).imag, axis=1) for pair, each in green.potentials.items()}
    seen = [np.zeros(())] * len(FLIPS)
    for modes, by_step, reach_mm in ((fine, short, problem.reach_mm), (coarse, [smooth] * len(short), math.inf)):
        spread = spread_out(modes.mixed(probes))
        fields = [
            modes.grid.fields(spread, potentials, shift_mm, reach_mm).real
            for potentials, shift_mm in zip(by_step, shifts_mm, strict=True)
        ]
        by_parity = np.einsum("pqc,qlcfn->plcnf", MIRRORED, np.concatenate(fields, axis=3), optimize=True)
        for parity, field in enumerate(by_parity):
            along_x, along_y, charge = modes.tested(parity, np.ascontiguousarray(field, np.float32)).sum(axis=0)
            seen[parity] = seen[parity] + np.hstack([along_x + along_y, charge]) / math.sqrt(PROBES)
    return seen


def _with_waves(problem: Problem, modes: Sources) -> list[Reals]:
    """By parity, [mode, field]: reactions with standing waves on each foil."""
    shares = np.sin(np.pi / 2 * (np.arange(6) + 0.5) / 6)
    within = np.hypot(shares[:, None], shares).ravel() < 1
    phases = modes.grid.axes_mm[..., None] * WAVE_BAND * wavenumber(problem.frequency_ghz) * shares
    waves, found = {1: np.cos(phases), -1: np.sin(phases)}, []
    for parity, signs in enumerate(FLIPS):
        fields = np.array([np.kron(waves[x][0], waves[y][1]) for x, y in part_parities(signs, (True, True))])
        found.append(np.hstack([each for foil in modes.tested(parity, fields[..., within]) for each in foil[:2]]))
    return found


def _static(blur_mm: float, kernel: Kernel, distance_mm: Reals) -> Complexes:
    """The short-range potentials of current and of charge (docs/solver.md, equation 5), less a peak of that width."""
    whole = np.array(kernel.short_range(distance_mm)[:2])
    return whole - replace(kernel, split=1 / blur_mm).short_range(distance_mm)[:2] if blur_mm else whole


def _tail(kernel: Kernel, distance_mm: Reals) -> Reals:
    return np.tile(kernel.short_range(distance_mm)[2], (2, 1))


def _tables(problem: Problem, potential: Callable[[Kernel, Reals], Complexes]) -> Potentials:
    radii = problem.period_mm * np.geomspace(1e-4, 10, 450)
    return {pair: CubicSpline(radii, potential(kernel, radii), axis=1) for pair, kernel in kernels_of(problem).items()}
