"""Boards on any lattice and outline, with several layers and with states of several numbers."""

import itertools
import math
import re

import numpy as np
import pytest
import shapely
from shapely import affinity

from ragen import InputError
from ragen.design.parts import state_axes
from ragen.layout.board import size_mm
from ragen.layout.layout import lay_out
from ragen.layout.parts import air_spacer, washers_mm
from ragen.layout.room import largest_states
from ragen.layout.rules import check_rules, range_violations
from tests.layout.boards import (
    AIR,
    LAMINATE,
    TURNING,
    copper_of,
    design_of,
    elements_of,
    on_layers,
    polygon,
    ramp,
    rectangle,
    scattered,
)

TRIANGLES = {"lattice": "triangular"}
SLIT = [[0, 0], [150, 0], [150, 90], [80, 90], [80, 30], [50, 30], [50, 90], [0, 90]]
APERTURES = {
    "bay": polygon(2),
    "bay of triangles": polygon(2, **TRIANGLES),
    "slit": polygon(outline_mm=SLIT, period_mm=[14, 11]),
    "spike": polygon(outline_mm=[[40, 30], [70, 190], [90, 20]][::-1]),
    "hexagon": polygon(outline_mm=[[70, 0], [35, 60], [-35, 60], [-70, 0], [-35, -60], [35, -60]], **TRIANGLES),
    "flat triangles": {"diameter_mm": 170, "period_mm": [20, 8], **TRIANGLES},
    "rectangle of triangles": rectangle(160, 110) | TRIANGLES,
}


def named(rules):
    return {rule.name: rule for rule in rules}


@pytest.mark.parametrize("name", APERTURES)
def test_holes_and_marks_keep_to_a_margin_that_encloses_all_copper(name):
    layout = ramp(design_of("square-patch", aperture=APERTURES[name], layer=[LAMINATE], rim={"height_mm": 5}))
    holes, ink = shapely.multipoints(layout.holes_mm), layout.top_marks.ink
    assert layout.opening.contains(copper_of(layout))
    assert layout.board.exterior.distance(layout.opening) > 0.99 * layout.margin_mm
    assert (layout.board - layout.opening).contains(holes.buffer(layout.hole_diameter_mm / 2 + 1) | ink)
    assert holes.distance(ink) > layout.hole_diameter_mm / 2 and layout.top_marks.text == layout.label
    assert min(a.distance(b) for a, b in itertools.combinations(holes.geoms, 2)) >= 2 * layout.hole_diameter_mm
    assert layout.rim.is_valid and layout.rim.intersection(layout.board).area < 1e-9
    assert all(rule.passed for rule in check_rules(layout))


def test_each_corner_of_a_polygon_is_screwed_down():
    layout = ramp(design_of(aperture=APERTURES["bay"], layer=[LAMINATE]))
    corners = shapely.points(shapely.get_coordinates(layout.board))
    assert shapely.distance(corners, shapely.multipoints(layout.holes_mm)).max() < layout.margin_mm


@pytest.mark.parametrize("side_mm", [45, 50, 60, 70])
def test_no_seam_parts_a_polygons_key_hole_from_its_neighbour(side_mm):
    layout = ramp(
        design_of("square-patch", aperture=polygon(1.3), layer=[LAMINATE], fabrication={"panel_mm": [side_mm] * 2})
    )
    holes = layout.holes_mm[~shapely.contains_xy(layout.opening, layout.holes_mm)]
    assert min(itertools.starmap(math.dist, itertools.combinations(holes, 2))) < 3 * layout.hole_diameter_mm


def test_a_symmetric_polygon_fits_its_holes_only_one_way_round():
    holes = ramp(design_of(aperture=APERTURES["hexagon"])).holes_mm @ [1, 1j]
    turns = np.exp(1j * np.radians(np.arange(0, 360, 60)))[:, None]
    for other in [*(turns[1:] * holes), *(turns * holes.conj())]:
        assert np.abs(other[:, None] - holes).min(axis=1).max() > 2


@pytest.mark.parametrize("kind", ["square-patch", "circle-patch"])  # one fills its brick, and one its hexagon
@pytest.mark.parametrize("name", APERTURES)
def test_tiles_fit_the_panel_and_each_other_and_cut_no_element(name, kind):
    design = design_of(kind, aperture=APERTURES[name], fabrication={"panel_mm": [75, 60]})
    layout = lay_out(design, np.full((len(design.aperture.centres_mm()), 1), design.size_range_mm[1]))
    elements, outlines = np.array(elements_of(layout)), [tile.outline for tile in layout.tiles]
    assert sorted(np.concatenate([tile.cells for tile in layout.tiles])) == list(range(len(elements)))
    for tile in layout.tiles:
        assert tile.outline.geom_type == "Polygon" and not tile.outline.interiors
        assert (np.sort(size_mm(tile.outline)) <= np.array([60, 75]) + 1e-6).all()
        assert shapely.contains(tile.outline.buffer(-0.09), elements[tile.cells]).all()
    whole = shapely.union_all(shapely.buffer(outlines, 1e-6, join_style="mitre"))
    assert whole.geom_type == "Polygon" and not whole.interiors
    assert whole.area == pytest.approx(sum(shapely.area(outlines)), abs=0.01) and whole.area > 0.85 * layout.board.area


@pytest.mark.parametrize("aperture", [polygon(), polygon(**TRIANGLES), polygon(period_mm=[22, 11.2], **TRIANGLES)])
def test_each_layers_clearances_equal_a_search_of_every_pair(aperture):
    element = on_layers(1, 2, 3) | {"vary": "both", "size_range_mm": [6, 8]}
    layout = scattered(design_of(element=element, layer=[LAMINATE] * 3, aperture=aperture, **TURNING))
    rules, holes = named(check_rules(layout)), shapely.multipoints(layout.holes_mm)
    for layer, where in (1, ""), (2, " on layer 2"), (3, " on layer 3"):
        elements = np.array(elements_of(layout, layer))
        first, second = np.triu_indices(len(elements), 1)
        expected = {
            "gap between elements": shapely.distance(elements[first], elements[second]).min(),
            "copper to edge": shapely.distance(elements, layout.board.exterior).min(),
            "copper to hole": shapely.distance(elements, holes).min() - layout.hole_diameter_mm / 2,
        }
        assert {name: rules[name + where].worst_mm for name in expected} == pytest.approx(expected, abs=1e-6)


def test_long_bars_on_a_staggered_lattice_come_nearest_to_those_two_rows_on():
    aperture = rectangle(60, 50, [12, 6.1]) | TRIANGLES
    element = {"kind": "dipoles", "count": 1, "width_mm": 0.2, "size_range_mm": [5, 11.5]}
    design = design_of(element=element, aperture=aperture, fabrication={"min_gap_mm": 1})
    layout = lay_out(design, np.full((len(design.aperture.centres_mm()), 1), 11.5))
    for rules in check_rules(layout), range_violations(design, state_axes(design)):
        assert named(rules)["gap between elements"].worst_mm == pytest.approx(0.7)


@pytest.mark.parametrize("lattice", ["rectangular", "triangular"])
def test_washers_and_their_holes_clear_the_copper_that_they_meet(lattice):
    element, aperture = on_layers(1, 2, 3) | {"size_range_mm": [5, 10]}, polygon(1.8, lattice=lattice)
    layout = scattered(
        design_of(
            element=element, layer=[LAMINATE, AIR, LAMINATE], aperture=aperture, fabrication={"support_pitch_mm": 25}
        )
    )
    assert len(washers_mm(layout)) > 5
    assert shapely.distance(elements_of(layout, 1), shapely.multipoints(layout.holes_mm)).min() >= 1.6 + 0.5
    assert not shapely.intersects(air_spacer(layout), elements_of(layout, 2) + elements_of(layout, 3)).any()


def test_a_lower_layer_breaks_a_rule_by_itself():
    design = design_of(element={"kind": "stacked-patch", "size_range_mm": [4, 11.8]}, fabrication={"min_gap_mm": 0.5})
    (rule,) = range_violations(design, state_axes(design))
    assert (rule.name, rule.worst_mm, rule.size_mm) == ("gap between elements on layer 2", 0.2, 11.8)
    assert "Keep element.size_range_mm within [4, 11.5]" in rule.message


@pytest.mark.parametrize(
    ("element", "advice"),
    [
        ({"size_range_mm": [3, 11.8]}, "Keep element.size_range_mm within [3, 11.5]"),
        ({"size_range_mm": [3, 9], "size2_range_mm": [4, 11.8]}, "Keep element.size2_range_mm within [4, 11.5]"),
        ({"size_range_mm": [3, 11.8], "size2_range_mm": [3, 11.7]}, "and element.size2_range_mm within [3, 11.5]"),
    ],
)
def test_the_advice_for_two_sizes_names_the_range_at_fault(element, advice):
    design = design_of(element={"kind": "rectangle-patch"} | element, fabrication={"min_gap_mm": 0.5})
    (rule,) = range_violations(design, state_axes(design))
    assert advice in rule.message and re.search(r"of size [\d.]+ × [\d.]+ mm", rule.message)


def test_a_turning_element_is_judged_with_its_corners_towards_its_neighbours():
    element = {"kind": "rectangle-patch", "vary": "rotation", "size_mm": 9.36, "size2_mm": 7.02}
    design = design_of(element=element, fabrication={"min_gap_mm": 0.5}, **TURNING)
    (rule,) = range_violations(design, state_axes(design))
    worst = np.tile([9.36, 7.02, -np.degrees(np.arctan(3 / 4))], (len(design.aperture.centres_mm()), 1))
    on_board = named(check_rules(lay_out(design, worst)))["gap between elements"]
    assert (rule.worst_mm, on_board.worst_mm) == pytest.approx((0.3, 0.3)) and not on_board.passed


def test_a_turned_elements_narrowest_gap_is_found_where_it_lies():
    layout = scattered(design_of(element={"kind": "split-ring", "vary": "rotation", "size_mm": 9}, **TURNING))
    rule = named(check_rules(layout))["gap within an element"]
    assert rule.worst_mm == pytest.approx(7 * np.sin(np.radians(10)), abs=1e-5)
    assert copper_of(layout).distance(shapely.Point(rule.place_mm)) == pytest.approx(rule.worst_mm / 2, abs=0.02)


@pytest.mark.parametrize(
    "element", [{"kind": "rectangle-patch"}, {"kind": "stacked-patch"}, {"kind": "split-ring", "vary": "both"}]
)
def test_the_largest_states_keep_clear_of_the_cuts_and_not_by_much(element):
    fabrication = {"panel_mm": [60, 60], "min_edge_clearance_mm": 1, "hole_diameter_mm": 0}
    design = design_of(element=element, aperture=rectangle(72, 36), fabrication=fabrication, **TURNING)
    axes = state_axes(design)
    largest = largest_states(lay_out(design, np.tile([axis.low for axis in axes], (18, 1))), axes)
    assert (
        1
        <= named(check_rules(lay_out(design, largest)))[
            "copper to edge" + " on layer 2" * (element["kind"] == "stacked-patch")
        ].worst_mm
        < 1.3
    )
    beside = np.abs(design.aperture.centres_mm()[:, 0]) < 7
    assert (largest[~beside] == [axis.high for axis in axes]).all()
    assert (largest[beside, 1:] == [axis.high for axis in axes[1:]]).all()  # a cut along y limits x alone


def test_the_label_tells_apart_boards_that_differ_in_one_rotation():
    layout = ramp(design_of(element={"kind": "split-ring", "vary": "rotation", "size_mm": 9}, **TURNING))
    other = layout.states.copy()
    other[3, 1] += 0.1
    assert lay_out(layout.design, other).label != layout.label


def test_a_quarter_turn_takes_x_to_y():
    element = on_layers(1) | {"vary": "both", "size_range_mm": [5, 8]}
    design = design_of(element=element, aperture=rectangle(12, 36), **TURNING)
    (shape,) = lay_out(design, np.array([[8.0, 90]] * 3)).coppers[0].shapes
    expected = affinity.affine_transform(design.element.copper(8), [0, -1, 1, 0, 0, 0])
    assert shape.symmetric_difference(expected).area < 1e-9


@pytest.mark.parametrize(("state", "words"), [([5, -1, 0], "5 × -1 mm"), ([5, 4, np.nan], "rotation is not a number")])
def test_a_state_that_cannot_be_drawn_is_refused(state, words):
    design = design_of(element={"kind": "rectangle-patch", "rotation_deg": 10}, aperture=rectangle(12, 36))
    with pytest.raises(InputError, match=words):
        lay_out(design, np.array([state] * 3))
