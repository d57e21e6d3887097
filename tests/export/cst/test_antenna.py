import itertools

import numpy as np
import pytest
import shapely
from shapely import affinity

from ragen.common.errors import InputError
from ragen.export.masks.dxf import write_dxf
from tests.export.cst.cases import CHANGES, SMALL, Case, custom
from tests.export.cst.replay import dxf_copper, same_within

HORNS = ["paper", "offset", "imported"]


@pytest.mark.parametrize("name", [name for name in CHANGES if name != "offset"])
def test_the_copper_equals_the_masks_within_a_micrometre(case, name, tmp_path):
    write_dxf(case(name).layout, tmp_path)
    assert same_within(case(name).antenna.copper, dxf_copper(tmp_path / "layout.dxf"))


def test_the_comparison_sees_two_micrometres(case):
    copper = case("bare").antenna.copper
    assert not same_within(copper, affinity.translate(copper, 0.002))


def test_the_model_has_the_analysed_copper_where_the_mask_is_compensated(case):
    layout, element = case("offset").layout, case("offset").design.element
    cells = zip(layout.sizes_mm, layout.centres_mm, strict=True)
    analysed = shapely.union_all([affinity.translate(element.copper(size), *centre) for size, centre in cells])
    assert same_within(case("offset").antenna.copper, analysed)


@pytest.mark.parametrize(
    ("name", "material", "thickness_mm"),
    [("paper", "Copper", 0.018), ("offset", "Copper", 0.035), ("imported", "Copper", 0.018), ("source", "PEC", 0)],
)
def test_the_elements_stand_on_the_board(case, name, material, thickness_mm):
    assert {(solid.material, solid.z) for solid in case(name).antenna.elements} == {(material, (0, thickness_mm))}


@pytest.mark.parametrize("name", ["paper", "offset", "source", "bare"])
def test_the_layers_meet_without_overlap(case, name):
    model, design = case(name).antenna, case(name).design
    board = {name: solid for name, solid in model.solids.items() if name.startswith("board:")}
    stack = [board[f"board:layer_{count + 1}"] for count in range(len(design.layers))] + [board["board:ground"]]
    tops = -np.cumsum([0] + [layer.thickness_mm for layer in design.layers])
    assert [solid.z[1] for solid in stack] == pytest.approx(tops, abs=1e-9)
    assert [solid.z[0] for solid in stack[:-1]] == pytest.approx(tops[1:], abs=1e-9)
    assert all(same_within(solid.outline, case(name).layout.board) for solid in stack)
    assert stack[0].outline.contains(model.copper)
    for one, other in itertools.combinations(board.values(), 2):
        shared_height = min(one.z[1], other.z[1]) - max(one.z[0], other.z[0])
        assert shared_height * (one.outline & other.outline).area < 1e-6


@pytest.mark.parametrize("name", ["paper", "offset", "source"])
def test_the_rim_touches_the_ground_and_rises_above_the_copper(case, name):
    rim, ground = (case(name).antenna.solids[f"board:{part}"] for part in ("rim", "ground"))
    assert rim.z == pytest.approx((ground.z[0], 10)) and rim.material == ground.material
    assert same_within(rim.outline, case(name).layout.rim) and rim.outline.distance(ground.outline) == 0


def test_a_design_without_rim_or_feed_has_none(case):
    model = case("bare").antenna
    assert model.components == {"board", "elements"} and "board:rim" not in model.solids
    assert not {"Port", "FarfieldSource"} & set(model.settings)


def test_the_materials_are_lossy(case):
    model = case("offset").antenna
    laminate, foam, again = (model.materials[model.solids[f"board:layer_{count}"].material] for count in (1, 2, 3))
    assert laminate is again
    assert [laminate[key] for key in ("Epsilon", "TanD", "TanDGiven", "TanDFreq")] == ["3.55", "0.0027", "True", "9"]
    assert (foam["Epsilon"], foam["TanD"]) == ("1.07", "0.001")
    assert (model.materials["Copper"]["Type"], float(model.materials["Copper"]["Kappa"])) == ("Lossy metal", 5.8e7)
    assert case("paper").antenna.solids["board:layer_2"].material == "Vacuum"


def opening(horn, z):
    """The hollow at a height, as its centre and its extent along x and y."""
    (hollow,) = horn.section(z).interiors
    low, high = np.reshape(hollow.bounds, (2, 2))
    return (low + high) / 2, high - low


@pytest.mark.parametrize("name", HORNS)
def test_the_horn_is_hollow_and_the_port_fills_its_guide(case, name):
    model, designed = case(name).antenna, case(name).horn
    horn, order = model.solids["feed:horn"], 1 if case(name).design.feed.polarization == "y" else -1
    extents = np.array([opening(horn, z)[1][::order] for z in np.linspace(*horn.z, 50)])
    assert extents[0] == pytest.approx(designed.aperture_mm) and (np.diff(extents, axis=0) < 1e-9).all()
    assert extents[-10:] == pytest.approx(np.tile([22.86, 10.16], (10, 1)))  # the field runs along the narrow wall
    assert np.ptp(horn.z) == pytest.approx(designed.flare_length_mm + designed.guide_length_mm)
    x, y, z = (model.value("Port", f"{axis}range") for axis in "XYZ")
    assert z == [horn.z[1]] * 2 and model.word("Port", "Orientation") == "zmax"
    assert horn.section(z[0]).interiors[0].bounds == (x[0], y[0], x[1], y[1])


@pytest.mark.parametrize("name", HORNS)
def test_the_horn_looks_from_the_focus_at_the_array(case, name):
    model, feed = case(name).antenna, case(name).design.feed
    horn, turn = model.solids["feed:horn"], model.solids["board:ground"].rotation
    assert np.array_equal(horn.rotation, np.eye(3))
    assert all(np.array_equal(solid.rotation, turn) for solid in model.solids.values() if solid is not horn)
    # Back in the design's coordinates.
    phase_centre = turn.T @ [*opening(horn, horn.z[0])[0], horn.z[0] + case(name).horn.phase_centre_mm]
    axis, field = turn.T @ [0, 0, -1], turn.T @ np.eye(3)["xy".index(feed.polarization)]
    assert phase_centre == pytest.approx(case(name).design.feed_position_mm, abs=1e-5)
    assert phase_centre - axis * phase_centre[2] / axis[2] == pytest.approx([*feed.aim_mm, 0], abs=1e-5)
    assert abs(field @ case(name).source.axes[0]) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("name", [*HORNS, "source"])
def test_far_fields_are_plotted_and_summarised_in_the_axes_of_the_design(case, name):
    model, axes = case(name).antenna, case(name).plan.summary()["design_axes"]
    turn = model.solids["board:ground"].rotation
    assert np.array([axes[axis] for axis in "xyz"]) == pytest.approx(turn.T, abs=1e-8)
    assert model.value("FarfieldPlot", "Phistart") == pytest.approx(turn[:, 0], abs=1e-8)
    assert model.value("FarfieldPlot", "Thetastart") == pytest.approx(turn[:, 2], abs=1e-8)


def test_the_papers_model_is_ready_to_solve(case):
    model = case("paper").antenna
    low, high = model.value("Solver", "FrequencyRange")
    monitors = [float(monitor["MonitorValue"][0]) for monitor in model.made["Monitor"]]
    assert 6.56 < low < 8.5 and 11 < high < 13.1 and monitors == list(np.arange(8.5, 11.1, 0.25))
    assert (model.word("Units", "Geometry"), model.word("Units", "Frequency")) == ("mm", "GHz")
    assert {model.word("Boundary", axis + end) for axis in "XYZ" for end in ("min", "max")} == {"expanded open"}
    assert model.word("Background", "Type") == "Normal" and not model.all_of("Solver", "Start")


def test_a_source_is_refused_by_a_solver_that_cannot_use_it(paper_design):
    with pytest.raises(InputError, match='solver = "time" cannot use'):
        paper_design.replace(cst={"feed": "source", "solver": "time"})


def test_monitors_are_few_and_above_the_guides_cut_off(paper_design, tmp_path):
    wide = paper_design.replace(
        aperture=SMALL, band_ghz=[4, 18], band_points=201, feed={"horn": {"waveguide": "WR-90"}}
    )
    plan = Case(wide, tmp_path).plan.model
    assert len(plan.monitors_ghz) <= 25 and {9, 18} <= set(plan.monitors_ghz)
    assert 6.56 < plan.range_ghz[0] <= plan.monitors_ghz[0]


def test_a_horn_that_reaches_the_board_is_warned_of(paper_design, tmp_path):
    assert not Case(paper_design.replace(aperture=SMALL), tmp_path).plan.model.warnings
    assert (
        "run into the board"
        in Case(paper_design.replace(aperture=SMALL, feed={"q": 50}), tmp_path).plan.model.warnings[0]
    )


def test_thousands_of_elements_are_imported(paper_design, tmp_path):
    large = Case(paper_design.replace(aperture={"diameter_mm": 620}, element={"kind": "square-patch"}), tmp_path)
    assert len(large.layout.sizes_mm) > 2000 and len(large.macro("antenna")) < 20_000
    assert (tmp_path / "antenna_copper.dxf").exists() and large.plan.summary()["copper"] == "dxf"


def test_an_element_too_intricate_for_a_block_is_imported(paper_design, tmp_path):
    element = custom(lambda size: shapely.Point(0, 0).buffer(size / 2, 400))
    assert Case(paper_design.replace(aperture=SMALL, element=element), tmp_path).plan.summary()["copper"] == "dxf"
