import numpy as np
import pytest
import shapely

from ragen.cell.solved.quick import quick_solve
from ragen.cell.solved.sweep import solve
from tests.cell.cells import cell


def dipole_that_widens_at_once(size):
    half_width = 0.2 if size < 9.3 else 1
    return shapely.box(-size / 2, -half_width, size / 2, half_width)


def test_many_sizes_take_few_solves_even_across_a_jump():
    design, counts = cell(function=dipole_that_widens_at_once, size_range_mm=(6, 11.5)), []
    sizes_mm, axes = np.linspace(11.5, 6, 300), ([9, 11], 35, [0, 60])
    quick = quick_solve(design, sizes_mm, *axes, progress=lambda _, done, total: counts.append(done))
    checked = np.r_[3:300:25, 116:125]  # the second lot lie round the jump
    assert abs(quick[checked] - solve(design, sizes_mm[checked], *axes)).max() < 0.01
    assert counts[-1] < 70


@pytest.mark.parametrize("sizes_mm", [9, [10, 7, 10]])
def test_few_sizes_are_all_solved(sizes_mm):
    design = cell(kind="cross")
    assert quick_solve(design, sizes_mm, 9, 20, 30) == pytest.approx(solve(design, sizes_mm, 9, 20, 30), abs=1e-12)
