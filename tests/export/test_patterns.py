import numpy as np
import pytest

import ragen
from tests.layout.boards import LAMINATE, design_of, rectangle

BEAM_DEG = 25, 30


@pytest.fixture(scope="module", params=["x", "y"])
def written(request, tmp_path_factory):
    """An antenna with no symmetry, and its folder."""
    design = design_of(
        "square-patch",
        layer=[LAMINATE],
        aperture=rectangle(168, 120),
        band_ghz=[8.8, 9.2],
        band_points=3,
        feed={"position_mm": [-30, 12, 170], "polarization": request.param},
        beam={"method": "pencil", "directions_deg": [BEAM_DEG]},
    )
    result, folder = ragen.build(design), tmp_path_factory.mktemp("pattern")
    result.write(folder, only="pattern")
    return result, folder


def grasp_cuts(path):
    """For each φ, θ and the two complex components."""
    lines, cuts = path.read_text().splitlines(), {}
    while lines:
        start, step, count, phi, *codes = map(float, lines[1].split())
        assert codes == [3, 1, 2]  # Ludwig 3, polar, far field
        rows, lines = np.loadtxt(lines[2 : 2 + int(count)]), lines[2 + int(count) :]
        cuts[phi] = start + step * np.arange(count), rows[:, 0] + 1j * rows[:, 1], rows[:, 2] + 1j * rows[:, 3]
    return cuts


def test_grasps_first_component_is_along_x_whatever_the_polarization(written):
    result, folder = written
    theta_deg, along_x, along_y = grasp_cuts(folder / "pattern.cut")[BEAM_DEG[1]]
    strong, weak = (along_x, along_y) if result.design.feed.polarization == "x" else (along_y, along_x)
    assert abs(strong).max() > 5 * abs(weak).max()
    assert theta_deg[abs(strong).argmax()] == pytest.approx(BEAM_DEG[0], abs=2)


def test_grasps_cuts_hold_the_field_with_its_phase(written):
    result, folder = written
    cuts = grasp_cuts(folder / "pattern.cut")
    assert list(cuts) == list(range(0, 180, 15))
    for phi_deg, (theta_deg, *found) in cuts.items():
        co, cross = result.field(theta_deg, phi_deg)
        expected = [co, cross] if result.design.feed.polarization == "x" else [cross, co]
        assert np.array(found) == pytest.approx(np.array(expected), abs=1e-4)


@pytest.mark.parametrize("frequency_ghz", [8.8, 9, 9.2])
def test_each_column_of_the_csv_is_what_its_title_says(written, frequency_ghz):
    result, folder = written
    rows = np.genfromtxt(folder / "pattern.csv", delimiter=",", names=True)
    rows = rows[(rows["frequency_ghz"] == frequency_ghz) & (rows["co_dbi"] > -30)]
    assert {0, 45, 90, 135} <= set(rows["phi_deg"])
    co, cross = result.field(rows["theta_deg"], rows["phi_deg"], frequency_ghz)
    assert 10 ** (rows["co_dbi"] / 20) * np.exp(1j * np.radians(rows["co_phase_deg"])) == pytest.approx(co, rel=0.01)
    assert 10 ** (rows["cross_dbi"] / 20) == pytest.approx(abs(cross), rel=0.01, abs=1e-4)
    assert 10 ** (rows["gain_dbi"] / 10) == pytest.approx(abs(co) ** 2 + abs(cross) ** 2, rel=0.01)
