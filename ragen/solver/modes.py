"""A few dozen current modes that hold one element's response at every frequency and angle (docs/solver.md)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, lu_factor, lu_solve

from ragen.common.units import Complexes, Integers, Reals, wavenumber
from ragen.solver.currents import Currents
from ragen.solver.grid import Grid, Signs, part_parities, phase_of, signs_in
from ragen.solver.harmonics import charge_on_top, static_harmonics
from ragen.solver.kernel import kernels_of
from ragen.solver.outline import Mirrors
from ragen.solver.products import between
from ragen.solver.statics import Copy, Family, Statics, family_of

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

    near: Complexes  # [matrix, as in `near_factors`; step; mode; mode]
    steps_mm: Reals  # as in Statics
    loss: Reals  # [foil, mode, mode], times the surface impedance
    parities: Integers  # [mode, x or y], of the charge; 1 where the element has no such mirror
    rotation_deg: float  # from the grids to the lattice
    on_grids: dict[int, tuple[Grid, Reals]]  # by foil: its grid, and [J_x or J_y, mode, node]
    wavenumber: float  # at which the modes have unit energy
    magnetic_shares: Reals  # of that energy, for the static resonances: 1/2 resonates there, and 1 is a loop
    on_meshes: dict[int, tuple[Currents, Reals]]  # by foil: its currents, and their amplitudes [unknown, mode]
    strengths: Reals  # [mode]: how strongly smooth fields and the neighbours drive it

    @property
    def mirrors(self) -> Mirrors:
        return next(iter(self.on_grids.values()))[0].mirrors


def modes_of(statics: Statics) -> Modes:
    families = [family_of(statics, parity) for parity in statics.flips]
    k = 1.1 * wavenumber(statics.problem.frequency_ghz)
    amplitudes, strengths = _chosen(statics, families, k)
    counts, everything = [each.shape[1] for each in amplitudes], np.hstack(amplitudes)
    parities = np.repeat(statics.flips, counts, axis=0)
    by_copper = [everything[rows] for rows in statics.rows]
    on_grids = [each.on_grid.swapaxes(1, 2) @ own for each, own in zip(statics.coppers, by_copper, strict=True)]

    near = _near(statics, by_copper, on_grids, parities)
    loss = np.zeros((len(statics.problem.stack.foils), len(parities), len(parities)))
    for parity, end, count in zip(statics.flips, np.cumsum(counts), counts, strict=True):
        its = slice(end - count, end)
        sources = [each[..., its] for each in on_grids]
        for index, copper in enumerate(statics.coppers):
            *added, loss[copper.foil, its, its] = _own(statics, parity, index, by_copper[index][:, its], sources)
            near[:2, len(statics.steps_mm) // 2, its, its] += added
    kept = [each[family.unknowns] for family, each in zip(families, amplitudes, strict=True)]
    magnetic = block_diag(*(k * each.T @ family.inductance @ each for family, each in zip(families, kept, strict=True)))
    grids = {each.foil: (each.grid, on[:2].swapaxes(1, 2)) for each, on in zip(statics.coppers, on_grids, strict=True)}
    meshes = {each.foil: (each.currents, own) for each, own in zip(statics.coppers, by_copper, strict=True)}
    shares = np.linalg.eigvalsh(magnetic)
    return Modes(near, statics.steps_mm, loss, parities, statics.rotation_deg, grids, k, shares, meshes, strengths)


def _chosen(statics: Statics, families: list[Family], k: float) -> tuple[list[Reals], Reals]:
    """The strongest responses to smooth fields and to the neighbours: [unknown, mode] by family, and how strong."""
    count, mirrors = statics.problem.modes // len(families), statics.coppers[0].grid.mirrors
    powers = [(part, a, b) for part in range(2) for a in range(DEGREE + 1) for b in range(DEGREE + 1 - a)]
    on_coppers = []
    for copper in statics.coppers:
        x, y = (k * axis.ravel() for axis in np.meshgrid(*copper.grid.axes_mm, indexing="ij"))
        polynomials = np.array([x**a * y**b / (math.factorial(a) * math.factorial(b)) for _, a, b in powers])
        on_coppers.append(np.hstack(copper.on_grid[:2] @ polynomials.reshape(2, -1, len(x)).swapaxes(1, 2)))
    fields, responders = block_diag(*on_coppers), [_Responder(family, k) for family in families]
    loops, first = [], []
    for family, responder in zip(families, responders, strict=True):
        excites = [_excites(family.parity, (a + 1 - part, b + part), mirrors) for part, a, b in powers]
        closed, charged = responder.responses(fields[:, excites * len(on_coppers)])
        loops.append(responder.strongest(closed, count))
        first.append(responder.strongest(charged, 2 * count)[0])

    # Off the normal, each neighbour has a phase of its own, and its near field then reaches every family.
    leading = [amplitudes[:, : count // 3] for amplitudes in first]
    parities = np.repeat(statics.flips, [each.shape[1] for each in leading], axis=0)
    nearby = NEIGHBOUR_WEIGHT / k * _neighbours_fields(statics, np.hstack(leading), parities)
    chosen, how_strong = [], []
    for responder, its_loops, amplitudes in zip(responders, loops, first, strict=True):
        others = responder.strongest(np.hstack([amplitudes, responder.solved(nearby)]), count)
        amplitudes, strengths = map(np.hstack, zip(its_loops, others, strict=True))
        kept = np.argsort(-strengths)[: min(count, np.sum(strengths > FAINT * strengths.max()))]
        chosen.append(amplitudes[:, kept] / strengths[kept])
        how_strong.append(strengths[kept])
    return chosen, np.concatenate(how_strong)


def _neighbours_fields(statics: Statics, amplitudes: Reals, parities: Integers) -> Reals:
    """[unknown, shift × current]: from the charge of these currents in each neighbour, on the same foil."""
    fields: dict[tuple[float, ...], Reals] = {}
    for copy in statics.copies:
        if copy.observer == copy.source and copy.shift_mm.any():
            copper, rows = statics.coppers[copy.source], statics.rows[copy.source]
            charges = copper.divergence @ amplitudes[rows] * signs_in(parities, copy.flip)
            if copy.block:
                potentials = copy.block.elastance.real @ charges
            else:
                kernel = kernels_of(statics.problem)[copper.foil, copper.foil]
                whole = kernel.of_charge(copy.distances_mm)
                potentials = copper.charges @ (whole @ (copper.charges.T @ charges))
            field = fields.setdefault(tuple(copy.shift_mm), np.zeros_like(amplitudes))
            field[rows] += math.sqrt(len(copy.places) / len(statics.flips)) * (copper.divergence.T @ potentials)
    return np.hstack([amplitudes[:, :0], *fields.values()])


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


def _near(statics: Statics, amplitudes: list[Reals], on_grids: list[Reals], parities: Integers) -> Complexes:
    count, kernels = len(parities), list(kernels_of(statics.problem))
    # The tail is a small correction, for which each triangle's mean current will do.
    means = [
        (copper.currents.basis @ each).reshape(3, -1, count) * np.array([1, 1, 2])[:, None, None]
        for copper, each in zip(statics.coppers, amplitudes, strict=True)
    ]
    means_on_grids = [copper.charges.T @ each for copper, each in zip(statics.coppers, means, strict=True)]
    signs = {flip: signs_in(parities, flip) for flip in statics.flips}
    near = np.zeros((2 + 2 * len(kernels), len(statics.steps_mm), count, count), complex)
    for copy in statics.copies:
        here, there = copy.observer, copy.source
        left, right, matrices = on_grids[here], on_grids[there], np.zeros((4, count, count), complex)
        tails = np.zeros((3, count, count))
        if copy.smooth:
            current, charge, tail = copy.smooth
            matrices[0] = np.tensordot(copy.flip, left[:2].swapaxes(1, 2) @ current @ right[:2], 1)
            matrices[1] = between(left[2], charge, right[2])
            tails += means_on_grids[here].swapaxes(1, 2) @ tail @ means_on_grids[there]
        if copy.block:
            matrices[0] += between(amplitudes[here], copy.block.inductance, amplitudes[there])
            matrices[1] += between(means[here][2], copy.block.elastance, means[there][2])
            tails += means[here].swapaxes(1, 2) @ copy.block.tail @ means[there]
        if len(statics.coppers) == 1:
            tails[:2] += _tail_of_means(copy, means_on_grids[here][:2], left[:2])
        matrices[2:] = np.tensordot(copy.flip, tails[:2], 1), tails[2]
        # A pair of foils counts twice, since the last line shares it between the two ways round.
        matrices *= signs[copy.flip] * (1 + (here != there)) / len(statics.flips)
        kernel = kernels.index((statics.coppers[here].foil, statics.coppers[there].foil))
        for step, image in copy.places:
            near[[0, 1, 2 + 2 * kernel, 3 + 2 * kernel], step] += matrices * np.outer(signs[image], signs[image])
    return (near + near[:, ::-1].swapaxes(2, 3)) / 2  # reciprocity, which the numerical integrals only nearly have


def _tail_of_means(copy: Copy, means: Reals, currents: Reals) -> Reals:
    """Between close copies the whole tail takes mean currents, and the long range that comes off it the true ones.

    The difference is part of the mesh's error, and of every released result. It fades out, to stay smooth in rotation.
    Stacked copper goes without it, since opposite currents that nearly cancel would magnify it.
    """
    far = (0 if copy.block else copy.distances_mm / (-4 * math.pi)) - (copy.smooth[2] if copy.smooth else 0)
    return copy.closeness * (means.swapaxes(1, 2) @ far @ means - currents.swapaxes(1, 2) @ far @ currents)


def _own(
    statics: Statics, parity: Signs, index: int, amplitudes: Reals, on_grids: list[Reals]
) -> tuple[Reals, Complexes, Reals]:
    """What one copper's edges, thickness and resistance add within a family (equations 8 to 11)."""
    problem, copper = statics.problem, statics.coppers[index]
    thickness, charges = copper.thickness[parity], copper.divergence @ amplitudes
    kept, sheet = amplitudes[thickness.unknowns], amplitudes.copy()
    inductance = kept.T @ thickness.inductance @ kept
    elastance = 2 / sum(problem.media(copper.foil)) * (charges.T @ thickness.elastance @ charges)
    sheet[thickness.unknowns] -= thickness.to_walls @ kept
    loss = sheet.T @ (copper.loss @ sheet)

    weights = copper.currents.weights[:, 0].reshape(-1, 1)
    values = copper.currents.at_points(amplitudes).reshape(3, len(weights), -1)
    all_moved = copper.shares.reshape(len(weights), -1) @ _moved_up(statics, parity, index, on_grids)
    for part, share in enumerate((1 / 2, 1 / 2, charge_on_top(problem, copper.foil))):
        moved = all_moved[part]
        mixed, square = values[part].T @ (weights * moved), moved.T @ (weights * moved)
        change = -problem.stack.foils[copper.foil].thickness_mm * (share * (mixed + mixed.T) + square)
        if part < 2:
            inductance, loss = inductance + change, loss + 2 * square
        else:
            elastance = elastance + change / problem.media(copper.foil)[0].real
    return inductance, elastance, loss


def _moved_up(statics: Statics, parity: Signs, index: int, on_grids: list[Reals]) -> Reals:
    """[J_x, J_y or charge, node, mode] that the layers, the ground and the other foils move to one's upper face."""
    static, foil = static_harmonics(statics.problem), statics.coppers[index].foil
    parts = part_parities(parity, statics.coppers[index].grid.mirrors)
    phases = np.array([phase_of(each) for each in parts])[:, None, None]
    moved = np.zeros((3, len(statics.harmonics), on_grids[0].shape[2]), complex)
    for source, waves, sources in zip(statics.coppers, statics.waves, on_grids, strict=True):
        spectra = phases * [waves[each] @ on_grid for each, on_grid in zip(parts, sources, strict=True)]
        moved[:2] += static.current_above[foil, source.foil, :, None] * spectra[:2]
        moved[:2] += 1j * (statics.harmonics.T * static.drawn_down[foil, source.foil])[..., None] * spectra[2]
        moved[2] += static.charge_above[foil, source.foil, :, None] * spectra[2]
    back = zip(parts, (moved / phases).conj(), strict=True)
    return np.array([(statics.waves[index][each].T @ spectrum).real for each, spectrum in back])
