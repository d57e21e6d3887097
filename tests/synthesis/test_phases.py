"""The methods with ideal phases, against values that an independent program gave for the paper's antenna."""

import numpy as np
import pytest

from ragen.radiation.array_theory import cells_radiator
from ragen.radiation.directions import to_uv
from ragen.radiation.lobes import find_ring
from ragen.synthesis.phases import sectors
from tests import optics
from tests.ideal import ideal_beams, ideal_far_field, lit

TWO_BEAMS = [[20, 90], [20, 270]]


def with_beam(design, method, directions=((0, 90),), diameter_mm=192, **keys):
    beam = {"method": method, "directions_deg": directions, **keys}
    return design.replace(beam=beam, aperture={"diameter_mm": diameter_mm}, band_ghz=None)


@pytest.mark.parametrize(
    ("diameter_mm", "cells", "pencil", "quadrant", "split", "lobe_deg", "superposition"),
    [
        (144, 112, 21.50, 14.74, 17.75, 12.65, 17.70),
        (192, 208, 24.17, 17.43, 20.44, 9.35, 20.12),
        (240, 316, 26.00, 19.26, 22.27, 7.55, 22.05),
    ],
)
def test_gains_and_lobes_of_three_diameters(
    paper_design, diameter_mm, cells, pencil, quadrant, split, lobe_deg, superposition
):
    def beams(method, directions=((0, 90),)):
        return np.array(ideal_beams(with_beam(paper_design, method, directions, diameter_mm)))

    assert len(with_beam(paper_design, "pencil", diameter_mm=diameter_mm).aperture.centres_mm()) == cells
    assert beams("pencil")[0, [0, 2]] == pytest.approx([0, pencil], abs=0.02)
    for method, gain_dbi in (("quadrant", quadrant), ("split", split)):
        assert beams(method)[:, :2] == pytest.approx(np.array([[lobe_deg, 90], [lobe_deg, 270]]), abs=0.05)
        assert beams(method)[:, 2] == pytest.approx(gain_dbi, abs=0.02)
    assert beams("superposition", TWO_BEAMS)[:, 2] == pytest.approx(superposition, abs=0.02)


@pytest.mark.parametrize("null_deg", [5, 10, 16])
def test_a_steered_null_carries_its_lobes(paper_design, null_deg):
    design = with_beam(paper_design, "quadrant", [[null_deg, 90]])
    centres = design.aperture.centres_mm()
    (x, y), (_, field) = centres.T, optics.feed_wave(design, centres, 9)
    steps = np.where(y > 0, np.where(x > 0, 1, 1j), np.where(x < 0, -1, -1j))
    phasors = steps * np.exp(-1j * (np.angle(field[:, 1]) + optics.wavenumber(9) * y * np.sin(np.radians(null_deg))))
    sides_deg = null_deg + np.outer([1, -1], np.arange(0, 20, 0.01))
    far = optics.cells_field(design, centres, phasors[:, None, None] * np.eye(2), 9, optics.directions(sides_deg, 90))
    lobes_deg = sides_deg[[0, 1], np.linalg.norm(far, axis=2).argmax(axis=1)]
    beams = ideal_beams(design)
    assert [theta * np.sin(np.radians(phi)) for theta, phi, _ in beams] == pytest.approx(lobes_deg, abs=0.05)


def test_quadrants_step_anticlockwise_from_the_first(paper_design):
    _, pencil = ideal_far_field(with_beam(paper_design, "pencil"))
    _, quadrant = ideal_far_field(with_beam(paper_design, "quadrant"))
    x, y = paper_design.aperture.centres_mm().T
    steps_deg = np.where(y > 0, np.where(x > 0, 0, 90), np.where(x < 0, 180, 270))
    assert np.degrees(quadrant.phase_rad - pencil.phase_rad) == pytest.approx(steps_deg)


def test_an_odd_grid_is_shared_evenly_among_sectors(paper_design):
    counts = np.bincount(sectors(lit(with_beam(paper_design, "pencil", diameter_mm=180)), 4, start_deg=0))
    assert counts[0] - 1 == counts[1] == counts[2] == counts[3]  # the centre cell is the odd one


def test_quadrant_makes_a_ring_and_split_does_not(paper_design):
    far_field, target = ideal_far_field(with_beam(paper_design, "quadrant"))
    ring = find_ring(far_field, target.beams_uv[0])
    assert ring.highest_dbi - ring.lowest_dbi == pytest.approx(1.1, abs=0.1)
    far_field, target = ideal_far_field(with_beam(paper_design, "split"))
    assert find_ring(far_field, target.beams_uv[0]) is None


def test_split_beams_lie_in_the_plane_of_phi(paper_design):
    (_, first_deg, _), (_, second_deg, _) = ideal_beams(with_beam(paper_design, "split", [[0, 30]]))
    assert (first_deg, second_deg) == pytest.approx((30, 210), abs=1.5)


def test_geometric_beams_are_re_aimed_to_land_where_asked(paper_design):
    beams = np.array(ideal_beams(with_beam(paper_design, "geometric", TWO_BEAMS)))
    assert beams[:, :2] == pytest.approx(np.array(TWO_BEAMS), abs=0.05)
    assert beams[:, 2] == pytest.approx(18.1, abs=0.1)


@pytest.mark.parametrize("method", ["geometric", "superposition"])
def test_three_unrelated_beams_land_where_asked(paper_design, method):
    asked = [[25, 10], [35, 140], [20, 255]]
    beams = np.array(ideal_beams(with_beam(paper_design, method, asked, diameter_mm=360)))
    assert np.abs(to_uv(beams[:, :2]) - to_uv(asked)).max() < 0.005


@pytest.mark.parametrize("order", [1, -2, 5])
def test_a_vortex_winds_its_order_round_a_ring(paper_design, order):
    far_field, target = ideal_far_field(with_beam(paper_design, "vortex", diameter_mm=360, order=order))
    around = np.hypot(*target.beams_uv[0]) * to_uv([[90, phi] for phi in range(0, 361, 5)])
    phase = np.unwrap(np.angle(far_field.field(around)[0]))
    assert (phase[-1] - phase[0]) / (2 * np.pi) == pytest.approx(order)
    assert find_ring(far_field, target.beams_uv[0]) is not None


def test_an_offset_feed_sends_a_pencil_beam_where_asked(paper_design):
    design = with_beam(paper_design, "pencil", [[22, 305]], diameter_mm=360)
    ((theta, phi, _),) = ideal_beams(design.replace(feed={"f_over_d": None, "position_mm": [-90, 40, 250]}))
    assert (theta, phi) == pytest.approx((22, 305), abs=0.15)


def test_close_geometric_beams_are_parted(paper_design):
    beams = np.array(ideal_beams(with_beam(paper_design, "geometric", [[12, 90], [12, 270]])))
    assert beams[:, 0] == pytest.approx(12, abs=0.05)


def test_the_lobes_that_sizing_aims_at_close_in_as_the_frequency_rises(paper_design):
    design = with_beam(paper_design, "split", [[10, 40]]).replace(band_ghz=[8, 11], band_points=3)
    _, goal = ideal_far_field(design)
    for frequency_ghz, aims_uv in zip(design.frequencies_ghz, goal.beams_over(cells_radiator(goal.light)), strict=True):
        beams = np.array(ideal_beams(design.replace(band_ghz=None, band_points=None, frequency_ghz=frequency_ghz)))
        assert aims_uv == pytest.approx(to_uv(beams[:, :2]), abs=0.003)
