"""Whole builds, judged from their files."""

import json

import numpy as np
import pytest
import shapely

import ragen
from ragen.radiation.directions import separation_deg, to_uv
from tests import optics
from tests.export.read_back import klayout_area

POSITION_MM = np.array([-30.0, 15.0, 170.0])


@pytest.fixture(scope="module")
def steered(paper_design):
    """Offset-fed, and steered off both axes, on an aperture that is longer in x."""
    design = paper_design.replace(
        aperture={"shape": "ellipse", "diameter_mm": None, "size_mm": [216, 168]},
        feed={"f_over_d": None, "position_mm": POSITION_MM.tolist(), "polarization": "x"},
        beam={"method": "pencil", "directions_deg": [[18, 305]]},
    )
    return ragen.build(design)


@pytest.fixture(scope="module")
def folder(steered, tmp_path_factory):
    folder = tmp_path_factory.mktemp("steered")
    steered.write(folder)
    return folder


def test_the_papers_antenna_has_its_elements_lobes_and_gain(paper_result):
    summary = paper_result.summary
    assert (summary["elements"], summary["passed"]) == (208, True)
    assert [beam["phi_deg"] for beam in summary["beams"]] == pytest.approx([90, 270], abs=1)
    assert [beam["theta_deg"] for beam in summary["beams"]] == pytest.approx([9, 9], abs=1)
    assert [beam["gain_dbi"] for beam in summary["beams"]] == pytest.approx([17.6, 17.6], abs=0.7)
    assert summary["sizing"]["phase_span_deg"] >= 575
    assert "ring" in summary["warnings"][0]


def test_sizes_recovered_from_the_gds_send_the_beam_where_asked(steered, folder):
    """Only Γ is ragen's here: the places, the sizes, the feed and the far field are all worked out afresh."""
    outer_rings = [ring for ring in klayout_area(folder / "layout.gds", 1).geoms if _is_outer(ring)]
    centres = np.array([ring.centroid.coords[0] for ring in outer_rings])
    sizes = np.array([np.ptp(ring.interiors[0].xy[0]) / 2 for ring in outer_rings])
    assert len(sizes) == steered.summary["elements"]

    rays, _ = optics.feed_wave(steered.design, centres, 9)
    incidence = np.degrees(np.arccos(-rays[:, 2])), np.degrees(np.arctan2(rays[:, 1], rays[:, 0]))
    gamma, board = steered._antenna.main.table.at(sizes, 2, *incidence), steered._antenna.layout.board

    def peak(thetas_deg, phis_deg):
        theta, phi = np.meshgrid(thetas_deg, phis_deg)
        gain = np.abs(optics.whole_field(steered.design, board, centres, gamma, theta, phi)[0]) ** 2
        return theta.flat[gain.argmax()], phi.flat[gain.argmax()], 10 * np.log10(gain.max())

    theta, phi, _ = peak(np.arange(0, 40, 2.0), np.arange(0, 360, 4.0))
    theta, phi, gain_dbi = peak(theta + np.linspace(-1, 1, 51), phi + np.linspace(-3, 3, 51))
    (beam,) = steered.summary["beams"]
    assert separation_deg(to_uv([theta, phi]), to_uv([18, 305])) < 0.5
    assert separation_deg(to_uv([theta, phi]), to_uv([beam["theta_deg"], beam["phi_deg"]])) < 0.05
    assert gain_dbi == pytest.approx(beam["co_polar_dbi"], abs=0.02)


def _is_outer(piece):
    return len(piece.interiors) == 1 and piece.exterior.distance(piece.interiors[0]) < 0.3


def test_each_cell_has_its_phase_by_a_direct_solve_at_its_own_incidence(steered):
    cells = steered.elements
    for cell in np.argsort(-cells["incidence_theta_deg"])[:60:20]:
        size, theta, phi = (cells[name][cell] for name in ("size_mm", "incidence_theta_deg", "incidence_phi_deg"))
        oblique, normal = ragen.reflection(steered.design, size, 9, [theta, 0], phi)[0, 0, :, 0]
        centre = np.array([[cells["x_mm"][cell], cells["y_mm"][cell]]])
        required = np.exp(1j * np.radians(cells["required_phase_deg"][cell])) * np.eye(2)
        got, wanted = (
            optics.cells_field(steered.design, centre, g[None], 9, optics.UP)[0] for g in (oblique, required)
        )
        assert abs(np.angle(got / wanted, deg=True)) < 1
        assert np.abs(oblique - normal).max() > 0.02


def test_the_masks_hold_the_sizes_of_elements_csv(steered, folder):
    rows = np.genfromtxt(folder / "elements.csv", delimiter=",", names=True)
    copper = steered.design.element.copper
    expected = shapely.union_all([shapely.affinity.translate(copper(r["size_mm"]), r["x_mm"], r["y_mm"]) for r in rows])
    for area in (klayout_area(folder / "layout.dxf", "COPPER"), klayout_area(folder / "layout.gds", 1)):
        assert area.symmetric_difference(expected).buffer(-0.0005).is_empty


def test_summary_json_is_the_results_summary(steered, folder):
    assert json.loads((folder / "summary.json").read_text()) == steered.summary


def test_pattern_csv_peaks_at_the_beam(steered, folder):
    rows = np.genfromtxt(folder / "pattern.csv", delimiter=",", names=True)
    rows = rows[rows["frequency_ghz"] == 9]
    peak = rows[rows["co_dbi"].argmax()]
    assert (peak["phi_deg"], peak["theta_deg"]) == pytest.approx((125, -18), abs=0.5)
    assert peak["gain_dbi"] == pytest.approx(steered.summary["beams"][0]["gain_dbi"], abs=0.02)
    assert -60 < rows["cross_dbi"].max() - peak["co_dbi"] < -15


def test_grasp_cuts_hold_the_ludwig_3_field(steered, folder):
    lines = (folder / "pattern.cut").read_text().splitlines()
    assert len(lines) == 12 * 363
    header, rows = lines[8 * 363 + 1], np.loadtxt(lines[8 * 363 + 2 : 9 * 363])
    assert [float(word) for word in header.split()] == [-90, 0.5, 361, 120, 3, 1, 2]
    co, cross = steered.field(np.linspace(-90, 90, 361), 120)
    assert rows.view(complex) == pytest.approx(np.column_stack([co, cross]), abs=1e-4)


def test_a_broken_rule_withholds_the_masks_unless_forced(paper_design, tmp_path):
    result = ragen.build(paper_design.replace(fabrication={"min_track_mm": 0.25}), force=True)
    with pytest.raises(ragen.RuleError, match="narrowest track"):
        result.write(tmp_path / "out", only="gds")
    assert not (tmp_path / "out").exists()
    assert tmp_path / "layout.gds" in result.write(tmp_path, only=["gds"], force=True)


def test_a_range_that_breaks_a_rule_is_refused_before_solving(paper_design):
    steps = []
    with pytest.raises(ragen.RuleError, match="narrowest track"):
        ragen.build(paper_design.replace(fabrication={"min_track_mm": 0.25}), progress=lambda *step: steps.append(step))
    assert not steps


def test_a_grazing_feed_is_refused(paper_design):
    with pytest.raises(ragen.InputError, match="Raise the feed"):
        ragen.build(paper_design.replace(feed={"f_over_d": None, "position_mm": [500, 0, 50]}))


def test_a_frequency_that_was_not_analysed_is_refused(paper_result):
    with pytest.raises(ragen.InputError, match=r"Choose from 8\.5, 8\.75"):
        paper_result.gain_dbi(0, 0, 9.1)


@pytest.mark.parametrize("call", [ragen.build, lambda path: ragen.reflection(path, 4)])
def test_a_path_in_place_of_a_design_is_refused(call):
    with pytest.raises(ragen.InputError, match=r"takes a design, not a str.*ragen\.load"):
        call("design.toml")
