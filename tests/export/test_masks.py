import hashlib
import os
import subprocess
import sys
import zipfile

import ezdxf
import pytest
import shapely

from ragen.export.masks import MASK_KINDS, write_masks
from ragen.layout.rules import check_rules
from tests.conftest import PROJECT
from tests.export.read_back import gerber_area, gerber_objects, klayout_area
from tests.export.test_film import svg_copper
from tests.layout.boards import LAMINATE, ODD_NAME, assert_same_area, copper_of, elements_of, ramp_of, rectangle

BUILD = """
import pathlib, sys
from tests.export.test_masks import ramp_of, written
for version in "R2000", "R12":
    (folder := pathlib.Path(sys.argv[1], version)).mkdir(parents=True)
    written(ramp_of(name="آنتن 天线", fabrication={"dxf_version": version, "panel_mm": [70, 90]}), folder)
"""


def written(layout, folder, kinds=MASK_KINDS):
    write_masks(layout, check_rules(layout), folder, kinds)
    return layout


def copper_in_every_format(folder):
    yield klayout_area(folder / "layout.dxf", "COPPER")
    yield klayout_area(folder / "layout.gds", 1)
    yield gerber_area(folder / "gerber" / "layout.gtl")
    yield svg_copper(folder / "mask.svg")


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("dxf", {"layout.dxf", "workshop"}),
        ("gds", {"layout.gds"}),
        ("gerber", {"gerber", "gerber.zip"}),
        ("mask", {"mask.pdf", "mask.svg"}),
    ],
)
def test_each_kind_writes_its_own_files_and_the_note(tmp_path, kind, names):
    written(ramp_of(), tmp_path, [kind, "cst"])
    assert {path.name for path in tmp_path.iterdir()} == names | {"fabrication.pdf", "fabrication.txt"}


def test_other_kinds_write_nothing(tmp_path):
    written(ramp_of(), tmp_path, ["cst", "report"])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("etch_um", [25, -25])
def test_every_mask_is_compensated(tmp_path, etch_um):
    layout = written(ramp_of("square-ring-patch", fabrication={"etch_compensation_um": etch_um}), tmp_path)
    for found in copper_in_every_format(tmp_path):
        assert_same_area(found, copper_of(layout).buffer(etch_um / 1000, join_style="mitre"))


def test_forced_masks_are_written_even_where_compensation_leaves_no_copper(tmp_path):
    element = {"kind": "square-patch", "size_range_mm": [0.1, 5]}
    layout = written(ramp_of(element=element, fabrication={"etch_compensation_um": -100}), tmp_path)
    for found in copper_in_every_format(tmp_path):
        assert shapely.get_num_geometries(found) == (layout.sizes_mm > 0.2).sum() < len(layout.sizes_mm)


def test_a_name_with_quotes_line_breaks_and_persian_letters_harms_no_mask(tmp_path):
    layout = written(ramp_of(name=ODD_NAME), tmp_path)
    for found in copper_in_every_format(tmp_path):
        assert_same_area(found, copper_of(layout))
    assert not ezdxf.readfile(tmp_path / "layout.dxf").audit().has_errors
    assert (tmp_path / "fabrication.txt").read_text("utf-8").startswith('Fabrication note: آنتن "دو پرتو" *%<b>')


def test_a_five_metre_panel_comes_back_whole(tmp_path):
    aperture = {"diameter_mm": 5000, "period_mm": 500}
    layout = written(ramp_of("square-ring-patch", aperture=aperture, frequency_ghz=0.3, layer=[LAMINATE]), tmp_path)
    for found in copper_in_every_format(tmp_path):
        assert_same_area(found, copper_of(layout))


def test_each_tile_has_its_own_elements_outline_holes_and_number(tmp_path):
    layout = written(ramp_of("custom", aperture=rectangle(96, 72), fabrication={"panel_mm": [60, 60]}), tmp_path)
    assert len(layout.tiles) == 4
    elements = elements_of(layout)
    for tile in layout.tiles:
        stem = tmp_path / "tiles" / f"tile_0{tile.number}"
        with zipfile.ZipFile(stem.with_suffix(".zip")) as archive:
            archive.extractall(stem.parent)
        own = shapely.union_all([element for element in elements if tile.outline.contains(element)])
        assert_same_area(klayout_area(stem.with_suffix(".dxf"), "COPPER"), own)
        assert_same_area(klayout_area(stem.with_suffix(".gds"), 1), own)
        assert_same_area(gerber_area(stem.with_suffix(".gtl")), own)
        assert_same_area(svg_copper(stem.with_suffix(".svg")), own)
        assert_same_area(shapely.Polygon([line.p1 for line in gerber_objects(stem.with_suffix(".gko"))]), tile.outline)
        assert len(gerber_objects(stem.with_name(f"{stem.name}-NPTH.drl"))) == len(tile.holes_mm)
        number = shapely.multipoints([line.p1 for line in gerber_objects(stem.with_suffix(".gbo"))])
        assert tile.outline.difference(gerber_area(stem.with_suffix(".gbs"))).contains(number)


def test_another_run_in_another_place_and_time_zone_gives_the_same_bytes(tmp_path):
    runs = []
    for seed, zone in ("1", "UTC"), ("4", "Asia/Tehran"):
        environment = os.environ | {"PYTHONHASHSEED": seed, "TZ": zone}
        subprocess.run([sys.executable, "-c", BUILD, tmp_path / seed], cwd=PROJECT, env=environment, check=True)
        files = (path for path in (tmp_path / seed).rglob("*") if path.is_file())
        runs.append({path.relative_to(tmp_path / seed): hashlib.sha256(path.read_bytes()).digest() for path in files})
    assert len(runs[0]) > 40
    assert runs[0] == runs[1]
