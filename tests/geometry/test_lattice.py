import itertools

import numpy as np
import pytest
import shapely
from scipy.spatial import distance_matrix

from ragen import InputError
from ragen.design.aperture import Aperture
from ragen.design.parts import cells_of
from ragen.geometry.cells import Cells
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Foil, Stack
from tests.layout.boards import design_of, polygon, rectangle

OBLONG = Lattice((14.0, 9.0))
STAGGERED = [Lattice(steps, staggered=True) for steps in [(12, 6 * np.sqrt(3)), (10, 17), (20, 6), (12, 6.5)]]


def test_a_cell_and_its_neighbours_fill_the_plane_round_it():
    steps = np.vstack([[0, 0], OBLONG.neighbours_mm, -OBLONG.neighbours_mm])
    filled = shapely.union_all(shapely.polygons(steps[:, None] + OBLONG.corners_mm))
    assert filled.equals(shapely.box(-21, -13.5, 21, 13.5))
    assert filled.area == 9 * OBLONG.area_mm2
    assert OBLONG.room_mm(np.array([[6.0, 1.0], [0.0, -4.2]])) == pytest.approx(0.3)


def test_every_cell_is_in_phase_towards_a_grating_lobe_where_one_cell_has_a_null():
    steps_uv = OBLONG.grating_steps(20.0)
    assert sorted(steps_uv.tolist()) == pytest.approx(np.array([[-20 / 14, 0], [20 / 14, 0]]))
    assert np.cos(2 * np.pi / 20 * steps_uv @ OBLONG.neighbours_mm.T) == pytest.approx(1)
    assert OBLONG.cell_pattern(20.0, *steps_uv.T) == pytest.approx(0)


def test_a_point_is_found_in_its_cell_or_in_none():
    cells = Cells.at(OBLONG, np.array([[-7, 0], [7, 0], [7, 9.0]]))
    assert cells.find(np.array([[13.9, 4.6], [-1, -4], [-7, 9], [500, 0]])).tolist() == [2, 0, -1, -1]


def test_copper_stands_on_its_own_layer():
    stack = Stack((1.5, 0.5), (2.2, 3.5), foils=(Foil(0.018), Foil(0.035, layer=1)))
    assert np.array([stack.foil_z_mm(foil) for foil in stack.foils]) == pytest.approx(
        np.array([[0, 0.018], [-1.5, -1.465]])
    )


@pytest.mark.parametrize("lattice", STAGGERED)
def test_a_staggered_cell_is_what_lies_nearest_to_its_centre(lattice):
    centres = np.array(list(itertools.product(range(-4, 5), repeat=2))) @ lattice.vectors_mm
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(centres)))
    (middle,) = cells[shapely.contains_xy(cells, 0, 0)]
    assert shapely.Polygon(lattice.corners_mm).symmetric_difference(middle).area < 1e-9
    assert shapely.LinearRing(lattice.corners_mm).is_ccw and middle.area == pytest.approx(lattice.area_mm2)
    assert lattice.pitch_mm == pytest.approx(np.sort(np.hypot(*centres.T))[1])


@pytest.mark.parametrize("lattice", STAGGERED)
def test_the_room_of_a_point_is_its_distance_from_the_outline_that_holds_it_best(lattice):
    outlines = [shapely.Polygon(corners) for corners in (lattice.corners_mm, lattice.brick_mm)]
    for point in shapely.points(np.random.default_rng(0).uniform(-0.6, 0.6, (60, 2)) * lattice.steps_mm):
        rooms = [outline.exterior.distance(point) for outline in outlines if outline.contains(point)]
        room_mm, holder_mm = (each(shapely.get_coordinates(point)) for each in (lattice.room_mm, lattice.holder_mm))
        assert room_mm < 0 if not rooms else room_mm == pytest.approx(max(rooms))
        assert not rooms or shapely.LinearRing(holder_mm).distance(point) == pytest.approx(room_mm)


def test_equilateral_triangles_have_six_grating_lobes_at_once():
    steps_uv = STAGGERED[0].grating_steps(18.0)
    assert np.hypot(*steps_uv.T) == pytest.approx([18 / (6 * np.sqrt(3))] * 6)
    assert np.cos(2 * np.pi / 18 * steps_uv @ STAGGERED[0].neighbours_mm.T) == pytest.approx(1)


@pytest.mark.parametrize(
    "outline", [{"diameter_mm": 100, "period_mm": 12}, rectangle(100, 65), rectangle(100, 75), polygon(), polygon(1.15)]
)
def test_a_triangular_aperture_holds_every_cell_once_and_finds_it_by_its_brick(outline):
    aperture = Aperture.model_validate(outline | {"lattice": "triangular"})
    cells, centres = cells_of(aperture), aperture.centres_mm()
    assert cells.centres_mm == pytest.approx(centres)
    assert np.sort(distance_matrix(centres, centres))[:, 1] == pytest.approx(12)
    for corner in cells.lattice.brick_mm:
        assert cells.find(centres + 0.99 * corner).tolist() == list(range(len(centres)))
    if aperture.outline_mm:
        beside = (centres[:, None] + np.vstack([cells.lattice.neighbours_mm, -cells.lattice.neighbours_mm])).reshape(
            -1, 2
        )
        assert ((cells.find(beside) >= 0) == shapely.contains_xy(shapely.Polygon(aperture.outline_mm), beside)).all()


def test_a_polygon_far_from_the_origin_is_refused():
    with pytest.raises(InputError, match="outline_mm"):
        design_of(aperture=polygon(outline_mm=[[9e5, 9e5], [9e5 + 50, 9e5], [9e5, 9e5 + 50]]))
