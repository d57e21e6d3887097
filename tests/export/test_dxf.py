import functools
import operator

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import recover

from ragen.export.masks.dxf import write_dxf, write_model_dxf
from tests.export.read_back import klayout_area
from tests.layout.boards import EVERY_KIND, assert_same_area, copper_of, ramp_of

VERSIONS = ["R2000", "R12"]


def written(folder, kind="hex-rings", **fabrication):
    write_dxf(layout := ramp_of(kind, fabrication=fabrication), folder)
    return layout, ezdxf.readfile(folder / "layout.dxf")


def outlines(document, layer):
    entities = document.modelspace().query(f'LWPOLYLINE POLYLINE[layer=="{layer}"]')
    return [np.array(list(ezdxf.path.make_path(entity).control_vertices()))[:, :2] for entity in entities]


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("kind", EVERY_KIND)
def test_klayout_reads_the_same_copper(tmp_path, kind, version):
    write_dxf(layout := ramp_of(kind, fabrication={"dxf_version": version}), tmp_path)
    assert_same_area(klayout_area(tmp_path / "layout.dxf", "COPPER"), copper_of(layout))
    assert_same_area(klayout_area(tmp_path / "layout.dxf", "OUTLINE"), layout.board)


def test_the_default_is_r2000_in_millimetres(tmp_path):
    _, document = written(tmp_path)
    assert (document.dxfversion, document.header["$INSUNITS"], document.header["$MEASUREMENT"]) == ("AC1015", 4, 1)


def test_r12_has_old_polylines_and_states_its_unit_and_size_in_words(tmp_path, caplog):
    layout, document = written(tmp_path, dxf_version="R12")
    assert document.dxfversion == "AC1009"
    assert "LWPOLYLINE" not in (tmp_path / "layout.dxf").read_text()
    width, height = 2 * np.array(layout.board.bounds[2:])
    assert any(f"{width:g} x {height:g} mm" in text.dxf.text for text in document.modelspace().query("TEXT"))
    assert not caplog.records


@pytest.mark.parametrize("version", VERSIONS)
def test_the_file_is_flat_with_closed_straight_outlines_and_layers_by_purpose(tmp_path, version):
    layout, document = written(tmp_path, dxf_version=version)
    polyline, space = "POLYLINE" if version == "R12" else "LWPOLYLINE", document.modelspace()
    assert {(entity.dxf.layer, entity.dxftype()) for entity in space} == {
        ("COPPER", polyline),
        ("OUTLINE", polyline),
        ("HOLES", "CIRCLE"),
        ("TEXT", polyline),
        ("TEXT", "TEXT"),
    }
    assert all(entity.is_closed and not entity.has_arc and not entity.has_width for entity in space.query(polyline))
    assert all(len(block) == 0 for block in document.blocks if not block.is_any_layout)
    holes = [(*hole.dxf.center.vec2, 2 * hole.dxf.radius) for hole in space.query("CIRCLE")]
    assert holes == [(x, y, 2.2) for x, y in layout.holes_mm]


@pytest.mark.parametrize("version", VERSIONS)
def test_ezdxf_finds_nothing_to_repair(tmp_path, version):
    written(tmp_path, dxf_version=version)
    _, auditor = recover.readfile(tmp_path / "layout.dxf")
    assert (auditor.errors, auditor.fixes) == ([], [])


def test_handles_are_unique_and_below_the_seed(tmp_path):
    written(tmp_path)
    lines = (tmp_path / "layout.dxf").read_text().splitlines()
    seed, *handles = (int(value, 16) for code, value in zip(lines[::2], lines[1::2], strict=True) if int(code) == 5)
    assert len(set(handles)) == len(handles)
    assert max(handles) < seed


@pytest.mark.parametrize("kind", ["hex-rings", "custom"])
def test_rings_stay_rings_in_an_importer_that_fills_every_outline(tmp_path, kind):
    layout, document = written(tmp_path, kind)
    pieces = [shapely.Polygon(outline) for outline in outlines(document, "COPPER")]
    assert shapely.is_valid(pieces).all()  # so none is a keyhole
    assert_same_area(shapely.union_all(pieces, grid_size=1e-7), copper_of(layout))
    assert shapely.area(pieces).sum() == pytest.approx(copper_of(layout).area, rel=1e-5)


def test_nested_loops_have_no_seam_for_a_mill_to_cut(tmp_path):
    layout, document = written(tmp_path, dxf_rings="nested")
    loops = [shapely.Polygon(outline) for outline in outlines(document, "COPPER")]
    assert shapely.length(loops).sum() == pytest.approx(copper_of(layout).length)
    assert_same_area(functools.reduce(operator.xor, loops), copper_of(layout))


def test_the_label_and_the_mark_lie_in_the_margin(tmp_path):
    layout, _ = written(tmp_path)
    ink = klayout_area(tmp_path / "layout.dxf", "TEXT")
    assert ink.area == pytest.approx(layout.top_marks.ink.area, rel=1e-3)
    assert layout.board.difference(layout.opening).contains(ink)


def test_the_models_file_has_the_nominal_copper_and_nothing_else(tmp_path):
    layout = ramp_of(fabrication={"etch_compensation_um": 30, "dxf_rings": "nested", "dxf_version": "R12"})
    write_model_dxf(layout.coppers, tmp_path / "model.dxf")
    assert {entity.dxf.layer for entity in ezdxf.readfile(tmp_path / "model.dxf").modelspace()} == {"COPPER"}
    assert_same_area(klayout_area(tmp_path / "model.dxf", "COPPER"), copper_of(layout))


def test_r12_lists_its_layers_where_pyaedt_looks_for_them(tmp_path):
    """It takes an R12 layer's name from the second pair of its entry, and refuses a layer that it has not found."""
    written(tmp_path, dxf_version="R12")
    lines = (tmp_path / "layout.dxf").read_text().splitlines()
    entries = [
        lines[row + 1 : row + 5] for row, line in enumerate(lines) if line == "LAYER" and lines[row - 1] == "  0"
    ]
    assert {(first, second) for first, _, second, _ in entries} == {("  5", "  2")}
    assert {"COPPER", "OUTLINE", "HOLES", "TEXT"} <= {name for *_, name in entries}
    assert len({handle for _, handle, _, _ in entries}) == len(entries)
