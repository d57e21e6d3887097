"""Against conservation laws, physical optics, and antennas that were solved whole."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ragen
from ragen.design.parts import stack_of
from ragen.layout.layout import board_outline
from ragen.radiation.array_theory import cells_radiator
from ragen.radiation.bare_board import bare_sheets
from ragen.radiation.directions import to_uv
from ragen.synthesis.goals import goal_of
from tests import optics
from tests.conftest import PROJECT
from tests.ideal import ideal_far_field, lit

ARRAYS = PROJECT / "tests" / "data" / "arrays"


@pytest.fixture(scope="module")
def patches():
    return ragen.load(ARRAYS / "offset_two_beams.toml", layout=None, beam=None)


def with_ideal_cells(design, reference_rad):
    light = lit(design)
    bare = bare_sheets(light, stack_of(design), board_outline(design))
    phase_rad = goal_of(design.beam, light).phase_rad + reference_rad
    return cells_radiator(light, bare).far_field(light.wave * np.exp(1j * phase_rad))


def gain_dbi_of(far_field):
    return lambda *angles: 10 * np.log10(far_field.gain(to_uv(np.stack(np.broadcast_arrays(*angles), axis=-1))))


@pytest.mark.parametrize(
    ("feed_mm", "beam_deg", "full_wave_dbi"),
    [
        ((0, 0, 240), (0, 0), 28.89),
        ((0, 0, 240), (30, 0), 28.21),
        ((0, 0, 240), (30, 90), 27.87),
        ((0, 0, 240), (45, 0), 27.19),
        ((0, 0, 240), (45, 90), 26.81),
        ((-170, 0, 200), (0, 0), 28.20),
        ((-170, 0, 200), (40, 0), 27.38),
        ((0, -170, 200), (0, 0), 28.15),
        ((0, -170, 200), (40, 90), 27.42),
    ],
)
def test_pencil_beams_up_to_45_degrees_meet_the_full_wave(patches, feed_mm, beam_deg, full_wave_dbi):
    summary = ragen.build(patches.replace(feed={"position_mm": feed_mm}, beam={"directions_deg": [beam_deg]})).summary
    assert summary["beams"][0]["gain_dbi"] == pytest.approx(full_wave_dbi, abs=0.6)
    assert not any("overstates" in warning for warning in summary["warnings"])


def test_a_beam_at_60_degrees_is_warned_of(patches):
    design = patches.replace(feed={"position_mm": (0, 0, 240)}, beam={"directions_deg": [(60, 0)]})
    summary = ragen.build(design).summary
    assert any("overstates the gain: by about 1.5 dB at 60°" in warning for warning in summary["warnings"])
    assert summary["beams"][0]["gain_dbi"] == pytest.approx(25.35, abs=1.5)


def test_two_beams_from_an_offset_feed_meet_the_full_wave():
    result = ragen.build(ragen.load(ARRAYS / "offset_two_beams.toml"))
    rows = np.genfromtxt(ARRAYS / "offset_two_beams_pattern.csv", delimiter=",", names=True)
    ours, theirs = np.abs(result.field(rows["theta_deg"], rows["phi_deg"])), [rows["co_dbi"], rows["cross_dbi"]]
    assert np.abs(ours - 10 ** (np.array(theirs) / 20)).max() < 0.08 * 10 ** (rows["co_dbi"].max() / 20)
    for phi_deg in (0, 60):
        cut = rows["phi_deg"] == phi_deg
        assert 20 * np.log10(ours[0, cut].max()) == pytest.approx(rows["co_dbi"][cut].max(), abs=0.3)


@settings(max_examples=20)
@given(
    period=st.floats(0.3, 1.2),
    feed=st.tuples(st.floats(0, 50), st.floats(0, 360), st.floats(0.6, 1.6)),
    q=st.floats(2, 16),
    polarization=st.sampled_from("xy"),
    beam=st.tuples(st.floats(0, 75), st.floats(0, 360)),
    reference_rad=st.floats(0, 6.3),
)
def test_no_more_is_radiated_than_meets_the_board(patches, period, feed, q, polarization, beam, reference_rad):
    design = patches.replace(
        aperture={"period_mm": 30 * period},
        feed={
            "position_mm": (300 * feed[2] * optics.directions(*feed[:2])).tolist(),
            "q": q,
            "polarization": polarization,
        },
        beam={"directions_deg": [beam]},
    )
    gain_dbi, board = gain_dbi_of(with_ideal_cells(design, reference_rad)), board_outline(design)
    assert optics.radiated(gain_dbi, 45) < 1.03 * optics.intercepted(design, board)
    assert gain_dbi(*beam) < 10 * np.log10(4 * np.pi * board.area * np.cos(np.radians(beam[0])) / 29.98**2)


@pytest.mark.parametrize(
    ("period_mm", "feed_mm", "beam_deg"),
    [(9, (0, 0, 195), (60, 90)), (9, (0, 0, 195), (60, 0)), (12, (-480, 0, 400), (0, 0)), (22, (0, 0, 300), (40, 0))],
)
def test_lossless_cells_radiate_all_that_meets_them(patches, period_mm, feed_mm, beam_deg):
    """The last has a grating lobe, which shares the power."""
    design = patches.replace(
        aperture={"period_mm": period_mm}, feed={"position_mm": feed_mm}, beam={"directions_deg": [beam_deg]}
    )
    board = board_outline(design)
    cells = board.difference(optics.bare_part(board, design.aperture.centres_mm(), period_mm))
    radiated = optics.radiated(gain_dbi_of(ideal_far_field(design)[0]))
    assert radiated == pytest.approx(optics.intercepted(design, cells), rel=0.03)


@pytest.mark.parametrize("polarization", "xy")
def test_the_bare_board_is_physical_optics(paper_design, polarization):
    design = paper_design.replace(
        aperture={"shape": "ellipse", "diameter_mm": None, "size_mm": [216, 168]},
        feed={"f_over_d": None, "position_mm": [-70, 35, 150], "polarization": polarization},
        band_ghz=None,
    )
    light, board = lit(design), board_outline(design)
    bare = cells_radiator(light, bare_sheets(light, stack_of(design), board)).far_field(0 * light.wave)
    angles_deg = np.stack(np.meshgrid(np.arange(0, 90, 7), np.arange(0, 360, 23)), axis=-1)
    towards = optics.directions(angles_deg[..., 0], angles_deg[..., 1])
    field = optics.bare_field(design, optics.bare_part(board, light.cells.centres_mm, 12), 9, towards)
    expected = optics.co_and_cross(design, field, towards)
    assert np.abs(bare.field(to_uv(angles_deg)) - expected).max() < 0.07 * np.abs(expected).max()


def test_cells_that_reflect_as_the_bare_stack_make_one_mirror_with_it(paper_design):
    """A large board then gives the feed's own image, in both polarizations."""
    design = paper_design.replace(
        aperture={"diameter_mm": 1800}, feed={"f_over_d": None, "position_mm": [-150, 100, 500], "q": 10}, band_ghz=None
    )
    light = lit(design)
    rays, incident = optics.feed_wave(design, light.cells.centres_mm, 9)
    reflected = optics.mirrored_by_stack(design, rays, incident, 9)
    radiator = cells_radiator(light, bare_sheets(light, stack_of(design), board_outline(design)))
    central = np.flatnonzero(np.hypot(*light.cells.centres_mm.T) < 250)[::7]
    towards = rays[central] * [1, 1, -1]
    image = optics.co_and_cross(design, reflected[central], towards) * 500 / towards[:, 2]
    ours = radiator.far_field(light.as_wave(reflected[:, :2].T)).field(towards[:, :2])
    assert np.abs(np.abs(ours) - np.abs(image)).max() < 0.02 * np.abs(image).max()
