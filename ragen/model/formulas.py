"""An element's vertices as polynomials of its sizes, found from its geometry alone, before it is turned.

Every built-in kind is linear in its sizes. A user's element may need a higher degree, and where it has a kink or
changes its vertices, another span of sizes with formulas of its own.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, product

import numpy as np
import shapely
from numpy.polynomial.polynomial import polyvander2d
from shapely import MultiPolygon

from ragen.common.units import Reals
from ragen.elements import Element
from ragen.elements.base import copper_layers, shape_of, state_names
from ragen.geometry.shapes import Shape

TOLERANCE_MM = 1e-4
HIGHEST_DEGREE = 8
SAMPLES = 240
PAIR_SAMPLES = 25  # along each of two sizes

Pieces = tuple[tuple[int, tuple[int, ...]], ...]  # each one's foil, and the vertices in its outline and its holes


@dataclass(frozen=True)
class Span:
    low_mm: float
    high_mm: float
    pieces: Pieces
    coefficients: Reals  # [power of the size, power of the second size, x or y of each vertex in turn]
    size2_mm: float | None = None  # where it holds for that second size alone


def one_span(sizes_mm: Reals, shapes: Sequence[Shape]) -> Span | None:
    """Formulas that give all of these shapes from their sizes [shape, first or second], if there are any."""
    runs = list(_runs(sizes_mm, shapes))
    return _fit(*runs[0]) if len(runs) == 1 else None


def fixed_span(sizes_mm: Reals, shape: Shape) -> Span:
    """For that one shape."""
    pieces, _, vertices = next(_runs(sizes_mm[None], [shape]))
    return Span(float(sizes_mm[0]), float(sizes_mm[0]), pieces, vertices[None].round(7))


def spans(element: Element, sweep_mm: Reals, sweep2_mm: Reals | None = None) -> list[Span]:
    """In rising order. They hold every size of the sweep, and all between but for a sliver at each break.

    Where no one set of formulas follows two sizes, each second size of the sweep has spans of its own.
    """
    if sweep2_mm is None:
        return _along_the_size(element, sweep_mm)
    pairs = np.array(list(product(*(np.linspace(each[0], each[-1], PAIR_SAMPLES) for each in (sweep_mm, sweep2_mm)))))
    if (span := one_span(pairs, [_upright(element, *pair) for pair in pairs])) and span.pieces:
        return [span]
    return [
        replace(span, size2_mm=size2_mm)
        for size2_mm in sweep2_mm.tolist()
        for span in _along_the_size(element, sweep_mm, size2_mm)
    ]


def _upright(element: Element, *sizes_mm: float) -> Shape:
    """Not turned; and empty where it cannot be drawn."""
    try:
        return shape_of(element, [*sizes_mm, *[0.0] * ("rotation_deg" in state_names(element))])
    except ValueError:
        return (MultiPolygon(),) * len(copper_layers(element))


def _along_the_size(element: Element, sweep_mm: Reals, *size2_mm: float) -> list[Span]:
    between = math.ceil(SAMPLES / (len(sweep_mm) - 1))
    sizes_mm = np.linspace(sweep_mm[0], sweep_mm[-1], between * (len(sweep_mm) - 1) + 1)
    swept = set(sizes_mm[::between].tolist())
    found = []
    for run in _runs(sizes_mm[:, None], [_upright(element, size, *size2_mm) for size in sizes_mm]):
        found += [span for span in _split(*run) if span.low_mm < span.high_mm or span.low_mm in swept]
    return [span for span in found if span.pieces]


def _runs(sizes_mm: Reals, shapes: Sequence[Shape]) -> Iterator[tuple[Pieces, Reals, Reals]]:
    """Unbroken runs of shapes with like vertices: their pieces, their sizes, and [size, x or y of each vertex]."""
    pieces, owners = shapely.get_parts([copper for shape in shapes for copper in shape], return_index=True)
    piece_shape, piece_foil = (each.tolist() for each in np.divmod(owners, len(shapes[0])))
    rings, ring_piece = shapely.get_rings(pieces, return_index=True)
    lengths = shapely.get_num_coordinates(rings)
    points = np.delete(shapely.get_coordinates(rings), np.cumsum(lengths) - 1, axis=0) @ np.array([1, 1j])
    counts: list[list[tuple[int, tuple[int, ...]]]] = [[] for _ in shapes]
    for piece, own in groupby(zip(ring_piece.tolist(), lengths.tolist(), strict=True), key=lambda ring: ring[0]):
        counts[piece_shape[piece]].append((piece_foil[piece], tuple(length - 1 for _, length in own)))

    first_size = first_point = 0
    for like, run in groupby(map(tuple, counts)):
        sizes, ring_lengths = len(list(run)), [length for _, piece in like for length in piece]
        vertices = points[first_point : first_point + sizes * sum(ring_lengths)].reshape(sizes, -1)
        for ring in np.split(vertices, np.cumsum(ring_lengths), axis=1)[:-1]:
            # A union may begin an outline anywhere, so each is begun where it best follows the one before.
            spectra = np.fft.fft(ring)
            shifts = np.cumsum(np.fft.ifft(spectra[1:] * spectra[:-1].conj()).real.argmax(axis=1))
            ring[1:] = np.take_along_axis(ring[1:], (np.arange(ring.shape[1]) + shifts[:, None]) % ring.shape[1], 1)
        yield like, sizes_mm[first_size : first_size + sizes], vertices.view(float)
        first_size, first_point = first_size + sizes, first_point + vertices.size


def _split(pieces: Pieces, sizes_mm: Reals, vertices: Reals) -> Iterator[Span]:
    """The longest span that one set of formulas follows, and so on from its end."""
    start = 0
    while start < len(sizes_mm):
        span, end = _longest(pieces, sizes_mm[start:], vertices[start:])
        yield span
        start += end


def _longest(pieces: Pieces, sizes_mm: Reals, vertices: Reals) -> tuple[Span, int]:
    def fit(end: int) -> Span | None:
        return _fit(pieces, sizes_mm[:end], vertices[:end])

    end = len(sizes_mm)
    if (span := fit(end)) is None:
        end = bisect_left(range(end), True, lo=2, key=lambda end: fit(end) is None) - 1
        span = fit(end)
    assert span is not None  # a single size always fits
    return span, end


def _fit(pieces: Pieces, sizes_mm: Reals, vertices: Reals) -> Span | None:
    """The lowest degree that follows the vertices, with at least as many sizes to test it as to fix it."""
    has_second = sizes_mm.shape[1] > 1
    both = np.column_stack([sizes_mm[:, 0], sizes_mm[:, -1] * has_second])
    low, high = both.min(axis=0), both.max(axis=0)
    # The fit is well conditioned in offset + scale * size, which runs from -1 to 1.
    scale = 2 / np.where(high > low, high - low, 1)
    offset = -scale * (low + high) / 2
    (x, y), (first, second) = (offset + scale * both).T, map(_powers, offset, scale)
    for degree in range(HIGHEST_DEGREE + 1):
        degrees = degree, degree * has_second
        powers = np.moveaxis(np.indices([degrees[0] + 1, degrees[1] + 1]), 0, -1)
        used = powers.sum(axis=-1) <= degree
        if 2 * used.sum() - 1 > len(both):
            break
        fitted = np.zeros((*used.shape, vertices.shape[1]))
        fitted[used] = np.linalg.lstsq(polyvander2d(x, y, degrees)[:, used.ravel()], vertices)[0]
        exact = np.tensordot(first[: len(used), : len(used)], second[: len(used.T), : len(used.T)] @ fitted, 1)
        digits = 7 + np.ceil(powers @ np.log10(np.maximum(high, 1))).astype(int).ravel()
        rows = np.array([row.round(places) for row, places in zip(exact.reshape(used.size, -1), digits, strict=True)])
        if np.all(abs(polyvander2d(both[:, 0], both[:, 1], degrees) @ rows - vertices) <= TOLERANCE_MM):
            return Span(float(low[0]), float(high[0]), pieces, rows.reshape(exact.shape))
    return None


def _powers(offset: float, scale: float) -> Reals:
    """The coefficients of (offset + scale * size) ** power, as [power of the size, power]."""
    powers = np.eye(HIGHEST_DEGREE + 1)
    for power in range(1, HIGHEST_DEGREE + 1):
        powers[: power + 1, power] = np.convolve(powers[:power, power - 1], [offset, scale])
    return powers
