"""Rao-Wilton-Glisson currents on a mesh, and their integrals against 1/R (docs/solver.md, equation 7).

On each triangle a current is a + b·(r - centre), and is held as three numbers: a_x, a_y and b. Its divergence is 2b.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ragen.common.units import Flags, Integers, Reals
from ragen.solver.mesh import Mesh

# Dunavant's rule of degree 4: barycentric points, and weights.
_NEAR, _FAR = 0.091576213509771, 0.445948490915965
POINTS = np.concatenate([_NEAR + np.eye(3) * (1 - 3 * _NEAR), _FAR + np.eye(3) * (1 - 3 * _FAR)])
WEIGHTS = np.repeat([0.109951743655322, 0.223381589678011], 3)
# Four moments of a side's share of ∫1/R dA, three of its ∫R dl, and one of its share of ∫R dA.
MOMENTS = [slice(0, 4), slice(4, 7), slice(7, 8)]
CHUNK = 16_000  # pairs of a point and a side that are worked on at once, to stay in the processor's cache


@dataclass(frozen=True)
class Currents:
    mesh: Mesh
    sides: Integers  # [side, end]: the nodes of each of the mesh's sides, once
    signs: csr_array  # [triangle, side]: 1 where the triangle lies on the side's left, -1 on its right
    basis: csr_array  # [a_x, a_y or b × triangle, unknown]: a unit current across one side
    on_mirror: Flags  # [unknown, x or y]: that side lies on the mirror line, and the current goes on in the image
    points_mm: Reals  # [triangle, point, xy] for integration
    weights: Reals  # [triangle, moment, point]: the weights times 1, x, y and x² + y² about the centre

    def overlap(self, factors: Reals) -> csr_array:
        """∫ factor·f·f' between the unknowns, with one factor for each triangle."""
        area, _, _, spread = self.weights.sum(axis=2).T
        return self.basis.T @ self.basis.multiply((np.array([area, area, spread]) * factors).reshape(-1, 1))

    def at_points(self, amplitudes: Reals) -> Reals:
        """J_x, J_y and the divergence at the integration points, [3, triangle, point, column of `amplitudes`]."""
        a_x, a_y, b = (self.basis @ amplitudes).reshape(3, len(self.points_mm), 1, -1)
        x, y = (self.points_mm - self.points_mm.mean(axis=1, keepdims=True)).transpose(2, 0, 1)[..., None]
        return np.array([a_x + b * x, a_y + b * y, 2 * b * np.ones_like(x)])


def currents_on(mesh: Mesh) -> Currents:
    count, corners, areas = len(mesh.triangles), mesh.corners_mm, mesh.areas_mm2
    starts, ends = np.roll(mesh.triangles, -1, axis=1), np.roll(mesh.triangles, -2, axis=1)  # opposite each corner
    keys = np.minimum(starts, ends) * len(mesh.nodes_mm) + np.maximum(starts, ends)
    keys, side, uses = np.unique(keys.ravel(), return_inverse=True, return_counts=True)
    sides = np.column_stack(np.divmod(keys, len(mesh.nodes_mm)))
    triangle, sign = np.repeat(np.arange(count), 3), np.where(starts < ends, 1.0, -1.0).ravel()

    on_mirror = (mesh.nodes_mm[sides] == 0).all(axis=1) & mesh.mirrors
    carries = (uses == 2) | on_mirror.any(axis=1)
    centres = corners.mean(axis=1, keepdims=True)
    values = np.vstack([(centres - corners).reshape(-1, 2).T, np.ones(3 * count)]) * sign / (2 * areas[triangle])
    rows = (triangle + count * np.arange(3)[:, None]).ravel()
    basis = csr_array((values.ravel(), (rows, np.tile(side, 3))), shape=(3 * count, len(sides)))

    points = POINTS @ corners
    x, y = (points - centres).transpose(2, 0, 1)
    moments = np.stack([np.ones_like(x), x, y, x**2 + y**2], axis=1)
    signs = csr_array((sign, (triangle, side)), shape=(count, len(sides)))
    weights = moments * WEIGHTS * areas[:, None, None]
    return Currents(mesh, sides, signs, basis[:, np.flatnonzero(carries)], on_mirror[carries], points, weights)


def couplings(
    currents: Currents, source: Currents, flip: Reals, shift_mm: Reals, depth_mm: float, *, charge_only: bool
) -> tuple[Reals, Reals, Reals]:
    """Integrals between a mesh and a source that is mirrored by `flip`, then shifted and lowered.

    They are of f·f'/4πR between unknowns, and of 1/4πR and -R/4π between triangles.
    With `charge_only`, the first and the last are left as zero.
    The integral over the source is exact, as a sum over its sides. That over the observer is numerical.
    """
    mesh, count = source.mesh, len(currents.points_mm)
    points = (currents.points_mm - shift_mm) * flip  # as the source sees them
    weights = currents.weights * np.array([1, *flip, 1])[:, None] / (4 * math.pi)
    start, end = mesh.nodes_mm[source.sides.T]
    lengths = np.hypot(*(end - start).T)
    tangents = (end - start) / lengths[:, None]
    normals = tangents @ [[0, -1], [1, 0]]  # out of the triangle on the left
    along, across = (np.vstack([-axis.T, np.sum(axis * start, axis=1)]) for axis in (tangents, normals))

    sums = np.empty((count, 1 if charge_only else 8, len(lengths)))  # [observer, moment, side]
    located = np.concatenate([points, np.ones((count, len(POINTS), 1))], axis=2)
    step = max(CHUNK // (len(lengths) * len(POINTS)), 1)
    for chunk in (slice(first, first + step) for first in range(0, count, step)):
        here = located[chunk].reshape(-1, 3)
        terms = _side_terms(here @ along, here @ across, lengths, depth_mm, charge_only)
        for term, places in zip(terms, [slice(0, 1)] if charge_only else MOMENTS, strict=True):
            moments = weights[chunk, : places.stop - places.start]
            np.matmul(moments, term.reshape(len(moments), len(POINTS), -1), out=sums[chunk, places])

    if charge_only:
        return np.zeros(()), (source.signs @ sums[:, 0].T).T, np.zeros(())

    # From here on the source comes first: [source, observer].
    by_side = np.ascontiguousarray(sums.transpose(1, 2, 0))
    plain, with_x, with_y, with_square, tail = (source.signs @ by_side[moment] for moment in (0, 1, 2, 3, 7))
    normal_x, normal_y = normals.T[:, :, None]
    apart_x, apart_y = points.mean(axis=1).T[:, None] - mesh.corners_mm.mean(axis=1).T[:, :, None]
    local = np.zeros((3, len(plain), 3, count))
    local[0, :, 0], local[1, :, 1] = flip[0] * plain, flip[1] * plain
    local[0, :, 2], local[1, :, 2] = with_x, with_y
    # ∫(r' - r)/R is the sum of normal·∫R dl. Adding (r - source's centre)·∫1/R refers it to that centre.
    local[2, :, 0] = flip[0] * (source.signs @ (normal_x * by_side[4]) + with_x + apart_x * plain)
    local[2, :, 1] = flip[1] * (source.signs @ (normal_y * by_side[4]) + with_y + apart_y * plain)
    local[2, :, 2] = source.signs @ (normal_x * by_side[5] + normal_y * by_side[6])
    local[2, :, 2] += with_square + apart_x * with_x + apart_y * with_y
    inductance = currents.basis.T @ (source.basis.T @ local.reshape(-1, 3 * count)).T
    return inductance, plain.T, (tail + depth_mm**2 * plain).T / -3


def _side_terms(start: Reals, across: Reals, lengths: Reals, depth: float, charge_only: bool) -> list[Reals]:
    """For a side that begins `start` along from the observer and lies `across` from it (Wilton and others, 1984)."""
    end = start + lengths
    square = across * across
    if depth:
        square += depth**2
    to_start, to_end = np.sqrt(start * start + square), np.sqrt(end * end + square)
    logarithm = np.log1p(2 * lengths / (to_start + to_end - lengths))
    potential = across * logarithm
    if depth:
        # The difference of two arctangents, as one.
        under_start, under_end = square + depth * to_start, square + depth * to_end
        rise = across * (end * under_start - start * under_end)
        potential -= depth * np.arctan2(rise, under_start * under_end + across * across * start * end)
    if charge_only:
        return [potential]
    reach = square * logarithm
    reach += end * to_end
    reach -= start * to_start
    reach *= 0.5
    return [potential, reach, across * reach]
