from types import SimpleNamespace

import numpy as np
import pytest

from ragen.export.cst.far_field import write_far_field
from ragen.feed.source import feed_source
from tests.export.cst.cases import HIGH, OBLONG, Case


def tables(path):
    """[frequency][phi][theta][phi, theta, Eθ re, im, Eφ re, im], and each frequency's powers and hertz."""
    head, *parts = path.read_text(encoding="ascii").split("// >> Total #phi samples, total #theta samples\n")
    powers = np.array(head.split("Frequency\n")[1].split(), float).reshape(-1, 4)
    shape = [int(count) for count in parts[0].split()[:2]]
    return np.array([np.loadtxt(part.splitlines()[1:], comments="//").reshape(*shape, 6) for part in parts]), powers


def test_the_source_stands_at_the_focus_and_looks_at_the_centre(case):
    model = case("source").antenna
    position = np.array(model.value("FarfieldSource", "SetPosition"))
    boresight, field = (model.value("FarfieldSource", f"Set{angle}0XYZ") for angle in ("Theta", "Phi"))
    assert position.tolist() == [20, -45, 90]
    assert boresight == pytest.approx(-position / np.linalg.norm(position), abs=1e-8)
    assert field[0] == 0 and np.dot(field, boresight) == pytest.approx(0, abs=1e-8)  # y-polarized
    assert (case("source").folder / model.word("FarfieldSource", "Import")).exists()


def test_the_file_has_the_pattern_and_radiates_the_power_it_states(case):
    fields, powers = tables(case("source").folder / "antenna_feed.ffs")
    monitors = [float(monitor["MonitorValue"][0]) for monitor in case("source").antenna.made["Monitor"]]
    assert (powers[:, 3] / 1e9).tolist() == monitors == [8.5, 9, 11]
    phi, theta = np.radians(fields[1, :, 0, 0]), np.radians(fields[1, 0, :, 1])
    squared = (fields[1, ..., 2:] ** 2).sum(axis=-1)
    radiated_w = np.trapezoid(np.trapezoid(squared * np.sin(theta), theta), phi) / (2 * 376.73)
    assert radiated_w == pytest.approx(powers[1, 0], rel=2e-3)
    cosine = np.maximum(np.cos(theta), 0)
    assert squared[0] / squared[0, 0] == pytest.approx(cosine**8, abs=1e-5)
    assert squared[9] / squared[0, 0] == pytest.approx(cosine**14, abs=1e-5)


def test_the_file_read_back_as_a_feed_lights_the_board_alike(case):
    design, source = case("source").design, case("source").source
    file = str(case("source").folder / "antenna_feed.ffs")
    again = feed_source(design.replace(feed={"q_e": None, "q_h": None, "file": file}))
    centres = design.aperture.centres_mm()
    assert abs(again.field(centres, 9)) == pytest.approx(abs(source.field(centres, 9)), abs=2e-4)


def test_each_component_keeps_its_phase_and_its_column(tmp_path):
    def field(frequency_ghz, theta, phi):
        return (1 + 2j) * np.cos(theta / 2), (3 - 4j) * np.exp(1j * phi)

    write_far_field(tmp_path / "feed.ffs", SimpleNamespace(field=field), np.array([9.0]), q=5)
    phi_deg, theta_deg, *parts = tables(tmp_path / "feed.ffs")[0].reshape(-1, 6).T
    found = np.array([parts[0] + 1j * parts[1], parts[2] + 1j * parts[3]])
    volts = np.sqrt(376.73 * 0.5 / (2 * np.pi))
    assert found == pytest.approx(volts * np.array(field(9, np.radians(theta_deg), np.radians(phi_deg))), abs=1e-4)


@pytest.mark.parametrize(("hand", "lead", "beam"), [("rhcp", -1j, "lhcp"), ("lhcp", 1j, "rhcp")])
def test_a_circular_feed_is_a_source_of_its_hand_which_the_user_must_choose(
    paper_design, basic, tmp_path, hand, lead, beam
):
    design = paper_design.replace(aperture=OBLONG, band_points=3, feed=HIGH | {"polarization": hand})
    case = Case(design, tmp_path, basic)
    # Along its own +z, the IEEE's right hand is θ - jφ.
    e_theta, e_phi = (tables(tmp_path / "antenna_feed.ffs")[0][1, :, :10, 2:].reshape(-1, 2, 2) @ [1, 1j]).T
    assert e_phi == pytest.approx(lead * e_theta, abs=1e-4) and abs(e_theta).min() > 1
    assert case.antenna.value("FarfieldSource", "SetTheta0XYZ") == [0, 0, -1]
    assert case.antenna.word("FarfieldPlot", "SetPolarizationType") == "Circular"
    assert f"{hand} as it arrives, and {beam} in the beam" in case.macro("antenna")
    assert "'! Before you solve, choose the far-field source" in case.histories["antenna"]
