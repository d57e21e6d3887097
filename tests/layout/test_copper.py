import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from ragen.geometry.cells import Cells
from ragen.geometry.lattice import Lattice
from ragen.layout.copper import BATCH, Copper, hole_free
from tests.layout.boards import design_of

TENTHS = st.integers(0, 20).map(lambda count: count / 2)


def test_a_ring_becomes_two_halves():
    pieces = hole_free(design_of().element.copper(4.0))
    assert sorted(len(piece.exterior.coords) - 1 for piece in pieces) == [8, 8, 8, 8, 18]


@settings(max_examples=60)
@given(st.lists(st.tuples(TENTHS, TENTHS, st.sampled_from([0.5, 1, 2]), st.sampled_from([1, 2, 8])), max_size=12))
def test_pieces_have_no_holes_and_cover_the_shape_once(holes):
    cut = shapely.union_all([shapely.Point(x, y).buffer(radius, quad_segs=sides) for x, y, radius, sides in holes])
    shape = shapely.box(-1, -1, 11, 11) - cut
    pieces = hole_free(shape)
    assert all(piece.is_valid and not piece.interiors for piece in pieces)
    assert sum(piece.area for piece in pieces) == pytest.approx(shape.area)
    assert (shapely.union_all(pieces) ^ shape).area < 1e-9


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(-6, 6), st.integers(-2, 2), st.booleans()), max_size=8))
def test_a_cut_through_the_centre_may_run_along_edges_and_through_corners(holes):
    cuts = [shapely.Point(x, y).buffer(1, quad_segs=1, cap_style=1 + 2 * square) for x, y, square in holes]
    shape = shapely.box(-6, -3, 6, 3) - shapely.union_all([shapely.Point(0, 0).buffer(0.5), *cuts])
    pieces = hole_free(shape)
    assert all(piece.is_valid and not piece.interiors for piece in pieces)
    assert sum(piece.area for piece in pieces) == pytest.approx(shape.area)
    assert (shapely.union_all(pieces) ^ shape).area < 1e-9


def test_a_hairline_hole_is_closed():
    hairline = [(-0.5, 0.25), (0.5, 0.25), (0, 0.25 + 1e-16)]
    assert [piece.area for piece in hole_free(shapely.Polygon(shapely.box(-1, -1, 1, 1).exterior, [hairline]))] == [4]


def test_every_cell_comes_once_with_its_shape():
    count = 3 * BATCH
    copper = Copper(
        Cells.at(Lattice.square(1), np.column_stack([np.arange(count), np.zeros(count)])),
        np.ones((2, 1)),
        (),
        np.arange(count) % 5 // 3,
    )
    found = sorted((x, shape) for shape, centres in copper.by_shape(np.arange(count)) for x in centres[:, 0])
    assert found == [(cell, cell % 5 // 3) for cell in range(count)]
