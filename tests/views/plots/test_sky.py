import numpy as np
import pytest

from tests.views.plots.antennas import drawn, failing, ring, steered, words


def test_the_map_is_bright_where_the_beam_was_asked_for_and_not_at_its_mirror_images():
    u, v = np.sin(np.radians(25)) * np.array([np.cos(np.radians(40)), np.sin(np.radians(40))])
    beside = 0.035  # of the beam's own dot, which lies at its peak
    brightness = drawn(steered()._antenna, "pattern")[1]([[u, v - beside], [-u, v], [u, -v], [-u, -v]]).sum(axis=1)
    assert brightness[0] > 550
    assert brightness[1:].max() < 350


def test_a_ring_is_bright_all_round_a_dark_middle():
    colours = drawn(ring()._antenna, "pattern")[1]
    turn = np.radians(np.arange(0, 360, 20))  # between the dots of the two beams
    assert colours(np.sin(np.radians(9.5)) * np.column_stack([np.cos(turn), np.sin(turn)])).sum(axis=1).min() > 500
    assert colours([[0.007, 0.007]]).sum() < 350


@pytest.mark.parametrize(("result", "is_ring"), [(ring, True), (failing, False), (steered, False)])
def test_only_a_ring_is_called_one(result, is_ring):
    assert any("ring" in text for text in words(drawn(result()._antenna, "pattern")[0])) == is_ring
