import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from ragen.cell.splines import spline_weights


@pytest.mark.parametrize("count", [2, 3, 4, 5, 60])
@pytest.mark.parametrize("periodic", [False, True])
def test_the_weights_are_those_of_scipy(count, periodic):
    nodes = np.cumsum(np.random.default_rng(count).uniform(0.05, 1, count))
    places, values = np.r_[nodes, np.linspace(nodes[0], nodes[-1], 101)], np.eye(count)
    if periodic:
        values[-1] = values[0]
    expected = CubicSpline(nodes, values, bc_type="periodic" if periodic else "not-a-knot")(places)
    assert spline_weights(nodes, places, periodic) == pytest.approx(expected, abs=1e-12)
