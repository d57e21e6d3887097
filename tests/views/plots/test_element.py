import math

import numpy as np
import pytest

from ragen.elements import KINDS
from ragen.views.plots.element import inner_spans
from tests.views.plots.antennas import drawn, stacked, steered, with_own_element, words


@pytest.mark.parametrize(
    ("kind", "size_mm", "widths_mm", "gaps_mm"),
    [
        # An arm's corner is nearer to the ring's side than its end is to the vertex.
        ("hex-rings", 4, [0.2, 0.3, 0.7], [0.6 * math.sqrt(3) / 2 - 0.3 / 4, 0.18 * 4 * math.sqrt(3) / 2]),
        ("square-ring-patch", 8, [1, 4], [1]),
        ("ring", 8, [0.5], []),
        ("cross", 8, [1], []),
        ("square-patch", 8, [], []),
        ("circle-patch", 8, [], []),
    ],
)
def test_measured_dimensions_are_those_of_the_design(kind, size_mm, widths_mm, gaps_mm):
    spans = inner_spans(KINDS[kind]().copper(size_mm))
    for name, expected in (("width", widths_mm), ("gap", gaps_mm)):
        assert sorted(span.length_mm for span in spans if span.name == name) == pytest.approx(expected, abs=1e-3)


def test_users_own_element_is_dimensioned():
    antenna = with_own_element()
    size_mm = np.sort(antenna.layout.sizes_mm)[len(antenna.layout.sizes_mm) // 2]
    assert {f"size {size_mm:g}", "period 12", "width 1", "gap 0.3"} <= set(words(drawn(antenna, "element")[0]))


def test_side_view_has_the_horn_at_the_feed_and_names_the_stack():
    ax, colours = drawn(steered()._antenna, "side")
    behind = 1.15 * np.array([-40, 190])
    assert ax.get_xlabel() == "x (mm)"
    assert (colours([behind]) < 230).all()
    assert (colours([behind * [-1, 1]]) == 255).all()
    assert {"RO4003C, 2.5 mm", "ground copper", "rim, 10 mm high"} <= set(words(ax))


def test_each_layer_is_dimensioned_and_named_in_the_stack():
    antenna = stacked()._antenna
    size_mm = np.sort(antenna.layout.sizes_mm)[len(antenna.layout.sizes_mm) // 2]
    assert {f"layer 2: {size_mm:g} × {size_mm:g}", "rows 10.392 apart"} <= set(words(drawn(antenna, "element")[0]))
    names = [
        text for text in words(drawn(antenna, "side")[0]) if "," in text and text.startswith(("layer", "RO", "air"))
    ]
    assert names == ["layer 1: copper, 18 µm", "RO4003C, 1.524 mm", "layer 2: copper, 18 µm", "air, 2 mm"]
