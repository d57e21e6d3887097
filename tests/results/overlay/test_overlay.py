import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import ragen
from ragen import InputError
from tests.cli.run import ragen_here
from tests.results.overlay.exports import (
    cst_text,
    cuts,
    decibels,
    fields,
    hfss_report,
    model_axes,
    sphere,
    table,
    tilted,
)
from tests.views.plots.antennas import patches, ring, steered, whole, with_outcome


def compared(result, path, **keys):
    return result.compare(path, **keys).summary["compare"]


def differences(compare, model="array_theory", beam=0):
    own = compare[model]["beams"][beam]
    return own["level_difference_db"], own["pointing_difference_deg"], compare[model]["sidelobe_difference_db"]


def cut_file(path, title="gain_dbi", result=None, planes=(40,), **changes):
    theta, phi = cuts(*planes)
    return table(path, f"theta,phi,{title}", theta, phi, decibels(*fields(result or steered(), theta, phi, **changes)))


@pytest.mark.parametrize(("theta_step", "phi_step"), [(2, 5), (5, 5), (1, 15)])
def test_a_sphere_gives_its_gain_and_pointing_between_its_samples(tmp_path, theta_step, phi_step):
    theta, phi = sphere(theta_step, phi_step)
    field = fields(steered(), theta, phi, tilted(1.3, 40), gain_db=-0.8)
    figures = steered().compare(cst_text(tmp_path / "a.txt", theta, phi, field)).summary
    compare, ours, is_coarse = figures["compare"], figures["beams"][0], "is coarse" in figures["warnings"][-1]
    assert is_coarse == (theta_step == 5)
    assert (compare["quantity"], compare["component"], compare["axes"]) == ("gain", "total", "design")
    assert differences(compare)[:2] == pytest.approx((-0.8, 1.3), abs=0.12)
    assert compare["file"]["beams"][0]["level_db"] == pytest.approx(ours["gain_dbi"] - 0.8, abs=0.15)
    assert compare["file"]["beams"][0]["theta_deg"] == pytest.approx(ours["theta_deg"] + 1.3, abs=0.15)
    assert is_coarse or compare["file"]["sidelobe_db"] == pytest.approx(figures["sidelobe_db"], abs=1)


def test_a_lobe_that_we_lack_is_the_file_s_side_lobe(tmp_path):
    theta, phi = cuts(40)
    level_db = decibels(*fields(steered(), theta, phi))
    level_db = np.maximum(level_db, level_db.max() - 7 - (theta + 50) ** 2 / 5)
    compare = compared(steered(), table(tmp_path / "a.csv", "theta,phi,gain_dbi", theta, phi, level_db), axes="design")
    assert compare["file"]["sidelobe_db"] == pytest.approx(-7, abs=0.03)
    assert differences(compare) == pytest.approx((0, 0, -7 - compare["array_theory"]["sidelobe_db"]), abs=0.03)
    assert compare["array_theory"]["rms_difference_db"] > 1


def test_a_cut_that_grazes_the_beam_has_no_side_lobe_there_and_one_that_misses_says_so(tmp_path):
    grazed = compared(steered(), cut_file(tmp_path / "a.csv", planes=(40, 58)))
    assert grazed["file"]["sidelobe_db"] < steered().summary["sidelobe_db"] + 0.1
    missed = steered().compare(cut_file(tmp_path / "a.csv", planes=(130,)), axes="design").summary
    assert missed["compare"]["file"] == {"beams": [None], "sidelobe_db": None}
    assert any("a.csv: its directions miss the beam" in words for words in missed["warnings"])


@pytest.mark.parametrize("column", [None, "Abs(Phi  )"])
def test_the_turned_axes_of_an_offset_horn_are_found(tmp_path, column):
    theta, phi = sphere()
    path = cst_text(tmp_path / "a.txt", theta, phi, fields(steered(), theta, phi, model_axes(steered())))
    result = steered().compare(path, column=column)
    compare = result.summary["compare"]
    assert (compare["axes"], compare["axes_by"], compare["component"]) == ("model", "fit", "phi" if column else "total")
    assert differences(compare) == pytest.approx((0, 0, 0), abs=0.01) and "model's turned axes" in repr(result)
    assert compare["array_theory"]["rms_difference_db"] < 0.01
    stated = result.compare(path, axes="design").summary
    assert stated["compare"]["axes_by"] == "stated" and stated["compare"]["array_theory"]["rms_difference_db"] > 3
    assert len(stated["warnings"]) == len(set(stated["warnings"]))


def test_a_file_halfway_between_the_axes_is_asked_about(tmp_path):
    theta, phi = sphere(3)
    path = cst_text(tmp_path / "a.txt", theta, phi, fields(steered(), theta, phi, tilted(6, 160)))
    with pytest.raises(InputError, match=r"turned by 1\d.*--compare-axes"):
        steered().compare(path)


def test_our_own_pattern_differs_in_nothing_even_on_a_ring(tmp_path):
    ring().write(tmp_path, only="pattern")
    compare = compared(ring(), tmp_path / "pattern.csv")
    assert [at["frequency_ghz"] for at in compare["band"]] == [8.8, 9, 9.2] and compare["axes_by"] == "same"
    for at, ours in zip(compare["band"], ring().summary["band"], strict=True):
        for count, beam in enumerate(ours["beams"]):
            assert differences(at, beam=count) == pytest.approx((0, 0, 0), abs=0.01)
            assert at["file"]["beams"][count]["theta_deg"] == pytest.approx(beam["theta_deg"], abs=0.15)
    assert compared(ring(), tmp_path / "pattern.cut")["quantity"] == "relative"
    assert differences(compared(ring(), tmp_path / "pattern.cut", quantity="gain")) == pytest.approx(
        (0, 0, 0), abs=0.01
    )


def test_the_full_wave_stands_beside_array_theory_and_each_quantity_is_obeyed(tmp_path):
    figures = whole().summary["full_wave"]
    path = cut_file(tmp_path / "a.csv", result=whole().full_wave)
    compare = compared(whole(), path)
    assert differences(compare, "full_wave") == pytest.approx((0, 0, 0), abs=0.01)
    apart_db = figures["beams"][0]["gain_dbi"] - whole().summary["beams"][0]["gain_dbi"]
    assert differences(compare)[0] == pytest.approx(apart_db, abs=0.1)
    expected = {
        "dB(RealizedGainTotal) []": 10 * np.log10(4 / 3),
        "dB(DirTotal) []": 10 * np.log10(1 - figures["power"]["lost_percent"] / 100),
    }
    solved = whole()._antenna.main.full_wave
    reflecting = replace(solved, check=replace(solved.check, s11=np.full(3, 0.5j)))
    result = ragen.Result(with_outcome(whole()._antenna, full_wave=reflecting))
    for title, difference_db in expected.items():
        compare = compared(result, cut_file(tmp_path / "a.csv", title, whole().full_wave))
        assert (
            differences(compare, "full_wave")[0] == pytest.approx(difference_db, abs=0.001)
            and abs(difference_db) > 0.005
        )


def test_an_hfss_report_of_several_frequencies_and_circular_components(tmp_path):
    theta, phi = cuts(40, 130)
    field = {ghz: fields(steered(), theta, phi, frequency_ghz=ghz) for ghz in (8.8, 9.2)}
    levels = {ghz: decibels((each[0] + 1j * each[1]) / 2**0.5) + ghz - 9 for ghz, each in field.items()}
    path = hfss_report(tmp_path / "a.csv", theta, phi, "dB(GainRHCP)", levels | {12: levels[9.2]})
    figures = steered().compare(path).summary
    assert [differences(at)[0] for at in figures["compare"]["band"]] == pytest.approx([-0.2, 0.2], abs=0.005)
    assert figures["compare"]["component"] == "right" and figures["compare"]["array_theory"]["rms_difference_db"] < 0.21
    assert "1 of its 3 frequencies are not analysed" in figures["warnings"][-1]
    assert len(compared(steered(), path, frequency_ghz=9.2)["band"]) == 1


def test_a_cross_polar_field_has_no_pointing(tmp_path):
    theta, phi = cuts(40)
    path = table(
        tmp_path / "a.csv", "theta,phi,co_dbi,cross_dbi", theta, phi, *map(decibels, steered().field(theta, phi))
    )
    assert differences(compared(steered(), path, column="cross_dbi", axes="design")) == (
        pytest.approx(0, abs=0.001),
        None,
        None,
    )


def test_measured_levels_are_compared_by_shape_in_the_plane_that_is_given(tmp_path):
    theta, phi = cuts(40)
    level_db = decibels(*fields(steered(), theta, phi, tilted(-0.6, 40), frequency_ghz=9.2)) - 61
    path = table(tmp_path / "range 9.2GHz.csv", "Angle (deg),Power (dBm)", theta, level_db)
    with pytest.raises(InputError, match=r"compare\.phi_deg"):
        steered().compare(path)
    compare = compared(steered(), path, phi_deg=40)
    assert (compare["quantity"], compare["frequency_ghz"], differences(compare)[0]) == ("relative", 9.2, None)
    assert differences(compare)[1:] == pytest.approx((0.6, 0), abs=0.05)
    with pytest.raises(InputError, match="in volts or watts"):
        steered().compare(path, phi_deg=40, quantity="gain")


def test_rcs_under_a_plane_wave_in_any_area(tmp_path):
    wave = {"kind": "plane-wave", "f_over_d": None, "q": None}
    result = patches(feed=wave, beam={"method": "pencil", "directions_deg": [[25, 40]]})
    theta, phi = cuts(40)
    level_db = decibels(*fields(result, theta, phi))
    level_db += result.summary["beams"][0]["rcs_dbsm"] - level_db.max() - 1
    written = {"Abs(RCS)[dBsm]": level_db, "RCS [mm^2]": 10 ** (level_db / 10 + 6), "RCS [dB(cm^2)]": level_db + 40}
    for title, values in written.items():
        compare = compared(result, table(tmp_path / "a.csv", f"theta,phi,{title}", theta, phi, values))
        assert differences(compare) == pytest.approx((-1, 0, 0), abs=0.03), title
    result.write(tmp_path / "own", only="pattern")
    assert compared(result, tmp_path / "own" / "pattern.csv")["quantity"] == "rcs"
    with pytest.raises(InputError, match="holds RCS, but a feed lights"):
        steered().compare(tmp_path / "a.csv")
    with pytest.raises(InputError, match="holds gain, but a plane wave"):
        result.compare(cut_file(tmp_path / "a.csv"))


@pytest.mark.parametrize(
    ("title", "keys", "words"),
    [
        ("gain_dbi at 10 GHz", {}, "is at 10 GHz, but the design is analysed at 8.8, 9, 9.2"),
        ("gain_dbi at 9 GHz", {"frequency_ghz": 9.2}, r"but compare\.frequency_ghz = 9\.2"),
        ("directivity_dbi", {"quantity": "gain"}, "is directivity, but compare.quantity"),
        ("gain_dbi", {"scale": "power"}, r"states its unit, but compare\.scale"),
        ("gain_dbi", {"column": "loss"}, r"compare\.column = .loss. is none"),
        ("gain_dbi", {"phi_deg": 3}, "states its planes"),
        ("gain_dbi", {"channel": "up"}, r"no \[\[channel\]\]"),
        ("rcs [λ^2]", {}, "is no area"),
    ],
)
def test_a_key_against_the_file_is_refused(tmp_path, title, keys, words):
    with pytest.raises(InputError, match=words):
        steered().compare(cut_file(tmp_path / "a.csv", title), **keys)


def test_a_gain_that_peaks_at_0_db_is_asked_about(tmp_path):
    theta, phi = cuts(40)
    level_db = decibels(*fields(steered(), theta, phi))
    path = table(tmp_path / "a.csv", "theta,phi,gain_db", theta, phi, level_db - level_db.max())
    with pytest.raises(InputError, match="as a normalized pattern does"):
        steered().compare(path)
    assert differences(compared(steered(), path, quantity="relative"))[1:] == pytest.approx((0, 0), abs=0.01)


def test_a_file_goes_to_the_channel_of_its_frequency_and_a_doubt_is_asked_before_solving(tmp_path):
    channels = [{"name": name, "feed": {"polarization": name}} for name in "xy"]
    design = steered().design.replace(channel=channels, compare={"file": str(cut_file(tmp_path / "a.csv"))})
    with pytest.raises(InputError, match=r'compare\.channel = "x" or "y"'):
        ragen.build(design, progress=lambda *_: pytest.fail("It began to solve."))
    figures = ragen.build(design.replace(compare={"channel": "y"})).summary
    assert ["compare" in each for each in (figures, *figures["channels"])] == [False, False, True]


def test_the_commands_print_the_differences_and_the_report_draws_them(tmp_path, capsys):
    path, design = cut_file(tmp_path / "<b>&.csv", gain_db=-1.5), tmp_path / "design.toml"
    design.write_text(steered().design.to_toml(), encoding="utf-8")
    status, output, _ = ragen_here(capsys, "check", design, "--force", "--compare", path, "--compare-axes", "design")
    assert "in the design's axes, as stated" in output and "(-1.50 dB)" in output and status != 2
    ragen_here(capsys, "build", design, "--force", "--compare", path, "--only", "report", "-o", tmp_path / "out")
    figures = json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert differences(figures["compare"])[0] == pytest.approx(-1.5, abs=0.001)
    assert 'data-name="&lt;b&gt;&amp;.csv"' in page and "<b>&" not in page and "(−1.50 dB)" in page
    status, _, errors = ragen_here(capsys, "check", design, "--compare", tmp_path / "absent.txt")
    assert status == 2 and "absent.txt" in errors
    assert ragen_here(capsys, "check", design, "--compare-axes", "model")[0] == 2


def test_the_picture_has_the_file_s_own_samples(tmp_path):
    path = cut_file(tmp_path / "a.csv", gain_db=2)
    theory, file = steered().compare(path).plot("compare", Figure().subplots()).lines
    assert file.get_xydata() == pytest.approx(np.loadtxt(path, delimiter=",", skiprows=1)[1:-1, ::2])
    assert np.nanmax(theory.get_ydata()) == pytest.approx(file.get_ydata().max() - 2, abs=0.05)
