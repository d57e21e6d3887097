"""One foil's copper by itself, in one sector: all about it that neither the lattice nor a turn changes."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import shapely
from scipy.linalg import lu_factor
from scipy.linalg.lapack import dgetri
from scipy.sparse import csr_array, diags_array
from shapely import MultiPolygon, Polygon

from ragen.common.units import Complexes, Integers, Reals
from ragen.geometry.shapes import Shape
from ragen.solver.currents import Currents, couplings, currents_on
from ragen.solver.edges import factors_of
from ragen.solver.grid import Grid, Signs, character, flips_of, grid_of
from ragen.solver.kernel import Kernel, kernels_of
from ragen.solver.mesh import check_intricacy, mesh_of
from ragen.solver.outline import Mirrors, upright
from ragen.solver.problem import Problem


@dataclass(frozen=True)
class Block:
    """The whole potentials of a copy of some sector. Their long-range parts come off on the grid."""

    inductance: Reals  # between unknowns
    elastance: Complexes  # between the triangles' charge densities
    tail: Reals  # between triangles


@dataclass(frozen=True)
class Thickness:
    """What edges and thickness add between the currents of one parity (docs/solver.md, equation 9)."""

    unknowns: Integers
    inductance: Reals
    elastance: Reals  # between triangles, in free space
    to_walls: Reals  # takes a current to what it has more than the thin sheet with the same potential


@dataclass(frozen=True)
class Copper:
    foil: int
    outline: MultiPolygon
    hull: Polygon  # of the sector
    currents: Currents
    grid: Grid
    divergence: csr_array  # [triangle, unknown]
    on_grid: Reals  # [J_x, J_y or divergence, unknown, node]: sources on the grid with the same smooth fields
    charges: Reals  # [triangle, node]: the same for a unit density of charge
    shares: Reals  # [triangle, point, node]: interpolation from the grid to the integration points
    blocks: dict[Signs, Block]  # with each of its mirror images
    thickness: dict[Signs, Thickness]  # by parity
    loss: csr_array  # [unknown, unknown], from edges.Factors


@dataclass(frozen=True)
class Etching:
    """A shape that is ready for the lattice. It is meshed with its mirror lines on the axes."""

    problem: Problem
    coppers: tuple[Copper, ...]  # of the foils that have any
    mirrors: Mirrors
    rotation_deg: float  # from the mesh to the shape


def etching_of(shape: Shape, problem: Problem, last: Etching | None = None) -> Etching:
    """Foils that have not changed since the `last` shape of this problem are taken over from it."""
    for outline in shape:
        check_intricacy(outline)
    shape, mirrors, rotation_deg = upright(shape)
    known = {(each.foil, each.outline): each for each in last.coppers} if last and last.mirrors == mirrors else {}
    coppers = [
        known.get((foil, outline)) or _copper(outline, problem, foil, mirrors)
        for foil, outline in zip(range(len(problem.stack.foils)), shape, strict=True)
        if not outline.is_empty
    ]
    return Etching(problem, tuple(coppers), mirrors, rotation_deg)


def block_of(kernel: Kernel, currents: Currents, source: Currents, flip: Signs, shift_mm: Reals) -> Block:
    return _with_images(kernel, _images(kernel, currents, source, flip, shift_mm))


def _copper(outline: MultiPolygon, problem: Problem, foil: int, mirrors: Mirrors) -> Copper:
    mesh, kernel = mesh_of(outline, problem, foil, mirrors), kernels_of(problem)[foil, foil]
    currents, grid, count = currents_on(mesh), grid_of(mesh, problem, foil), len(mesh.triangles)
    blocks, direct = {}, {}
    for flip in flips_of(mirrors):
        images = _images(kernel, currents, currents, flip, np.zeros(2))
        blocks[flip], direct[flip] = _with_images(kernel, images), images[0]

    shares = grid.shares(currents.points_mm)
    plain, with_x, with_y = (currents.weights[:, :3] @ shares).transpose(1, 0, 2)
    a_x, a_y, b = (currents.basis[part * count : (part + 1) * count] for part in range(3))
    on_grid = np.array([a_x.T @ plain + b.T @ with_x, a_y.T @ plain + b.T @ with_y, 2 * (b.T @ plain)])

    factors, thickness = factors_of(mesh, problem, foil), {}
    of_current, of_charge = currents.overlap(factors.current_mm), diags_array(factors.charge_mm * mesh.areas_mm2)
    for parity in direct:
        # Current crosses a mirror line only where the charge is odd about it.
        unknowns = np.flatnonzero(~(currents.on_mirror & (np.array(parity) > 0)).any(axis=1))
        inductance, elastance = (
            reduce(np.add, (character(parity, flip) * each[part] for flip, each in direct.items())) for part in range(2)
        )
        extra, to_walls = _thickened(inductance[unknowns][:, unknowns], of_current[unknowns][:, unknowns])
        thickness[parity] = Thickness(unknowns, extra, _thickened(elastance, of_charge.tocsr())[0], to_walls)
    hull, loss = shapely.multipoints(mesh.nodes_mm).convex_hull, currents.overlap(factors.loss)
    return Copper(foil, outline, hull, currents, grid, 2 * b, on_grid, plain, shares, blocks, thickness, loss)


def _images(
    kernel: Kernel, currents: Currents, source: Currents, flip: Signs, shift_mm: Reals
) -> list[tuple[Reals, Reals, Reals]]:
    return [
        couplings(currents, source, np.array(flip), shift_mm, depth, charge_only=not strength)
        for depth, strength in zip(kernel.depths_mm, kernel.current, strict=True)
    ]


def _with_images(kernel: Kernel, images: list[tuple[Reals, Reals, Reals]]) -> Block:
    inductance, elastance, tail = images[0]
    elastance = kernel.charge[0] * elastance
    for current, charge, image in zip(kernel.current[1:], kernel.charge[1:], images[1:], strict=True):
        inductance, elastance = inductance + current * image[0], elastance + charge * image[1]
    return Block(inductance, elastance, tail)


def _thickened(sheet: Reals, lost: csr_array) -> tuple[Reals, Reals]:
    """The change S(S + M)⁻¹S - S, which is -M to first order but leaves every energy positive; and (S + M)⁻¹M."""
    # M is sparse, so the inverse costs half as much as a solve for all of its columns.
    dense = lost.toarray()
    inverse, _ = dgetri(*lu_factor((sheet + sheet.T) / 2 + dense, check_finite=False), 64 * len(sheet), True)
    share = np.ascontiguousarray((lost @ inverse.T).T)
    return lost @ share - dense, share
