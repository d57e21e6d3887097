"""The static matrices of one element: inductance and elastance between its sector and each copy of that nearby."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from shapely import MultiPolygon

from ragen.common.units import Complexes, Integers, Reals
from ragen.solver.currents import Currents, couplings, currents_on
from ragen.solver.edges import factors_of
from ragen.solver.grid import Copy, Grid, Signs, character, grid_of
from ragen.solver.kernel import kernel_of
from ragen.solver.mesh import mesh_of
from ragen.solver.problem import Problem


@dataclass(frozen=True)
class Block:
    """The whole potentials of one copy. Their long-range parts come off later, on the grid."""

    inductance: Reals  # between unknowns
    elastance: Complexes  # between the triangles' charge densities
    tail: Reals  # between triangles


@dataclass(frozen=True)
class Statics:
    problem: Problem
    currents: Currents
    grid: Grid
    blocks: dict[Copy, Block]
    direct: dict[Signs, tuple[Reals, Reals]]  # inductance and elastance within the element, in free space
    divergence: csr_array  # [triangle, unknown]
    on_grid: Reals  # [J_x, J_y or divergence, unknown, node]: sources on the grid with the same smooth fields
    shares: Reals  # [triangle, point, node]: interpolation from the grid to the integration points
    thickness: Reals  # [unknown, unknown], from edges.Factors
    loss: Reals
    charge_thickness: Reals  # [triangle]


@dataclass(frozen=True)
class Family:
    """The currents of one parity, which do not couple to the others at normal incidence."""

    parity: Signs
    unknowns: Integers
    inductance: Reals  # in the lattice, at normal incidence
    elastance: Reals
    extra_inductance: Reals  # the part of those that is due to edges and thickness
    extra_elastance: Reals
    sheet_current: Reals  # takes a current to that of the thin sheet with the same potential


def statics_of(copper: MultiPolygon, problem: Problem) -> Statics:
    mesh, kernel = mesh_of(copper, problem), kernel_of(problem)
    currents, grid = currents_on(mesh), grid_of(problem, mesh.mirrors)
    blocks: dict[Copy, Block] = {}
    direct = {}
    for flip, step in grid.long_range:
        back = blocks.get((flip, (-flip[0] * step[0], -flip[1] * step[1])))
        if back is not None:  # reciprocity
            blocks[flip, step] = Block(back.inductance.T, back.elastance.T, back.tail.T)
            continue
        shift_mm = problem.period_mm * np.array(step)
        images = [
            couplings(currents, np.array(flip), shift_mm, depth, charge_only=not strength)
            for depth, strength in zip(kernel.depths_mm, kernel.current, strict=True)
        ]
        inductances, elastances, tails = zip(*images, strict=True)
        inductance = np.tensordot(kernel.current, np.broadcast_arrays(*inductances), 1)
        blocks[flip, step] = Block(inductance, np.tensordot(kernel.charge, elastances, 1), tails[0])
        if step == (0, 0):
            direct[flip] = inductances[0], elastances[0]

    count = len(mesh.triangles)
    along_x, along_y = grid.interpolation(currents.points_mm)
    shares = (along_x[..., None] * along_y[..., None, :]).reshape(*along_x.shape[:2], -1)
    plain, with_x, with_y = (currents.weights[:, :3] @ shares).transpose(1, 0, 2)
    a_x, a_y, b = (currents.basis[part * count : (part + 1) * count] for part in range(3))
    on_grid = np.array([a_x.T @ plain + b.T @ with_x, a_y.T @ plain + b.T @ with_y, 2 * (b.T @ plain)])
    factors = factors_of(mesh, problem)
    thickness, loss = (currents.overlap(factor).toarray() for factor in (factors.current_mm, factors.loss))
    charge_thickness = factors.charge_mm * mesh.areas_mm2
    return Statics(problem, currents, grid, blocks, direct, 2 * b, on_grid, shares, thickness, loss, charge_thickness)


def family_of(statics: Statics, parity: Signs) -> Family:
    # Current crosses a mirror line only where the charge is odd about it.
    unknowns = np.flatnonzero(~(statics.currents.on_mirror & (np.array(parity) > 0)).any(axis=1))
    pairs, divergence = np.ix_(unknowns, unknowns), statics.divergence[:, unknowns].T

    def summed(matrices: list[tuple[Signs, Reals]]) -> Reals:
        total = np.zeros_like(matrices[0][1])
        for flip, matrix in matrices:
            (np.add if character(parity, flip) > 0 else np.subtract)(total, matrix, out=total)
        return (total + total.T) / 2

    def between_unknowns(elastance: Reals) -> Reals:
        return divergence @ (divergence @ elastance).T

    own_inductance = summed([(flip, own[0]) for flip, own in statics.direct.items()])[pairs]
    own_elastance = summed([(flip, own[1]) for flip, own in statics.direct.items()])
    extra_inductance, sheet_current = _thickened(own_inductance, statics.thickness[pairs])
    extra_elastance = between_unknowns(_thickened(own_elastance, np.diag(statics.charge_thickness))[0])

    sources = statics.on_grid[:, unknowns]
    along_x, along_y, of_charge = (
        sources[part] @ statics.grid.periodic[parity][part] @ sources[part].T for part in range(3)
    )
    inductance = summed([(flip, block.inductance) for (flip, _), block in statics.blocks.items()])[pairs]
    elastance = summed([(flip, block.elastance.real) for (flip, _), block in statics.blocks.items()])
    return Family(
        parity,
        unknowns,
        inductance + along_x + along_y + extra_inductance,
        between_unknowns(elastance) + of_charge + kernel_of(statics.problem).charge[0].real * extra_elastance,
        extra_inductance,
        extra_elastance,
        sheet_current,
    )


def _thickened(sheet: Reals, lost: Reals) -> tuple[Reals, Reals]:
    """The change S(S + M)⁻¹S - S, which is -M to first order but leaves every energy positive; and (S + M)⁻¹S."""
    share = np.linalg.solve(sheet + lost, lost)
    return lost @ share - lost, np.eye(len(sheet)) - share
