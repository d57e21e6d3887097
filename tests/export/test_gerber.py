import itertools
import re
import zipfile

import gerbonara
import numpy as np
import pytest
import shapely

from ragen.export.masks import mask_warnings, write_masks
from ragen.export.masks.gerber import write_gerber
from tests.export.read_back import assert_within_a_pixel, gerber_area, gerber_objects, gerbv_picture, run
from tests.layout.boards import EVERY_KIND, LAMINATE, assert_same_area, copper_of, ramp_of, rectangle

HALF_MM, PIXEL_MM = 50.8, 0.1


def written(folder, kind="hex-rings", **keys):
    write_gerber(layout := ramp_of(kind, **keys), folder)
    return layout, folder / "gerber"


def assert_gerbv_draws(path, area):
    window = shapely.box(-HALF_MM, -HALF_MM, HALF_MM, HALF_MM)
    assert_within_a_pixel(gerbv_picture(path, HALF_MM, PIXEL_MM), (-HALF_MM, HALF_MM), PIXEL_MM, area, window)


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_gerbonara_reads_the_elements_and_nothing_else(tmp_path, kind):
    layout, folder = written(tmp_path, kind)
    assert_same_area(gerber_area(folder / "layout.gtl"), copper_of(layout))


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_gerbv_draws_the_same_copper(tmp_path, kind):
    layout, folder = written(tmp_path, kind)
    assert_gerbv_draws(folder / "layout.gtl", copper_of(layout))


def test_gerbv_takes_every_layer_without_complaint(tmp_path):
    _, folder = written(tmp_path)
    run("gerbv", "--export=png", "-o", tmp_path / "all.png", *folder.glob("*.g??"), *folder.glob("*.drl"))
    assert (tmp_path / "all.png").stat().st_size > 1000


def test_regions_are_dark_closed_and_simple_with_no_cut_in_or_empty_segment(tmp_path):
    def burred(size_mm):
        return shapely.Polygon([(0, 0), (size_mm, 0), (size_mm, 1e-7), (size_mm - 1, 2), (0, 2)]) - shapely.box(
            0.5, 0.5, 1.5, 1.5
        )

    _, folder = written(tmp_path, element={"function": burred, "size_range_mm": [3, 5]})
    text = (folder / "layout.gtl").read_text()
    regions = [re.findall(r"X(-?\d+)Y(-?\d+)", region) for region in re.findall(r"G36\*(.*?)G37\*", text, re.DOTALL)]
    assert len(regions) == 2 * 20
    assert all(region[0] == region[-1] and len(set(region)) == len(region) - 1 for region in regions)
    assert "%LPC" not in text
    assert "%FSLAX46Y46*%\n%MOMM*%" in text


def test_the_profile_is_one_closed_line_in_its_own_file(tmp_path):
    layout, folder = written(tmp_path)
    lines = gerber_objects(folder / "layout.gko")
    assert all(a.p2 == b.p1 for a, b in itertools.pairwise([*lines, lines[0]]))
    assert_same_area(shapely.Polygon([line.p1 for line in lines]), layout.board)
    assert "%TF.FileFunction,Profile,NP*%" in (folder / "layout.gko").read_text()


def test_holes_are_metric_unplated_and_on_the_coppers_origin(tmp_path):
    layout, folder = written(tmp_path)
    holes = gerber_objects(path := folder / "layout-NPTH.drl")
    assert [(hole.x, hole.y, hole.tool.diameter) for hole in holes] == [(x, y, 2.2) for x, y in layout.holes_mm]
    assert all(hole.tool.plated is False and hole.unit == "mm" for hole in holes)
    assert len(re.findall(r"X-?\d+\.\d+Y-?\d+\.\d+", path.read_text())) == len(holes)
    assert_gerbv_draws(path, shapely.multipoints(layout.holes_mm).buffer(1.1))


def test_a_board_without_holes_has_no_drill_file(tmp_path):
    _, folder = written(tmp_path, fabrication={"hole_diameter_mm": 0})
    assert not list(folder.glob("*.drl"))


def test_over_an_air_gap_the_back_is_bare(tmp_path):
    _, folder = written(tmp_path)
    assert gerber_objects(folder / "layout.gbl") == []


def test_a_ground_under_the_laminate_is_the_bottom_copper_unmirrored(tmp_path):
    layout, folder = written(tmp_path, layer=[LAMINATE])
    ground, holes = gerber_area(folder / "layout.gbl"), shapely.points(layout.holes_mm)
    assert ground.contains(layout.opening)
    assert shapely.distance(ground, holes) == pytest.approx(1.1 + 0.5, abs=0.002)
    assert ground.distance(layout.board.exterior) == pytest.approx(0.25, abs=1e-4)
    assert_gerbv_draws(folder / "layout.gbl", ground)


def test_no_solder_mask_lies_over_an_element_and_the_legend_lies_on_mask(tmp_path):
    layout, folder = written(tmp_path, "square-patch", aperture=rectangle(60, 36))
    opening = gerber_area(folder / "layout.gts")
    legend = shapely.MultiLineString([(line.p1, line.p2) for line in gerber_objects(folder / "layout.gto")])
    assert opening.contains(copper_of(layout).buffer(0.5))
    assert "%TF.FilePolarity,Negative*%" in (folder / "layout.gts").read_text()
    assert layout.board.difference(opening).contains(legend.buffer(layout.top_marks.pen_mm / 2))
    assert legend.length == pytest.approx(shapely.MultiLineString(layout.top_marks.strokes).length)


@pytest.mark.filterwarnings("ignore:.*G90 header")
def test_the_zip_holds_the_folder_and_is_recognised_as_a_board(tmp_path):
    write_masks(layout := ramp_of(layer=[LAMINATE]), [], tmp_path, ["gerber"])
    with zipfile.ZipFile(tmp_path / "gerber.zip") as archive:
        zipped = {name: archive.read(name) for name in archive.namelist()}
    assert zipped == {path.name: path.read_bytes() for path in (tmp_path / "gerber").iterdir()}
    assert "fabrication.pdf" in zipped
    stack = gerbonara.LayerStack.open(tmp_path / "gerber.zip")
    assert {("top", "copper"), ("bottom", "copper"), ("top", "mask"), ("top", "silk")} <= stack.graphic_layers.keys()
    assert np.ravel(stack.board_bounds()) == pytest.approx(layout.board.bounds, abs=0.06)
    assert sum(len(layer.objects) for layer in stack.drill_layers) == len(layout.holes_mm)


def test_a_five_metre_board_fits_readers_that_count_in_32_bits(tmp_path):
    layout, folder = written(tmp_path, "cross", aperture=rectangle(5000, 200, 100), frequency_ghz=1.2)
    assert_same_area(gerber_area(folder / "layout.gtl"), copper_of(layout))
    assert max(map(int, re.findall(r"[XY]-?(\d+)", (folder / "layout.gko").read_text()))) < 2**31
    # gerbv writes out again what it has read, to a millionth of an inch.
    run("gerbv", "--export=rs274x", "-o", tmp_path / "again.gbr", folder / "layout.gtl")
    again = gerbonara.GerberFile.open(tmp_path / "again.gbr")
    assert np.ravel(again.bounding_box()) == pytest.approx(copper_of(layout).bounds, abs=0.001)


def test_a_board_beyond_the_format_is_refused_by_name(tmp_path):
    layout, _ = written(tmp_path, "cross", aperture=rectangle(21_000, 500, 500), frequency_ghz=0.3)
    assert not list(tmp_path.iterdir())
    assert "Gerber files are left out: their coordinates end at ±9999 mm" in mask_warnings(layout)[0]
