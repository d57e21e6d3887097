"""Each figure of the summary and of elements.csv, found afresh from the pattern or the solver."""

import numpy as np
import pytest

import ragen
from tests import optics
from tests.views.plots.antennas import patches, steered


@pytest.fixture(scope="module")
def two_beams():
    return patches(
        aperture={"shape": "rectangle", "diameter_mm": None, "size_mm": [240, 120]},
        feed={"f_over_d": None, "position_mm": [-40, 15, 220], "q": 8},
        beam={"method": "superposition", "directions_deg": [[8, 200], [40, 20]]},
        requirements={"max_pointing_error_deg": 5, "max_sidelobe_db": -1, "min_gain_dbi": 5},
    )


def towards(place):
    return optics.directions(place["theta_deg"], place["phi_deg"])


def apart_deg(one, other):
    return np.degrees(np.arccos(min(one @ other, 1)))


def test_beamwidths_are_those_in_the_beams_plane_and_across_it(two_beams):
    for beam, plane_deg in zip(two_beams.summary["beams"], (200, 20), strict=True):
        steps = np.radians(np.arange(-20, 20, 0.01))[:, None]
        for key, heading in (("beamwidth_deg", plane_deg), ("beamwidth_across_deg", plane_deg + 90)):
            level = optics.directions(90, heading)
            level -= (level @ towards(beam)) * towards(beam)
            x, y, z = (np.cos(steps) * towards(beam) + np.sin(steps) * level / np.linalg.norm(level)).T
            co = np.abs(two_beams.field(np.degrees(np.arccos(z)), np.degrees(np.arctan2(y, x)))[0])
            assert beam[key] == pytest.approx(0.01 * np.sum(co**2 > co.max() ** 2 / 2), abs=0.03)
        assert beam["beamwidth_across_deg"] > beam["beamwidth_deg"] + 1


def test_requirements_take_the_worst_beam_at_the_worst_frequency(two_beams):
    band, values = two_beams.summary["band"], {one["key"]: one["value"] for one in two_beams.summary["requirements"]}
    asked = optics.directions([8, 40], [200, 20])
    errors_deg = np.array(
        [[apart_deg(towards(b), aim) for b, aim in zip(at["beams"], asked, strict=True)] for at in band]
    )
    assert errors_deg.max() > errors_deg.min(axis=1).max() + 0.2
    assert values["requirements.max_pointing_error_deg"] == pytest.approx(errors_deg.max(), abs=0.005)
    assert values["requirements.max_sidelobe_db"] == max(at["sidelobe_db"] for at in band)
    assert values["requirements.min_gain_dbi"] == min(beam["co_polar_dbi"] for at in band for beam in at["beams"])


def test_squint_is_the_farthest_that_a_beam_strays(two_beams):
    summary = two_beams.summary
    pairs = [pair for at in summary["band"] for pair in zip(at["beams"], summary["beams"], strict=True)]
    assert summary["squint_deg"] == pytest.approx(max(apart_deg(*map(towards, pair)) for pair in pairs), abs=0.005)


def test_each_frequency_has_its_own_peaks_and_cross_polar_level(two_beams):
    sky = np.meshgrid(np.arange(0, 90, 0.5), np.arange(0, 360, 1.0))
    for at in two_beams.summary["band"]:
        co_dbi, cross_dbi = 20 * np.log10(np.abs(two_beams.field(*sky, at["frequency_ghz"])).max(axis=(1, 2)))
        assert max(beam["co_polar_dbi"] for beam in at["beams"]) == pytest.approx(co_dbi, abs=0.02)
        assert at["cross_polar_db"] == pytest.approx(cross_dbi - co_dbi, abs=0.1)


def test_the_columns_of_elements_csv_follow_the_feed_and_the_solver():
    lossy = [{"permittivity": 3.55, "loss_tangent": 0.03, "thickness_mm": 2.5}]
    result = ragen.build(steered().design.replace(layer=lossy, band_ghz=None, band_points=None))
    cells = result.elements
    rays, field = optics.feed_wave(result.design, np.column_stack([cells["x_mm"], cells["y_mm"]]), 9)
    assert optics.directions(180 - cells["incidence_theta_deg"], cells["incidence_phi_deg"]) == pytest.approx(rays)
    assert cells["illumination_db"] == pytest.approx(20 * np.log10(np.abs(field[:, 1]) / np.abs(field[:, 1]).max()))
    cell = np.argmin(cells["reflection_db"] + 100 * (cells["incidence_theta_deg"] > 12))
    angles = cells["incidence_theta_deg"][cell], cells["incidence_phi_deg"][cell]
    gamma = ragen.reflection(result.design, cells["size_mm"][cell], 9, *angles)[0, 0, 0, 0, 1, 1]
    assert cells["reflection_db"][cell] == pytest.approx(20 * np.log10(abs(gamma)), abs=0.02)
    assert cells["reflection_db"][cell] < -0.5
    assert cells["achieved_phase_deg"][cell] == pytest.approx(np.angle(gamma, deg=True), abs=1)
    misses = np.exp(1j * np.radians(cells["achieved_phase_deg"] - cells["required_phase_deg"]))
    assert cells["phase_error_deg"] == pytest.approx(np.angle(misses, deg=True))
    rms_deg = np.sqrt(np.mean(cells["phase_error_deg"] ** 2))
    assert result.summary["sizing"]["rms_phase_error_deg"] == pytest.approx(rms_deg, abs=1e-3)
