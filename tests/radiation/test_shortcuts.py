"""The quick ways to a cut and to a map give what the plain sum gives."""

import numpy as np
import pytest
from scipy import sparse

from ragen.radiation import far_field
from ragen.radiation.directions import heading
from ragen.radiation.far_field import FarField, power
from ragen.radiation.sheet import Sheet


def random_far_field(rows, columns):
    x_mm, y_mm = (12.0 * (np.arange(count) - (count - 1) / 2) for count in (columns, rows))
    first, second = np.random.default_rng(rows).normal(size=(2, 2 * rows, columns, 2)) @ [1, 1j]
    sheets = [Sheet(x_mm, y_mm, each, lambda sums, u, v: sums * (2 + u)) for each in (first, sparse.csr_array(second))]
    return FarField(11.0, 12.0 * np.array([columns, rows]), tuple(sheets))


SHAPES = [(1, 1), (1, 6), (4, 7), (15, 2), (120, 121)]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("phi_deg", [0, 37, 90, 135])
def test_a_cut(shape, phi_deg):
    far, sines = random_far_field(*shape), np.sin(np.radians(np.linspace(-90, 90, 1801)))
    expected = far.field(np.outer(sines, heading(phi_deg)))
    assert far.field_along(heading(phi_deg), sines) == pytest.approx(expected, abs=1e-11 * abs(expected).max())


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("v", [np.linspace(-1, 1, 21), np.linspace(-1, 1, 20), np.linspace(-0.3, 0.9, 20)])
def test_a_map_in_strips(shape, v, monkeypatch):
    monkeypatch.setattr(far_field, "STRIP_POINTS", 100)
    far, u = random_far_field(*shape), np.linspace(-1, 1, 31)
    expected = power(far.field(np.stack(np.meshgrid(u, v), axis=-1)))
    assert far.power_map(u, v) == pytest.approx(expected, abs=1e-11 * expected.max())
