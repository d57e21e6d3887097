"""The solver, its mesh, the mirror planes, and what they will cost."""

import re

import numpy as np
import pytest

from tests.export.cst.cases import HIGH, SMALL, Case, ramp, rings

OFFSET = {"f_over_d": None, "position_mm": [0, -60, 120]}


@pytest.fixture
def made(paper_design, tmp_path_factory):
    def make(basic=None, states=ramp, **changes):
        return Case(paper_design.replace(**changes), tmp_path_factory.mktemp("plan"), basic, states)

    return make


def head(case):
    return " ".join(line.removeprefix("' ") for line in case.macro("antenna").split("Option Explicit")[0].splitlines())


@pytest.mark.parametrize(
    ("name", "solver", "mesh"),
    [
        ("paper", "Time Domain", "HexahedralTLM"),
        ("offset", "Frequency Domain", "Tetrahedral"),
        ("imported", "Time Domain", "PBA"),
        ("source", "IntegralEq", "Surface"),
    ],
)
def test_the_solver_suits_the_feed_unless_it_is_chosen(case, name, solver, mesh):
    model = case(name).antenna
    assert (model.word("_global", "ChangeSolverType"), model.word("Mesh", "MeshType")) == (f"HF {solver}", mesh)


def test_the_smallest_cell_is_the_narrowest_track_and_only_edges_get_it(case):
    model = case("paper").antenna
    mesh = {key: float(value) for key, value in model.all_of("MeshSettings", "Set")}
    assert model.word("Solver", "Method") == "Hexahedral TLM" and not mesh["UseRatioLimitGeometry"]
    assert mesh["MinStepGeometryX"] == mesh["MinStepGeometryY"] == 0.2
    assert 0.01 < mesh["MinStepGeometryZ"] <= 0.018  # or the copper's two faces would be one
    largest_mm = 299.8 / model.value("Solver", "FrequencyRange")[1] / mesh["StepsPerWaveNear"]
    assert largest_mm > 1.7 and 0.17 < largest_mm / mesh["EdgeRefinementRatio"] <= 0.2
    assert set(model.settings["Solid"]) == {"Add", "Subtract"} and "Group" not in model.settings


def test_the_papers_antenna_fits_and_the_macro_says_how_large_it_is(case):
    summary = case("paper").plan.summary()
    # Its box alone, 220 mm each way, holds two million cells of a fifteenth of the wavelength.
    assert 2e6 < summary["cells"] <= 30e6 and summary["memory_gb"] < 16 and not summary["warnings"]
    assert f"{summary['cells'] / 1e6:g} million cells and {summary['memory_gb']:g} GB" in head(case("paper"))


def test_a_model_beyond_16_gb_is_warned_of_and_the_remedy_works(made):
    large = made(cst={"solver": "frequency"})
    (warning,) = large.plan.warnings
    assert "16 GB" in warning and warning in head(large)
    assert not made(cst={"solver": re.search(r'cst.solver = "(\w+)"', warning)[1]}).plan.warnings


def test_a_cartesian_mesh_has_the_smallest_step_right_across_the_array(made):
    plan = made(cst={"solver": "time", "mesh_step_mm": 0.1}).plan
    assert plan.cost.cells > 1900**2 * 100 and plan.warnings


def test_where_no_solver_fits_none_is_advised(made):
    (warning,) = made(
        aperture={"diameter_mm": 900}, element={"kind": "square-patch"}, rim={"height_mm": 0}, cst={"mesh_step_mm": 0.1}
    ).plan.warnings
    assert "cst.solver" not in warning and "cell.mcr" in warning


def test_a_large_offset_antenna_gets_a_solver_that_fits(made):
    plan = made(feed=OFFSET).plan
    assert plan.solver == "tlm" and not plan.warnings


@pytest.mark.parametrize(
    ("changes", "states", "expected"),
    [
        ({}, rings, ("magnetic", "electric")),
        ({"feed": HIGH | {"polarization": "x"}}, rings, ("electric", "magnetic")),
        ({"feed": OFFSET}, rings, ("magnetic", "none")),
        ({"feed": OFFSET | {"position_mm": [50, 0, 120]}}, rings, ("none", "electric")),
        ({"feed": HIGH | {"polarization": "+45"}}, rings, ("none", "none")),
        ({"feed": HIGH | {"polarization": "rhcp"}}, rings, ("none", "none")),
        ({"cst": {"symmetry": False}}, rings, ("none", "none")),
        ({}, ramp, ("none", "none")),
    ],
)
def test_mirror_planes_are_those_of_the_replayed_model(made, basic, changes, states, expected):
    model = made(basic, states, **{"aperture": SMALL, "feed": HIGH, "band_points": 3} | changes).antenna
    assert tuple(model.word("Boundary", f"{axis}symmetry") for axis in "XYZ") == (*expected, "none")
    for axis in np.flatnonzero(np.array(expected) != "none"):
        assert model.solids["board:ground"].rotation[axis, axis] == pytest.approx(1)
        assert sum(model.value("Port", f"{'XY'[axis]}range")) == 0


def test_two_mirror_planes_leave_a_quarter(made):
    whole, quarter = (made(states=rings, aperture=SMALL, cst={"symmetry": on}).plan for on in (False, True))
    assert whole.cost.cells / quarter.cost.cells == pytest.approx(4, rel=0.1) and "a quarter" in quarter.estimate
