"""A few dozen current modes that hold one element's response at every frequency and angle (docs/solver.md)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, lu_factor, lu_solve
from shapely import MultiPolygon

from ragen.common.units import Complexes, Integers, Reals, wavenumber
from ragen.solver.grid import Signs, character
from ragen.solver.kernel import kernel_of
from ragen.solver.problem import Problem
from ragen.solver.statics import Family, Statics, family_of, statics_of

STEPS = [(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)]  # to the cell itself, in the middle, and its neighbours
DEGREE = 3  # of the polynomial fields that excite the modes
# These rank the candidates for modes. They decide how soon the modes converge, and not to what.
ROUNDS = 4  # of filtering for low resonances
GAIN = 3.5  # in each round; a resonance at the wavenumber k is halved by one
NEIGHBOUR_WEIGHT = 0.3
FAINT = 3e-6  # a weaker candidate, beside the strongest, is rounding noise
CHARGE_PENALTY = 1e6  # on the electric energy, which leaves only loops of current


@dataclass(frozen=True)
class Modes:
    """The short-range matrices between the modes, and their currents. Each is for one sector of the element."""

    near: Complexes  # [inductance, elastance, inductance's tail, elastance's tail; step; mode; mode]
    loss: Reals  # [mode, mode], times the surface impedance
    parities: Integers  # [mode, x or y], of the charge; 0 where the element has no such mirror
    axes_mm: tuple[Reals, ...]
    on_grid: Reals  # [J_x or J_y, mode, node along x, node along y]
    wavenumber: float  # at which the modes have unit energy
    magnetic_shares: Reals  # of that energy, for the static resonances: 1/2 resonates there, and 1 is a loop
    amplitudes: Reals  # [unknown, mode], of the mesh's currents
    strengths: Reals  # [mode]: how strongly smooth fields and the neighbours drive it


def modes_of(copper: MultiPolygon, problem: Problem) -> Modes:
    return modes_from(statics_of(copper, problem))


def modes_from(statics: Statics) -> Modes:
    families = [family_of(statics, parity) for parity in statics.grid.flips]
    k = 1.1 * wavenumber(statics.problem.frequency_ghz)
    amplitudes, strengths = _chosen(statics, families, k)
    mirrors = statics.currents.mesh.mirrors
    parities = np.repeat(statics.grid.flips, [each.shape[1] for each in amplitudes], axis=0)
    everything = np.hstack(amplitudes)
    on_grid = everything.T @ statics.on_grid

    near = _near(statics, everything, on_grid, parities)
    own = [_own(statics, *pair) for pair in zip(families, amplitudes, strict=True)]
    inductance, elastance, loss = (block_diag(*parts) for parts in zip(*own, strict=True))
    near[:2, STEPS.index((0, 0))] += [inductance, elastance]
    shape = (2, len(parities), *map(len, statics.grid.axes_mm))
    kept = [each[family.unknowns] for family, each in zip(families, amplitudes, strict=True)]
    magnetic = block_diag(*(k * each.T @ family.inductance @ each for family, each in zip(families, kept, strict=True)))
    shares = np.linalg.eigvalsh(magnetic)
    currents = on_grid[:2].reshape(shape)
    return Modes(near, loss, parities * mirrors, statics.grid.axes_mm, currents, k, shares, everything, strengths)


def _chosen(statics: Statics, families: list[Family], k: float) -> tuple[list[Reals], Reals]:
    """The strongest responses to smooth fields and to the neighbours: [unknown, mode] by family, and how strong."""
    count, mirrors = statics.problem.resolution.modes // len(families), statics.currents.mesh.mirrors
    x, y = (k * axis.ravel() for axis in np.meshgrid(*statics.grid.axes_mm, indexing="ij"))
    powers = [(part, a, b) for part in range(2) for a in range(DEGREE + 1) for b in range(DEGREE + 1 - a)]
    polynomials = np.array([x**a * y**b / (math.factorial(a) * math.factorial(b)) for _, a, b in powers])
    fields = np.hstack([statics.on_grid[part] @ half.T for part, half in enumerate(np.split(polynomials, 2))])
    responders = [_Responder(family, k) for family in families]
    loops, first = [], []
    for family, responder in zip(families, responders, strict=True):
        excites = [_excites(family.parity, (a + 1 - part, b + part), mirrors) for part, a, b in powers]
        closed, charged = responder.responses(fields[:, excites])
        loops.append(responder.strongest(closed, count))
        first.append(responder.strongest(charged, 2 * count)[0])

    # Off the normal, each neighbour has a phase of its own, and its near field then reaches every family.
    leading = [amplitudes[:, : count // 3] for amplitudes in first]
    parities = np.repeat(statics.grid.flips, [each.shape[1] for each in leading], axis=0)
    charges = statics.divergence @ np.hstack(leading)
    potentials: dict[Signs, Reals] = {}
    for (flip, step), block in statics.blocks.items():
        if step != (0, 0):
            signs = np.array([character(parity, flip) for parity in parities])
            potentials[step] = potentials.get(step, 0) + block.elastance.real @ charges * signs
    nearby = NEIGHBOUR_WEIGHT / k * (statics.divergence.T @ np.hstack(list(potentials.values())))
    chosen, how_strong = [], []
    for responder, its_loops, amplitudes in zip(responders, loops, first, strict=True):
        others = responder.strongest(np.hstack([amplitudes, responder.solved(nearby)]), count)
        amplitudes, strengths = map(np.hstack, zip(its_loops, others, strict=True))
        kept = np.argsort(-strengths)[: min(count, np.sum(strengths > FAINT * strengths.max()))]
        chosen.append(amplitudes[:, kept] / strengths[kept])
        how_strong.append(strengths[kept])
    return chosen, np.concatenate(how_strong)


class _Responder:
    """One family's currents at the imaginary frequency jk, where nothing resonates. Arrays are [unknown, column]."""

    def __init__(self, family: Family, k: float) -> None:
        self.unknowns, self.magnetic = family.unknowns, k * family.inductance
        self.energy = self.magnetic + family.elastance / k
        self.factors = lu_factor(self.energy, check_finite=False)
        self.loop_factors = lu_factor(self.magnetic + CHARGE_PENALTY / k * family.elastance, check_finite=False)

    def solved(self, fields: Reals) -> Reals:
        currents = np.zeros_like(fields)
        currents[self.unknowns] = lu_solve(self.factors, fields[self.unknowns], check_finite=False)
        return currents

    def responses(self, fields: Reals) -> tuple[Reals, Reals]:
        """The loops that the fields drive; and the rest, filtered again and again for its lowest resonances.

        The two are kept apart, since a mode that mixed a loop with a high resonance would resonate falsely between.
        """
        loops = lu_solve(self.loop_factors, fields[self.unknowns], check_finite=False)
        found = [lu_solve(self.factors, fields[self.unknowns], check_finite=False) - loops]
        for _ in range(ROUNDS):
            found.append(GAIN * lu_solve(self.factors, self.magnetic @ found[-1], check_finite=False))
        currents = np.zeros((len(fields), fields.shape[1] * (ROUNDS + 2)))
        currents[self.unknowns] = np.hstack([loops, *found])
        return currents[:, : fields.shape[1]], currents[:, fields.shape[1] :]

    def strongest(self, currents: Reals, count: int) -> tuple[Reals, Reals]:
        """Their principal components by energy, and the strength of each."""
        own = currents[self.unknowns]
        energies, mixes = np.linalg.eigh(own.T @ self.energy @ own)
        kept = np.flatnonzero(energies > FAINT**2 * abs(energies[-1]))[::-1][:count]
        return currents @ mixes[:, kept], np.sqrt(energies[kept])


def _excites(parity: Signs, powers: tuple[int, int], mirrors: tuple[bool, bool]) -> bool:
    """Whether a field that would be the gradient of x^a·y^b has this parity."""
    return all(not mirror or (-1) ** power == sign for sign, power, mirror in zip(parity, powers, mirrors, strict=True))


def _near(statics: Statics, amplitudes: Reals, on_grid: Reals, parities: Integers) -> Complexes:
    count, flips = len(parities), statics.grid.flips
    a_x, a_y, b = (statics.currents.basis @ amplitudes).reshape(3, -1, count)
    signs = {flip: np.array([character(parity, flip) for parity in parities]) for flip in flips}
    along_x, along_y, charge = on_grid
    near = np.zeros((4, len(STEPS), count, count), complex)
    for (flip, step), block in statics.blocks.items():
        far_current, far_charge, far_tail = statics.grid.long_range[flip, step]

        def between(whole: Reals, means: Reals, far: Reals, sources: Reals) -> Reals:
            return means.T @ whole @ means - sources @ far @ sources.T

        inductance = amplitudes.T @ block.inductance @ amplitudes
        inductance -= flip[0] * along_x @ far_current @ along_x.T + flip[1] * along_y @ far_current @ along_y.T
        elastance = between(block.elastance, 2 * b, far_charge, charge)
        # The tail is a small correction, for which each triangle's mean current will do.
        tails = [
            between(block.tail, means, far_tail, sources)
            for means, sources in zip((a_x, a_y, 2 * b), on_grid, strict=True)
        ]
        matrices = np.array([inductance, elastance, flip[0] * tails[0] + flip[1] * tails[1], tails[2]]) * signs[flip]
        for image in flips:
            place = STEPS.index((image[0] * step[0], image[1] * step[1]))
            near[:, place] += matrices * np.outer(signs[image], signs[image]) / len(flips)
    return (near + near[:, ::-1].swapaxes(2, 3)) / 2  # reciprocity, which the numerical integrals only nearly have


def _own(statics: Statics, family: Family, amplitudes: Reals) -> tuple[Reals, Complexes, Reals]:
    """What the copper's edges, thickness and resistance add within the element (equations 8 to 11)."""
    problem, currents, kept = statics.problem, statics.currents, amplitudes[family.unknowns]
    direct = kernel_of(problem).charge[0]
    inductance = kept.T @ family.extra_inductance @ kept
    elastance = direct * (kept.T @ family.extra_elastance @ kept)
    sheet = family.sheet_current @ kept
    loss = sheet.T @ statics.loss[np.ix_(family.unknowns, family.unknowns)] @ sheet

    # The layers and the ground move some of the current and charge from one face to the other.
    weights = currents.weights[:, 0].reshape(-1, 1)
    values = currents.at_points(amplitudes).reshape(3, len(weights), -1)
    sources = statics.on_grid.swapaxes(1, 2) @ amplitudes
    on_grid = statics.grid.above[family.parity] @ sources
    on_grid[:2] += statics.grid.drawn_down[family.parity] @ sources[2]
    for part, share in enumerate((1 / 2, 1 / 2, direct.real / 2)):
        moved = statics.shares.reshape(len(weights), -1) @ on_grid[part]
        mixed, square = values[part].T @ (weights * moved), moved.T @ (weights * moved)
        change = -problem.copper_mm * (share * (mixed + mixed.T) + square)
        if part < 2:
            inductance, loss = inductance + change, loss + 2 * square
        else:
            elastance = elastance + change
    return inductance, elastance, loss
