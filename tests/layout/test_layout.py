import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from ragen import InputError
from ragen.layout.layout import lay_out
from ragen.layout.lettering import lettering, plain
from tests.layout.boards import AIR, LAMINATE, ODD_NAME, copper_of, design_of, ramp, ramp_of, rectangle

TURNS_AND_FLIPS = [
    np.array([[c, -s], [s, c]]) @ np.diag([flip, 1])
    for c, s in ((math.cos(a), math.sin(a)) for a in np.radians(np.arange(0, 360, 7.5)))
    for flip in (1, -1)
][1:]


def test_the_papers_board_holds_the_outermost_cells_and_a_margin(paper_design):
    layout = ramp(paper_design)
    assert len(layout.centres_mm) == 208
    assert 103.2 + 8 < layout.board_radius_mm < 103.2 + 8.6
    assert np.hypot(*shapely.get_coordinates(layout.board).T) == pytest.approx(layout.board_radius_mm)


def test_the_rim_surrounds_the_stack_and_meets_the_ground():
    layout = ramp_of(rim={"height_mm": 7, "thickness_mm": 1.5}, fabrication={"ground_thickness_mm": 3})
    assert layout.stack.layer_z_mm == ((-1.524, 0), (-3.524, -1.524))
    assert layout.ground_z_mm == (-6.524, -3.524)
    assert layout.rim_z_mm == (-6.524, 7)
    assert layout.rim.is_valid
    assert shapely.Polygon(layout.rim.interiors[0]).equals(layout.board)
    assert layout.rim.exterior.distance(layout.board) == pytest.approx(1.5, abs=1e-3)
    assert ramp_of().rim is None


@pytest.mark.parametrize(
    ("layers", "is_plate"), [([LAMINATE], False), ([LAMINATE] * 2, False), ([LAMINATE, AIR, LAMINATE], True)]
)
def test_the_ground_is_a_plate_wherever_air_comes_between(layers, is_plate):
    assert ramp_of(layer=layers).ground_is_plate == is_plate


@settings(max_examples=40)
@given(
    shape=st.sampled_from(["ellipse", "rectangle"]),
    cells=st.tuples(st.floats(1, 24), st.floats(1, 24)),
    period_mm=st.sampled_from([0.2, 4.3, 12, 60]),
)
def test_holes_and_marks_keep_clear_and_fit_one_way_only(shape, cells, period_mm):
    aperture = {"shape": shape, "size_mm": [count * period_mm for count in cells], "period_mm": period_mm}
    layout = ramp_of(
        aperture=aperture,
        frequency_ghz=120 / period_mm,
        feed={"f_over_d": 2},
        layer=[{**LAMINATE, "thickness_mm": period_mm / 10}],
        element={"kind": "square-patch", "size_range_mm": [0.2 * period_mm, 0.9 * period_mm]},
    )
    squares = shapely.box(*(layout.centres_mm - period_mm / 2).T, *(layout.centres_mm + period_mm / 2).T)
    holes = shapely.buffer(shapely.points(layout.holes_mm), layout.hole_diameter_mm / 2)
    ink = layout.top_marks.ink
    assert shapely.covers(layout.opening.buffer(1e-6), squares).all()
    assert shapely.contains(layout.board.difference(layout.opening), [*holes, ink]).all()
    assert not shapely.intersects(ink, holes).any()
    assert shapely.get_num_geometries(shapely.union_all(holes)) == len(holes)
    for matrix in TURNS_AND_FLIPS:
        moved = layout.holes_mm @ matrix.T
        assert np.hypot(*(moved[:, None] - layout.holes_mm).T).min(axis=0).max() > 0.5


def test_a_wide_air_gap_gets_spacers_that_clear_the_copper():
    layout = ramp_of("circle-patch", aperture=rectangle(300, 300), fabrication={"support_pitch_mm": 100})
    inner = layout.holes_mm[shapely.contains_xy(layout.opening, layout.holes_mm)]
    assert len(inner) == 9
    assert copper_of(layout).distance(shapely.multipoints(inner)) >= 1.6 + 0.5


def test_no_hole_is_drilled_among_patches_that_leave_no_room():
    design = design_of("square-patch", aperture=rectangle(300, 300), fabrication={"support_pitch_mm": 100})
    layout = lay_out(design, np.full(625, 11.0)[:, None])
    assert not shapely.contains_xy(layout.opening, layout.holes_mm).any()


def test_etch_compensation_moves_each_edge_of_the_mask_alone():
    layout = ramp_of("square-patch", fabrication={"etch_compensation_um": 20})
    sides = np.unique(layout.sizes_mm)
    assert shapely.area(layout.coppers[0].shapes) == pytest.approx(sides**2)
    assert shapely.area(layout.mask_coppers[0].shapes) == pytest.approx((sides + 0.04) ** 2)


def test_labels_differ_where_the_elements_do():
    design = design_of()
    layout = ramp(design)
    assert layout.top_marks.text == layout.label == ramp(design).label
    assert layout.label.startswith("RAMP 9GHZ ")
    assert lay_out(design, layout.sizes_mm[::-1][:, None]).label != layout.label


def test_a_long_label_loses_the_end_of_the_name_and_keeps_its_digits():
    layout = ramp_of(name="a very long name " * 10)
    assert layout.top_marks.text.startswith("A VERY")
    assert layout.top_marks.text.endswith(layout.label[-10:])
    assert len(layout.top_marks.text) < len(layout.label)


def test_letters_that_the_pen_lacks_are_left_out():
    assert plain(ODD_NAME) == "B (E) 0 EOF"
    drawn = {
        np.concatenate(lettering(letter, (0, 0), 1)).tobytes() for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
    }
    assert len(drawn) == 36


@pytest.mark.parametrize("size_mm", [math.nan, -1, 0.5])
def test_a_size_that_cannot_be_drawn_is_refused(size_mm):
    layout = ramp_of()
    with pytest.raises(InputError, match="cannot be drawn at a size of"):
        lay_out(layout.design, np.append(layout.sizes_mm[1:], size_mm)[:, None])


@pytest.mark.parametrize(
    "keys", [{"min_gap_mm": -0.1}, {"etch_compensation_um": math.nan}, {"panel_mm": [0.6, 0.4]}, {"dxf_version": "R14"}]
)
def test_absurd_fabrication_values_are_refused(keys):
    with pytest.raises(InputError, match=f"fabrication.{next(iter(keys))}"):
        design_of(fabrication=keys)
