import numpy as np
import pytest

from ragen.elements.base import shape_of, shapes_at_once
from ragen.elements.hex_rings import HexRings


def test_shapes_drawn_at_once_are_those_drawn_one_by_one():
    sizes_mm = np.linspace(2.6, 5.65, 9)
    expected = [shape_of(HexRings(), [size_mm])[0].wkb for size_mm in sizes_mm]
    assert [copper.wkb for (copper,) in shapes_at_once(HexRings(), sizes_mm)] == expected


@pytest.mark.parametrize(
    ("element", "size_mm"),
    [(HexRings(), 1.0), (HexRings(), np.nan), (HexRings(arm_clearance_mm=0.01), 4.0), (HexRings().grown(0.01), 4.0)],
)
def test_a_faulty_or_grown_shape_is_left_to_be_drawn_by_itself(element, size_mm):
    assert shapes_at_once(element, np.array([3.0, size_mm])) is None
