import pytest

from tests.solver.references import CELLS, reference_cells, tan_stacked


@pytest.mark.parametrize("case", CELLS)
def test_every_reference_cell_is_met(case):
    theirs, ours = reference_cells(case)
    assert abs(ours - theirs).max() < 0.04


@pytest.fixture(scope="module")
def errors_deg(shared):
    _, theirs, ours = tan_stacked(shared / "reference" / "tan_stacked_cst.csv")
    return ours - theirs - (ours - theirs).mean()


def test_stacked_patches_meet_cst_but_for_a_constant_up_to_40_degrees(errors_deg):
    assert abs(errors_deg[:, :5]).max() < 5


@pytest.mark.xfail(reason="the two sizes beside the sharp resonance miss by up to 9°", strict=True)
def test_stacked_patches_meet_cst_at_50_and_60_degrees(errors_deg):
    assert abs(errors_deg[:, 5:]).max() < 5
