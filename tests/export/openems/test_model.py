import ast
import sys

import numpy as np
import pytest
import scipy
import shapely

import ragen
from tests.cli.run import ragen_here
from tests.conftest import PROJECT
from tests.export.openems.models import CENTRED, TINY, USUAL_MESH, Written, tiny
from tests.views.plots.antennas import AWKWARD_NAME, steered


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    return Written(steered(), tmp_path_factory.mktemp("openems"))


def test_each_patch_lies_where_the_table_says_as_a_sheet_on_a_mesh_line(written):
    x, y, size = (written.result.elements[name] for name in ("x_mm", "y_mm", "size_mm"))
    patches = shapely.union_all(shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2))
    assert written.area("elements").symmetric_difference(patches).area < 1e-3
    for name, z_mm in (("elements", 0), ("ground", -2.5)):
        assert {float(each.get("Elevation")) for each in written.part(name).iter("Polygon")} == {z_mm}
        assert z_mm in written.lines[2]


@pytest.mark.slow
def test_rings_keep_their_holes(paper_design, tmp_path):
    result = ragen.build(paper_design.replace(openems={"symmetry": False}))
    (copper,) = result._antenna.layout.coppers
    drawn = shapely.union_all(copper.placed(np.arange(len(copper.cells))))
    assert Written(result, tmp_path).area("elements").symmetric_difference(drawn).area < 1e-5 * drawn.area


@pytest.mark.slow
def test_stacked_patches_lie_each_on_its_layer_of_a_polygon(tmp_path):
    (tmp_path / "board.csv").write_text("x_mm,y_mm,size_mm\n15,0,10\n")
    result = tiny(
        aperture={"shape": "polygon", "size_mm": None, "outline_mm": [[-38, -38], [38, -38], [38, 10], [-38, 38]]},
        layer=[{"permittivity": 2.2, "thickness_mm": 1.5}, {"permittivity": 3, "thickness_mm": 1.6}],
        element={"kind": "stacked-patch", "upper_ratio": 0.7, "size_range_mm": [9, 11]},
        layout={"file": str(tmp_path / "board.csv")},
    )
    written = Written(result, tmp_path / "out")
    for name, side_mm, z_mm in (("elements", 7, 0), ("elements_2", 10, -1.5)):
        assert written.area(name).bounds == pytest.approx(np.array([-1, -1, 1, 1]) * side_mm / 2 + [15, 0, 15, 0])
        assert float(written.part(name).find(".//Polygon").get("Elevation")) == z_mm
        assert z_mm in written.lines[2]
    assert list(shapely.contains_xy(written.area("layer_2"), [-35, 35], 35)) == [True, False]


def test_the_laminate_has_its_permittivity_and_loss_and_the_rim_closes_round_it(written):
    values = written.part("layer_1").find("Property")
    assert float(values.get("Epsilon")) == 3.55
    assert float(values.get("Kappa")) / (2 * np.pi * 9e9 * 8.8542e-12 * 3.55) == pytest.approx(0.0027, rel=1e-3)
    rim, board = written.area("rim"), written.area("layer_1")
    assert shapely.Polygon(rim.interiors[0]).symmetric_difference(board).area < 1e-3
    assert rim.exterior.distance(board) >= max(np.diff(lines).max() for lines in written.lines) - 1e-5


def test_the_horn_is_a_tight_cup_of_whole_cells_that_looks_from_the_feed_at_the_centre(tmp_path):
    written = Written(tiny(feed={"position_mm": [-32, 12, 50]}), tmp_path)
    horn, feed_mm = written.result.summary["horn"], np.array([-32, 12, 50])
    field, way = np.array(written.part("source").get("Excite").split(","), float), -feed_mm / np.linalg.norm(feed_mm)
    assert (field[0], field @ feed_mm) == pytest.approx((0, 0), abs=1e-3)  # y-polarized
    metal, centres_mm = written.cells("horn")
    narrow, broad, along = np.moveaxis((centres_mm - feed_mm) @ np.transpose([field, np.cross(way, field), way]), -1, 0)
    depth = horn["phase_centre_mm"] - along
    sides = zip((broad, narrow), horn["aperture_mm"], horn["guide_mm"], strict=True)
    beyond = np.max([abs(at) - np.interp(depth, [0, horn["flare_length_mm"]], ends) / 2 for at, *ends in sides], axis=0)
    beside = (depth > 0.01) & (depth < horn["flare_length_mm"] + horn["guide_length_mm"] - 0.01)
    assert metal[beside & (beyond > 0.01) & (beyond < horn["wall_mm"] - 0.01)].all()
    assert not metal[(depth < -0.01) | (beside & (beyond < -0.01))].any()
    # With its mouth shut, no cell inside shares a face with one outside.
    regions, _ = scipy.ndimage.label(~metal & (depth > 0))
    (inside,) = np.unique(regions[beside & (beyond < -1)])
    assert inside not in regions[beyond > 0.01]


def test_the_stated_cells_are_those_of_the_grid(written):
    assert written.notes["cost"]["cells"] == np.prod([len(lines) for lines in written.lines])
    assert written.notes["cost"]["text"] in " ".join((written.folder / "README.txt").read_text("utf-8").split())


def test_a_name_stays_text(written):
    assert written.notes["name"] == AWKWARD_NAME
    assert "script" not in (written.folder / "model.xml").read_text("ascii")
    assert (written.folder / "run.py").read_bytes() == (PROJECT / "templates" / "openems" / "run.py").read_bytes()


def test_the_script_needs_no_ragen():
    tree = ast.parse((PROJECT / "templates" / "openems" / "run.py").read_text("ascii"), feature_version=(3, 9))
    names = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"numpy", "h5py"}


def test_a_magnetic_wall_lies_between_the_first_lines_and_an_electric_one_on_the_first(tmp_path):
    written = Written(tiny(**CENTRED), tmp_path)
    sides = written.root.find(".//BoundaryCond")
    assert (sides.get("xmin"), sides.get("ymin"), sides.get("xmax")) == ("PMC", "PEC", "PML_8")
    assert (written.lines[0][0] + written.lines[0][1], written.lines[1][0]) == (0, 0)
    whole = Written(tiny(**CENTRED, openems={"symmetry": False}), tmp_path)
    assert set(whole.root.find(".//BoundaryCond").attrib.values()) == {"PML_8"}


@pytest.mark.slow
def test_the_mesh_puts_a_third_of_a_cell_in_each_patch(tmp_path):
    (tmp_path / "board.csv").write_text("x_mm,y_mm,size_mm\n-15,-15,9.13\n15,30,6.71\n")
    written = Written(tiny(layout={"file": str(tmp_path / "board.csv")}, **USUAL_MESH), tmp_path / "out")
    for patch in written.area("elements").geoms:
        for lines, (low, high) in zip(written.lines, np.reshape(patch.bounds, (2, 2)).T, strict=False):
            first, last = np.flatnonzero((lines > low) & (lines < high))[[0, -1]]
            inside = [lines[first] - low, high - lines[last]] / np.diff(lines)[[first - 1, last]]
            assert inside == pytest.approx(1 / 3, abs=0.06)


def test_edges_that_crowd_leave_no_sliver_and_no_jump(written):
    for steps in map(np.diff, written.lines):
        assert steps.min() > 0.7 * written.notes["mesh_step_mm"]
        assert steps.max() <= written.notes["air_step_mm"] + 1e-5
        assert np.exp(np.abs(np.diff(np.log(steps))).max()) < 2
    assert written.notes["edge_error_mm"] < 0.25 * written.notes["mesh_step_mm"]


def test_a_far_field_source_becomes_a_horn(tmp_path):
    with_horn, with_source = Written(tiny(), tmp_path / "a"), Written(tiny(cst={"feed": "source"}), tmp_path / "b")
    assert np.array_equal(with_source.cells("horn")[0], with_horn.cells("horn")[0])
    assert any("real horn" in each for each in with_source.notes["warnings"])


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"feed": {"polarization": "rhcp"}}, "feed.polarization"),
        ({"openems": {"air_step_mm": 5}}, "openems.air_step_mm = 5 is too coarse"),
        ({"openems": {"mesh_step_mm": 2.5}}, "openems.mesh_step_mm = 2.5 is larger"),
        ({"openems": {"mesh_step_mm": 1e-4}}, "Raise openems.mesh_step_mm"),
        ({"feed": {"horn": {"guide_mm": [23, 4]}}}, "4 mm high"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(changes, named, tmp_path):
    with pytest.raises(ragen.InputError, match=named):
        tiny(**changes).write(tmp_path / "out", only="openems")
    assert not (tmp_path / "out").exists()


def test_the_terminal_states_the_cost_and_warns_where_it_is_hopeless(capsys, tmp_path):
    for design, hopeless in ((TINY, False), (PROJECT / "examples" / "dual_beam_x_band.toml", True)):
        status, output, errors = ragen_here(capsys, "build", design, "--only", "openems", "-o", tmp_path)
        assert (status, "million cells" in output, "hardly practical" in errors) == (0, True, hopeless)


def test_a_rebuild_keeps_the_results_and_writes_the_model_only_on_request(tmp_path):
    result = tiny()
    results = Written(result, tmp_path).folder / "results"
    results.mkdir()
    (results / "pattern.csv").write_text("mine")
    result.write(tmp_path, only="openems")
    result.write(tmp_path, force=True)
    assert list((tmp_path / "openems").iterdir()) == [results]
    assert (results / "pattern.csv").read_text() == "mine"
