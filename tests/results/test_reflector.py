"""Passive reflectors under a plane wave."""

import re

import numpy as np
import pytest

import ragen
from tests import optics
from tests.conftest import PROJECT

EXAMPLE = PROJECT / "examples" / "passive_reflector.toml"
WAVELENGTH_M = 0.299792458 / 28


def reflector(**changes):
    return ragen.load(EXAMPLE, **{"band_ghz": None, "band_points": None, "requirements": None} | changes)


@pytest.mark.parametrize("polarization", ["x", "y", "rhcp"])
def test_a_bare_plate_has_the_rcs_of_physical_optics(polarization, tmp_path):
    (tmp_path / "speck.csv").write_text("x_mm,y_mm,size_mm\n2.25,2.25,1\n-2.25,2.25,1\n")
    design = reflector(
        aperture={"size_mm": [90, 63]},
        layer=[{"material": "air", "thickness_mm": 0.5}],
        layout={"file": str(tmp_path / "speck.csv")},
        feed={"direction_deg": [20, 140], "polarization": polarization},
        beam={"directions_deg": [[20, 320]]},
    )
    result = ragen.build(design)
    area_m2 = result._antenna.layout.board.area / 1e6
    plate_dbsm = 10 * np.log10(4 * np.pi * (area_m2 * np.cos(np.radians(20)) / WAVELENGTH_M) ** 2)
    assert result.summary["mirror"]["rcs_dbsm"] == pytest.approx(plate_dbsm, abs=0.05)
    assert result.summary["beams"][0]["rcs_dbsm"] == pytest.approx(plate_dbsm, abs=0.1)


@pytest.mark.parametrize("polarization", ["y", "-45", "lhcp"])
def test_a_turn_into_another_plane_is_within_1_db_of_the_ideal_reflector(polarization):
    summary = ragen.build(reflector(feed={"polarization": polarization})).summary
    (beam,) = summary["beams"]
    ideal = 4 * np.pi * 0.153**4 * np.cos(np.radians(25)) * np.cos(np.radians(35)) / WAVELENGTH_M**2
    assert 10 * np.log10(ideal) - 1 < beam["rcs_dbsm"] < 10 * np.log10(ideal)
    assert beam["efficiency_percent"] == pytest.approx(100 * 10 ** (beam["rcs_dbsm"] / 10) / ideal, rel=0.005)
    assert (beam["theta_deg"], beam["phi_deg"]) == pytest.approx((35, 60), abs=0.4)


def test_the_phases_undo_a_wave_that_comes_from_the_stated_side():
    cells = ragen.build(reflector()).elements
    slope = optics.wavenumber(28) * (optics.directions(25, 180) + optics.directions(35, 60))[:2]
    left = np.radians(cells["achieved_phase_deg"]) + np.column_stack([cells["x_mm"], cells["y_mm"]]) @ slope
    assert abs(np.exp(1j * left).mean()) > 0.98


def test_nothing_speaks_of_a_feed(tmp_path):
    result = ragen.build(reflector(requirements={"min_rcs_dbsm": 17}))
    result.write(tmp_path, only="report,pattern")
    page = re.sub(r"base64,[^\"]*", "", (tmp_path / "report.html").read_text(encoding="utf-8"))
    for text in (page, repr(result), (tmp_path / "summary.json").read_text()):
        assert not re.search("horn|F/D|f_over_d|spillover", text, re.IGNORECASE)
    assert "has an RCS of 16." in result.summary["failures"][0]
    rows = np.genfromtxt(tmp_path / "pattern.csv", delimiter=",", names=True)
    assert rows["rcs_dbsm"].max() == pytest.approx(result.summary["beams"][0]["rcs_dbsm"], abs=0.03)


@pytest.mark.parametrize(
    ("feed", "words"),
    [
        ({"q": 7}, "feed.q has no effect"),
        ({"kind": None}, 'Add kind = "plane-wave"'),
        ({"direction_deg": [88, 0]}, "at most 80"),
    ],
)
def test_keys_of_the_other_kind_of_feed_are_refused(feed, words):
    with pytest.raises(ragen.InputError, match=words):
        reflector(feed=feed)


def test_tuning_raises_the_efficiency_of_a_turn_to_65_degrees():
    wide = {"aperture": {"size_mm": [90, 36]}, "beam": {"directions_deg": [[65, 0]]}, "feed": {"direction_deg": [0, 0]}}
    result = ragen.build(reflector(full_wave={"tune": True}, **wide))
    whole = result.summary["full_wave"]
    before, after = (each["beams"][0] for each in (whole["tuning"]["before"], whole))
    assert after["efficiency_percent"] > before["efficiency_percent"] + 5
    assert after["theta_deg"] == pytest.approx(65, abs=1)
    assert sum(whole["power"].values()) == pytest.approx(100, abs=6)
    assert not re.search("horn", repr(result) + str(result.summary))
