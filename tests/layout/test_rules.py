import dataclasses
import itertools
import json
import math
import re

import numpy as np
import pytest
import shapely

from ragen.design.parts import state_axes
from ragen.layout.layout import lay_out
from ragen.layout.rules import check_rules, range_violations
from tests.layout.boards import EVERY_KIND, design_of, elements_of, ramp, ramp_of, rectangle, scattered, sizes_within


def rules_of(layout):
    return {rule.name: rule for rule in check_rules(layout)}


def broken(layout):
    return {name: rule for name, rule in rules_of(layout).items() if not rule.passed}


def advised_range(rule):
    return json.loads(re.search(r"size_range_mm within (\[.*?\])", rule.message)[1])


def test_the_papers_design_keeps_every_rule(paper_design):
    rules = check_rules(ramp(paper_design))
    assert len(rules) == 7
    assert all(rule.passed for rule in rules)
    assert range_violations(paper_design, state_axes(paper_design)) == []


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_clearances_equal_a_search_of_every_pair(kind):
    design = design_of(kind, rim={"height_mm": 5})
    layout = scattered(design)
    rules, elements = rules_of(layout), elements_of(layout)
    to_edge = shapely.distance(elements, layout.board.exterior).min()
    expected = {
        "gap between elements": min(a.distance(b) for a, b in itertools.combinations(elements, 2)),
        "copper to edge": to_edge,
        "copper to rim": shapely.distance(elements, layout.rim).min(),
        "copper to hole": shapely.distance(elements, shapely.multipoints(layout.holes_mm)).min() - 1.1,
    }
    assert {name: rules[name].worst_mm for name in expected} == pytest.approx(expected, abs=1e-6)
    json.dumps([dataclasses.asdict(rule) for rule in rules.values()], allow_nan=False)


def test_a_violation_names_the_place_the_value_and_the_remedy():
    design = design_of("square-patch", aperture=rectangle(48, 36), fabrication={"min_gap_mm": 0.5})
    sizes = np.full(12, 5.0)
    sizes[[10, 11]] = 11.9, 11.7  # the top row's last two cells, at x = 6 and 18
    (rule,) = broken(lay_out(design, sizes[:, None])).values()
    assert (rule.name, rule.worst_mm, rule.limit_mm) == ("gap between elements", 0.2, 0.5)
    assert rule.place_mm[0] == pytest.approx(11.95)
    assert 6 < rule.place_mm[1] < 18
    assert re.search(r"0\.2 mm at \(11\.95, .*min_gap_mm is 0\.5\. Keep .* within \[5, 11\.5\d?\]", rule.message)


def test_one_thin_element_among_many_sizes_is_found():
    def bar(size_mm):
        return shapely.box(-size_mm / 2, 0, size_mm / 2, 0.1 if size_mm == 6.25 else 1)

    design = design_of(aperture=rectangle(120, 120), element={"function": bar, "size_range_mm": [4, 9]})
    (rule,) = broken(lay_out(design, (np.arange(80, 180) / 20)[:, None])).values()
    assert (rule.name, rule.worst_mm, rule.size_mm) == ("track", 0.1, 6.25)


def test_elements_that_meet_only_across_a_corner_are_found():
    def slash(size_mm):
        return shapely.LineString([(-size_mm, size_mm), (size_mm, -size_mm)]).buffer(0.2, cap_style="flat")

    layout = ramp_of(element={"function": slash, "size_range_mm": [5.799, 5.8]})
    assert rules_of(layout)["gap between elements"].worst_mm == pytest.approx(0.4 * math.sqrt(2), abs=2e-3)


@pytest.mark.parametrize(
    ("kind", "limits", "name"),
    [
        ("hex-rings", {"min_gap_mm": 0.42}, "gap within an element"),
        ("square-ring-patch", {"min_track_mm": 0.6}, "track"),
        ("cross", {"min_gap_mm": 2}, "gap between elements"),
        ("hex-rings", {"etch_compensation_um": 60}, "gap between elements"),
    ],
)
def test_a_range_is_judged_before_solving_and_its_remedy_works(kind, limits, name):
    design, range_mm = design_of(kind, fabrication=limits), design_of(kind).size_range_mm
    rule = {rule.name: rule for rule in range_violations(design, sizes_within(*range_mm))}[name]
    smallest, largest = advised_range(rule)
    assert name not in [rule.name for rule in range_violations(design, sizes_within(smallest, largest))]
    wider = max(smallest - 0.02, range_mm[0]), min(largest + 0.02, range_mm[1])
    assert name in [rule.name for rule in range_violations(design, sizes_within(*wider))]


def test_a_track_that_no_size_mends_points_to_the_element():
    (rule,) = range_violations(design_of(fabrication={"min_track_mm": 0.21}), sizes_within(3, 5))
    assert "0.2 mm" in rule.message
    assert "Widen the element's strips" in rule.message


def test_a_width_that_equals_its_limit_passes():
    assert not broken(ramp_of(element={"kind": "ring", "width_mm": 0.15}))
    assert list(broken(ramp_of(element={"kind": "ring", "width_mm": 0.149}))) == ["track"]


def test_compensation_that_closes_a_gap_on_the_mask_breaks_even_a_limit_of_zero():
    element = {"kind": "square-ring-patch", "size_range_mm": [2.4, 9]}
    layout = ramp_of(element=element, fabrication={"etch_compensation_um": 160, "min_gap_mm": 0})
    (rule,) = broken(layout).values()
    assert (rule.name, rule.worst_mm) == ("gap within an element", 0)
    assert "etch_compensation_um = 160" in rule.message


def test_compensation_that_removes_a_track_from_the_mask_is_found():
    layout = ramp_of(element={"kind": "ring", "width_mm": 0.3}, fabrication={"etch_compensation_um": -160})
    assert broken(layout)["track"].worst_mm == 0


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("copper to edge", {"min_edge_clearance_mm": 9, "hole_diameter_mm": 0}),
        ("copper to hole", {"min_hole_clearance_mm": 4}),
        ("copper to rim", {"min_rim_clearance_mm": 15}),
        ("hole to edge", {"margin_mm": 2}),
    ],
)
@pytest.mark.parametrize("aperture", [rectangle(48, 36), {"diameter_mm": 72, "period_mm": 12}])
def test_the_advised_margin_mends_a_clearance(name, keys, aperture):
    design = design_of("square-patch", aperture=aperture, rim={"height_mm": 5}, fabrication=keys)
    margin_mm = float(re.search(r"margin_mm to (\d+(\.\d+)?)", broken(ramp(design))[name].message)[1])
    assert name not in broken(ramp(design.replace(fabrication={"margin_mm": margin_mm})))


def test_copper_too_near_a_cut_between_tiles_is_found_and_its_remedy_works():
    design = design_of(aperture=rectangle(96, 24), fabrication={"panel_mm": [70, 70]})
    rule = broken(lay_out(design, np.repeat([2.6, 5.65], 8)[:, None]))["copper to edge"]
    assert rule.worst_mm == pytest.approx(6 - 5.65 - 0.4 / math.sqrt(3), abs=1e-6)
    assert not broken(lay_out(design, np.repeat(advised_range(rule), 8)[:, None]))


def test_a_single_element_has_no_neighbour():
    rule = rules_of(ramp_of(aperture=rectangle(12, 12), feed={"f_over_d": 5}))["gap between elements"]
    assert (rule.passed, rule.worst_mm) == (True, None)
