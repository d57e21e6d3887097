import numpy as np
import pytest

import ragen


@pytest.fixture(scope="module")
def split(thin_design):
    return thin_design.replace(beam={"method": "split"})


def test_split_holds_18_5_dbi_across_the_band(split):
    summary = ragen.build(split).summary
    assert summary["lowest_gain_dbi"] >= 18.5
    assert summary["sizing"]["max_phase_error_deg"] < 0.5


def test_fixed_choices_are_kept_and_change_the_cells_gain_only_away_from_the_design_frequency(split):
    free = ragen.build(split).summary
    first, second = (ragen.build(split.replace(beam={"reference_phase_deg": 75, "turn": turn})) for turn in (0, 1))
    x, y = first.elements["x_mm"], first.elements["y_mm"]
    psi_deg = 360 * 9 / 299.792458 * np.sqrt(x**2 + y**2 + 124.8**2) + 180 * (y < 0) + 75
    assert np.cos(np.radians(first.elements["achieved_phase_deg"] - psi_deg)).min() > np.cos(np.radians(0.5))
    assert (second.elements["size_mm"] >= first.elements["size_mm"]).all()
    assert (second.elements["size_mm"] > first.elements["size_mm"] + 1).any()
    fixed_dbi, free_dbi = (one["budget"]["gain_dbi"] - one["budget"]["bare_board_db"] for one in (first.summary, free))
    assert fixed_dbi == pytest.approx(free_dbi, abs=0.2)
    assert first.summary["lowest_gain_dbi"] < free["lowest_gain_dbi"] - 1


def test_sizes_are_rounded_to_the_process_grid_inside_the_range(split):
    elements = ragen.build(split.replace(fabrication={"size_step_mm": 0.08})).elements
    steps = elements["size_mm"] / 0.08
    assert steps == pytest.approx(np.round(steps))
    assert 2.6 <= elements["size_mm"].min() <= elements["size_mm"].max() <= 5.65
    assert 5 < np.abs(elements["phase_error_deg"]).max() < 25


def test_a_grid_with_no_sizes_in_the_range_is_refused(split):
    with pytest.raises(ragen.InputError, match=r"size_step_mm = 10 leaves no choice"):
        ragen.build(split.replace(fabrication={"size_step_mm": 10}))


def test_a_large_array_has_its_phases_although_a_sample_chose_the_reference(split):
    summary = ragen.build(split.replace(aperture={"diameter_mm": 960})).summary
    assert summary["elements"] > 5000
    assert summary["sizing"]["max_phase_error_deg"] < 0.5
    assert summary["beams"][0]["gain_dbi"] == pytest.approx(20.42 + 20 * np.log10(5), abs=0.5)
