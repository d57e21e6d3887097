import numpy as np
import pytest

import ragen
from tests.conftest import PROJECT
from tests.export.cst.cases import Case, ramp, rings


@pytest.fixture
def lit(basic, tmp_path):
    def make(direction_deg, polarization, states=ramp, **cst):
        feed = {"direction_deg": direction_deg, "polarization": polarization}
        design = ragen.load(PROJECT / "examples" / "passive_reflector.toml")
        return Case(design.replace(aperture={"size_mm": [18, 13.5]}, feed=feed, cst=cst), tmp_path, basic, states)

    return make


@pytest.mark.parametrize(
    ("direction_deg", "polarization", "travel", "field"),
    [
        ([0, 0], "x", [0, 0, -1], [1, 0, 0]),
        ([30, 180], "y", [0.5, 0, -(0.75**0.5)], [0, 1, 0]),
        ([30, 90], "y", [0, -0.5, -(0.75**0.5)], [0, 0.75**0.5, -0.5]),
        ([60, 45], "+45", [-(0.375**0.5), -(0.375**0.5), -0.5], [0.125**0.5, 0.125**0.5, -(0.75**0.5)]),
    ],
)
def test_a_linear_wave_comes_from_its_direction(lit, direction_deg, polarization, travel, field):
    model = lit(direction_deg, polarization).antenna
    assert model.value("PlaneWave", "Normal") == pytest.approx(travel, abs=1e-8)
    assert model.value("PlaneWave", "EVector") == pytest.approx(field, abs=1e-8)
    assert model.word("PlaneWave", "Polarization") == "Linear" and "Store" in model.settings["PlaneWave"]


@pytest.mark.parametrize(("hand", "word", "beam"), [("rhcp", "Right", "lhcp"), ("lhcp", "Left", "rhcp")])
def test_a_circular_wave_has_its_hand_and_the_macro_names_both(lit, hand, word, beam):
    case = lit([25, 200], hand, rings)
    model = case.antenna
    assert [model.word("PlaneWave", key) for key in ("Polarization", "CircularDirection")] == ["Circular", word]
    assert model.value("PlaneWave", "ReferenceFrequency") == [28] and not case.plan.walls
    assert np.dot(model.value("PlaneWave", "Normal"), model.value("PlaneWave", "EVector")) == pytest.approx(0, abs=1e-8)
    assert f"{hand} as it arrives, and {beam} in the beam" in case.macro("antenna")


@pytest.mark.parametrize("solver", [None, "time", "frequency", "integral"])
def test_every_solver_is_excited_by_the_wave_and_plots_rcs(lit, solver):
    case = lit([25, 180], "y", solver=solver)
    model = case.antenna
    chosen = model.all_of("Solver", "StimulationPort") + model.all_of("FDSolver", "Stimulation")
    assert [arguments[0].lower() for arguments in chosen] == ["plane wave"]
    assert model.word("FarfieldPlot", "SetPlotMode") == "RCS" and "Port" not in model.settings
    assert "horn" not in case.macro("antenna").lower()


@pytest.mark.parametrize(
    ("direction_deg", "polarization", "walls"),
    [
        ([0, 0], "y", {"x": "magnetic", "y": "electric"}),
        ([25, 180], "y", {"y": "electric"}),
        ([25, 180], "x", {"y": "magnetic"}),
        ([25, 30], "x", {}),
    ],
)
def test_a_mirror_plane_holds_the_waves_direction(lit, direction_deg, polarization, walls):
    assert lit(direction_deg, polarization, rings).plan.summary()["symmetry"] == walls


def test_without_a_feed_there_is_neither_wave_nor_mirror(lit):
    case = lit([0, 0], "y", rings, feed="none")
    assert "PlaneWave" not in case.antenna.settings and not case.plan.walls
