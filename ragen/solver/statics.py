"""An element in its lattice: inductance and elastance between each foil's sector and each copy of one nearby.

All is in the frame of the mesh, in which a turned element sees a lattice that is turned the other way.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ragen.common.units import Complexes, Integers, Reals
from ragen.geometry.lattice import points_within
from ragen.solver.copper import Block, Copper, Etching, block_of
from ragen.solver.grid import Signs, character, flips_of, gap_mm, part_parities
from ragen.solver.harmonics import harmonics_of, static_harmonics, turning
from ragen.solver.kernel import Potentials, kernels_of
from ragen.solver.problem import Problem


@dataclass(frozen=True)
class Copy:
    """The sector of one copper, flipped and then shifted, as the sector of the same or of a higher one sees it."""

    observer: int  # of the coppers
    source: int
    flip: Signs
    shift_mm: Reals
    places: list[tuple[int, Signs]]  # each step of the lattice that a mirror makes this shift, with that mirror
    closeness: float  # 1 where a large element's sectors would touch, and 0 where they would be out of reach
    distances_mm: Reals  # between the grids' nodes
    block: Block | None  # where the two are too close for the grid
    smooth: Potentials | None  # between the grids' nodes: the rest of the short range, if that reaches so far


@dataclass(frozen=True)
class Statics:
    problem: Problem
    coppers: tuple[Copper, ...]
    flips: list[Signs]
    rotation_deg: float  # from the mesh to the lattice
    steps_mm: Reals  # [step, x or y] to the cell itself, in the middle, and to its neighbours; in the lattice's frame
    copies: list[Copy]

    @cached_property
    def rows(self) -> list[slice]:
        """Each copper's unknowns among all."""
        ends = itertools.accumulate((each.on_grid.shape[1] for each in self.coppers), initial=0)
        return list(itertools.starmap(slice, itertools.pairwise(ends)))

    @cached_property
    def harmonics(self) -> Reals:
        return harmonics_of(self.problem) @ turning(-self.rotation_deg)

    @cached_property
    def waves(self) -> list[dict[Signs, Complexes]]:
        """Grid.waves of those, for each copper."""
        return [each.grid.waves(self.harmonics) for each in self.coppers]


@dataclass(frozen=True)
class Family:
    """The currents of one parity. At normal incidence they couple to no others, if the lattice has their mirrors."""

    parity: Signs
    unknowns: Integers
    inductance: Reals  # in the lattice, at normal incidence
    elastance: Reals


def statics_of(etching: Etching, rotation_deg: float = 0.0) -> Statics:
    problem, flips, rotation_deg = etching.problem, flips_of(etching.mirrors), etching.rotation_deg + rotation_deg
    # The neighbours are those that a large element would reach, so that they stay the same as it grows.
    half_mm = np.max([abs(each.grid.box_mm).max(axis=0) for each in etching.coppers], axis=0)
    half_mm = half_mm.clip(problem.lattice.pitch_mm / 2)
    steps_mm = points_within(problem.lattice.vectors_mm, 2 * math.hypot(*half_mm) + problem.reach_mm)
    shifts_mm = steps_mm @ turning(-rotation_deg)
    is_near = np.hypot(*(abs(shifts_mm) - 2 * half_mm).clip(0).T) < problem.reach_mm
    places = defaultdict(list)
    for (step, shift_mm), image in itertools.product(enumerate(shifts_mm[is_near]), flips):
        places[_key(shift_mm * image)].append((step, image))
    room_mm = np.array([-half_mm * np.logical_not(etching.mirrors), half_mm])
    moves = [
        (flip, np.array(shift_mm), its_places, closeness)
        for flip, (shift_mm, its_places) in itertools.product(flips, places.items())
        if (closeness := 1 - gap_mm(room_mm, room_mm, flip, np.array(shift_mm)) / problem.reach_mm) > 0
    ]
    pairs = itertools.combinations_with_replacement(range(len(etching.coppers)), 2)
    copies = [copy for pair in pairs for copy in _copies(etching, *pair, moves)]
    return Statics(problem, etching.coppers, flips, rotation_deg, steps_mm[is_near], copies)


def family_of(statics: Statics, parity: Signs) -> Family:
    own = [each.thickness[parity].unknowns for each in statics.coppers]
    matrices: list[list[list[Reals]]] = [[[np.zeros(())] * len(own) for _ in own] for _ in range(2)]
    for pair in itertools.combinations_with_replacement(range(len(own)), 2):
        for rows, matrix in zip(matrices, _between(statics, parity, *pair), strict=True):
            rows[pair[1]][pair[0]] = matrix.T
            rows[pair[0]][pair[1]] = (matrix + matrix.T) / 2 if pair[0] == pair[1] else matrix
    unknowns = np.concatenate([rows.start + each for rows, each in zip(statics.rows, own, strict=True)])
    return Family(parity, unknowns, *map(np.block, matrices))


def _key(shift_mm: Reals) -> tuple[float, ...]:
    return tuple(shift_mm.round(10).tolist())


def _copies(
    etching: Etching, observer: int, source: int, moves: list[tuple[Signs, Reals, list[tuple[int, Signs]], float]]
) -> Iterator[Copy]:
    problem, here, there = etching.problem, etching.coppers[observer], etching.coppers[source]
    if (kernel := kernels_of(problem).get((here.foil, there.foil))) is None:
        return
    apart_mm, outline_mm = kernel.depths_mm[0], shapely.get_coordinates(there.hull)
    known: dict[tuple[Signs, tuple[float, ...]], Copy] = {}
    for flip, shift_mm, places, closeness in moves:
        distances_mm = here.grid.distances_mm(there.grid, flip, shift_mm)
        is_own = here is there and not shift_mm.any()
        block: Block | None = None
        smooth: Potentials | None = None
        if here is there and (back := known.get((flip, _key(-shift_mm * flip)))):  # reciprocity
            block = back.block and Block(back.block.inductance.T, back.block.elastance.T, back.block.tail.T)
            smooth = back.smooth and (back.smooth[0].T, back.smooth[1].T, back.smooth[2].T)
        elif is_own or (
            math.hypot(here.hull.distance(shapely.polygons(outline_mm * flip + shift_mm)), apart_mm) < problem.reach_mm
        ):
            clear_mm = math.hypot(gap_mm(here.grid.box_mm, there.grid.box_mm, flip, shift_mm), apart_mm)
            if is_own or clear_mm < max(here.grid.smooth_mm, there.grid.smooth_mm):
                block = here.blocks[flip] if is_own else block_of(kernel, here.currents, there.currents, flip, shift_mm)
                current, charge, tail = kernel.long_range(distances_mm)
                smooth = -current, -charge, -tail
            else:
                smooth = kernel.short_range(distances_mm)
        known[flip, _key(shift_mm)] = Copy(
            observer, source, flip, shift_mm, places, closeness, distances_mm, block, smooth
        )
    yield from known.values()


def _between(statics: Statics, parity: Signs, observer: int, source: int) -> tuple[Reals, Reals]:
    """A family's inductance and elastance between two coppers."""
    here, there, static = statics.coppers[observer], statics.coppers[source], static_harmonics(statics.problem)
    spectra = (static.current, static.current, static.charge)
    on_grid = [
        (statics.waves[observer][each].conj().T * spectrum[here.foil, there.foil] @ statics.waves[source][each]).real
        for each, spectrum in zip(part_parities(parity, here.grid.mirrors), spectra, strict=True)
    ]
    of_unknowns = np.zeros((here.on_grid.shape[1], there.on_grid.shape[1]))
    of_triangles = np.zeros((len(here.shares), len(there.shares)))
    for copy in statics.copies:
        if (copy.observer, copy.source) == (observer, source) and copy.smooth:
            weight = character(parity, copy.flip) * len(copy.places) / len(statics.flips)
            on_grid[0] += weight * copy.flip[0] * copy.smooth[0]
            on_grid[1] += weight * copy.flip[1] * copy.smooth[0]
            on_grid[2] += weight * copy.smooth[1].real
            if copy.block:
                of_unknowns += weight * copy.block.inductance
                of_triangles += weight * copy.block.elastance.real

    thickness = here.thickness[parity]
    rows, columns = thickness.unknowns, there.thickness[parity].unknowns
    inductance = of_unknowns[rows][:, columns]
    if here is there:
        inductance += thickness.inductance
        of_triangles += kernels_of(statics.problem)[here.foil, here.foil].charge[0].real * thickness.elastance
    for part in range(2):
        inductance += here.on_grid[part, rows] @ on_grid[part] @ there.on_grid[part, columns].T
    of_triangles += here.charges @ on_grid[2] @ there.charges.T
    return inductance, (here.divergence.T @ (there.divergence.T @ of_triangles.T)[columns].T)[rows]
