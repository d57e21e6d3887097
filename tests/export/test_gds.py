import math
import re
from pathlib import Path

import gdstk
import pytest
import shapely

from ragen import OutputError
from ragen.export.folder import output_folder
from ragen.export.masks.gds import write_gds
from tests.export.read_back import klayout_area
from tests.layout.boards import EVERY_KIND, ODD_NAME, assert_same_area, copper_of, ramp_of, rectangle


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_klayout_reads_the_same_copper(tmp_path, kind):
    write_gds(layout := ramp_of(kind), tmp_path)
    assert_same_area(klayout_area(tmp_path / "layout.gds", 1), copper_of(layout))
    assert_same_area(klayout_area(tmp_path / "layout.gds", 2), layout.board)


def test_one_flat_cell_in_millimetres_has_layers_by_purpose(tmp_path):
    write_gds(layout := ramp_of(), tmp_path)
    library = gdstk.read_gds(tmp_path / "layout.gds")
    (cell,) = library.cells
    assert (library.unit, library.precision) == pytest.approx((1e-3, 1e-9), rel=1e-12, abs=0)
    assert not cell.references
    assert library.layers_and_datatypes() == {(1, 0), (2, 0), (3, 0), (4, 0)}
    assert cell.area(True)[1, 0] == pytest.approx(copper_of(layout).area, rel=1e-5)
    holes = shapely.get_coordinates(shapely.centroid(klayout_area(tmp_path / "layout.gds", 3).geoms))
    assert sorted(holes.round(4).tolist()) == sorted(layout.holes_mm.tolist())


def test_a_disc_keeps_its_area(tmp_path):
    write_gds(layout := ramp_of("circle-patch"), tmp_path)
    true_area = (math.pi * layout.sizes_mm**2 / 4).sum()
    assert klayout_area(tmp_path / "layout.gds", 1).area == pytest.approx(true_area, rel=8e-4)


@pytest.mark.parametrize(("length_mm", "unit_m"), [(1900, 1e-9), (2100, 1e-8), (5000, 1e-8), (30_000, 1e-7)])
def test_the_database_unit_follows_the_extent_so_that_nothing_wraps_round(tmp_path, length_mm, unit_m):
    layout = ramp_of("square-ring-patch", aperture=rectangle(length_mm, 100, 100), frequency_ghz=1.2)
    write_gds(layout, tmp_path)
    assert gdstk.gds_units(tmp_path / "layout.gds")[1] == pytest.approx(unit_m, rel=1e-12, abs=0)
    assert_same_area(klayout_area(tmp_path / "layout.gds", 1), copper_of(layout))


def test_an_outline_of_more_vertices_than_a_record_holds_is_split_in_every_cell(tmp_path):
    element = {"function": lambda size: shapely.Point(0, 0).buffer(5, quad_segs=2100), "size_range_mm": [5, 5.0001]}
    write_gds(layout := ramp_of(element=element, aperture=rectangle(36, 12)), tmp_path)
    assert len(layout.coppers[0].shapes) == 1
    assert max(polygon.size for polygon in gdstk.read_gds(tmp_path / "layout.gds").cells[0].polygons) < 4000
    found = klayout_area(tmp_path / "layout.gds", 1)
    assert shapely.area(found.geoms) == pytest.approx([layout.coppers[0].shapes[0].area] * 3, rel=1e-6)


@pytest.mark.parametrize("name", [ODD_NAME, "آنتن", "28 GHz; draft (2)", "x" * 200])
def test_cell_names_are_legal(tmp_path, name):
    write_gds(ramp_of(name=name, fabrication={"panel_mm": [70, 90]}), tmp_path)
    names = [cell.name for path in tmp_path.rglob("*.gds") for cell in gdstk.read_gds(path).cells]
    assert len(set(names)) == 3
    assert all(re.fullmatch(r"[A-Za-z]\w{0,31}", name, re.ASCII) for name in names)


def test_a_folder_may_have_a_persian_name(tmp_path):
    (folder := tmp_path / "آنتن").mkdir()
    before = Path.cwd()
    write_gds(ramp_of(), folder)
    assert (folder / "layout.gds").stat().st_size > 1000
    assert Path.cwd() == before


def test_a_file_that_gdstk_cut_short_in_silence_is_not_delivered(tmp_path):
    resource = pytest.importorskip("resource")
    layout, limits = ramp_of(), resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(OutputError, match="is full"), output_folder(tmp_path) as staging:
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, limits[1]))
        try:
            write_gds(layout, staging)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(tmp_path.iterdir())
