import numpy as np
import pytest
from scipy.special import fresnel

from ragen.common.errors import InputError
from ragen.design.horn import WAVEGUIDES
from ragen.export.cst.far_field import write_far_field
from ragen.feed.horn import feed_horn
from ragen.feed.horn_guide import choose_guide, cutoff_ghz
from ragen.feed.horn_pattern import E_PLANE, cut
from ragen.feed.pattern import CosinePattern
from ragen.feed.source import feed_source

K = 2 * np.pi * 9 / 299.792458


def horn_of(design, **feed):
    design = design.replace(feed=feed)
    return feed_horn(design, feed_source(design).pattern)


def radiated(horn, theta, phi):
    """The far field about the phase centre, by a plain sum over the mouth that the outline gives."""
    _, throat, mouth = horn.corners_mm(outside=False)[:, 0]
    x, y = np.meshgrid(*(half * (np.arange(120) - 59.5) / 60 for half in mouth[:2]))
    apex_x, apex_y = mouth[:2] * (mouth[2] - throat[2]) / (mouth[:2] - throat[:2])
    field = np.cos(np.pi * y / (2 * mouth[1])) * np.exp(-1j * K * (x**2 / apex_x + y**2 / apex_y) / 2)
    along = x * np.cos(phi) + y * np.sin(phi)
    sums = [(field * np.exp(1j * K * (along * np.sin(t) + mouth[2] * np.cos(t)))).sum() for t in theta]
    return (1 + np.cos(theta)) / 2 * sums / sums[0]


@pytest.mark.parametrize(("q_e", "q_h"), [(5, 5), (3, 8), (12, 6), (40, 40)])
def test_the_pattern_follows_q_down_to_10_db_in_both_planes(paper_design, q_e, q_h):
    horn = horn_of(paper_design, q=None, q_e=q_e, q_h=q_h)
    for phi, q in (0, q_e), (np.pi / 2, q_h):
        theta = np.linspace(0, np.arccos(10 ** (-0.5 / q)), 30)
        assert 20 * np.log10(abs(radiated(horn, theta, phi))) == pytest.approx(
            20 * q * np.log10(np.cos(theta)), abs=0.7
        )
    assert horn.warnings == () and horn.q == pytest.approx((q_h, q_e), rel=0.03)


@pytest.mark.parametrize("q", [5, 20])
def test_the_phase_is_flat_about_the_phase_centre(paper_design, q):
    horn, theta = horn_of(paper_design, q=q), np.linspace(0, np.arccos(10 ** (-0.5 / q)), 30)

    def spread_deg(horn):
        return np.ptp(np.angle([radiated(horn, theta, phi) for phi in (0, np.pi / 2)], deg=True))

    assert spread_deg(horn) < 12
    assert spread_deg(horn_of(paper_design, q=q, horn={"phase_centre_mm": 0})) > 1.5 * spread_deg(horn)


def test_the_e_plane_agrees_with_the_fresnel_integrals():
    mouth, guide, flare, theta = 100.0, 10.0, 450.0, np.radians(np.arange(0, 40, 2.0))
    apex = flare * mouth / (mouth - guide)
    sine, cosine = fresnel(np.sqrt(K / (np.pi * apex)) * (np.array([[-0.5], [0.5]]) * mouth - apex * np.sin(theta)))
    exact = (1 + np.cos(theta)) * abs(np.diff(cosine - 1j * sine, axis=0)[0])
    assert abs(cut(E_PLANE, mouth, guide, flare, K, theta)) == pytest.approx(exact / exact[0], abs=1e-3)


@pytest.mark.parametrize(
    ("frequency", "band", "name"),
    [
        (9, [8.5, 11], "WR-90"),
        (9, None, "WR-90"),
        (8.2, [7.9, 8.4], "WR-112"),
        (12.2, [11.7, 12.7], "WR-75"),
        (28, None, "WR-28"),
        (94, None, "WR-10"),
        (2000, None, "custom"),
    ],
)
def test_the_guide_is_the_standard_one_for_the_band(paper_design, frequency, band, name):
    chosen, guide, warnings = choose_guide(
        paper_design.model_copy(update={"frequency_ghz": frequency, "band_ghz": band})
    )
    assert (chosen, warnings) == (name, ()) and 1.2 < frequency / cutoff_ghz(guide) < 1.95


def test_each_guide_is_as_wide_as_its_name_says_and_carries_its_band_in_one_mode():
    for name, ((broad, narrow), (low, high), _) in WAVEGUIDES.items():
        assert broad / 0.254 == pytest.approx(float(name[3:]), rel=0.03) and 0.4 < narrow / broad < 0.501
        assert 1.15 < low / cutoff_ghz((broad, narrow)) < high / cutoff_ghz((broad, narrow)) < 1.96


def test_a_band_that_no_guide_holds_is_warned_of(paper_design):
    assert "one mode only" in horn_of(paper_design.replace(band_ghz=[5, 15])).warnings[0]


def test_a_feed_that_no_horn_matches_gets_the_nearest(paper_design):
    horn = horn_of(paper_design, q=0)
    assert horn.aperture_mm == horn.guide_mm and "No pyramidal horn" in horn.warnings[0]
    assert horn_of(paper_design.replace(cst={"feed": "source"}), q=0).warnings == ()
    assert horn_of(paper_design, q=500).warnings == ()


def test_a_pattern_files_beam_is_matched(paper_design, tmp_path):
    write_far_field(tmp_path / "feed.ffs", CosinePattern(q_e=4, q_h=9), paper_design.frequencies_ghz[[0, 2, -1]], 9)
    from_file = horn_of(paper_design, q=None, file=str(tmp_path / "feed.ffs"))
    assert from_file.aperture_mm == pytest.approx(horn_of(paper_design, q=None, q_e=4, q_h=9).aperture_mm, rel=0.005)


def test_the_users_dimensions_are_kept_and_their_pattern_told(paper_design):
    given = {"aperture_mm": [79, 59], "flare_length_mm": 120, "guide_length_mm": 20, "wall_mm": 2, "phase_centre_mm": 9}
    horn = horn_of(paper_design, horn={"waveguide": "wr112", **given})
    assert horn.summary().items() >= {"waveguide": "WR-112", "guide_mm": [28.499, 12.624], **given}.items()
    assert horn.corners_mm()[:, 0].round(9).tolist() == [
        [8.312, 16.2495, -131],
        [8.312, 16.2495, -111],
        [31.5, 41.5, 9],
    ]
    assert f"q_e = {horn.q[1]:.3g} and q_h = {horn.q[0]:.3g}" in horn.warnings[-1]
    assert horn_of(paper_design, q=None, q_e=horn.q[1], q_h=horn.q[0], horn=given).warnings == ()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"waveguide": "WR-91"}, "not a standard waveguide"),
        ({"waveguide": "WR-28"}, "cut off below 21.08 GHz"),
        ({"guide_mm": [0.9, 0.4]}, r"guide_mm = \[0.9, 0.4\] is cut off"),
        ({"guide_mm": [10.16, 22.86]}, "broad wall first"),
        ({"waveguide": "WR-90", "guide_mm": [22, 10]}, "Keep one"),
        ({"aperture_mm": [3.1, 2.3]}, "smaller than the WR-90 guide"),
    ],
)
def test_an_impossible_horn_is_refused(paper_design, keys, message):
    with pytest.raises(InputError, match=message):
        horn_of(paper_design, horn=keys)


# The paper's horn in openEMS, on a 1 mm mesh: directivity, and the levels at 20° in the E- and the H-plane.
BY_FDTD = {8.5: (12.83, -2.49, -2.76), 9: (13.32, -2.86, -3.09), 10: (13.85, -4.04, -3.75), 11: (14.78, -4.39, -4.31)}
OWN = {"waveguide": "WR-90", "aperture_mm": [53.97, 39.37], "flare_length_mm": 58.05, "own_pattern": True}


@pytest.mark.parametrize("frequency_ghz", BY_FDTD)
def test_a_horn_s_own_pattern_narrows_with_frequency_as_in_fdtd(paper_design, frequency_ghz):
    pattern = feed_source(paper_design.replace(feed={"q": None, "horn": OWN})).pattern
    fields = pattern.field(frequency_ghz, np.radians([0, 20, 20]), np.radians([0, 0, 90]))
    axis_dbi, *others_dbi = 10 * np.log10(np.sum(np.abs(fields) ** 2, axis=0))
    assert [axis_dbi, *(others_dbi - axis_dbi)] == pytest.approx(BY_FDTD[frequency_ghz], abs=0.8)


def test_its_own_pattern_has_the_phase_of_its_mouth(paper_design):
    design = paper_design.replace(feed={"q": None, "horn": OWN | {"phase_centre_mm": 20}})
    pattern, theta = feed_source(design).pattern, np.radians(np.arange(0, 40, 5.0))
    field = pattern.field(9, theta, 0 * theta + 0.6)[0]
    assert field / field[0] == pytest.approx(radiated(feed_horn(design, pattern), theta, 0.6), abs=0.01)
