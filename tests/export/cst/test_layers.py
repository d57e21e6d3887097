"""Macros of several layers, two sizes, rotation, any lattice and a polygon."""

from functools import cache

import numpy as np
import pytest
import shapely
from shapely import affinity

from tests.export.cst.cases import Case
from tests.export.cst.replay import same_within
from tests.export.cst.results import export
from tests.layout.boards import AIR, LAMINATE, TURNING, copper_of, design_of, on_layers, polygon

TOPS_MM = {1: 0, 2: -1.524, 3: -3.524}
TRIANGLES = polygon(0.5, lattice="triangular")


def curved(size_mm, size2_mm):
    return shapely.Polygon([(-size_mm / 2, -1), (2, -size_mm * size2_mm / 20), (1, size2_mm**2 / 12)])


def kinked(size_mm, size2_mm):
    return shapely.Polygon([(-size_mm / 2, -1), (2, -min(size_mm, size2_mm) / 2), (1, size2_mm / 2)])


def own(function, **keys):
    return {"kind": "custom", "function": function, "size_range_mm": [4, 8], "size2_range_mm": [3, 7]} | keys


CHANGES = {
    "layers": {"element": on_layers(1, 2, 3) | {"vary": "both", "size_range_mm": [6, 8]}, "aperture": TRIANGLES},
    "imported": {"element": on_layers(2, 3), "cst": {"dxf_above": 0}},
    "two sizes": {"element": {"kind": "stacked-patch", "size2_range_mm": [3, 9]}, "aperture": TRIANGLES},
    "curved": {"element": own(curved, rotation_deg=20), "aperture": polygon(0.5, period_mm=[14, 11])},
    "kinked": {"element": own(kinked), "cst": {"sweep_points": 5, "sweep_points2": 3}},
    "turned": {"element": {"kind": "rectangle-patch", "vary": "rotation", "size_mm": 8, "size2_mm": 5}},
}


@pytest.fixture(scope="module")
def case(basic, tmp_path_factory):
    common = {"layer": [LAMINATE, AIR, LAMINATE], "aperture": polygon(0.5), "rim": {"height_mm": 4}, **TURNING}

    def written(name):
        keys = common | CHANGES[name] | {"cst": {"feed": "none"} | CHANGES[name].get("cst", {})}
        return Case(design_of(**keys), tmp_path_factory.mktemp("cst"), basic)

    return cache(written)


def copper_on(model, layer):
    """With each solid as it has been turned."""
    solids = [solid for solid in model.elements if solid.z == pytest.approx((TOPS_MM[layer], TOPS_MM[layer] + 0.018))]
    return shapely.union_all(
        [affinity.affine_transform(solid.outline, [*solid.rotation[:2, :2].ravel(), 0, 0]) for solid in solids]
    )


def assert_layers(model, expected):
    for layer in TOPS_MM:
        found, wanted = copper_on(model, layer), expected(layer)
        assert found.is_empty if wanted.is_empty else same_within(found, wanted)
    for name, solid in model.solids.items():
        if not name.startswith("board:") and solid.z[0] < 0:
            host, rotation = model.inserted[name]
            assert model.solids[host].z[0] == pytest.approx(solid.z[0]) and (rotation == solid.rotation).all()


@pytest.mark.parametrize("name", CHANGES)
def test_the_antenna_has_each_layer_at_its_height_cut_out_of_what_it_lies_in(case, name):
    assert_layers(case(name).antenna, lambda layer: copper_of(case(name).layout, layer))
    assert (case(name).plan.drawing is None) == (name == "imported")


def test_the_board_and_the_rim_follow_the_polygon(case):
    solids, layout = case("layers").antenna.solids, case("layers").layout
    assert all(same_within(solids[f"board:{name}"].outline, layout.board) for name in ("layer_1", "layer_3", "ground"))
    assert same_within(solids["board:rim"].outline, layout.rim)


@pytest.mark.parametrize(
    ("name", "state"),
    [
        ("layers", {"size_mm": 7.13, "rotation_deg": 37}),
        ("imported", {"size_mm": 7.13}),
        ("two sizes", {"size_mm": 4.1, "size2_mm": 8.77}),
        ("curved", {"size_mm": 7.13, "size2_mm": 3.21, "rotation_deg": -50}),
        ("kinked", {"size_mm": 4.2, "size2_mm": 5}),
        ("kinked", {"size_mm": 7.13, "size2_mm": 7}),
        ("turned", {"size_mm": 8.1, "size2_mm": 4.95, "rotation_deg": 110}),
    ],
)
def test_the_cell_follows_its_parameters(case, name, state):
    element = case(name).design.element

    def expected(layer):
        upright = element.copper(state["size_mm"], state.get("size2_mm"), 0, layer)
        return affinity.rotate(upright, state.get("rotation_deg", 0), origin=(0, 0))

    assert_layers(case(name).cell(**state), expected)


def test_an_element_with_a_kink_refuses_a_second_size_between_those_of_the_sweep(case):
    with pytest.raises(ValueError, match="no outline for size2_mm"):
        case("kinked").cell(size2_mm=4)


@pytest.mark.parametrize("name", ["layers", "two sizes"])
def test_a_skewed_cell_repeats_as_the_array_does_and_its_layers_fill_the_plane(case, name):
    cell, centres = case(name).cell(), case(name).layout.centres_mm
    (first,), (second,), (angle,) = (cell.value("Boundary", f"UnitCell{key}") for key in ("Ds1", "Ds2", "Angle"))
    vectors = np.array([[first, 0], [second * np.cos(np.radians(angle)), second * np.sin(np.radians(angle))]])
    steps = (centres - centres[0]) @ np.linalg.inv(vectors)
    assert (
        steps == pytest.approx(steps.round(), abs=1e-7) and cell.word("Boundary", "UnitCellFitToBoundingBox") == "False"
    )
    slab = cell.solids["board:layer_1"].outline
    copies = [affinity.translate(slab, *(np.array([i, j]) @ vectors)) for i in (-1, 0, 1) for j in (-1, 0, 1)]
    assert slab.area == pytest.approx(np.linalg.det(vectors)) == pytest.approx(12**2 * np.sqrt(3) / 2)
    assert shapely.union_all(copies).area == pytest.approx(9 * slab.area)
    largest = case(name).cell(size_mm=case(name).design.size_range_mm[1], rotation_deg=45)
    assert all(slab.contains(copper_on(largest, layer)) for layer in (1, 2))


def test_an_oblong_cell_is_its_bounding_box(case):
    assert case("curved").cell().solids["board:layer_1"].outline.bounds == (-7, -5.5, 7, 5.5)


def test_without_copper_on_top_the_phase_is_still_referred_to_the_top(case):
    cell = case("imported").cell()
    assert cell.value("Background", "ZmaxSpace")[0] == -cell.value("FloquetPort", "SetDistanceToReferencePlane")[0]


def test_the_sweep_covers_what_varies_and_no_more(case):
    def swept(name):
        return [arguments[1:5] for arguments in case(name).cell().all_of("ParameterSweep", "AddParameter_Samples")]

    assert swept("turned") == [("rotation_deg", "0", "150", "6")]
    assert swept("curved") == [("size_mm", "4", "8", "61"), ("size2_mm", "3", "7", "11")]
    assert case("curved").cell().parameters["rotation_deg"] == 20


def test_the_export_keeps_runs_that_differ_in_the_second_size_or_the_rotation(case, basic, tmp_path):
    states = [(8, 5, 0), (8, 5, 30), (8, 4.5, 30)]
    runs = {(a, 0, 0, b, turn): np.eye(2)[None] * (b / 10 + 0.01j * turn) for a, b, turn in states}
    export(basic, case("turned").macro("cell_export"), tmp_path, [9], runs)
    rows = np.genfromtxt(tmp_path / "cell_sweep.csv", delimiter=",", names=True)
    assert rows[["size_mm", "size2_mm", "rotation_deg"]].tolist() == states
    assert rows[["xx_re", "yy_im"]].tolist() == [(0.5, 0), (0.5, 0.3), (0.45, 0.3)]
