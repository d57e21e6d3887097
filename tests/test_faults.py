"""Small designs on which a plausible figure, or a plausible mask, would be wrong."""

import numpy as np
import pytest
import shapely
from shapely import affinity

import ragen
from ragen.results.words import headlines
from tests import optics
from tests.conftest import PROJECT
from tests.views.plots.antennas import steered

BASE = """frequency_ghz = 10
[aperture]
diameter_mm = 210
period_mm = 14
[[layer]]
material = "RO4003C"
thickness_mm = 1.524
[element]
kind = "square-patch"
"""


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    path = tmp_path_factory.mktemp("faults") / "base.toml"
    path.write_text(BASE)
    return ragen.load(path)


def warnings_of(result):
    return " ".join(result.summary["warnings"])


@pytest.mark.parametrize(
    "changes",
    [
        {"aperture": {"diameter_mm": 300, "period_mm": 9}, "beam": {"directions_deg": [[60, 90]]}},
        {"aperture": {"diameter_mm": 300, "period_mm": 9}, "beam": {"directions_deg": [[60, 0]]}},
        {"aperture": {"diameter_mm": 300, "period_mm": 12}, "feed": {"position_mm": [-480, 0, 400], "gain_dbi": 23}},
    ],
)
def test_a_built_antenna_conserves_power(base, changes):
    result = ragen.build(base.replace(**changes))
    (beam,), board = result.summary["beams"], result._antenna.layout.board
    assert 0.88 < optics.radiated(result.gain_dbi) / optics.intercepted(result.design, board) < 1
    assert beam["gain_dbi"] < 10 * np.log10(4 * np.pi * board.area * np.cos(np.radians(beam["theta_deg"])) / 29.98**2)


def slant_dipole(size_mm):
    return affinity.rotate(shapely.box(-1, -size_mm / 2, 1, size_mm / 2), 45)


@pytest.mark.parametrize("method", ["pencil", "optimized"])
def test_only_the_co_polar_gain_counts(base, method):
    element = {"kind": "custom", "function": slant_dipole, "size_range_mm": [4, 15], "copper_um": 0}
    design = base.replace(aperture={"diameter_mm": 112}, feed={"f_over_d": 2, "q": 30}, element=element)
    result = ragen.build(design.replace(beam={"method": method}, requirements={"min_gain_dbi": 0}))
    summary, (beam,) = result.summary, result.summary["beams"]
    co_dbi, cross_dbi = 20 * np.log10(np.abs(result.field(beam["theta_deg"], beam["phi_deg"])))
    judged = summary["requirements"][0]["value"], summary["lowest_gain_dbi"], summary["budget"]["gain_dbi"]
    assert (beam["co_polar_dbi"], *judged) == pytest.approx([co_dbi] * 4, abs=0.01)
    assert beam["gain_dbi"] > co_dbi + 0.1
    assert cross_dbi < co_dbi  # sized for the total, most of it would be cross-polar
    assert "only the co-polar gain counts. The cells turn the field" in warnings_of(result)


def test_a_feed_with_unequal_planes_is_named_for_its_cross_polarization(base):
    assert "feed.q_e and feed.q_h differ" in warnings_of(ragen.build(base.replace(feed={"q_e": 1, "q_h": 12})))
    assert "cross-polar" not in warnings_of(ragen.build(base))


@pytest.mark.parametrize("phi_deg", [0, 90])
def test_split_beams_on_an_odd_grid_lie_in_the_asked_plane(base, phi_deg):
    summary = ragen.build(base.replace(beam={"method": "split", "directions_deg": [[0, phi_deg]]})).summary
    assert [beam["phi_deg"] for beam in summary["beams"]] == pytest.approx([phi_deg, phi_deg + 180], abs=0.1)


def test_split_beams_outside_their_plane_miss_the_pointing_requirement(base, tmp_path):
    turned = ragen.build(base.replace(beam={"method": "split", "directions_deg": [[0, 10]]}))
    turned.write(tmp_path, only="pattern")
    beam = {"method": "split", "directions_deg": [[0, 0]]}
    design = base.replace(layout={"file": tmp_path / "elements.csv"}, beam=beam)
    summary = ragen.build(design.replace(requirements={"max_pointing_error_deg": 0.8})).summary
    off_deg = max(
        np.degrees(np.arcsin(abs(optics.directions(b["theta_deg"], b["phi_deg"])[1]))) for b in summary["beams"]
    )
    assert summary["null"]["theta_deg"] < 0.8 < off_deg
    assert (summary["passed"], summary["requirements"][0]["value"]) == (False, pytest.approx(off_deg, abs=0.01))


@pytest.mark.parametrize("method", ["pencil", "optimized"])
def test_no_cell_is_rounded_onto_a_dropped_size(base, tmp_path, method):
    sizes_mm = np.arange(3, 13.1, 0.25)
    phase_deg = -2.1 * np.degrees(np.arctan((sizes_mm - 7.6) / 1.2)) + 150 * (sizes_mm == 8)
    np.savetxt(tmp_path / "spike.csv", np.column_stack([sizes_mm, phase_deg]), "%g", ",", header="size_mm,phase_deg")
    table = {"table": {"file": tmp_path / "spike.csv"}}
    result = ragen.build(base.replace(element=table, fabrication={"size_step_mm": 1}, beam={"method": method}))
    assert "between 7.75 and 8.25 mm are dropped" in warnings_of(result)
    assert {7, 9} <= set(result.elements["size_mm"]) <= set(range(3, 14)) - {8}


def test_on_a_coarse_grid_each_cell_gets_the_step_of_the_nearest_phase(base):
    coarse = base.replace(fabrication={"size_step_mm": 1}, beam={"reference_phase_deg": 220})
    result = ragen.build(coarse)
    assert result.summary["sizing"]["max_phase_error_deg"] < 68.5
    assert "Lower fabrication.size_step_mm" in warnings_of(result)


def test_trials_follow_the_solver_across_a_sharp_resonance(base, tmp_path):
    design = base.replace(
        layer=[{"material": "RT/duroid 5880", "thickness_mm": 0.381}],
        aperture={"diameter_mm": 210},
        element={"size_range_mm": [8.5, 11], "copper_um": 0},
        feed={"f_over_d": 3.0, "q": 80},
    )
    limits = {"etch_um": 0, "laminate_percent": 0, "permittivity_percent": 8, "trials": 10}
    result = ragen.build(design.replace(tolerances=limits))
    result.write(tmp_path, only="pattern")
    percents = 8 * np.random.default_rng(0).uniform(-1, 1, 10)
    for trial in np.argsort(np.abs(percents + 4))[:1]:
        layer = {"permittivity": 2.2 * (1 + percents[trial] / 100), "loss_tangent": 0.0009, "thickness_mm": 0.381}
        given = {"layout": {"file": tmp_path / "elements.csv"}, "beam": {"method": "pencil"}}
        solved = ragen.build(design.replace(layer=[layer], **given)).summary["lowest_gain_dbi"]
        assert result._antenna.main.tolerances.gains_dbi[trial] == pytest.approx(solved, abs=0.15)
        assert (
            solved < result.summary["lowest_gain_dbi"] - 0.3
        )  # twice the tolerance, so that the trial shows something
    assert "rough" not in warnings_of(result)


def test_sharp_resonances_are_named_only_where_the_layout_meets_them(base, tmp_path):
    """On a thin lossless laminate, a patch's TM11 mode hardly radiates, and it moves with the angle."""
    design = base.replace(
        frequency_ghz=11,
        aperture={"period_mm": 15},
        layer=[{"permittivity": 3.55, "thickness_mm": 0.8}],
        element={"copper_um": 0, "size_range_mm": [9, 11]},
    )

    def warnings_with(sizes_mm):
        rows = np.column_stack([design.aperture.centres_mm(), np.resize(sizes_mm, len(design.aperture.centres_mm()))])
        np.savetxt(tmp_path / "board.csv", rows, "%g", ",", header="x_mm,y_mm,size_mm")
        return warnings_of(ragen.build(design.replace(layout={"file": tmp_path / "board.csv"})))

    assert "resonances" not in warnings_with([9.05, 10.95])
    low_mm, high_mm = map(float, warnings_with([10.2]).split("sizes from ")[1].split()[0:3:2])
    assert low_mm == high_mm == 10.2


def test_a_cell_too_small_to_resonate_gets_a_remedy_that_works(base):
    small = base.replace(frequency_ghz=2.4, element=None)
    assert "Raise aperture.period_mm to about 52, with a stack about 6.2 mm thick" in warnings_of(ragen.build(small))
    mended = small.replace(
        aperture={"diameter_mm": 780, "period_mm": 52}, layer=[{"material": "RO4003C", "thickness_mm": 6.2}]
    )
    assert ragen.build(mended).summary["sizing"]["phase_span_deg"] > 300


def test_a_miss_that_costs_nothing_is_no_warning(base):
    result = ragen.build(base.replace(aperture={"diameter_mm": 100}, feed={"f_over_d": 1.2, "q": 14}))
    assert result.summary["sizing"]["phase_span_deg"] < 360
    assert "costs 0.00" not in warnings_of(result)


def test_the_words_give_both_widths_and_no_sign_on_zero():
    summary = steered().summary
    summary["beams"][0] |= {"beamwidth_deg": 6.97, "beamwidth_across_deg": 3.7}
    summary["budget"]["shadow_db"] = -0.01
    rows = dict(headlines(summary))
    assert rows["Beam"].endswith("6.97° × 3.7° wide")
    assert rows["Horn's shadow"].startswith("about 0.0 dB")


def test_a_beam_in_the_plane_of_phi_0_is_not_at_359_99(base):
    summary = ragen.build(base.replace(beam={"method": "optimized", "directions_deg": [[20, 0]]})).summary
    assert summary["beams"][0]["phi_deg"] < 0.5


def test_levels_that_array_theory_cannot_vouch_for_say_so(paper_result, tmp_path):
    rows = dict(headlines(paper_result.summary))
    assert rows["Null"].endswith("array theory cannot vouch for less than -20 dB")
    assert "vouch" not in rows["Side lobes"]
    pencil = ragen.build(ragen.load(PROJECT / "examples" / "dual_beam_x_band.toml", beam={"method": "pencil"}))
    assert dict(headlines(pencil.summary))["Side lobes"].endswith("cannot vouch for less than -15 dB")
    pencil.write(tmp_path, only="report")
    assert "cannot vouch for less than −15 dB" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_sweep_referred_to_another_plane_meets_the_bare_board_in_the_same_phase(base, tmp_path):
    sizes_mm = np.arange(3, 13.1, 0.25)
    phase_deg = np.angle(ragen.reflection(base, sizes_mm)[:, 0, 0, 0, 1, 1], deg=True)
    results = []
    for offset_deg in (0, -160):
        rows = np.column_stack([sizes_mm, phase_deg + offset_deg])
        np.savetxt(tmp_path / f"{offset_deg}.csv", rows, "%g", ",", header="size_mm,phase_deg")
        results.append(ragen.build(base.replace(element={"table": {"file": tmp_path / f"{offset_deg}.csv"}})))
    assert results[0].summary["budget"]["bare_board_db"] > 0.3
    assert results[1].elements["size_mm"] == pytest.approx(results[0].elements["size_mm"], abs=0.01)
