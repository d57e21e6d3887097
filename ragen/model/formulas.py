"""An element's vertices as polynomials of its size, found from its geometry alone.

Every built-in kind is linear in its size. A user's element may need a higher degree, and where it has a kink or
changes its vertices, another span of sizes with formulas of its own.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely
from numpy.polynomial.polynomial import polyvander
from shapely import MultiPolygon

from ragen.common.units import Reals
from ragen.elements import Element

TOLERANCE_MM = 1e-4
HIGHEST_DEGREE = 8
SAMPLES = 240

Counts = tuple[tuple[int, ...], ...]  # of vertices, in [piece][outline, then holes]


@dataclass(frozen=True)
class Span:
    low_mm: float
    high_mm: float
    counts: Counts
    coefficients: Reals  # [power of the size, x or y of each vertex in turn]


def one_span(sizes_mm: Reals, shapes: Sequence[MultiPolygon]) -> Span | None:
    """Formulas that give all of these shapes, if there are any."""
    runs = list(_runs(sizes_mm, shapes))
    return _fit(*runs[0]) if len(runs) == 1 else None


def spans(element: Element, sweep_mm: Reals) -> list[Span]:
    """In rising order. They hold every size of the sweep, and all between but for a sliver at each break."""
    between = math.ceil(SAMPLES / (len(sweep_mm) - 1))
    sizes_mm = np.linspace(sweep_mm[0], sweep_mm[-1], between * (len(sweep_mm) - 1) + 1)
    swept = set(sizes_mm[::between].tolist())
    found = []
    for run in _runs(sizes_mm, [_drawn(element, size) for size in sizes_mm]):
        found += [span for span in _split(*run) if span.low_mm < span.high_mm or span.low_mm in swept]
    return [span for span in found if span.counts]


def _drawn(element: Element, size_mm: float) -> MultiPolygon:
    try:
        return element.copper(size_mm)
    except ValueError:
        return MultiPolygon()


def _runs(sizes_mm: Reals, shapes: Sequence[MultiPolygon]) -> Iterator[tuple[Counts, Reals, Reals]]:
    """Unbroken runs of shapes with like vertices: their counts, their sizes, and [size, x or y of each vertex]."""
    pieces, piece_shape = shapely.get_parts(shapes, return_index=True)
    rings, ring_piece = shapely.get_rings(pieces, return_index=True)
    lengths = shapely.get_num_coordinates(rings)
    points = np.delete(shapely.get_coordinates(rings), np.cumsum(lengths) - 1, axis=0) @ np.array([1, 1j])
    counts: list[list[tuple[int, ...]]] = [[] for _ in shapes]
    for piece, own in groupby(zip(ring_piece.tolist(), lengths.tolist(), strict=True), key=lambda ring: ring[0]):
        counts[piece_shape[piece]].append(tuple(length - 1 for _, length in own))

    first_size = first_point = 0
    for like, run in groupby(map(tuple, counts)):
        sizes, ring_lengths = len(list(run)), [length for piece in like for length in piece]
        vertices = points[first_point : first_point + sizes * sum(ring_lengths)].reshape(sizes, -1)
        for ring in np.split(vertices, np.cumsum(ring_lengths), axis=1)[:-1]:
            # A union may begin an outline anywhere, so each is begun where it best follows the one before.
            spectra = np.fft.fft(ring)
            shifts = np.cumsum(np.fft.ifft(spectra[1:] * spectra[:-1].conj()).real.argmax(axis=1))
            ring[1:] = np.take_along_axis(ring[1:], (np.arange(ring.shape[1]) + shifts[:, None]) % ring.shape[1], 1)
        yield like, sizes_mm[first_size : first_size + sizes], vertices.view(float)
        first_size, first_point = first_size + sizes, first_point + vertices.size


def _split(counts: Counts, sizes_mm: Reals, vertices: Reals) -> Iterator[Span]:
    """The longest span that one set of formulas follows, and so on from its end."""
    start = 0
    while start < len(sizes_mm):
        span, end = _longest(counts, sizes_mm[start:], vertices[start:])
        yield span
        start += end


def _longest(counts: Counts, sizes_mm: Reals, vertices: Reals) -> tuple[Span, int]:
    def fit(end: int) -> Span | None:
        return _fit(counts, sizes_mm[:end], vertices[:end])

    end = len(sizes_mm)
    if (span := fit(end)) is None:
        end = bisect_left(range(end), True, lo=2, key=lambda end: fit(end) is None) - 1
        span = fit(end)
    assert span is not None  # a single size always fits
    return span, end


def _fit(counts: Counts, sizes_mm: Reals, vertices: Reals) -> Span | None:
    """The lowest degree that follows the vertices, with at least as many sizes to test it as to fix it."""
    low, high = float(sizes_mm[0]), float(sizes_mm[-1])
    # The fit is well conditioned in offset + scale * size, which runs from -1 to 1.
    scale = 2 / ((high - low) or 1)
    offset, powers = -scale * (low + high) / 2, np.eye(HIGHEST_DEGREE + 1)
    for power in range(1, HIGHEST_DEGREE + 1):
        powers[: power + 1, power] = np.convolve(powers[:power, power - 1], [offset, scale])
    for degree in range(min(HIGHEST_DEGREE, (len(sizes_mm) - 1) // 2) + 1):
        fitted = np.linalg.lstsq(polyvander(offset + scale * sizes_mm, degree), vertices)[0]
        exact = powers[: degree + 1, : degree + 1] @ fitted
        digits = [7 + math.ceil(power * math.log10(max(high, 1))) for power in range(degree + 1)]
        coefficients = np.array([row.round(places) for row, places in zip(exact, digits, strict=True)])
        if np.all(abs(polyvander(sizes_mm, degree) @ coefficients - vertices) <= TOLERANCE_MM):
            return Span(low, high, counts, coefficients)
    return None
