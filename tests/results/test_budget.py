import numpy as np
import pytest
import shapely
from scipy.integrate import quad

from ragen.radiation.array_theory import cells_radiator
from ragen.radiation.directions import to_uv
from ragen.results.budget import best_f_over_d, budget_levels_db, edge_taper_db
from ragen.results.shadow import lit_shares
from ragen.results.words import BUDGET_STEPS
from ragen.synthesis.phases import pencil
from tests import optics
from tests.ideal import ideal_beams, lit
from tests.views.plots.antennas import steered

BROADSIDE = np.zeros(2)


@pytest.fixture(scope="module")
def large(paper_design):
    """So many cells that their sum is an integral over the circle."""
    return paper_design.replace(aperture={"diameter_mm": 1200}, band_ghz=None, beam={"method": "pencil"})


def test_each_step_matches_its_closed_form(large):
    light = lit(large)
    required = pencil(light, BROADSIDE)
    achieved = required + 0.3 * (-1) ** (light.cells.row + light.cells.column)
    reflected = 0.9 * np.exp(1j * achieved) * light.wave[0] * np.array([[0.8], [0.6]])
    half = np.full(len(required), 0.5)
    limit_dbi, *levels_db = budget_levels_db(
        light, cells_radiator(light), (required, achieved), reflected, BROADSIDE, half
    )
    rim = np.arctan(0.5 / 0.65)
    spillover = 1 - np.cos(rim) ** 11
    # Each ray tube carries its power to the aperture, where the field is the root of that power's density.
    focused = quad(lambda theta: np.cos(theta) ** 3.5 * np.sin(theta), 0, rim)[0]
    taper = 22 * (2 * 0.65 * focused) ** 2 / spillover
    assert limit_dbi == pytest.approx(20 * np.log10(np.pi * 1200 * 9 / 299.792458), abs=0.01)
    steps_db = np.diff([limit_dbi, *levels_db])
    assert steps_db[:2] == pytest.approx(10 * np.log10([spillover, taper]), abs=0.01)
    assert steps_db[2:] == pytest.approx(20 * np.log10([1, np.cos(0.3), 0.9, 0.8, 1, 0.5]), abs=1e-3)


def test_each_step_of_a_built_antenna_is_found_afresh():
    antenna, summary, cells = steered()._antenna, steered().summary, steered().elements
    design, centres, (beam,) = antenna.design, antenna.layout.centres_mm, summary["beams"]
    towards = optics.directions(beam["theta_deg"], beam["phi_deg"])
    gamma = antenna.main.table.at(cells["size_mm"], 1, cells["incidence_theta_deg"], cells["incidence_phi_deg"])
    rays, field = optics.feed_wave(design, centres, 9)

    def gain_dbi(gamma, towards=towards):
        return 20 * np.log10(
            abs(optics.co_and_cross(design, optics.cells_field(design, centres, gamma, 9, towards), towards)[0])
        )

    def with_phases(phase_deg, magnitude=1):
        return (magnitude * np.exp(1j * np.radians(phase_deg)))[:, None, None] * np.eye(2)

    reflected = np.einsum("cij,cj->ci", gamma, field[:, :2])
    normal = np.sum(reflected * rays[:, :2], axis=1) / rays[:, 2]
    kept = np.linalg.norm(np.column_stack([reflected, normal]), axis=1) / np.linalg.norm(field, axis=1)
    limit = 4 * np.pi * 180 * 120 / 33.310273**2
    whole = optics.whole_field(design, antenna.layout.board, centres, gamma, beam["theta_deg"], beam["phi_deg"])
    levels_db = [
        *10 * np.log10([limit, limit * optics.intercepted(design, shapely.box(-90, -60, 90, 60))]),
        gain_dbi(with_phases(-np.angle(field[:, 1], deg=True)), optics.UP),
        gain_dbi(with_phases(cells["required_phase_deg"])),
        gain_dbi(with_phases(cells["achieved_phase_deg"])),
        gain_dbi(with_phases(cells["achieved_phase_deg"], kept)),
        gain_dbi(gamma),
        20 * np.log10(abs(whole[0])),
    ]
    steps_db = [summary["budget"][key] for key in ("aperture_limit_dbi", *BUDGET_STEPS)]
    assert steps_db == pytest.approx(np.diff(levels_db, prepend=0), abs=0.01)
    assert summary["budget"]["gain_dbi"] == pytest.approx(beam["co_polar_dbi"], abs=1e-3)


def test_the_papers_horn_shades_it_by_about_a_db(paper_result):
    assert -2 < paper_result.summary["budget"]["shadow_db"] < -0.2


def test_edge_taper_is_the_pattern_and_the_longer_path(large):
    assert edge_taper_db(large, lit(large)) == pytest.approx(
        [120 * np.log10(np.cos(np.arctan(0.5 / 0.65)))] * 2, abs=0.01
    )


def test_the_best_f_over_d_beats_its_neighbours(large):
    best = best_f_over_d(large, lit(large))
    near, at, far = (ideal_beams(large.replace(feed={"f_over_d": best * k}))[0][2] for k in (0.97, 1, 1.03))
    assert at > max(near, far)


def test_the_shadow_has_the_horns_area_and_falls_away_from_the_beam(large):
    light = lit(large)
    mouth = np.array([[x, y, 0] for x in (-25, 25) for y in (-40, 40)])
    shade = 1 - lit_shares(light, mouth, to_uv([20, 0]))
    assert shade.sum() * 12**2 == pytest.approx(50 * 80)
    assert shade @ light.cells.centres_mm / shade.sum() == pytest.approx([-780 * np.tan(np.radians(20)), 0], abs=0.5)
