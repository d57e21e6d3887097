"""Ports: fixed currents on the cell. Seen from any other cell, each mode of each size is a sum of a few dozen.

They are the principal components of the modes' reactions with all that can reach them (docs/full-wave.md, equation 3).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import erfc

from ragen.common.units import Complexes, Reals, wavenumber
from ragen.solver.finite.quadrants import FLIPS, MIRRORED, Quadrants, reactions, spread_out
from ragen.solver.finite.sommerfeld import green_of
from ragen.solver.kernel import kernels_of
from ragen.solver.problem import Problem

TOUCHING = ((1, 0), (0, 1), (1, 1))  # steps to the neighbours within the short range; the others are mirror images
FAINT = 6e-5  # a port's coupling, beside the strongest, below which it is left out
# These rank the candidates for ports. They decide how soon the ports converge, and not to what.
PROBES = 24  # random currents of each parity that stand for the neighbours
WAVE_BAND = 1.6  # plane waves count up to this multiple of the design's wavenumber
WAVE_WEIGHT = 0.2  # about the resistance of a current of unit energy that radiates well


@dataclass(frozen=True)
class Sources:
    """Currents by parity, each [J_x, J_y or divergence, current, node], on the two grids."""

    coarse: Quadrants  # for the smooth part of the Green's function
    fine: Quadrants  # for the field across a gap
    on_coarse: list[Reals]
    on_fine: list[Reals]

    def mixed(self, mixes: list[Reals]) -> "Sources":
        on_coarse, on_fine = (list(map(np.matmul, mixes, each)) for each in (self.on_coarse, self.on_fine))
        return Sources(self.coarse, self.fine, on_coarse, on_fine)


def principal_parts(problem: Problem, modes: Sources, weights: list[Reals], total: float) -> tuple[list[Reals], Reals]:
    """Orthonormal columns [mode, port] for each parity, and each port's coupling beside the strongest, [parity, port].

    A mode's weight is its usual amplitude, and `total` sums their squares. All parities get the same number of ports.
    """
    near, far = _with_neighbours(problem, modes, weights), _with_waves(problem, modes)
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


def touching_of(problem: Problem, ports: Sources) -> Complexes:
    """As Modes.near: [step in TOUCHING, short-range matrix, port, port of the neighbour]."""
    # The tail has no singularity, so the coarse grid will do for it.
    parts = [(ports.fine, spread_out(ports.on_fine), _static), (ports.coarse, spread_out(ports.on_coarse), _tail)]
    matrices = [
        reactions(spread, grid.fields(spread, _table(problem, potentials), shift_mm, problem.reach_mm))
        for shift_mm in problem.period_mm * np.array(TOUCHING)
        for grid, spread, potentials in parts
    ]
    return np.reshape(matrices, (len(TOUCHING), 4, *matrices[0].shape[1:]))


def _with_neighbours(problem: Problem, modes: Sources, weights: list[Reals]) -> list[Reals]:
    """By parity, [mode, field]: reactances to random currents next door, through each potential on its own."""
    k0, period = wavenumber(problem.frequency_ghz), problem.period_mm
    random = np.random.default_rng(0)
    probes = modes.mixed([random.standard_normal((PROBES, len(each))) * each for each in weights])
    short = _table(problem, lambda *where: _static(*where).real * [[k0], [-1 / k0]])
    smooth = green_of(problem, k0, 3 * period).potentials
    seen = [np.zeros(())] * len(FLIPS)
    for grid, of_modes, of_probes, potentials, reach_mm in (
        (modes.fine, modes.on_fine, probes.on_fine, short, problem.reach_mm),
        (modes.coarse, modes.on_coarse, probes.on_coarse, lambda distance_mm: smooth(distance_mm).imag, math.inf),
    ):
        spread = spread_out(of_probes)
        fields = [grid.fields(spread, potentials, period * np.array(step), reach_mm).real for step in TOUCHING]
        by_parity = np.einsum("pqc,qcfn->pcnf", MIRRORED, np.concatenate(fields, axis=2), optimize=True)
        for parity, (sources, field) in enumerate(zip(of_modes, by_parity, strict=True)):
            along_x, along_y, charge = sources @ field
            seen[parity] = seen[parity] + np.hstack([along_x + along_y, charge]) / math.sqrt(PROBES)
    return seen


def _with_waves(problem: Problem, modes: Sources) -> list[Reals]:
    """By parity, [mode, field]: reactions with standing waves."""
    shares = np.sin(np.pi / 2 * (np.arange(6) + 0.5) / 6)
    within = np.hypot(shares[:, None], shares).ravel() < 1
    phases = np.outer(modes.coarse.axis_mm, WAVE_BAND * wavenumber(problem.frequency_ghz) * shares)
    waves = {1: np.cos(phases), -1: np.sin(phases)}
    return [
        np.hstack(sources[:2] @ np.array([np.kron(waves[-x], waves[y]), np.kron(waves[x], waves[-y])])[..., within])
        for (x, y), sources in zip(FLIPS, modes.on_coarse, strict=True)
    ]


def _static(problem: Problem, distance_mm: Reals) -> Complexes:
    """The short-range potentials of current and of charge (docs/solver.md, equation 5)."""
    kernel = kernels_of(problem)[0, 0]
    slant = np.hypot(distance_mm, kernel.depths_mm[:, None])
    return np.array([kernel.current, kernel.charge]) @ (erfc(kernel.split * slant) / (4 * math.pi * slant))


def _tail(problem: Problem, distance_mm: Reals) -> Reals:
    return np.tile(-distance_mm / (4 * math.pi) - kernels_of(problem)[0, 0].long_range(distance_mm)[2], (2, 1))


def _table(problem: Problem, potentials: Callable[[Problem, Reals], Complexes]) -> CubicSpline:
    radii = problem.period_mm * np.geomspace(1e-4, 3, 400)
    return CubicSpline(radii, potentials(problem, radii), axis=1)
