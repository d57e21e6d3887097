import math

import pytest

from ragen.solver.edges import radius_on_substrate, rectangle_in_air


def test_square_bar_has_its_known_radius_and_crowding():
    radius = math.gamma(1 / 4) ** 2 / (4 * math.pi**1.5)
    assert rectangle_in_air(1, 1) == pytest.approx((radius, 1 / math.pi), rel=1e-4)


def test_thin_strip_is_widened_as_wheeler_found():
    widening = 0.005 / math.pi * (1 + math.log(4 * math.pi / 0.005))
    assert 4 * rectangle_in_air(1, 0.005)[0] - 1 == pytest.approx(widening, rel=0.01)


@pytest.mark.parametrize("copper_mm", [0.005, 0.1, 1.5])
def test_panels_agree_with_the_conformal_map_in_air(copper_mm):
    assert radius_on_substrate(1, copper_mm, 1) == pytest.approx(rectangle_in_air(1, copper_mm)[0], rel=1e-3)


def test_dense_substrate_hides_the_thickness():
    assert radius_on_substrate(1, 0.1, 1000) == pytest.approx(1 / 4, rel=1e-3)
