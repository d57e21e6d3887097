"""The whole antenna with its horn and its rim, through the public interface."""

from functools import cache

import numpy as np
import pytest
import shapely

import ragen
from ragen.common.progress import silent
from ragen.feed.source import feed_source
from ragen.sizing import bodies
from ragen.sizing.board import Board
from ragen.sizing.optimizer import STAGES
from tests.conftest import PROJECT

ARRAYS = PROJECT / "tests" / "data" / "arrays"
PENCIL = ragen.load(ARRAYS / "horn_pencil.toml", full_wave={})
SMALL = PENCIL.replace(
    band_ghz=None,
    band_points=None,
    layout=None,
    aperture={"diameter_mm": 128},
    feed={
        "position_mm": [-25, 15, 95],
        "horn": {"aperture_mm": [40, 28], "flare_length_mm": 25, "guide_length_mm": 20},
    },
    beam={"directions_deg": [[17, 150]]},
)


@cache
def pencil(name):
    needs = {"max_s11_db": -10, "min_realized_gain_dbi": 18}
    return ragen.build(PENCIL.replace(requirements=needs, **({"rim": None} if "no_rim" in name else {})))


def misses(result, name):
    """For each frequency, against openEMS: of |S11|, of the peak gain in dB, and of the field out to 60°."""
    rows, found = np.genfromtxt(ARRAYS / f"{name}_pattern.csv", delimiter=",", names=True), {}
    for at in result.summary["full_wave"]["band"]:
        own = rows[(rows["frequency_ghz"] == at["frequency_ghz"]) & (np.abs(rows["theta_deg"]) <= 60)]
        ours_dbi = result.full_wave.gain_dbi(own["theta_deg"], own["phi_deg"], at["frequency_ghz"])
        ours, theirs = 10 ** (ours_dbi / 20), 10 ** (own["gain_dbi"] / 20)
        found[at["frequency_ghz"]] = (
            abs(10 ** (at["s11_db"] / 20) - 10 ** (own["s11_db"][0] / 20)),
            abs(ours_dbi.max() - own["gain_dbi"].max()),
            np.abs(ours - theirs).max() / theirs.max(),
        )
    return found


OFF = pytest.mark.xfail(strict=True, reason="within 0.5 dB of the other mesh only: see docs/full-wave.md")


@pytest.mark.parametrize("name", ["horn_pencil", "horn_pencil_no_rim"])
def test_the_port_and_the_pattern_are_those_of_openems(name):
    found = misses(pencil(name), name)
    assert len(found) == 7
    for frequency_ghz, (s11, _, field) in found.items():
        assert s11 < 0.1 and (field < 0.11 or frequency_ghz > 9.5)


@pytest.mark.parametrize(
    ("name", "frequency_ghz"),
    [
        pytest.param(name, each, marks=[OFF] * (name == "horn_pencil" and each == 9.25))
        for name in ("horn_pencil", "horn_pencil_no_rim")
        for each in PENCIL.frequencies_ghz.tolist()
    ],
)
def test_the_gain_is_that_of_openems(name, frequency_ghz):
    assert misses(pencil(name), name)[frequency_ghz][1] < (0.5 if frequency_ghz <= 9.5 else 1.2)


@pytest.mark.parametrize("frequency_ghz", [8.5, 8.75, 9, 9.25, pytest.param(9.5, marks=OFF), 9.75, 10])
def test_the_gain_is_that_of_our_own_finer_export(frequency_ghz):
    assert misses(pencil("horn_pencil"), "horn_pencil_fine")[frequency_ghz][1] < 0.5


def test_the_port_and_the_pattern_are_those_of_our_own_finer_export():
    s11, _, field = np.max(list(misses(pencil("horn_pencil"), "horn_pencil_fine").values()), axis=0)
    assert s11 < 0.03 and field < 0.11


@pytest.mark.slow
def test_an_offset_horn_agrees_with_its_own_export_in_openems():
    result = ragen.build(ragen.load(ARRAYS / "offset_horn.toml", band_points=3, full_wave={}))
    s11, gain_db, field = np.max(list(misses(result, "offset_horn").values()), axis=0)
    assert s11 < 0.1 and gain_db < 0.5 and field < 0.11


@pytest.mark.parametrize(("name", "documented_percent"), [("horn_pencil", 7), ("horn_pencil_no_rim", 3)])
def test_the_power_that_the_horn_accepts_is_found_again(name, documented_percent):
    """The edge is an approximation that does not conserve it."""
    for at in pencil(name).summary["full_wave"]["band"]:
        assert sum(at["power"].values()) == pytest.approx(100, abs=documented_percent)


def test_touchstone_realized_gain_and_the_requirements_tell_of_one_reflection(tmp_path):
    result = pencil("horn_pencil")
    result.write(tmp_path, only="pattern")
    whole, path = result.summary["full_wave"], tmp_path / "full_wave.s1p"
    assert "\n# GHz S RI R 50\n" in path.read_text()
    frequencies_ghz, real, imaginary = np.loadtxt(path, comments=["!", "#"]).T
    reflected, beams = real**2 + imaginary**2, [at["beams"][0] for at in whole["band"]]
    assert frequencies_ghz.tolist() == [at["frequency_ghz"] for at in whole["band"]]
    assert reflected == pytest.approx([10 ** (at["s11_db"] / 10) for at in whole["band"]], rel=1e-3)
    shares = [10 ** ((beam["realized_gain_dbi"] - beam["gain_dbi"]) / 10) for beam in beams]
    assert reflected + shares == pytest.approx(1, abs=1e-3)
    realized, s11 = result.summary["requirements"]
    assert (realized["value"], realized["passed"]) == (whole["lowest_realized_gain_dbi"], True)
    assert (s11["value"], s11["passed"]) == (max(at["s11_db"] for at in whole["band"]), False)
    assert any(warning.startswith("S11 reaches -5.0 dB at 9.25 GHz") for warning in result.summary["warnings"])


def test_the_picture_and_the_report_show_s11_and_name_the_model(tmp_path):
    result = pencil("horn_pencil")
    assert result.plot("s11").lines[0].get_ydata() == pytest.approx(
        [at["s11_db"] for at in result.summary["full_wave"]["band"]], abs=1e-3
    )
    result.write(tmp_path, only="report")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "with the horn and the rim" in page and "S11 (dB)" in page
    assert f"Realized gain</dt><dd>{result.summary['full_wave']['lowest_realized_gain_dbi']:.1f}" in page


def test_a_requirement_on_the_port_is_not_met_without_the_horn():
    (verdict,) = ragen.build(PENCIL.replace(full_wave=None, requirements={"max_s11_db": 0})).summary["requirements"]
    assert not verdict["passed"] and "without --full-wave" in verdict["message"]


def test_the_band_is_sampled_finely_enough_for_the_echo_unless_the_design_counts_its_points():
    def solved_ghz(design):
        return bodies.solved_frequencies_ghz(design, bodies.bodies_of(design, feed_source(design)))

    far = PENCIL.replace(feed={"position_mm": [0, 0, 400]})
    own = far.replace(band_points=None)
    assert np.diff(solved_ghz(own)).max() < 300 / 800 / 5  # the echo's way is about 800 mm long
    assert set(own.frequencies_ghz) < set(solved_ghz(own))
    assert len(solved_ghz(far)) == 7


@pytest.mark.parametrize(
    ("changes", "horn", "words"),
    [
        ({"feed": {"q": None, "file": PROJECT / "tests/data/feeds/grid.grd", "horn": None}}, False, "gives it no body"),
        ({"feed": {"q": None, "file": PROJECT / "tests/data/feeds/grid.grd"}}, True, "does not use grid.grd"),
        ({"feed": {"position_mm": [0, 0, 40]}}, False, "within a wavelength of the rim"),
        ({"band_ghz": [6.4, 10]}, False, "cut off at 6.517 GHz"),
        ({"feed": {"horn": {"flare_length_mm": 1200}}}, False, "too large"),
        ({"feed": {"polarization": "rhcp"}}, False, "circularly polarized"),
        ({"rim": {"height_mm": 45}}, True, "leaves out the rim"),
    ],
)
def test_what_is_not_solved_is_named(changes, horn, words):
    design = SMALL.replace(frequency_ghz=10, **changes)
    found = bodies.bodies_of(design, feed_source(design))
    (warning,) = found.warnings
    assert (found.horn is not None) == horn and words in warning


def test_a_rim_round_a_skew_board_is_left_out_by_name(monkeypatch):
    monkeypatch.setattr(bodies, "board_outline", lambda _: shapely.box(-70, -70, 90, 70))
    found = bodies.bodies_of(SMALL, feed_source(SMALL))
    assert found.horn and not found.rim_mm and "its own mirror image" in found.warnings[0]


def test_without_the_horn_there_is_no_port(tmp_path):
    result = ragen.build(SMALL.replace(full_wave={"horn": False}))
    result.write(tmp_path, only="pattern")
    whole = result.summary["full_wave"]
    assert (whole["horn"], whole["rim"]) == (False, True)
    assert "s11_db" not in whole and not (tmp_path / "full_wave.s1p").exists()
    assert sum(whole["power"].values()) == pytest.approx(100, abs=7)
    with pytest.raises(ragen.InputError, match="needs the horn"):
        result.plot("s11")


@pytest.mark.slow
def test_a_plane_wave_has_no_horn_and_a_low_rim_hardly_changes_its_reflection():
    wave = {"kind": "plane-wave", "direction_deg": [20, 0], "position_mm": None, "q": None, "horn": None}
    low, none = (ragen.build(SMALL.replace(feed=wave, rim={"height_mm": each})).summary for each in (0.5, 0))
    assert ("horn" in low["full_wave"], low["full_wave"]["rim"]) == (False, True)
    assert not any("horn" in warning for warning in low["warnings"])
    assert low["full_wave"]["lowest_gain_dbi"] == pytest.approx(none["full_wave"]["lowest_gain_dbi"], abs=0.5)


@pytest.mark.parametrize("changes", [{}, {"rim": None}, {"full_wave": {"horn": False, "tune": True}}])
@pytest.mark.usefixtures("exact_solves")
def test_the_gradient_through_the_echoes_matches_differences(changes):
    design = SMALL.replace(beam={"sidelobe_db": -20}, full_wave={"tune": True}).replace(**changes)
    board, random = Board.of(design, None), np.random.default_rng(0)
    channel = board.channel(design, feed_source(design), True, silent)
    model = board.full_wave(design, channel, silent)
    cost, states = channel.goal.cost(model.radiator), random.uniform(7, 12, (len(model.light.cells), 1))
    sources, pullback = model.linearized(states)
    slopes = pullback(cost(sources, STAGES[0])[1])
    step = 0.003 * np.sign(slopes) * random.uniform(-0.3, 1, states.shape)
    above, below = (cost(model.sources(states + way * step), STAGES[0])[0] for way in (1, -1))
    assert np.sum(slopes * step) == pytest.approx((above - below) / 2, rel=0.003)


@pytest.mark.slow
def test_tuning_raises_the_realized_gain_of_a_beam_that_meets_its_horn():
    after = ragen.build(SMALL.replace(full_wave={"tune": True})).summary["full_wave"]
    assert after["lowest_realized_gain_dbi"] > after["tuning"]["before"]["lowest_realized_gain_dbi"] + 0.5
