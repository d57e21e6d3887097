"""One state of the element, alone on the stack: the cell solver's modes, and their sources on the common grids."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ragen.common.units import Complexes, Flags, Reals
from ragen.geometry.shapes import Shape
from ragen.solver.currents import POINTS, WEIGHTS, Currents
from ragen.solver.finite.gaps import Gaps
from ragen.solver.finite.quadrants import FLIPS, MIRRORED, Quadrants
from ragen.solver.grid import flips_of, signs_in
from ragen.solver.harmonics import turning
from ragen.solver.modes import Modes
from ragen.solver.problem import Problem
from ragen.solver.shapes import modes_for

NODES_PER_CUT = 12  # a triangle's sides are cut into one more part for each so many nodes, to be as fine as the grid


@dataclass(frozen=True)
class Sample:
    near: Complexes  # as Modes.near, within the element
    loss: Reals
    weights: Reals  # [mode]: its usual amplitude, beside the strongest
    members: Flags  # [parity, mode]: it has a part in that parity
    sources: Reals  # those parts on the coarse grid, one parity after another, in single precision

    @property
    def is_symmetric(self) -> bool:
        """In both x and y, so that each mode has one parity."""
        return bool(self.members.sum() == len(self.weights))

    def by_parity(self, sources: Reals) -> list[Reals]:
        return np.split(sources, np.cumsum(self.members.sum(axis=1))[:-1], axis=2)


def samples_of(
    problem: Problem, shapes: Sequence[Shape], rotations_deg: Reals, gaps: Gaps
) -> list[tuple[Sample, Reals]]:
    """For each shape and rotation the sample, and its sources on the fine grid."""
    by_shape = modes_for(problem, shapes, rotations_deg.tolist())
    return [_sample(modes, gaps) for by_rotation in by_shape for modes in by_rotation.values()]


def _sample(modes: Modes | None, gaps: Gaps) -> tuple[Sample, Reals]:
    assert modes is not None
    mirrors, count = modes.mirrors, gaps.fine.count
    if not modes.rotation_deg:
        members = np.array([(modes.parities * mirrors * parity >= 0).all(axis=1) for parity in FLIPS])
    else:  # of two mirrors, the half turn that they make together is left
        members = np.array([modes.parities.prod(axis=1) * all(mirrors) * x * y >= 0 for x, y in FLIPS])
    parities, owners = np.nonzero(members)
    on_fine = np.zeros((len(modes.loss), 3, len(owners), count**2))
    for foil, (currents, amplitudes) in modes.on_meshes.items():
        for quadrant, sources in _in_quadrants(currents, modes, amplitudes, gaps.fine).items():
            on_fine[foil] += MIRRORED[parities, quadrant].T[..., None] * sources[:, owners]
    along_x, along_y = gaps.coarse.shares(gaps.fine.axes_mm.T)
    on_coarse = (along_x.T @ on_fine.reshape(-1, count, count) @ along_y).reshape(*on_fine.shape[:3], -1)
    # Unlike neighbours drive the weak modes harder than equal ones do, hence the root.
    near, weights = modes.near[:, len(modes.steps_mm) // 2].copy(), np.sqrt(modes.strengths / modes.strengths.max())
    return Sample(near, modes.loss, weights, members, on_coarse.astype(np.float32)), on_fine.astype(np.float32)


def _in_quadrants(currents: Currents, modes: Modes, amplitudes: Reals, grid: Quadrants) -> dict[int, Reals]:
    """[J_x, J_y or divergence, mode, node]. The modes have unit energy in one sector, and here in the whole element."""
    flips = flips_of(currents.mesh.mirrors)
    if not modes.rotation_deg:  # each mode's parity stands for its other sectors
        return _on_grid(currents, amplitudes * math.sqrt(len(flips)), np.eye(2), grid)
    found: dict[int, Reals] = {}
    for flip in flips:
        mirrored = amplitudes * signs_in(modes.parities, flip) / math.sqrt(len(flips))
        for quadrant, sources in _on_grid(
            currents, mirrored, np.diag(flip) @ turning(modes.rotation_deg), grid
        ).items():
            found[quadrant] = found.get(quadrant, 0) + sources
    return found


def _on_grid(currents: Currents, amplitudes: Reals, placing: Reals, grid: Quadrants) -> dict[int, Reals]:
    """For each quadrant that the mesh reaches, once its rows of x and y are multiplied by `placing`."""
    mesh = currents.mesh
    rule, rule_weights = _finer_rule(math.ceil(grid.count / NODES_PER_CUT))
    corners_mm = mesh.corners_mm @ placing
    points = rule @ corners_mm
    from_centre = points - corners_mm.mean(axis=1, keepdims=True)
    quadrant_of = 2 * (points[..., 0] < 0) + (points[..., 1] < 0)
    coefficients = (currents.basis @ amplitudes).reshape(3, len(points), -1).swapaxes(1, 2)
    coefficients[:2] = np.tensordot(placing.T, coefficients[:2], 1)
    found = {}
    for quadrant in np.unique(quadrant_of).tolist():
        used = (quadrant_of == quadrant).any(axis=1)
        weights = (quadrant_of[used] == quadrant) * rule_weights * mesh.areas_mm2[used, None]
        along_x, along_y = grid.shares(abs(points[used]))
        plain, with_x, with_y = (
            ((along_x * (weights * moment)[..., None]).swapaxes(1, 2) @ along_y).reshape(len(weights), -1)
            for moment in (1, *from_centre[used].transpose(2, 0, 1))
        )
        a_x, a_y, b = coefficients[:, :, used]
        found[quadrant] = np.array([a_x @ plain + b @ with_x, a_y @ plain + b @ with_y, 2 * b @ plain])
    return found


def _finer_rule(parts: int) -> tuple[Reals, Reals]:
    """Barycentric points and weights, for a triangle whose sides are cut into equal parts."""
    corners = [[(i, j), (i + 1, j), (i, j + 1)] for i in range(parts) for j in range(parts - i)]
    corners += [[(i + 1, j + 1), (i, j + 1), (i + 1, j)] for i in range(parts) for j in range(parts - i - 1)]
    points = (POINTS @ np.array(corners) / parts).reshape(-1, 2)
    return np.column_stack([points, 1 - points.sum(axis=1)]), np.tile(WEIGHTS, len(corners)) / len(corners)
