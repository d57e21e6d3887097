import numpy as np
import pytest

import ragen
from ragen.radiation.directions import separation_deg, to_uv


def optimized(design, directions, band_ghz=None, **keys):
    beam = {"method": "optimized", "directions_deg": directions, **keys}
    return ragen.build(design.replace(band_ghz=band_ghz, beam=beam))


def gains(result):
    return [beam["gain_dbi"] for beam in result.summary["beams"]]


def misses_deg(result):
    found = [[beam["theta_deg"], beam["phi_deg"]] for beam in result.summary["beams"]]
    return separation_deg(to_uv(found), to_uv(result.design.beam.directions_deg))


def test_two_beams_hold_19_3_dbi_across_the_band(thin_design):
    result = optimized(thin_design, [[9.5, 90], [9.5, 270]], band_ghz=[8.5, 11])
    for frequency_ghz in result.design.frequencies_ghz:
        assert result.gain_dbi(9.5, [90, 270], frequency_ghz).min() >= 19.3
    assert misses_deg(result).max() < 0.3


def test_four_beams_reach_16_5_dbi_each(thin_design):
    result = optimized(thin_design, [[30, 45], [30, 135], [30, -45], [30, -135]])
    assert min(gains(result)) >= 16.5
    assert misses_deg(result).max() < 0.3


@pytest.mark.parametrize("band_ghz", [None, [8.5, 11]])
def test_unrelated_beams_come_out_equal(thin_design, band_ghz):
    result = optimized(thin_design, [[12, 20], [35, 130], [27, 260]], band_ghz)
    assert np.ptp(gains(result)) < 0.3
    assert misses_deg(result).max() < 0.5


def test_levels_side_lobes_and_nulls_are_kept_and_repeat(thin_design):
    keys = {"levels_db": [0, -4], "sidelobe_db": -18, "nulls_deg": [[25, 270]], "null_depth_db": -40}
    result, again = (optimized(thin_design, [[20, 0], [30, 130]], **keys) for _ in range(2))
    strong, weak = gains(result)
    assert strong - weak == pytest.approx(4, abs=0.2)
    assert result.summary["sidelobe_db"] <= -18
    assert result.gain_dbi(25, 270) <= strong - 40
    assert np.array_equal(result.elements["size_mm"], again.elements["size_mm"])


def test_a_limit_out_of_reach_is_reported(thin_design):
    warnings = optimized(thin_design, [[20, 0], [30, 130]], sidelobe_db=-55).summary["warnings"]
    assert any("above beam.sidelobe_db = -55" in warning for warning in warnings)
