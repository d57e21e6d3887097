import itertools
import sys

import numpy as np
import pytest
import shapely
from shapely import affinity

from ragen.cell.measured.table import measured_table
from tests.export.cst.results import scattering
from tests.export.cst.test_export import read
from tests.export.hfss.calls import python_2, run
from tests.export.hfss.cases import CHANGES, Case
from tests.export.hfss.replay import Model, designs_of
from tests.layout.boards import assert_same_area

FREQUENCIES_GHZ = np.array([8.5, 9, 9.25, 10])


def runs_of(calls, design):
    """The variables of each run that the design's parametric setups ask for."""
    model = Model(calls, design)
    for setup in (each for each in model.all("InsertSetup") if "Sweeps" in each):
        swept = {}
        for each in setup["Sweeps"]["arrays"]:
            *ends, last = each["Data"].removeprefix("LINC ").split()
            swept[each["Variable"]] = np.linspace(*map(float, ends), int(last)).tolist() if ends else [float(last)]
        for values in itertools.product(*swept.values()):
            yield model.variables | dict(zip(swept, values, strict=True))


def solved(variables, gamma):
    """As HFSS would give a run whose tangential fields reflect by Γ[frequency, 2, 2]. Its first mode is TE."""
    s = scattering(gamma, variables["theta_deg"], variables["phi_deg"])
    traces = {
        f"S(FloquetPort1:{i + 1},FloquetPort1:{j + 1})": (s[:, i, j].real.tolist(), s[:, i, j].imag.tolist())
        for i, j in np.ndindex(2, 2)
    }
    return {"variables": variables, "ghz": FREQUENCIES_GHZ.tolist(), **traces}


def export(own, folder, gamma, python=sys.executable, most=None):
    designs = {
        name: [solved(each, gamma(each)) for each in runs_of(own.cell_calls, name)][:most]
        for name in designs_of(own.cell_calls)
    }
    calls = run(own.cell_script, python, folder, designs)
    assert "NewProject" not in dict(calls)
    return " ".join(arguments[-1] for name, arguments in calls if name == "AddMessage")


@pytest.mark.parametrize("name", CHANGES)
def test_each_run_has_the_element_within_the_cell(case, name):
    own, sizes_mm = case(name), []
    for design in designs_of(own.cell_calls):
        runs = list(runs_of(own.cell_calls, design)) or [Model(own.cell_calls, design).variables]
        sizes_mm += [each["size_mm"] for each in runs]
        for state in (runs[0], runs[len(runs) // 3], runs[-1]):
            model = Model(own.cell_calls, design, **state)
            for copper in own.layout.coppers:
                upright = own.design.element.copper(state["size_mm"], state.get("size2_mm"), 0, copper.layer)
                found = model.copper(round(-sum(one.thickness_mm for one in own.design.layers[: copper.layer - 1]), 9))
                assert_same_area(found, affinity.rotate(upright, state.get("rotation_deg", 0), origin=(0, 0)))
                assert model.bodies["air"].area.contains_properly(found)
    assert np.unique(np.round(sizes_mm, 6)) == pytest.approx(np.linspace(*own.design.size_range_mm, 9), abs=2e-6)


@pytest.mark.parametrize("name", ["offset", "layers", "two sizes", "rhombus", "turned"])
def test_linked_sides_repeat_the_cell_on_the_design_s_lattice(case, name):
    model, lattice = Model(case(name).cell_calls), case(name).layout.cells.lattice
    air, port = model.bodies["air"], model.one("AssignFloquetPort")
    assert air.area.area == pytest.approx(lattice.area_mm2) and model.bodies["ground"].area.equals(air.area)

    def assert_on_the_lattice(step_mm):
        steps = step_mm[:2] @ lattice.reciprocal.T
        assert steps == pytest.approx(steps.round(), abs=1e-8) and steps.round().any()

    def side(boundary):
        start, end = (model.point(boundary["CoordSysVector"][key]) for key in ("Origin", "UPos"))
        (face,) = model.faces(boundary)
        assert shapely.LineString([start[:2], end[:2]]).distance(shapely.Point(face[:2])) < 1e-8
        assert start[2] == end[2] == air.z_mm[1] > face[2] > 1
        assert boundary["ReverseV"] == (np.cross(end - start, face * [1, 1, 0])[2] > 0)
        return np.array([start, end])

    primaries, length_mm = {each["NAME"]: side(each) for each in model.all("AssignPrimary")}, 0
    for secondary in model.all("AssignSecondary"):
        shifts = side(secondary) - (primary := primaries.pop(secondary["Primary"]))
        assert shifts[0] == pytest.approx(shifts[1]) and all(secondary[key] == port[key] for key in ("Theta", "Phi"))
        assert_on_the_lattice(shifts[0])
        length_mm += 2 * np.linalg.norm(primary[1] - primary[0])
    assert length_mm == pytest.approx(air.area.length)
    a, b = (
        model.point(port[key]["End"]) - model.point(port[key]["Start"]) for key in ("LatticeAVector", "LatticeBVector")
    )
    assert_on_the_lattice(a), assert_on_the_lattice(b)
    assert np.cross(a, b)[2] == pytest.approx(lattice.area_mm2)


def test_the_port_is_referred_to_the_copper_and_has_every_wave_that_can_leave(tmp_path):
    model = Model(Case(tmp_path, kind="cross", frequency_ghz=14).cell_calls, theta_deg=20, phi_deg=45)
    port = model.one("AssignFloquetPort")
    assert model.faces(port)[0, 2] == model.bodies["air"].z_mm[1] == model.value(port["DeembedDist"]) > 12
    assert [model.value(port[key], "deg") for key in ("Theta", "Phi")] == [20, 45] and port["DoDeembed"]
    modes = [(each["IndexM"], each["IndexN"], each["PolarizationState"]) for each in port["ModesList"]["arrays"]]
    assert modes[:2] == [(0, 0, "TE"), (0, 0, "TM")] and (-1, 0, "TM") in modes and len(set(modes)) == port["NumModes"]


@pytest.mark.parametrize("python", [sys.executable, *filter(None, [python_2()])])
def test_the_second_run_exports_the_reflection_of_tangential_fields(tmp_path, python):
    start, slope = np.random.default_rng(1).uniform(-0.3, 0.3, (2, 2, 2, 2)) @ [1, 1j]

    def gamma(size, frequency, theta):
        return start * (size + theta / 50) / 4 + slope * (np.reshape(frequency, (-1, 1, 1)) - 9)

    angles = {"sweep_theta_deg": [0, 35], "sweep_phi_deg": [0, 60, 200], "sweep_points": 5}
    own = Case(tmp_path, cst=angles, **CHANGES["hook"])
    said = export(own, tmp_path, lambda at: gamma(at["size_mm"], FREQUENCIES_GHZ, at["theta_deg"]), python)
    keys, written = read(tmp_path / "Project1_sweep.csv")
    assert set(map(tuple, keys)) == set(itertools.product(range(4, 9), FREQUENCIES_GHZ, [0, 35], [0, 60, 200]))
    assert written == pytest.approx(np.concatenate([gamma(*key[:3]) for key in keys]), abs=1e-8)
    assert "CROSS_SIGN" in said and "Only" not in said


def smooth(size_mm, frequency_ghz=FREQUENCIES_GHZ):
    return np.multiply.outer(0.98 * np.exp(-1j * size_mm - 0.1j * frequency_ghz), np.diag([np.exp(0.2j), 1]))


def test_element_table_reads_the_export_of_several_spans(case, tmp_path):
    own = case("opening")
    assert len(designs_of(own.cell_calls)) == 3
    assert export(own, tmp_path, lambda at: smooth(at["size_mm"])).startswith("Wrote")
    table = measured_table(own.design.replace(element={"table": {"file": str(tmp_path / "Project1_sweep.csv")}}))
    sizes_mm, index = np.linspace(4, 8, 9), table.frequencies_ghz.tolist().index(9)
    assert table.at(sizes_mm, index, 0 * sizes_mm, 0 * sizes_mm) == pytest.approx(smooth(sizes_mm, 9), abs=2e-6)


def test_element_table_reads_the_export_of_two_sizes(tmp_path):
    own = Case(tmp_path, kind="rectangle-patch", cst={"sweep_points": 9, "sweep_points2": 7})
    export(own, tmp_path, lambda at: smooth((at["size_mm"] + at["size2_mm"] / 2) / 4))
    table = measured_table(own.design.replace(element={"table": {"file": str(tmp_path / "Project1_sweep.csv")}}))
    low_mm, high_mm = own.design.size_range_mm
    found = table.at(np.array([[low_mm, high_mm]]), table.frequencies_ghz.tolist().index(9), np.zeros(1), np.zeros(1))
    assert found[0] == pytest.approx(smooth((low_mm + high_mm / 2) / 4, 9), abs=1e-4)


def test_an_earlier_export_is_kept_and_missing_runs_are_counted(case, tmp_path):
    (tmp_path / "Project1_sweep.csv").write_text("mine")
    assert "nothing to export" in export(case("two sizes"), tmp_path, lambda at: smooth(1), most=0)
    assert "Only 4 of the sweep's 27" in export(case("two sizes"), tmp_path, lambda at: smooth(1), most=4)
    assert (tmp_path / "Project1_sweep.csv").read_text() == "mine"
    assert (tmp_path / "Project1_sweep_2.csv").read_text().startswith("size_mm,size2_mm,frequency_ghz,theta_deg,")


def test_another_cell_s_project_is_left_alone(case, tmp_path):
    calls = run(case("hook").cell_script, folder=tmp_path, designs=dict.fromkeys(designs_of(case("offset").cell_calls)))
    assert "NewProject" in dict(calls) and not list(tmp_path.iterdir())
