"""Shaped beams, judged on grids of the tests' own that are finer than the optimizer's."""

import numpy as np
import pytest
import shapely

import ragen
from ragen.radiation.array_theory import cells_radiator
from ragen.synthesis.costs import Stage
from ragen.synthesis.goals import goal_of
from tests.conftest import PROJECT

EXAMPLE = PROJECT / "examples" / "shaped_coverage.toml"
SMALL = {"aperture": {"diameter_mm": 204}, "feed": {"position_mm": [0, 0, 165]}, "requirements": None}
BOX = [[0.05, -0.3], [0.45, -0.3], [0.45, 0], [0.05, 0]]


def shaped(beam, **changes):
    return ragen.load(EXAMPLE, beam={"coverage_uv": None, "quiet_uv": None, **beam}, **SMALL | changes)


def gains_dbi(result, u, v, frequency_ghz=None):
    co, _ = result.field(np.degrees(np.arcsin(np.hypot(u, v))), np.degrees(np.arctan2(v, u)), frequency_ghz)
    return 20 * np.log10(np.abs(co))


def over(result, corners, frequency_ghz=None):
    u, v = np.meshgrid(*[np.arange(-250, 251) * 0.002] * 2)
    inside = shapely.intersects_xy(shapely.Polygon(corners).buffer(1e-9), u, v)
    return gains_dbi(result, u[inside], v[inside], frequency_ghz)


def test_the_l_is_held_above_16_9_dbi_and_the_figures_are_true():
    result = ragen.build(design := ragen.load(EXAMPLE))
    held, quiet = over(result, design.beam.coverage_uv[0]), over(result, design.beam.quiet_uv[0])
    coverage = result.summary["coverage"]
    assert held.min() > 16.9
    assert coverage["lowest_gain_dbi"] == result.summary["lowest_gain_dbi"] == pytest.approx(held.min(), abs=0.03)
    assert coverage["ripple_db"] == pytest.approx(np.ptp(held), abs=0.05)
    assert quiet.max() - held.min() == pytest.approx(coverage["quiet_db"], abs=0.5)
    assert coverage["quiet_db"] < -19


def test_a_cosecant_beam_keeps_its_shape_from_5_to_35_degrees():
    near, far = -np.sin(np.radians([5, 35]))
    strip = [[-0.04, near], [0.04, near], [0.04, far], [-0.04, far]]
    beam = {"coverage_uv": strip, "quiet_uv": None, "profile": "cosecant"}
    result, sines = (
        ragen.build(ragen.load(EXAMPLE, beam=beam, requirements=None)),
        np.sin(np.radians(np.arange(5, 35.01, 0.1))),
    )
    assert np.ptp(gains_dbi(result, 0 * sines, -sines) + 20 * np.log10(sines)) < 1.5


@pytest.mark.slow
def test_the_lowest_gain_is_that_over_the_band_and_fails_a_requirement(tmp_path):
    limits = {"min_gain_dbi": 19, "max_ripple_db": 6}
    result = ragen.build(shaped({"coverage_uv": BOX}, band_ghz=[11.7, 12.3], band_points=3, requirements=limits))
    lowest = [over(result, BOX, frequency).min() for frequency in (11.7, 12, 12.3)]
    assert result.summary["lowest_gain_dbi"] == pytest.approx(min(lowest), abs=0.03)
    ragen.build(shaped({"coverage_uv": BOX})).write(tmp_path, only="pattern")
    for_the_centre = ragen.build(result.design.replace(layout={"file": str(tmp_path / "elements.csv")}))
    assert min(lowest) > for_the_centre.summary["lowest_gain_dbi"] + 0.5
    assert [verdict["passed"] for verdict in result.summary["requirements"]] == [False, True]


def test_a_table_of_limits_is_kept(tmp_path):
    rows = [f"{theta},200,{20 - theta / 4}," for theta in range(10, 31, 2)] + [
        f"{theta},20,,-8" for theta in (10, 14, 18)
    ]
    (tmp_path / "mask.csv").write_text("\n".join(["theta_deg,phi_deg,min_dbi,max_dbi", *rows]))
    result, theta = ragen.build(shaped({"file": str(tmp_path / "mask.csv")})), np.arange(10, 31, 2)
    margins = np.r_[result.gain_dbi(theta, 200) - 20 + theta / 4, -8 - result.gain_dbi([10, 14, 18], 20)]
    assert margins.min() > 0
    assert result.summary["coverage"]["margin_db"] == pytest.approx(margins.min(), abs=0.02)


def test_the_gradient_matches_differences():
    beam = {
        "coverage_deg": [[8, 0], [25, -20], [25, 20]],
        "profile": "cosecant",
        "quiet_uv": [[-0.5, 0], [-0.2, 0], [-0.2, 0.3]],
    }
    antenna = ragen.build(shaped({"coverage_uv": BOX}))._antenna
    light, random = antenna.main.check.light, np.random.default_rng(0)
    goal = goal_of(shaped(beam | {"sidelobe_db": -20}).beam, light)
    cost, sources = goal.cost(cells_radiator(light)), light.wave[None] * np.exp(1j * goal.phase_rad)
    step = 1e-6 * sources * (random.normal(size=sources.shape) + 1j * random.normal(size=sources.shape))
    (ahead, _), (_, gradient), (behind, _) = (cost(sources + way * step, Stage(0.3, 1)) for way in (1, 0, -1))
    assert np.sum(gradient * step).real == pytest.approx((ahead - behind) / 2, rel=1e-4)


def test_a_coverage_too_narrow_to_resolve_is_said():
    result = ragen.build(shaped({"coverage_uv": [[0.1, 0], [0.13, 0], [0.13, 0.03]]}))
    assert any("narrower than this aperture can resolve" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(
    ("beam", "words"),
    [
        ({"coverage_uv": [[0, 0], [20, 0], [20, 10]]}, "out of sight.*coverage_deg"),
        ({"coverage_deg": [[0, 0], [95, 0], [20, 10]]}, "theta below 90"),
        ({"coverage_uv": [[0, 0], [0.2, 0.2], [0.2, 0], [0, 0.2]]}, "crosses itself"),
        ({"coverage_uv": [[0, 0], [0.2, 0.2]]}, "three corners"),
        ({"coverage_uv": [[-0.1, 0], [0.3, 0], [0.3, 0.1]], "profile": "cosecant"}, "one side"),
        ({"coverage_uv": BOX, "quiet_uv": BOX}, "meets its coverage"),
        ({"coverage_uv": BOX, "directions_deg": [[10, 0]]}, "directions_deg has no effect"),
        ({}, "coverage_uv is missing"),
    ],
)
def test_a_bad_coverage_gets_a_plain_message(beam, words):
    with pytest.raises(ragen.InputError, match=words):
        ragen.build(shaped(beam))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("u,v,min_db\n0,0,10\n0.1,0,10\n", "does not say that it is in dBi"),
        ("theta,phi,min_dbi\n0,0,10\n1,0,10\n", "no unit of angle"),
        ("u,v,min_dbi\n0,0,10\n1.1,0,10\n", "line 3: has no direction"),
        ("u,v,min_dbi,max_dbi\n0,0,10,20\n0.1,0,10,5\n", "line 3: has a lower limit"),
    ],
)
def test_a_doubtful_table_of_limits_is_refused(text, words, tmp_path):
    (tmp_path / "mask.csv").write_text(text)
    with pytest.raises(ragen.InputError, match=words):
        ragen.build(shaped({"file": str(tmp_path / "mask.csv")}))


@pytest.mark.slow
def test_tuning_by_full_wave_raises_the_lowest_gain():
    result = ragen.build(shaped({"coverage_uv": BOX}, full_wave={"tune": True, "horn": False}))
    whole = result.summary["full_wave"]
    assert whole["lowest_gain_dbi"] == pytest.approx(over(result.full_wave, BOX).min(), abs=0.03)
    assert whole["lowest_gain_dbi"] > whole["tuning"]["before"]["lowest_gain_dbi"] + 0.3
