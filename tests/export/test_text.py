import numpy as np
import pytest

from ragen.export.text import filled, filled_runs

RANDOM = np.random.default_rng(0)
SPREAD = RANDOM.normal(size=6000) * 10.0 ** RANDOM.integers(-8, 6, 6000)
TIES = (RANDOM.integers(-(10**10), 10**10, 6000) + 0.5) / 1e6
ROUND = np.array([0.0, -0.0, -1e-9, 1, 999.9999996, -1000, 1000.001, 1e6, -1000001, 0.0078125, 100, -0.5])


@pytest.mark.parametrize("values", [SPREAD, TIES, ROUND, np.zeros(12)])
def test_runs_have_the_digits_that_python_gives(values):
    points = values.reshape(-1, 2)
    for template, rows in (" 10\n%.6f\n 20\n%.6f\n", points), ("X%dY%d", np.rint(points * 1000).astype(int)):
        expected = [filled(template, run) for run in np.split(rows, [1, 4])]
        assert filled_runs(template, rows, np.array([1, 3, len(rows) - 4])) == expected


def test_no_rows_make_no_runs():
    assert filled_runs("%d %d", np.zeros((0, 2), int), np.zeros(0, int)) == []
