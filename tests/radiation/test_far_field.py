import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from ragen.radiation.directions import to_uv
from ragen.radiation.far_field import FarField
from ragen.radiation.sheet import Sheet


def plain(sums, u, v):
    return sums


def random_array(columns, rows, stored=np.asarray):
    x_mm, y_mm = ((np.arange(count) - (count - 1) / 2) * step for count, step in ((columns, 11), (rows, 7)))
    strengths = np.random.default_rng(1).normal(size=(2, rows, columns, 2)) @ [1, 1j]
    sheet = Sheet(x_mm, y_mm, stored(np.concatenate(strengths)), plain)

    def direct(uv):
        phases = 2 * np.pi / 25 * (uv[..., 0, None, None] * x_mm + uv[..., 1, None, None] * y_mm[:, None])
        return np.einsum("prc,...rc->p...", strengths, np.exp(1j * phases))

    return FarField(299.792458 / 25, np.array([11 * columns, 7 * rows]), (sheet,)), direct


@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("shape", [(23, 14), (8, 3), (1, 8)])
def test_equals_a_direct_sum(shape, stored):
    far_field, direct = random_array(*shape, stored)
    uv = to_uv(np.stack(np.meshgrid(np.arange(0, 90, 2), np.arange(0, 360, 7)), axis=-1))
    assert far_field.field(uv) == pytest.approx(direct(uv), abs=1e-10)
    u, v = np.linspace(-1, 0.7, 9), np.linspace(-0.4, 0.9, 6)
    assert far_field.field_map(u, v) == pytest.approx(direct(np.stack(np.meshgrid(u, v), axis=-1)), abs=1e-10)


@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])
def test_a_long_strips_map_is_exact_and_takes_memory_in_proportion(stored):
    far_field, direct = random_array(5000, 3, stored)
    u, v = np.linspace(-1, 0.9, 20_001), np.linspace(-0.4, 0.9, 3)
    far_field.field_map(u[:300], v)  # so that no import is counted
    tracemalloc.start()
    field = far_field.field_map(u, v)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5000 * len(u) * 16 / 50
    assert field[..., ::997] == pytest.approx(direct(np.stack(np.meshgrid(u[::997], v), axis=-1)), abs=1e-6)


def test_memory_does_not_grow_as_elements_times_angles():
    far_field, _ = random_array(100, 100)
    uv = np.random.default_rng(2).uniform(-0.7, 0.7, (20_000, 2))
    tracemalloc.start()
    far_field.field(uv)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000 * len(uv) * 16 / 100
