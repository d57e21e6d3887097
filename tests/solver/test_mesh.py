import tracemalloc
from collections import Counter

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely import MultiPolygon, Point, Polygon, box

from ragen.cell.solved.sweep import problem_of
from ragen.common.errors import InputError
from ragen.geometry.shapes import turned
from ragen.solver.copper import etching_of
from ragen.solver.mesh import mesh_of
from ragen.solver.outline import mirrors_of, upright
from tests.cell.cells import cell, corner, shape_from

PROBLEM = problem_of(cell())
TURNS = np.linspace(0, 16, 300)
SHAPES = {
    "hex rings": (cell().element.copper(5), (True, True)),
    "corner": (corner(8), (False, False)),
    "patch with stubs": (box(-3, -3, 3, 3).union(box(-5.5, -0.1, 5.5, 0.1)), (True, True)),
    "u slot": (box(-4, -4, 4, 4) - (box(-2, -2, 2, 2) - box(-1.8, -1.8, 1.8, 3)), (True, False)),
    "sliver": (Polygon([(-5, 0), (5, -0.3), (5, 0.4)]), (False, False)),
    "rounded corners": (box(-4, -2, 4, 2).buffer(0.03), (True, True)),
    "eccentric ring": (Point(0, 0).buffer(5, 64) - Point(0.9, 0).buffer(4, 64), (False, True)),
    "spiral": (
        shapely.LineString((0.8 + TURNS[:, None] / 4) * np.c_[np.cos(TURNS), np.sin(TURNS)]).buffer(0.25),
        (False, False),
    ),
}


def meshed(shape):
    (copper,) = shape_from(shape)
    return mesh_of(copper, PROBLEM, 0, mirrors_of((copper,)))


def assert_covers(shape):
    """The triangles fill the copper once, and meet side to side, so that current flows everywhere."""
    mesh = meshed(shape)
    sector = shape & box(*(0 if mirror else -6 for mirror in mesh.mirrors), 6, 6)
    assert mesh.areas_mm2.min() > 0
    assert mesh.areas_mm2.sum() == pytest.approx(sector.area, rel=1e-4)
    assert (
        shapely.union_all(shapely.polygons(mesh.corners_mm)) ^ sector
    ).area < 0.01 * sector.length  # curves get chords
    uses = Counter(frozenset(pair) for a, b, c in mesh.triangles.tolist() for pair in ((a, b), (b, c), (c, a)))
    open_mm = sum(np.hypot(*np.subtract(*mesh.nodes_mm[list(side)])) for side, count in uses.items() if count == 1)
    assert open_mm == pytest.approx(sector.length, rel=2e-3)
    return mesh


@pytest.mark.parametrize("name", SHAPES)
def test_awkward_shapes_are_covered_and_their_mirrors_found(name):
    shape, mirrors = SHAPES[name]
    assert assert_covers(shape).mirrors == mirrors


@settings(max_examples=25)
@given(st.lists(st.floats(0.5, 5.5), min_size=3, max_size=12))
def test_any_star_is_covered(radii):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    assert_covers(Polygon(np.c_[radii * np.cos(angles), radii * np.sin(angles)]))


def test_finely_drawn_circle_costs_no_more_than_a_coarse_one():
    coarse, fine = (len(assert_covers(Point(0, 0).buffer(4, sides)).triangles) for sides in (24, 500))
    assert fine < 1.1 * coarse


def test_outline_that_touches_itself_is_refused():
    with pytest.raises(InputError, match="cannot be meshed near x = 4 mm, y = 1 mm"):
        meshed(Polygon(box(-4, -4, 4, 4).exterior, [[(4, 1), (0, 2), (0, -1)]]))


def test_element_too_intricate_for_memory_is_refused():
    dots = MultiPolygon([box(x, y, x + 0.5, y + 0.5) for x in range(-3, 3) for y in range(-3, 3)])
    with pytest.raises(InputError, match="triangles"):
        meshed(dots)


@pytest.mark.parametrize(("count", "words"), [(40, "triangles"), (120, "14,401 outlines")])
def test_finely_perforated_copper_is_refused_before_it_takes_the_memory(count, words):
    places = np.linspace(-4.5, 4.5, count)
    holes = [box(x, y, x + 0.03, y + 0.03).exterior for x in places for y in places]
    tracemalloc.start()
    with pytest.raises(InputError, match=words):
        etching_of(shape_from(Polygon(box(-5, -5, 5, 5).exterior, holes)), PROBLEM)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_a_shape_has_the_mirrors_that_all_its_foils_share():
    assert mirrors_of(shape_from(box(-2, -2, 2, 2), Polygon(), box(-3, -1, 3, 2))) == (True, False)


@pytest.mark.parametrize(("name", "count"), [("hex rings", 2), ("rounded corners", 2), ("u slot", 1), ("corner", 0)])
@pytest.mark.parametrize("rotation_deg", [17, 45, 100])
def test_slanting_mirror_lines_are_found(name, count, rotation_deg):
    slanting = turned(shape_from(SHAPES[name][0]), rotation_deg)
    shape, mirrors, back_deg = upright(slanting)
    assert sum(mirrors) == count
    assert (turned(shape, back_deg)[0] ^ slanting[0]).area < 1e-9
