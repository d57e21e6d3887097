import numpy as np
import pytest

import ragen
from ragen.cell.measured.table import measured_table
from ragen.common.errors import InputError
from tests.readers.sweeps import DIALECTS, FLOQUET, FREQUENCIES, SIZES, both, degrees, gamma, saved, table

PLAIN = both("L (mm),Freq (GHz),Phase (deg),Magnitude\n{s},{f},{deg},{mag}")
BETWEEN = np.linspace(4, 11, 200)


@pytest.fixture
def design_with(paper_design, tmp_path):
    def design(text, band_ghz=None, element=None, **keys):
        table = {"file": saved(tmp_path, text), **keys}
        element = {"kind": "square-patch", "table": table, **(element or {})}
        return paper_design.replace(band_ghz=band_ghz, element=element, beam={"method": "pencil"})

    return design


def looked_up(cells, sizes_mm=BETWEEN, frequency=0, theta_deg=0.0, phi_deg=0.0):
    return cells.at(sizes_mm, frequency, np.full(len(sizes_mm), theta_deg), np.full(len(sizes_mm), phi_deg))


def phases(phase_deg, sizes=SIZES):
    return "L (mm),Phase (deg)\n" + "".join(f"{size},{phase}\n" for size, phase in zip(sizes, phase_deg, strict=True))


def has_warning(cells, text):
    return any(text in warning for warning in cells.warnings)


def test_the_curve_is_followed_between_samples_and_across_the_wrap(design_with):
    cells = measured_table(design_with(PLAIN))
    assert (cells.sizes_mm[0], cells.sizes_mm[-1]) == (4, 11)
    assert looked_up(cells) == pytest.approx(gamma(BETWEEN)[:, None, None] * np.eye(2), abs=0.005)


def test_a_coarse_sweep_keeps_its_magnitude_between_samples(design_with):
    cells = measured_table(design_with(phases([170, 70, -30, -130, 130], [4, 6, 8, 10, 11])))
    assert abs(looked_up(cells)[:, 0, 0]) == pytest.approx(1, abs=1e-3)
    assert has_warning(cells, "moves 100° in one step")


def test_the_band_is_interpolated_where_the_file_covers_it_and_no_further(design_with):
    design = design_with(DIALECTS["hfss long"][0], band_ghz=[8.4, 11])
    cells = measured_table(design)
    assert set(design.frequencies_ghz[design.frequencies_ghz <= 10]) <= set(cells.frequencies_ghz)
    assert cells.frequencies_ghz.max() <= 10
    assert looked_up(cells)[:, 1, 1] == pytest.approx(gamma(BETWEEN, 8.4), abs=0.02)
    assert has_warning(cells, "does not cover the whole band")


def test_runs_may_each_have_their_own_frequencies(design_with):
    rows = (f"{s},{f},{degrees(s, f)}\n" for s in SIZES for f in np.linspace(8, 10, 40 + int(4 * s)))
    cells = measured_table(design_with("L (mm),f (GHz),phase\n" + "".join(rows)))
    assert np.angle(looked_up(cells, SIZES)[:, 0, 0] / gamma(SIZES), deg=True) == pytest.approx(0, abs=0.1)


def test_with_one_frequency_the_band_is_unknown(design_with):
    summary = ragen.build(design_with(PLAIN, band_ghz=[8.5, 10])).summary
    assert any("bandwidth" in warning and "unknown" in warning for warning in summary["warnings"])


def test_a_file_that_misses_the_design_frequency_is_refused(design_with):
    with pytest.raises(InputError, match=r"9\.2 GHz, miss frequency_ghz = 9"):
        measured_table(design_with(both("L (mm),Freq (GHz),Phase\n{s},{f},{deg}", [9.2])))


def test_te_and_tm_turn_with_the_plane_of_incidence(design_with):
    header = f'L [mm],scan_theta [deg],"ang_deg({FLOQUET}) [deg]","ang_deg({FLOQUET.replace(":1", ":2")}) [deg]"'
    rows = (f"{s},{t},{degrees(s, 9, t)},{degrees(s, 9, -t)}" for s in SIZES for t in (0, 20, 40))
    cells = measured_table(design_with("\n".join([header, *rows, ""])))
    te, tm = (np.exp(1j * np.radians(degrees(SIZES, 9, theta))) for theta in (30, -30))
    along = np.array([np.cos(np.radians(120)), np.sin(np.radians(120))])
    across = np.array([-along[1], along[0]])
    matrices = looked_up(cells, SIZES, 0, 30, 120)
    assert matrices @ along == pytest.approx(np.outer(tm, along), abs=0.01)
    assert matrices @ across == pytest.approx(np.outer(te, across), abs=0.01)
    assert not has_warning(cells, "sweep theta")


@pytest.mark.parametrize("phis", [(0, 45, 90), (90, 135, 180), range(0, 360, 45)])
def test_cross_polar_terms_keep_their_sign_in_every_quadrant(design_with, phis):
    def row(size, theta, phi):
        co, cross = 0.9 * gamma(size), theta / 400 * np.sin(np.radians(2 * phi))
        return f"{size},{theta},{phi},{co.real},{co.imag},{cross},0,{cross / 2},0,{co.real},{co.imag}"

    header = "size_mm,theta_deg,phi_deg,xx_re,xx_im,xy_re,xy_im,yx_re,yx_im,yy_re,yy_im"
    cells = measured_table(
        design_with("\n".join([header, *(row(s, t, p) for s in SIZES for t in (0, 40) for p in phis), ""]))
    )
    for phi_deg, sign in ((45, 1), (135, -1), (225, 1), (315, -1)):
        assert looked_up(cells, SIZES, 0, 40, phi_deg)[:, [0, 1], [1, 0]] == pytest.approx(
            np.tile([0.1 * sign, 0.05 * sign], (len(SIZES), 1)), abs=1e-6
        )


def test_angles_with_missing_runs_are_dropped_and_named(design_with):
    text = both("L (mm),theta,phase\n{s},0,{deg}") + table("", lambda s, f: f"{s},30,{degrees(s)}", SIZES[:9])
    cells = measured_table(design_with(text))
    assert cells.theta_deg.tolist() == [0]
    assert has_warning(cells, "(theta 30°) some sizes")
    assert has_warning(cells, "normal incidence only")


def test_a_rising_curve_is_flipped_only_on_request(design_with):
    text = phases(-degrees(SIZES))
    cells = measured_table(design_with(text))
    assert has_warning(cells, "rises")
    assert np.angle(looked_up(cells, SIZES)[:, 0, 0], deg=True) == pytest.approx(-degrees(SIZES))
    flipped = measured_table(design_with(text, conjugate=True))
    assert not has_warning(flipped, "rises")
    assert np.angle(looked_up(flipped, SIZES)[:, 0, 0], deg=True) == pytest.approx(degrees(SIZES))


@pytest.mark.parametrize("spike_deg", [110, -110, 179])
def test_no_cell_gets_a_size_in_a_spike_and_the_rest_have_their_phase(design_with, spike_deg):
    result = ragen.build(design_with(phases(degrees(SIZES) + spike_deg * (SIZES == 6))))
    cells = result.elements
    assert not np.any((cells["size_mm"] > 5.751) & (cells["size_mm"] < 6.249))
    assert np.angle(gamma(cells["size_mm"]) / np.exp(1j * np.radians(cells["achieved_phase_deg"])), deg=True) == (
        pytest.approx(0, abs=0.5)
    )
    told = " ".join(result.summary["warnings"])
    assert "between 5.75 and 6.25 mm are dropped" in told
    assert "dB of gain" in told


def test_a_resonance_that_was_stepped_over_is_followed_the_long_way_round(design_with):
    def steep(size_mm):
        return -2 * np.degrees(np.arctan(8 * (size_mm - 7.2)))

    cells = measured_table(design_with(phases(steep(SIZES[::2]), SIZES[::2])))
    missed_deg = np.angle(looked_up(cells)[:, 0, 0] * np.exp(-1j * np.radians(steep(BETWEEN))), deg=True)
    assert cells.usable_sizes.all()
    assert abs(missed_deg[abs(BETWEEN - 7.25) < 0.25]).max() < 1
    assert has_warning(cells, "moves 251° in one step, from 7 to 7.5 mm")


def test_frequencies_too_far_apart_are_refused_though_the_phase_wraps_to_a_small_step(design_with):
    rows = (f"{s},{f},{degrees(s) - (f - 8) * (125 if 7 < s < 8.5 else 10)}\n" for s in SIZES for f in (8, 10))
    with pytest.raises(InputError, match="too far apart"):
        measured_table(design_with("L (mm),f (GHz),phase\n" + "".join(rows)))


def test_angles_too_far_apart_are_named(design_with):
    rows = (f"{s},{t},{degrees(s) + 2 * t}\n" for s in SIZES for t in (0, 15, 60))
    assert has_warning(measured_table(design_with("L (mm),theta,phase\n" + "".join(rows))), "90° from theta 15° to 60°")


@pytest.mark.parametrize("title", ["L/2 (mm)", "Half length [mm]", "L [λ]", "L/λ0", "L (% of period)", "L [0.1 mm]"])
def test_a_size_with_a_scale_in_its_title_needs_its_factor(design_with, title):
    text = phases(degrees(SIZES), SIZES / 2).replace("L (mm)", title)
    with pytest.raises(InputError, match="size_factor"):
        measured_table(design_with(text, size_unit="mm"))
    assert measured_table(design_with(text, size_unit="mm", size_factor=2)).sizes_mm[-1] == 11


def test_a_wobble_is_kept_and_told(design_with):
    cells = measured_table(design_with(phases(degrees(SIZES) + 12 * (SIZES == 5))))
    assert cells.usable_sizes.all()
    assert has_warning(cells, "wobbles: 1 of its 28 steps")


def test_a_range_beyond_the_sweep_is_not_extrapolated(design_with):
    cells = measured_table(design_with(PLAIN, element={"size_range_mm": [3, 9.1]}))
    assert (cells.sizes_mm[0], cells.sizes_mm[-1]) == (4, 9.1)
    assert has_warning(cells, "only 4 to 9.1 mm is used")


def test_sizes_too_near_the_neighbours_are_trimmed(design_with):
    cells = measured_table(design_with(phases(degrees(SIZES), SIZES + 1)))
    assert cells.sizes_mm[-1] == pytest.approx(11.85)
    assert has_warning(cells, "only 5 to 11.85 mm")


def test_a_radius_must_be_declared(design_with):
    text = phases(degrees(SIZES), SIZES / 2).replace("L (", "radius (")
    with pytest.raises(InputError, match=r"size_factor = 2"):
        measured_table(design_with(text, element={"kind": "circle-patch"}))
    assert measured_table(design_with(text, element={"kind": "circle-patch"}, size_factor=2)).sizes_mm[-1] == 11


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (phases(degrees(SIZES), SIZES - 6), "cannot be negative"),
        (phases(degrees(SIZES), SIZES * 2), "8 to 22 mm, which do not fit"),
        (phases(degrees(SIZES), SIZES / 1000), "do not fit"),
        (both("L,phase\n{m},{deg}"), 'size_unit = "m"'),
        (phases(np.arange(len(SIZES)) % 2 * 120), "no curve to follow"),
    ],
    ids=["negative", "too large", "too small", "no unit", "noise"],
)
def test_a_sweep_that_cannot_be_etched_is_refused(design_with, text, message):
    with pytest.raises(InputError, match=message):
        measured_table(design_with(text))


def test_a_sparse_file_is_analysed_at_its_own_frequencies(design_with):
    steep = "".join(f"{s},{f},{degrees(s) - 150 * (f - 9)}\n" for s in SIZES for f in FREQUENCIES[::4])
    cells = measured_table(design_with("L (mm),Freq (GHz),phase\n" + steep, band_ghz=[8.5, 10.5]))
    assert cells.frequencies_ghz.tolist() == [9, 10]
