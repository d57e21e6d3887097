import numpy as np
from matplotlib.colors import to_rgb

from ragen.common.colours import COPPER, FOILS, LAMINATE, METAL
from tests.views.plots.antennas import (
    drawn,
    failing,
    layer_probes,
    probes,
    ring,
    stacked,
    steered,
    with_own_element,
    words,
)


def rgb(colour):
    return np.rint(255 * np.array(to_rgb(colour)))


def test_pixels_show_copper_where_each_element_has_it():
    antenna = with_own_element()
    points, on_copper = probes(antenna.layout, clear_mm=0.25)
    colours = drawn(antenna, "layout")[1](points)
    assert min(on_copper.sum(), (~on_copper).sum()) > 300
    assert (colours == np.where(on_copper[:, None], rgb(COPPER), rgb(LAMINATE))).all()


def test_holes_and_rim_are_in_their_places():
    layout = ring()._antenna.layout
    colours = drawn(ring()._antenna, "layout")[1]
    assert (colours(layout.holes_mm) == 255).all()
    assert (colours([[layout.board_radius_mm + 0.5, 0]]) == rgb(METAL)).all()


def test_tiles_are_numbered_from_the_left():
    ax, _ = drawn(steered()._antenna, "layout")
    assert [(text.get_text(), text.get_position()[0] > 0) for text in ax.texts] == [("1", False), ("2", True)]


def test_broken_rule_is_marked_where_it_is_worst():
    ax, _ = drawn(failing()._antenna, "layout")
    places = [rule.place_mm for rule in failing()._antenna.rules if not rule.passed]
    assert [tuple(line.get_xydata()[0]) for line in ax.lines] == places
    assert any(text.startswith("copper to edge") and text.endswith("< 30 mm") for text in words(ax))


def test_both_layers_show_on_a_board_that_is_in_view_though_off_centre():
    layout = stacked()._antenna.layout
    ax, colours = drawn(stacked()._antenna, "layout")
    upper, lower, bare = (colours(points) for points in layer_probes(layout))
    assert np.abs(upper - rgb(COPPER)).max() < 40 and (lower == rgb(FOILS[1])).all() and (bare == rgb(LAMINATE)).all()
    assert all(ax.viewLim.contains(*corner) for corner in layout.board.exterior.coords)
