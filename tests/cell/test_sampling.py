import numpy as np
import pytest
import shapely

from ragen.cell.solved.sampling import solved_table
from ragen.cell.solved.sweep import solve
from tests.cell.cells import cell, corner

THIN = [(0.508, 3.55, 0.0027)]


def misses(design, table, sizes_mm, theta_deg=(7, 23, 38.7), phi_deg=(37, 152, 260)):
    """The table's error against direct solves off its grid, [frequency, size × θ × φ]."""
    direct = solve(design, sizes_mm, design.frequencies_ghz, theta_deg, phi_deg)
    sizes, theta, phi = (each.ravel() for each in np.meshgrid(sizes_mm, theta_deg, phi_deg, indexing="ij"))
    looked_up = [table.at(sizes, index, theta, phi) for index in range(len(design.frequencies_ghz))]
    return abs(looked_up - direct.swapaxes(0, 1).reshape(len(looked_up), -1, 2, 2)).max(axis=(2, 3))


def test_papers_table_meets_direct_solves(paper_design):
    table = solved_table(paper_design, 40)
    assert table.mirrored
    assert table.warnings == ()
    assert misses(paper_design, table, [2.63, 3.41, 3.68, 4.47, 5.02, 5.62]).max() < 0.012


@pytest.mark.parametrize(
    "keys",
    [
        {"kind": "square-patch", "copper_um": 0},
        {"kind": "circle-patch", "layers": [(1.524, 3.55, 0.0027)], "period_mm": 15, "size_range_mm": (7.5, 12)},
        {"kind": "ring", "layers": THIN},
        {"kind": "cross"},
        {"kind": "square-ring-patch", "size_range_mm": (5, 10)},
    ],
    ids=lambda keys: keys["kind"],
)
def test_every_kind_meets_direct_solves_where_it_is_steepest(keys):
    design = cell(**keys)
    table = solved_table(design, 40)
    slopes = abs(np.diff(table.gamma[:, 0, 0, 0, 0, 0])) / np.diff(table.sizes_mm)
    sizes_mm = table.sizes_mm[np.argmax(slopes)] * np.array([0.83, 0.993, 1.004])
    assert misses(design, table, sizes_mm).max() < 0.012


def test_resonance_narrower_than_the_solved_steps_is_found():
    """Off the normal, a wave reaches a ring's second mode, which barely radiates."""
    design = cell([(0.8, 3.55, 0.0027)], 14, 11, kind="ring", size_range_mm=(4, 13))
    table = solved_table(design, 40)
    upper = table.sizes_mm > 9
    dip_mm = table.sizes_mm[upper][np.argmin(abs(table.gamma[upper, 0, -1, 0, 1, 1]))]
    sizes_mm = dip_mm + np.array([-0.2, -0.03, -0.007, 0.012, 0.2])
    gamma = solve(design, sizes_mm, 11, 38.7, 0)[:, 0, 0, 0, 1, 1]
    assert abs(gamma[2] - gamma[0]) > 2 * abs(gamma[4] - gamma[0])  # it has come and gone within one first step
    assert misses(design, table, sizes_mm).max() < 0.03


def test_element_without_mirrors_gets_a_whole_turn():
    design = cell(kind="custom", function=corner, size_range_mm=(5, 8))
    table = solved_table(design, 40)
    assert not table.mirrored
    assert misses(design, table, [5.4, 6.77]).max() < 0.012


def test_jump_in_the_shape_does_not_spread():
    def dipole(size):
        half_width = 0.2 if size < 9.3 else 1
        return shapely.box(-size / 2, -half_width, size / 2, half_width)

    design = cell(kind="custom", function=dipole, size_range_mm=(6, 11.5))
    assert misses(design, solved_table(design, 40), [8.6, 9.05, 9.23, 9.37, 9.55, 10.1]).max() < 0.02


def test_table_carries_the_lattices_warnings():
    design = cell([(1.5, 2.2, 0.001)], 22, kind="cross", size_range_mm=(4, 6))
    assert "grating lobe" in solved_table(design, 35).warnings[0]
