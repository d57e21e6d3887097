"""The solver against other solvers."""

import numpy as np
import pytest

from ragen.cell.solved.sweep import solve
from tests.cell import cells


@pytest.fixture(scope="module")
def finite_elements():
    return cells.finite_elements()


def test_thin_hex_rings_meet_every_reference_entry():
    _, reference, ours = cells.hex_rings()
    assert abs(ours - reference).max() < 0.03


def test_thin_hex_rings_span_575_degrees():
    gamma = solve(cells.cell(copper_um=0), np.linspace(2.6, 5.65, 9), 9, 0, 0)[:, 0, 0, 0, 0, 0]
    assert np.ptp(np.unwrap(np.angle(gamma, deg=True), period=360)) > 575


@pytest.mark.parametrize(("copper_um", "phase_deg"), [(0, -97.0), (18, -84.3), (35, -76.3)])
def test_thickness_moves_the_phase_as_in_finite_elements(copper_um, phase_deg):
    gamma = solve(cells.cell(copper_um=copper_um, conductivity_s_per_m=1e12), 3.6, 9, 0, 0)
    assert np.angle(gamma[0, 0, 0, 0, 0, 0], deg=True) == pytest.approx(phase_deg, abs=3)


def test_phase_meets_finite_elements_on_other_kinds_and_stacks(finite_elements):
    for name, row in finite_elements.items():
        assert abs(np.angle(row["ours"] / row["gamma"], deg=True)) < 3, name


def test_absorbed_power_meets_finite_elements(finite_elements):
    for name, row in finite_elements.items():
        assert 1 - abs(row["ours"]) ** 2 == pytest.approx(1 - abs(row["gamma"]) ** 2, rel=0.1), name


def test_ring_and_patch_meet_hfss(shared):
    _, theirs, ours = cells.li_2009(shared / "reference" / "li2009_hfss.csv")
    assert abs(ours - theirs).max() < 8


def test_square_patch_meets_cst_out_to_60_degrees(shared):
    _, theirs, ours = cells.tan_patch(shared / "reference" / "tan_patch_cst.csv")
    assert np.sqrt(np.mean((ours - theirs) ** 2)) < 1.5
    assert abs(ours - theirs).max() < 4


def test_free_standing_dipole_meets_qupes(shared):
    _, theirs, ours = cells.qupes_dipole(shared / "reference" / "qupes_dipole.tep")
    assert abs(ours - theirs).max() < 0.015
