from pathlib import Path

import numpy as np
import pytest

from ragen.common.errors import InputError
from ragen.feed.measured import measured_pattern
from tests.readers import horns
from tests.readers.sweeps import cst_blocks, saved

FILES = Path(__file__).parents[1] / "data" / "feeds"
THETA, PHI = np.meshgrid([0, 7, 22, 38, 61], [0, 20, 90, 133, 200, 271, 355])


@pytest.fixture
def pattern_of(paper_design, tmp_path):
    def read(text, band_ghz=None, **keys):
        feed = {"q": None, "file": saved(tmp_path, text, "horn.dat"), "polarization": "x", **keys}
        return measured_pattern(paper_design.replace(band_ghz=band_ghz, feed=feed))

    return read


def sampled(pattern, frequency_ghz=9.0):
    return np.array(pattern.field(frequency_ghz, np.radians(THETA), np.radians(PHI)))


def gain(pattern, frequency_ghz=9.0):
    return np.sum(abs(sampled(pattern, frequency_ghz)) ** 2, axis=0)


def expected_field(frequency_ghz=9.0, **horn):
    """Scaled to directivity, and with no phase on the axis."""
    scale = np.sqrt(horns.directivity(0, 0, frequency_ghz=frequency_ghz, **horn)) / horns.field(0, 0, frequency_ghz)[0]
    return np.array(horns.field(THETA, PHI, frequency_ghz, **horn)) * scale


@pytest.mark.parametrize("dialect", horns.COMPLEX_DIALECTS)
def test_every_dialect_gives_the_same_field(pattern_of, dialect):
    assert sampled(pattern_of(horns.COMPLEX_DIALECTS[dialect])) == pytest.approx(expected_field(), abs=2e-3)


@pytest.mark.parametrize("tilt_deg", [90, 30])
def test_the_polarization_is_turned_onto_x_with_the_whole_pattern(pattern_of, tilt_deg):
    assert sampled(pattern_of(horns.ffs(tilt_deg=tilt_deg))) == pytest.approx(expected_field(), abs=2e-3)


def test_the_phase_centre_is_found_and_told(pattern_of):
    pattern = pattern_of(horns.ffs(centre=(0.3, 0, -1.5)))
    assert sampled(pattern) == pytest.approx(expected_field(), abs=2e-3)
    assert "phase centre lies at (10, 0, -50) mm" in pattern.warnings[0]


@pytest.mark.parametrize("tilt_deg", [0, 90])
@pytest.mark.parametrize(
    ("phis", "start"), [((0, 45, 90), 0), ((0, 90), -180), ((0, 45, 90), -180), (range(0, 181, 15), 0)]
)
def test_a_few_cuts_are_completed_by_symmetry(pattern_of, phis, start, tilt_deg):
    pattern = pattern_of(horns.cut(1, phis, start, squint=0, tilt_deg=tilt_deg))
    assert sampled(pattern) == pytest.approx(expected_field(squint=0), abs=2e-3)
    assert "symmetry" in pattern.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        horns.gain_table(),
        horns.gain_table("dB(GainTotal) []", lambda gain: 10 * np.log10(gain)),
        horns.gain_table("level", lambda gain: 10 * np.log10(gain) - 20),
    ],
    ids=["linear", "dB", "untitled dB"],
)
def test_a_gain_table_gives_the_gain(pattern_of, text):
    assert gain(pattern_of(text)) == pytest.approx(horns.directivity(THETA, PHI), rel=2e-3)


def test_a_gain_table_keeps_its_axes_whatever_the_polarization(pattern_of):
    pattern = pattern_of(horns.gain_table(), polarization="y")
    assert np.sqrt(gain(pattern)) == pytest.approx(np.sqrt(horns.directivity(THETA, PHI + 90)), abs=2e-3)
    assert any("E-plane is taken as phi = 90°" in warning for warning in pattern.warnings)


@pytest.mark.parametrize(
    "titles", ["Angle (deg),E-plane (dB),H-plane (dB)", "theta,e_plane_db,h_plane_db", "Theta,E,H", ""]
)
def test_two_planes_give_the_whole_field(pattern_of, titles):
    assert sampled(pattern_of(horns.planes(titles))) == pytest.approx(expected_field(squint=0), abs=2e-3)


def test_hfss_cuts_carry_phi_in_their_titles(pattern_of):
    title = "dB(GainTotal) [] - Freq='9GHz' Phi='{}deg'"
    pattern = pattern_of(horns.planes(f"Theta [deg],{title.format(0)},{title.format(90)}"))
    assert gain(pattern)[[0, 2]] == pytest.approx(horns.directivity(THETA, PHI, squint=0)[[0, 2]], rel=0.01)


def test_each_frequency_has_its_own_pattern_and_those_between_are_blended(pattern_of):
    pattern = pattern_of(horns.ffs((8.0, 9.0, 10.0)), band_ghz=[8, 11])
    for frequency_ghz in (8, 10):
        assert sampled(pattern, frequency_ghz) == pytest.approx(expected_field(frequency_ghz), abs=2e-3)
    assert sampled(pattern, 9.4) == pytest.approx(expected_field(9.4), abs=5e-3)
    assert "the nearest pattern is used" in pattern.warnings[0]


def test_a_file_for_another_frequency_is_refused_until_relabelled(pattern_of):
    with pytest.raises(InputError, match=r"12 GHz, miss frequency_ghz = 9.*file_frequencies_ghz = \[9\]"):
        pattern_of(horns.ffs((12.0,)))
    pattern = pattern_of(horns.ffs((12.0,)), file_frequencies_ghz=[9])
    assert sampled(pattern) == pytest.approx(expected_field(12), abs=2e-3)
    assert "is for 12 GHz" in pattern.warnings[0]


def test_a_file_without_a_frequency_says_so(pattern_of):
    assert "states no frequency" in pattern_of(horns.cut()).warnings[0]


def test_sets_of_cuts_need_their_frequencies(pattern_of):
    text = horns.cut(frequency_ghz=10) + horns.cut()
    with pytest.raises(InputError, match=r"holds 2 patterns.*file_frequencies_ghz"):
        pattern_of(text)
    assert sampled(pattern_of(text, file_frequencies_ghz=[10, 9])) == pytest.approx(expected_field(), abs=2e-3)


def test_a_normalised_table_needs_its_scale(pattern_of):
    text = horns.gain_table("level", lambda gain: np.sqrt(gain / gain.max()))
    with pytest.raises(InputError, match=r"feed\.file_scale"):
        pattern_of(text)
    assert gain(pattern_of(text, file_scale="field")) == pytest.approx(horns.directivity(THETA, PHI), rel=2e-3)


def test_two_gains_need_the_column(pattern_of):
    text = horns.planes("theta,gain A (dB),gain B (dB)")
    with pytest.raises(InputError, match=r'"gain A", "gain B".*feed.file_column'):
        pattern_of(text)
    level = gain(pattern_of(text, file_column="Gain B"))
    assert level / level[0, 0] == pytest.approx(np.cos(np.radians(THETA) / 2) ** 52, abs=1e-3)


def cut_short(text):
    return "".join(text.splitlines(keepends=True)[:-7])


@pytest.mark.parametrize("dialect", ["ffs", "ffd", "ffe", "cut, ludwig", "grd", "cst dBi", "hfss report"])
def test_a_file_cut_short_names_its_last_line(pattern_of, dialect):
    text = cut_short(horns.COMPLEX_DIALECTS[dialect])
    with pytest.raises(InputError, match=rf"horn\.dat: line {len(text.splitlines())}:.*cut short"):
        pattern_of(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (horns.cst_text().replace("Theta [", "Alpha [").replace("Phi   [", "Epsilon ["), "theta-phi grid"),
        (horns.cut().replace(" 3 1 2\n", " 5 1 2\n"), "line 2: polarization code 5"),
        (horns.cut(radial=0.5), "near field"),
        (horns.grd(grid=1), "GRASP field on a u-v grid"),
        (horns.planes(thetas=range(0, 31, 5)), "ends at theta = 30°.*lie 37.2° off"),
        (horns.gain_table(scale=lambda gain: gain[::-1]), "with z along the beam"),
        (horns.cut(phis=(0, 45, 90), start=0, tilt_deg=45), "Export the whole turn"),
        (cst_blocks(), "not a far field"),
        ("size,phase\n1,2\n3,4\n", "has no column theta"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_what_cannot_be_a_feed_is_refused(pattern_of, text, message):
    with pytest.raises(InputError, match=message):
        pattern_of(text)


def test_a_fortran_exponent_may_lose_its_letter(pattern_of):
    lines = horns.cut().splitlines()
    lines[2] = "0.1234-100 0.1D-20 0 0"
    assert sampled(pattern_of("\n".join(lines))) == pytest.approx(expected_field(), abs=2e-3)


def test_a_phase_centre_eight_wavelengths_out_is_found_on_a_grid_of_ten_degrees(paper_design):
    feed = {"q": None, "file": FILES / "far_phase_centre.ffd", "polarization": "x"}
    pattern = measured_pattern(paper_design.replace(frequency_ghz=10, band_ghz=None, feed=feed))
    assert any("lies at (0, 0, 239.8) mm" in warning for warning in pattern.warnings)
    along_theta = pattern.field(10, np.radians([4.0, 15, 26, 35]), np.zeros(4))[0]
    assert np.angle(along_theta, deg=True) == pytest.approx(0, abs=0.5)


def test_a_grid_that_loses_the_phase_is_refused(pattern_of):
    with pytest.raises(InputError, match="too coarse for its phase"):
        pattern_of(horns.ffs(centre=(8, 0, 0)))


@pytest.mark.parametrize("phis", [(0, 90), (0, 45, 90)])
def test_a_few_planes_are_mirrored_about_the_horn_and_not_the_origin(pattern_of, phis):
    pattern = pattern_of(horns.cut(1, phis, squint=0, centre=(1.2, -0.7, 3)))
    assert sampled(pattern) == pytest.approx(expected_field(squint=0), abs=2e-3)


def test_the_unit_of_a_phase_may_be_given(pattern_of):
    rows = (f"{t},{-t * t / 100},{np.cos(np.radians(t)) * 2 * np.pi}\n" for t in range(0, 91, 5))
    pattern = pattern_of("theta,amp (dB),phase\n" + "".join(rows), file_phase_unit="rad")
    assert any("lies at (0, 0, 33.3) mm" in warning for warning in pattern.warnings)


def test_the_phase_centre_keeps_its_place_over_the_band(pattern_of):
    def ffd_rows(frequency_ghz):
        centre = (0, 0, 60 * frequency_ghz / 299.792458)
        fields = (horns.field(t, p, frequency_ghz, centre=centre) for t in horns.THETA for p in horns.PHI)
        return f"Frequency {frequency_ghz}e9\n" + "".join(horns.parts(field) + "\n" for field in fields)

    text = "0 180 37\n0 360 25\nFrequencies 2\n" + ffd_rows(9) + ffd_rows(11)
    assert sampled(pattern_of(text, band_ghz=[9, 11]), 11) == pytest.approx(expected_field(11), abs=2e-3)
