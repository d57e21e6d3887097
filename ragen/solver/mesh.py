"""Triangles on one sector of the copper: thin rows along its edges, where the current crowds, and Delaunay inside."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import Delaunay
from shapely import MultiPolygon, Polygon

from ragen.common.errors import InputError
from ragen.common.units import Integers, Reals, wavelength_mm
from ragen.solver.outline import Contour, Mirrors, following, sectors
from ragen.solver.problem import Problem

MOST_TRIANGLES = 3000  # in the sector; the matrices grow as the square
MOST_OUTLINES = MOST_TRIANGLES * 4 // 6  # a sector has a quarter of them at least, each with six triangles
MOST_VERTICES = 100_000
CORNER_CROWDING = 1.5  # the power by which segments shorten towards a corner
ROW_GROWTH = 4.0
STRIP_ROW = 0.09  # depth of the edge row, over the width of a narrow strip
STRIP_ROWS, WIDE_ROWS = 0.22, 0.1  # where there are several rows, how far they reach, over the width
WIDE = 0.1  # copper wider than this share of the period gets three rows
PATCH = 1 / 11  # copper wider than this share of its perimeter does too; a square's width is 1/8 of it
OPEN_ROUND = 2.5  # in spans of the element; patches and the longest open strips need shorter segments than rings do
LONGEST_ROUND = 3.0  # in wavelengths; a longer outline gets more segments
# A slight shear settles the ties between a rectangle's two diagonals, and the same way at every size.
TIE_BREAK = np.array([[1.0, 1e-5], [0.0, 1.0]])


@dataclass(frozen=True)
class Mesh:
    nodes_mm: Reals
    triangles: Integers  # anticlockwise
    mirrors: Mirrors
    # For triangles of the outermost row: the local cross-section, as an index into `sections_mm`. Otherwise -1.
    section: Integers
    sections_mm: tuple[tuple[float, ...], ...]  # how far each cell across the copper reaches; last, its middle

    @property
    def corners_mm(self) -> Reals:
        return self.nodes_mm[self.triangles]

    @property
    def areas_mm2(self) -> Reals:
        return _areas(self.corners_mm)


def check_intricacy(copper: MultiPolygon) -> None:
    """Refuse at once what has no hope of a mesh, since the attempt could take all the memory."""
    parts = shapely.get_parts(copper)
    outlines, vertices = len(parts) + shapely.get_num_interior_rings(parts).sum(), shapely.get_num_coordinates(copper)
    if outlines > MOST_OUTLINES or vertices > MOST_VERTICES:
        raise InputError(
            f"The element has {outlines:,} outlines with {vertices:,} vertices, and the solver takes at most "
            f"{MOST_OUTLINES:,} with {MOST_VERTICES:,}. Leave out holes and detail far smaller than a wavelength."
        )


def mesh_of(copper: MultiPolygon, problem: Problem, foil: int, mirrors: Mirrors) -> Mesh:
    """Of the sector that these mirrors leave."""
    check_intricacy(copper)
    resolution, densest = problem.resolution, max(each.real for each in problem.media(foil))
    guided_mm = wavelength_mm(problem.frequency_ghz) / math.sqrt(densest)
    corners: list[Reals] = []
    section: list[Integers] = []
    sections: list[tuple[float, ...]] = []
    span_mm = 2 * np.abs(copper.bounds).max()
    for piece in shapely.get_parts(copper):
        # Counts go by the shape and not by its size, so the mesh stretches with the element and Γ stays smooth.
        width_mm, round_mm = 2 * piece.area / piece.length, piece.exterior.length
        is_wide = width_mm > min(PATCH * round_mm, WIDE * problem.period_mm)
        if is_wide or (not piece.interiors and 2 * np.abs(piece.bounds).max() > 0.75 * span_mm):
            round_mm = min(round_mm, OPEN_ROUND * span_mm)
        step_mm = min(round_mm, LONGEST_ROUND * guided_mm) / resolution.segments
        depths, inside = _depths_mm(width_mm, is_wide, problem, foil)
        for contours in sectors(piece, mirrors, step_mm, math.pi / resolution.segments):
            # Each row has two triangles for each segment of the edge.
            segments = sum(_counts(c.vertices, following(c.vertices), step_mm, piece) @ c.is_edge for c in contours)
            _check_count(sum(map(len, corners)) + 2 * len(depths) * segments)
            part, halvings = _triangles(contours, depths, step_mm, piece, is_wide)
            corners.append(part)
            section.append(np.where(halvings < 0, -1, halvings + len(sections)))
            sections += [tuple((np.r_[depths, inside] / 2**times).tolist()) for times in range(halvings.max() + 1)]
    _check_count(sum(map(len, corners)))
    nodes, triangles = np.unique(np.concatenate(corners) @ [1, 1j], return_inverse=True)
    nodes_mm = np.column_stack([nodes.real, nodes.imag])
    return Mesh(nodes_mm, triangles.reshape(-1, 3), mirrors, np.concatenate(section), tuple(sections))


def _check_count(triangles: int) -> None:
    if triangles > MOST_TRIANGLES:
        raise InputError(
            f"The element needs at least {triangles} triangles on one layer, and the solver takes {MOST_TRIANGLES}. "
            'Simplify its outline, make it symmetric in x and y, or set solver.accuracy = "normal".'
        )


def _depths_mm(width_mm: float, is_wide: bool, problem: Problem, foil: int) -> tuple[Reals, Reals]:
    """How far each row reaches in from the edge; and likewise for the cells that follow, up to the copper's middle."""
    on_film = width_mm > 3 * min(problem.beside_mm(foil))
    rows = (3 if is_wide else 2 if on_film else 1) + problem.resolution.extra_rows
    share = WIDE_ROWS if is_wide else STRIP_ROW if rows == 1 else STRIP_ROWS
    deepest = min(share * width_mm, problem.period_mm / 30)
    middle = min(width_mm / 2, 5 * deepest)
    inside = np.linspace(deepest, middle, 6)[1:] if is_wide else np.array([middle])
    return deepest / ROW_GROWTH ** np.arange(rows)[::-1], inside


def _triangles(
    contours: list[Contour], depths_mm: Reals, step_mm: float, piece: Polygon, is_wide: bool
) -> tuple[Reals, Integers]:
    """Corners of the triangles; and for those on the edge how often their rows were halved to fit, else -1."""
    vertices = np.concatenate([contour.vertices for contour in contours])
    is_edge = np.concatenate([contour.is_edge for contour in contours])
    is_corner = np.concatenate([contour.is_corner for contour in contours])
    starts = np.cumsum([0, *(len(contour.vertices) for contour in contours)])
    after = np.concatenate([np.roll(np.arange(*ends), -1) for ends in itertools.pairwise(starts)])
    mitres = np.concatenate([_mitres(contour) for contour in contours])
    halvings = _halvings(vertices, mitres * depths_mm[-1], after, is_edge)
    lines = vertices + np.r_[0, depths_mm][:, None, None] * mitres / 2.0 ** halvings[:, None]  # [row, vertex, xy]

    counts = _counts(vertices, vertices[after], step_mm, piece)
    side = np.repeat(np.arange(len(vertices)), counts)
    along = (np.arange(len(side)) - np.repeat(np.cumsum(counts) - counts, counts)) / counts[side]
    along = _crowded(along, (is_corner & is_edge)[side], (is_corner[after] & is_edge)[side])
    for _ in range(12):
        points = lines[:, side] + along[:, None] * (lines[:, after[side]] - lines[:, side])
        rings = np.split(np.arange(len(side)), np.searchsorted(side, starts[1:-1]))
        then = np.concatenate([np.roll(ring, -1) for ring in rings])
        inside, missing = _interior(points[-1], rings, then, 0.75 * step_mm if is_wide else None)
        if not len(missing):
            break
        # Delaunay keeps any segment that is short enough.
        middles = (along[missing] + np.where(along[then[missing]] > 0, along[then[missing]], 1)) / 2
        side, along = np.insert(side, missing + 1, side[missing]), np.insert(along, missing + 1, middles)
    else:
        raise _too_fine(points[0, missing[0]])

    first = np.flatnonzero(is_edge[side])
    quads = np.stack([points[:-1, first], points[:-1, then[first]], points[1:, then[first]], points[1:, first]], 2)
    # The diagonals of a side's two halves are mirror images, so that they favour neither direction.
    late = (along[first] > 0.499) | ((counts[side[first]] == 1) & (first % 2 == 1))
    quads = np.where(late[:, None, None], np.roll(quads, 1, axis=2), quads)
    rows = quads[:, :, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 2)
    marks = np.full(len(rows) + len(inside), -1)
    marks[: 2 * len(first)] = np.repeat(np.minimum(halvings, halvings[after])[side[first]], 2)
    return np.concatenate([rows, inside]), marks


def _counts(starts: Reals, ends: Reals, step_mm: float, piece: Polygon) -> Integers:
    """Segments on each side. A ring's inner edge gets as many as its outer edge, whatever the ring's size."""
    needs = np.hypot(*(ends - starts).T) / step_mm
    if len(piece.interiors) == 1 and (hole := piece.interiors[0]).length > piece.exterior.length / 2:
        on_hole = shapely.dwithin(hole, shapely.points((starts + ends) / 2), 1e-3 * step_mm)
        needs[on_hole] *= min(piece.exterior.length / hole.length, 2)
    return np.ceil(needs - 0.01).astype(int).clip(1)


def _mitres(contour: Contour) -> Reals:
    """How each vertex moves when the edges move inwards by 1, and the cuts stay."""
    sides = following(contour.vertices) - contour.vertices
    normals = sides @ [[0, 1], [-1, 0]] / np.hypot(*sides.T)[:, None]
    before, is_edge, after_edge = np.roll(normals, 1, axis=0), contour.is_edge, np.roll(contour.is_edge, 1)
    cosine = np.sum(normals * before, axis=1, keepdims=True)
    mitres = (normals + before) / np.maximum(1 + cosine, 1e-3)
    edge, cut = np.where(is_edge[:, None], normals, before), np.where(is_edge[:, None], before, normals)
    along_cut = (edge - cosine * cut) * (abs(cut) < 0.5) / np.maximum(1 - cosine**2, 1e-3)
    return np.where((is_edge & after_edge)[:, None], mitres, along_cut * (is_edge | after_edge)[:, None])


def _halvings(vertices: Reals, moves: Reals, after: Integers, is_edge: Reals) -> Integers:
    """How often each vertex's move must be halved, so that no side's rows fold over or run into another's."""
    halvings = np.zeros(len(vertices), int)
    for _ in range(24):
        moved = vertices + 1.2 * moves / 2.0 ** halvings[:, None]
        quads = np.stack([vertices, vertices[after], moved[after], moved], axis=1)
        bad = is_edge & (_areas(quads[:, [[0, 1, 2], [1, 2, 3], [2, 3, 0], [3, 0, 1]]]) <= 0).any(axis=1)
        bad |= np.sum((moved[after] - moved) * (vertices[after] - vertices), axis=1) <= 0
        if not bad.any():
            shapes = shapely.convex_hull(shapely.multipoints(quads))
            one, other = shapely.STRtree(shapes).query(shapes, "intersects")
            bad[one[(one != other) & (after[one] != other) & (after[other] != one)]] = True
        if not bad.any():
            return halvings
        halvings[np.union1d(np.flatnonzero(bad), after[bad])] += 1
    edges = shapely.linestrings(np.stack([vertices, vertices[after]], axis=1)[bad])
    crowds = shapely.dwithin(edges[:, None], shapely.points(vertices), 1e-6 * abs(moves).max()).sum(axis=0)
    raise _too_fine(vertices[np.argmax(crowds)])


def _crowded(along: Reals, at_start: Reals, at_end: Reals) -> Reals:
    """Even places from 0 to 1, moved towards whichever ends are corners."""
    power = CORNER_CROWDING
    both = np.where(along < 0.5, (2 * along) ** power / 2, 1 - (2 - 2 * along) ** power / 2)
    return np.select([at_start & at_end, at_start, at_end], [both, along**power, 1 - (1 - along) ** power], along)


def _interior(boundary: Reals, rings: list[Integers], then: Integers, spacing: float | None) -> tuple[Reals, Integers]:
    """Delaunay triangles within the innermost row, and the boundary's segments that they fail to follow."""
    region = Polygon(boundary[rings[0]], [boundary[ring] for ring in rings[1:]])
    low, high = boundary.min(axis=0), boundary.max(axis=0)
    lattice = _lattice(region, spacing) if spacing else np.empty((0, 2))
    # A frame keeps the boundary off the hull, where points in a line would give flat triangles.
    frame = (low + high) / 2 + 2 * (high - low).max() * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
    points = np.concatenate([boundary, lattice, frame])
    triangles = Delaunay(points @ TIE_BREAK).simplices.astype(int)
    triangles = triangles[shapely.contains_xy(region, *points[triangles].mean(axis=1).T)]
    sides = triangles * len(points) + np.roll(triangles, -1, axis=1)
    return points[triangles], np.flatnonzero(~np.isin(np.arange(len(then)) * len(points) + then, sides))


def _lattice(region: Polygon, spacing: float) -> Reals:
    """Points of a square lattice that lie well within the region."""
    low, high = np.reshape(region.bounds, (2, 2)) // spacing
    x, y = np.meshgrid(*(spacing * np.arange(first, last + 1) for first, last in zip(low, high, strict=True)))
    points = np.column_stack([x.ravel(), y.ravel()])
    points = points[shapely.contains_xy(region, *points.T)]
    return points[shapely.distance(region.boundary, shapely.points(points)) > 0.55 * spacing]


def _areas(corners: Reals) -> Reals:
    one, other = corners[..., 1, :] - corners[..., 0, :], corners[..., 2, :] - corners[..., 0, :]
    return (one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0]) / 2


def _too_fine(point_mm: Reals) -> InputError:
    return InputError(
        f"The element cannot be meshed near x = {point_mm[0]:.4g} mm, y = {point_mm[1]:.4g} mm, where its outline "
        "touches itself or has a sliver. Join the copper there, or open the gap."
    )
