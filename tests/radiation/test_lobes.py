"""Against the closed forms of a uniform rectangular aperture."""

import numpy as np
import pytest

from ragen.design.aperture import Aperture
from ragen.design.parts import cells_of
from ragen.radiation.directions import to_uv
from ragen.radiation.far_field import FarField
from ragen.radiation.lobes import beamwidth_deg, snapshot
from ragen.radiation.peaks import summits
from ragen.radiation.sheet import Sheet
from tests.ideal import ideal_far_field

GHZ = 29.9792458  # a wavelength of 10 mm


def uniform(beam_uv=(0, 0), cross=0.0):
    cells = cells_of(Aperture(shape="rectangle", size_mm=(400, 200), period_mm=2))
    wave = np.exp(-2j * np.pi / 10 * cells.centres_mm @ beam_uv)
    strengths = np.concatenate(cells.grid(np.outer([1, cross], wave)))
    sheet = Sheet(cells.x_mm, cells.y_mm, strengths, lambda sums, u, v: sums * (u**2 + v**2 <= 1))
    return FarField(GHZ, cells.extent_mm, (sheet,))


def test_beamwidth_is_0_886_wavelengths_over_the_side():
    widths = [beamwidth_deg(uniform(), np.zeros(2), plane) for plane in (0, 90)]
    assert widths == pytest.approx(np.degrees([0.886 / 40, 0.886 / 20]), rel=2e-3)


def test_a_steered_beam_is_found_and_is_wider_by_the_cosine():
    far_field = uniform((0.5, 0))
    (beam_uv,) = summits(far_field, np.array([[0.51, -0.02]]))
    assert beam_uv == pytest.approx([0.5, 0], abs=1e-4)
    assert beamwidth_deg(far_field, beam_uv, 0) == pytest.approx(np.degrees(0.886 / 40 / np.cos(np.pi / 6)), rel=3e-3)


def test_side_lobe_cross_polar_and_quiet_levels():
    at = snapshot(uniform(), np.zeros((1, 2)), None, np.array([[1 / 40, 0], [0.5 / 40, 0]]))
    assert at.sidelobe_db == pytest.approx(-13.26, abs=0.01)
    assert at.asked_nulls_db == pytest.approx([-80, 20 * np.log10(2 / np.pi)], abs=0.01)
    at = snapshot(uniform(cross=0.1), np.zeros((1, 2)), None, np.empty((0, 2)))
    assert (at.cross_polar_db, *(at.totals_dbi - at.gains_dbi)) == pytest.approx((-20, 10 * np.log10(1.01)))


def test_a_shoulder_counts_as_a_side_lobe(paper_design):
    """The quadrants' edges raise ridges along the axes, which level out near 28° without ever rising."""
    far_field, goal = ideal_far_field(paper_design)
    at = goal.measure(far_field, None)
    shoulder_db = 10 * np.log10(far_field.gain(to_uv([28, 90]))) - at.gains_dbi[0]
    assert at.sidelobe_db == pytest.approx(shoulder_db, abs=0.4)


def test_a_beam_on_the_horizon_has_no_width_in_its_plane():
    assert beamwidth_deg(uniform((1, 0)), np.array([1.0, 0.0]), 0) is None
