"""The kinds with a second size, a rotation or a lower layer, and the ranges of their states."""

import math
import re

import numpy as np
import pytest
import shapely
from shapely import affinity, box

from ragen import InputError
from ragen.design.parts import channels_of, stack_of, state_axes
from ragen.elements import KINDS
from ragen.layout.rules import range_violations
from tests.layout.boards import TURNING, design_of, rectangle

LATTICES = {
    "oblong": {"period_mm": [15, 11]},
    "triangular": {"period_mm": 13, "lattice": "triangular"},
    "flat": {"period_mm": [20, 9], "lattice": "triangular"},
}


def assert_equal(found, *parts):
    assert found.symmetric_difference(shapely.union_all(parts)).area < 1e-9


def test_the_first_size_runs_along_x_and_the_second_along_y():
    assert_equal(KINDS["rectangle-patch"]().copper(8, 5), box(-4, -2.5, 4, 2.5))
    assert_equal(KINDS["cross"]().copper(8, 5), box(-4, -0.5, 4, 0.5), box(-0.5, -2.5, 0.5, 2.5))


def test_a_stacked_patch_has_its_size_below_and_its_second_size_on_top():
    element = KINDS["stacked-patch"](lower_layer=3)
    assert [element.copper(8, layer=layer).area for layer in (1, 2, 3)] == pytest.approx([5.6**2, 0, 64])
    assert [element.copper(8, 3, layer=layer).area for layer in (1, 3)] == pytest.approx([9, 64])
    assert [foil.layer for foil in stack_of(design_of("stacked-patch")).foils] == [0, 1]


def test_a_double_rings_sizes_are_its_outer_diameters():
    for size2_mm, inner_mm in (None, 7), (4, 4):
        rings = KINDS["double-ring"]().copper(10, size2_mm).geoms
        diameters = [2 * edge.bounds[2] for ring in rings for edge in (ring.exterior, *ring.interiors)]
        assert diameters == pytest.approx([10, 9, inner_mm, inner_mm - 1])


def test_a_split_ring_is_cut_on_the_x_axis_and_turns_anticlockwise():
    element, around = KINDS["split-ring"](gap_deg=30), np.arange(0.5, 360)
    points = 4.5 * np.column_stack([np.cos(np.radians(around)), np.sin(np.radians(around))])
    for turn_deg in 0, 40:
        bare = around[~shapely.contains_xy(element.copper(10, rotation_deg=turn_deg), points)]
        assert len(bare) == 60 and np.abs((bare - turn_deg + 90) % 180 - 90).max() == 14.5
    assert element.copper(10).area == pytest.approx(math.pi * (25 - 16) * 300 / 360, rel=1e-3)


@pytest.mark.parametrize(("polarization", "turn_deg"), [("x", 0), ("y", 90), ("rhcp", 0)])
def test_dipoles_lie_along_the_polarization(polarization, turn_deg):
    bars = box(-5, -0.5, 5, 0.5), box(-3.5, 2, 3.5, 3), box(-3.5, -3, 3.5, -2)
    found = design_of("dipoles", feed={"polarization": polarization}).element.copper(10)
    assert_equal(affinity.rotate(found, -turn_deg, origin=(0, 0)), *bars)


def test_all_channels_see_the_same_dipoles():
    channels = [{"name": name, "feed": {"polarization": name}} for name in "xy"]
    design = design_of("dipoles", channel=channels, layout={"file": "board.csv"})
    assert all(view.element.copper(10).equals(design.element.copper(10)) for view in channels_of(design))


@pytest.mark.parametrize("lattice", LATTICES)
@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "custom"])
def test_the_usual_range_breaks_no_rule_on_any_lattice(kind, lattice):
    design = design_of(kind, aperture=rectangle(60, 60) | LATTICES[lattice])
    low, high = design.size_range_mm
    assert high > 1.3 * low
    assert range_violations(design, state_axes(design)) == []


@pytest.mark.parametrize(
    "element",
    [
        {"kind": "split-ring", "vary": "both"},
        {"kind": "dipoles", "vary": "both"},
        {"kind": "rectangle-patch", "vary": "rotation"},
        {"kind": "square-patch", "rotation_deg": 30},
        {"kind": "double-ring", "size2_range_mm": [2, 5]},
    ],
)
def test_the_usual_range_allows_for_a_rotation_and_a_second_size(element):
    design = design_of(element=element, **TURNING)
    assert range_violations(design, state_axes(design)) == []


def test_a_rotation_runs_until_the_element_repeats():
    def own(function):
        return {"kind": "custom", "function": function, "size_range_mm": [3, 5], "vary": "both"}

    bar, flag = own(lambda size: box(-size, -1, size, 1)), own(lambda size: box(0, -1, size, 1))
    assert [state_axes(design_of(element=each, **TURNING))[-1].high for each in (bar, flag)] == [180, 360]


@pytest.mark.parametrize(
    ("element", "lattice", "largest_mm"),
    [
        ({"kind": "square-patch", "rotation_deg": 45}, {}, 11.85 / math.sqrt(2)),
        ({"kind": "square-patch", "vary": "both"}, {}, 11.85 / math.sqrt(2)),
        ({"kind": "square-patch"}, {"lattice": "triangular"}, 6 * math.sqrt(3) - 0.15),
        ({"kind": "circle-patch"}, {"lattice": "triangular"}, 11.85),
        ({"kind": "rectangle-patch", "size2_range_mm": [3, 8]}, {"period_mm": [11, 14]}, 10.85),
    ],
)
def test_too_wide_a_range_is_refused_with_the_largest_size(element, lattice, largest_mm):
    with pytest.raises(InputError, match="overlap") as refusal:
        design_of(element=element | {"size_range_mm": [3, 13]}, aperture=rectangle(60, 60) | lattice, **TURNING)
    assert float(re.search(r"largest size is (\d+\.\d+)", str(refusal.value))[1]) == pytest.approx(largest_mm, abs=0.01)


@pytest.mark.parametrize(
    ("element", "words"),
    [
        ({"kind": "ring", "size2_range_mm": [2, 4]}, "has one size"),
        ({"kind": "cross", "size2_range_mm": [8, 4]}, "size2_range_mm = .8, 4. must rise"),
        ({"kind": "cross", "size2_range_mm": [4, 13]}, "largest second size is 11.85"),
        ({"kind": "dipoles", "count": 7}, "overlap by 4 mm.\nNo size of the range fits"),
        ({"kind": "dipoles", "pitch_mm": 0.5}, "joins bars"),
        ({"kind": "double-ring", "size_range_mm": [5, 11], "size2_range_mm": [2, 6]}, "inner ring runs into"),
        ({"kind": "stacked-patch", "lower_layer": 3}, "layer 3, and the stack has 2"),
        ({"kind": "rectangle-patch", "vary": "both"}, "not supported with two sizes"),
        ({"kind": "rectangle-patch", "vary": "rotation", "size_mm": 5, "size2_mm": 11.5}, "size2_mm = 11.5"),
        ({"function": lambda size: {0: box(0, 0, 1, 1)}, "size_range_mm": [1, 2]}, "whole numbers from 1"),
        ({"function": lambda size: box(0, 0, 1, 1), "size_range_mm": [1, 2], "size2_range_mm": [1, 2]}, "takes one"),
    ],
)
def test_what_cannot_be_made_is_refused_by_name(element, words):
    with pytest.raises(InputError, match=words):
        design_of(element=element, **TURNING)
