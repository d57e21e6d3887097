"""Foci, against a direct sum of the currents of each cell's reflected wave."""

import numpy as np
import pytest
from scipy.optimize import brentq, minimize

import ragen
from tests import optics
from tests.conftest import PROJECT

EXAMPLE = PROJECT / "examples" / "near_field_focus.toml"


def focused(*points_mm, **changes):
    # The cells cover all but a narrow margin, which the test's sum leaves out.
    aperture = {"shape": "rectangle", "diameter_mm": None, "size_mm": [360, 288]}
    keys = {"aperture": aperture, "feed": {"position_mm": [0, 0, 300], "q": 12}, "beam": {"points_mm": points_mm}}
    return ragen.load(EXAMPLE, **keys | changes)


def direct_intensity(result):
    """|E|² from Huygens sources, with the dipoles' far fields along each one's own ray."""
    cells, design = result.elements, result.design
    centres, k = np.column_stack([cells["x_mm"], cells["y_mm"]]), optics.wavenumber(12)
    rays, incident = optics.feed_wave(design, centres, 12)
    gamma = 10 ** (cells["reflection_db"] / 20) * np.exp(1j * np.radians(cells["achieved_phase_deg"]))
    upright = optics.carried(incident, rays, -optics.UP) * (gamma * np.sqrt(-rays[:, 2]))[:, None]

    def intensity(point_mm):
        paths = point_mm - np.pad(centres, ((0, 0), (0, 1)))
        distances = np.linalg.norm(paths, axis=1, keepdims=True)
        ways = paths / distances
        waves = np.cross(ways, np.cross(ways, -upright) + np.cross(upright, optics.UP))
        return np.sum(
            np.abs(np.sum(waves * np.exp(-1j * k * distances) / distances, axis=0) * 144 * k / (4 * np.pi)) ** 2
        )

    return intensity


def test_the_spot_agrees_with_a_direct_sum():
    result = ragen.build(focused([70, -40, 330]))
    (spot,), intensity = result.summary["foci"], direct_intensity(result)
    found = minimize(lambda point: -np.log(intensity(point)), [70, -40, 330], method="Nelder-Mead").x
    assert np.linalg.norm(spot["place_mm"] - found) < 3
    assert found[2] < 320  # nearer than the phases aim

    def half_power_mm(way, reach_mm):
        ends = (
            brentq(lambda mm, s=s: intensity(found + s * mm * way) - intensity(found) / 2, 0, reach_mm) for s in (1, -1)
        )
        return sum(ends)

    along = found / np.linalg.norm(found)
    across = [optics.carried(unit, optics.UP, along) for unit in np.eye(3)[:2]]
    assert spot["width_mm"] == pytest.approx([half_power_mm(way, 25) for way in across], rel=0.03)
    assert spot["depth_mm"] == pytest.approx(half_power_mm(along, 150), rel=0.04)
    steps = np.arange(-24, 24.1, 1.2)
    levels = np.array([intensity(found + a * across[0] + b * across[1]) for a in steps for b in steps])
    assert spot["power_percent"] == pytest.approx(
        100 * levels[levels > levels.max() / 2].sum() * 1.44 / (4 * np.pi), rel=0.05
    )


def test_a_receding_focus_becomes_the_pencil_beam():
    beam = {"method": "pencil", "points_mm": None, "directions_deg": [[20, 130]], "reference_phase_deg": 40}
    pencil, misses = ragen.build(focused(beam=beam)), []
    for distance_mm in (1e4, 1e5, 1e8):
        result = ragen.build(
            focused(beam={"points_mm": [distance_mm * optics.directions(20, 130)], "reference_phase_deg": 40})
        )
        turns = np.exp(1j * np.radians(result.elements["required_phase_deg"] - pencil.elements["required_phase_deg"]))
        misses.append(np.abs(np.angle(turns, deg=True)).max())
    assert misses[0] > 9 * misses[1] > 900 * misses[2]
    assert result.elements["size_mm"] == pytest.approx(pencil.elements["size_mm"], abs=0.002)
    assert result.summary["foci"][0]["gain_dbi"] == pytest.approx(pencil.gain_dbi(20, 130), abs=0.01)
    assert any("no closed spot" in warning for warning in result.summary["warnings"])


def test_two_points_get_the_fields_that_were_asked():
    points_mm = np.array([[70, -40, 330], [-90, 30, 420]])
    result = ragen.build(focused(beam={"points_mm": points_mm.tolist(), "levels_db": [0, -3]}))
    first, second = map(direct_intensity(result), points_mm)
    assert 10 * np.log10(second / first) == pytest.approx(-3, abs=0.4)
    assert sum(spot["power_percent"] for spot in result.summary["foci"]) > 30


def test_a_point_on_the_board_is_refused():
    with pytest.raises(ragen.InputError, match="2 wavelengths or more above"):
        focused([0, 0, 0.5])


@pytest.mark.slow
def test_the_full_wave_has_nearly_the_same_spot_and_tuning_strengthens_it():
    small = {"aperture": {"diameter_mm": 204}, "feed": {"position_mm": [0, 0, 165], "q": 7}}
    result = ragen.build(focused([30, -20, 170], full_wave={"tune": True, "horn": False}, **small))
    whole = result.summary["full_wave"]
    (by_theory,), (tuned,), (before,) = (each["foci"] for each in (result.summary, whole, whole["tuning"]["before"]))
    assert tuned["gain_dbi"] > before["gain_dbi"]
    assert tuned["gain_dbi"] == pytest.approx(by_theory["gain_dbi"], abs=0.6)
    assert tuned["width_mm"] == pytest.approx(by_theory["width_mm"], rel=0.08)
