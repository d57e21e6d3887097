"""Tuning by full wave. benchmarks/tuning.py has the slow cases."""

from functools import cache

import numpy as np
import pytest
import shapely

import ragen
from ragen.common.progress import silent
from ragen.feed.source import feed_source
from ragen.results import tuning
from ragen.sizing.board import Board
from ragen.sizing.optimizer import STAGES
from tests.conftest import PROJECT
from tests.export.read_back import klayout_area
from tests.views.plots.antennas import steered, whole

TUNE = {"horn": False, "tune": True}


def small(**changes):
    return steered().design.replace(band_ghz=None, band_points=None, rim=None, full_wave=TUNE).replace(**changes)


@cache
def tuned():
    return ragen.build(small(beam={"sidelobe_db": -18, "nulls_deg": [[30, 200]], "null_depth_db": -45}))


@pytest.mark.usefixtures("exact_solves")
def test_the_gradient_of_a_goals_cost_matches_differences():
    design = whole().design.replace(beam={"sidelobe_db": -20, "nulls_deg": [[30, 200]]}, full_wave=TUNE)
    board = Board.of(design, None)
    channel = board.channel(design, feed_source(design), True, silent)
    model = board.full_wave(design, channel, silent)
    cost, states = channel.goal.cost(model.radiator), whole().elements["size_mm"].clip(3.1, 11.4)[:, None]
    sources, pullback = model.linearized(states)
    slopes = pullback(cost(sources, STAGES[0])[1])
    step = 0.003 * np.sign(slopes) * np.random.default_rng(0).uniform(-0.3, 1, states.shape)
    above, below = (cost(model.sources(states + way * step), STAGES[0])[0] for way in (1, -1))
    assert np.sum(slopes * step) == pytest.approx((above - below) / 2, rel=0.01)


def test_side_lobes_and_a_null_are_mended_for_a_plain_method():
    after = tuned().summary["full_wave"]
    before = after["tuning"]["before"]
    assert before["sidelobe_db"] > -17 and before["asked_nulls_db"][0] > -40
    assert after["sidelobe_db"] < -18 and after["asked_nulls_db"][0] < -45
    assert (after["beams"][0]["theta_deg"], after["beams"][0]["phi_deg"]) == pytest.approx((25, 40), abs=0.4)


def test_the_masks_carry_the_tuned_sizes_and_those_give_the_figures_again(tmp_path):
    tuned().write(tmp_path, only="gds")
    x, y, sizes = (tuned().elements[name] for name in ("x_mm", "y_mm", "size_mm"))
    assert sizes / 0.001 == pytest.approx(np.rint(sizes / 0.001))
    assert np.abs(sizes - ragen.build(small(full_wave=None)).elements["size_mm"]).mean() > 0.05
    expected = shapely.union_all(shapely.box(x - sizes / 2, y - sizes / 2, x + sizes / 2, y + sizes / 2))
    assert klayout_area(tmp_path / "layout.gds", 1).symmetric_difference(expected).buffer(-1e-5).is_empty
    again = ragen.build(small(layout={"file": tmp_path / "elements.csv"}, full_wave={"tune": False}))
    assert again.summary["full_wave"]["beams"] == tuned().summary["full_wave"]["beams"]


@pytest.mark.slow
def test_it_is_repeatable():
    design = small(aperture={"size_mm": [72, 60]}, feed={"position_mm": [-15, 5, 80]})
    first, second = (ragen.build(design).summary for _ in range(2))
    assert first == second and first["full_wave"]["tuning"]["improved"]


@pytest.mark.parametrize("method", ["split", "quadrant"])
@pytest.mark.slow
def test_a_null_is_put_back_and_a_ring_stays_a_ring(method):
    design = small(aperture={"size_mm": [144, 144]}, beam={"method": method, "directions_deg": [[10, 30]]})
    result = ragen.build(design)
    after = result.summary["full_wave"]
    assert result.full_wave.gain_dbi(10, 30) < after["lowest_gain_dbi"] - 30
    assert after["lowest_gain_dbi"] > after["tuning"]["before"]["lowest_gain_dbi"] - 0.2
    assert (after["ring"] is not None) == (method == "quadrant")


@pytest.mark.slow
def test_elements_at_a_seam_keep_their_clearance(tmp_path):
    rows = np.column_stack([steered().elements[name] for name in ("x_mm", "y_mm", "size_mm")])
    rows[:, 2] = rows[:, 2].clip(max=8.5)
    np.savetxt(tmp_path / "start.csv", rows, "%g", ",", header="x_mm,y_mm,size_mm")
    result = ragen.build(small(layout={"file": tmp_path / "start.csv"}, fabrication={"min_edge_clearance_mm": 1.5}))
    assert result.summary["full_wave"]["tuning"]["improved"] and result.summary["passed"]
    assert 3 <= result.elements["size_mm"].min() < 9.5 < result.elements["size_mm"].max() <= 11.5


def test_a_worse_antenna_is_never_returned(monkeypatch):
    monkeypatch.setattr(tuning, "tuned_states", lambda channels, objectives, start, *_: start[::-1])
    result, plain = ragen.build(small()), ragen.build(small(full_wave={"tune": False}))
    assert np.array_equal(result.elements["size_mm"], plain.elements["size_mm"])
    assert result.summary["full_wave"]["beams"] == plain.summary["full_wave"]["beams"]
    assert any("Tuning found no better antenna" in warning for warning in result.summary["warnings"])


def test_limits_need_an_optimizer():
    with pytest.raises(
        ragen.InputError, match=r'beam.sidelobe_db has no effect with method = "pencil".*full_wave.tune'
    ):
        small(beam={"sidelobe_db": -18}, full_wave={"tune": False})


@pytest.mark.slow
def test_two_beams_from_an_offset_feed_reach_their_gain_and_side_lobes():
    beam = {"method": "optimized", "sidelobe_db": -20}
    design = ragen.load(PROJECT / "tests/data/arrays/offset_two_beams.toml", layout=None, beam=beam, full_wave=TUNE)
    figures = ragen.build(design).summary["full_wave"]
    assert figures["lowest_gain_dbi"] > 24.25 - 0.2
    assert figures["sidelobe_db"] < -20.1 + 1
