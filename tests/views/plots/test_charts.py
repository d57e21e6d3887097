from dataclasses import replace

import numpy as np
import pytest

from ragen import reflection
from ragen.views.plots import charts
from ragen.views.plots.budget import budget_steps
from ragen.views.plots.chart import ticks
from tests.views.plots.antennas import drawn, failing, patches, ring, steered, with_outcome


def test_cut_peaks_at_a_positive_theta_in_the_beams_own_plane():
    co_polar = charts.cuts_chart(patches(beam={"method": "pencil", "directions_deg": [[20, 250]]})._antenna).lines[0]
    assert co_polar.label == "φ = 250°"
    assert co_polar.x[co_polar.y.argmax()] == pytest.approx(20, abs=1)


def test_principal_planes_are_named_by_the_polarization():
    along_y, along_x = (
        [line.label for line in charts.cuts_chart(result._antenna).lines[::2]]
        for result in (ring(), patches(feed={"polarization": "x"}))
    )
    assert along_y == ["φ = 90°, E-plane", "φ = 0°, H-plane"]
    assert along_x == ["φ = 90°, H-plane", "φ = 0°, E-plane"]


def test_close_cuts_have_the_beams_gain_and_widths():
    beam = steered().summary["beams"][0]
    lines = charts.close_cuts_chart(steered()._antenna).lines
    for line, key in zip(lines, ("beamwidth_deg", "beamwidth_across_deg"), strict=True):
        assert np.interp(0, line.x, line.y) == pytest.approx(beam["gain_dbi"], abs=0.01)
        assert np.ptp(line.x[line.y > beam["gain_dbi"] - 3.01]) == pytest.approx(beam[key], abs=2 * np.diff(line.x)[0])


def test_band_shows_each_beam_at_each_frequency():
    for number, line in enumerate(charts.gain_chart(ring()._antenna).lines):
        expected = [(at["frequency_ghz"], at["beams"][number]["co_polar_dbi"]) for at in ring().summary["band"]]
        assert np.column_stack([line.x, line.y]) == pytest.approx(np.array(expected), abs=1e-3)


def test_one_frequency_is_said_and_a_missed_requirement_is_in_sight():
    chart = charts.gain_chart(failing()._antenna)
    assert (chart.title, chart.shaded) == ("Only 9 GHz was analysed", None)
    assert chart.y_limits[0] < failing().summary["lowest_gain_dbi"] < 30 < chart.y_limits[1]


def test_phase_curve_is_that_of_the_solver():
    line = charts.element_charts(ring()._antenna)[0].lines[0]
    solved = reflection(ring().design, [7.3], [9.0])[..., 1, 1].item()
    assert line.label == "9 GHz"
    assert np.exp(1j * np.radians(np.interp(7.3, line.x, line.y))) == pytest.approx(solved / abs(solved), abs=0.03)


def test_budget_steps_lead_from_the_limit_to_the_gain():
    limit, *changes, gain, _ = budget_steps(ring()._antenna.main)[0]
    assert [step.start_dbi for step in changes] == [step.end_dbi for step in (limit, *changes[:-1])]
    assert changes[-1].end_dbi == pytest.approx(gain.end_dbi)
    assert gain.end_dbi == pytest.approx(min(beam["co_polar_dbi"] for beam in ring().summary["beams"]), abs=1e-3)


def test_many_beams_are_drawn_as_their_extremes():
    antenna = ring()._antenna
    band = tuple(replace(at, gains_dbi=np.arange(9.0)) for at in antenna.main.check.band)
    lines = charts.gain_chart(with_outcome(antenna, check=replace(antenna.main.check, band=band))).lines
    assert [(line.label, line.y[0]) for line in lines] == [("weakest of 9 beams", 0), ("strongest", 8)]


def test_ticks_of_angles_are_parts_of_a_turn_and_follow_a_zoom():
    assert ticks((-560, 100), "Phase (°)").tolist() == list(range(-540, 91, 90))
    ax, _ = drawn(ring()._antenna, "cuts")
    ax.set_xlim(1, 14)
    assert list(ax.get_xticks()) == [2, 4, 6, 8, 10, 12, 14]
