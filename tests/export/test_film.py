import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from fontTools.pens.recordingPen import RecordingPen
from fontTools.svgLib.path import parse_path
from shapely.affinity import scale

from ragen.export.masks import mask_warnings
from ragen.export.masks.film import caption_lines, write_film
from tests.export.read_back import assert_within_a_pixel, is_dark, run
from tests.layout.boards import EVERY_KIND, assert_same_area, copper_of, ramp_of, rectangle

PIXEL_MM = 0.1
FILMS = [("positive", False), ("positive", True), ("negative", False), ("negative", True)]


def page_mm(path):
    return np.array(re.search(r"Page size: +([\d.]+) x ([\d.]+)", run("pdfinfo", path)).groups(), float) * 25.4 / 72


def poppler_picture(folder):
    run("pdftoppm", "-r", 25.4 / PIXEL_MM, "-gray", "-singlefile", folder / "mask.pdf", folder / "page")
    return is_dark(folder / "page.pgm")


def assert_shows_the_copper(dark, page_mm, layout):
    fabrication = layout.design.fabrication
    copper = scale(copper_of(layout), -1 if fabrication.film_mirrored else 1, 1, origin=(0, 0))
    is_copper = dark if fabrication.film_polarity == "positive" else ~dark
    assert_within_a_pixel(is_copper, page_mm * [-0.5, 0.5], PIXEL_MM, copper, layout.opening)


def svg_copper(path):
    """By fontTools' reader of paths, filled even-odd."""
    elements = []
    for element in ElementTree.parse(path).find(".//*[@id='copper']"):
        parse_path(element.get("d"), pen := RecordingPen())
        area, loop = shapely.Polygon(), []
        for verb, points in pen.value:
            loop += points
            if verb == "closePath":
                area, loop = area ^ shapely.Polygon(loop), []
        elements.append(area)
    return shapely.union_all(elements)


@pytest.mark.parametrize(
    ("kind", "polarity", "mirrored"),
    [(kind, *FILMS[0]) for kind in EVERY_KIND] + [("custom", *film) for film in FILMS[1:]],
)
def test_poppler_draws_the_copper_at_full_scale(tmp_path, kind, polarity, mirrored):
    write_film(layout := ramp_of(kind, fabrication={"film_polarity": polarity, "film_mirrored": mirrored}), tmp_path)
    assert_shows_the_copper(poppler_picture(tmp_path), page_mm(tmp_path / "mask.pdf"), layout)


@pytest.mark.parametrize("kind", EVERY_KIND)
def test_the_svg_holds_the_same_copper(tmp_path, kind):
    write_film(layout := ramp_of(kind), tmp_path)
    assert_same_area(svg_copper(tmp_path / "mask.svg"), copper_of(layout))


def test_the_svg_is_in_millimetres_and_as_large_as_the_pdf(tmp_path):
    write_film(ramp_of(aperture=rectangle(240, 120)), tmp_path)
    svg = ElementTree.parse(tmp_path / "mask.svg").getroot()
    _, _, width, height = svg.get("viewBox").split()
    assert (svg.get("width"), svg.get("height")) == (f"{width}mm", f"{height}mm")
    assert page_mm(tmp_path / "mask.pdf") == pytest.approx([float(width), float(height)], abs=0.001)
    assert not [element for element in svg.find(".//*[@id='copper']").iter() if element.get("stroke")]


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_chromium_draws_a_mirrored_negative_svg_at_full_scale(tmp_path):
    write_film(layout := ramp_of("custom", fabrication={"film_polarity": "negative", "film_mirrored": True}), tmp_path)
    options = ["--headless", "--no-sandbox", "--disable-background-networking", f"--user-data-dir={tmp_path}/profile"]
    view = ["--window-size=600,700", f"--force-device-scale-factor={25.4 / PIXEL_MM / 96}"]
    picture, svg = tmp_path / "page.png", tmp_path / "mask.svg"
    subprocess.run(["chromium", *options, *view, f"--screenshot={picture}", svg], capture_output=True, check=True)
    size_mm = np.array(ElementTree.parse(svg).getroot().get("viewBox").split()[2:], float)
    assert_shows_the_copper(is_dark(picture), size_mm, layout)


def test_both_scale_bars_are_as_long_as_they_say(tmp_path):
    write_film(ramp_of(), tmp_path)
    dark = poppler_picture(tmp_path)
    along_x, along_y = dark[-200:].sum(axis=1).max(), dark[:, :100].sum(axis=0).max()
    assert PIXEL_MM * np.array([along_x, along_y]) == pytest.approx([100, 50], abs=0.4)  # and the pen's width


@pytest.mark.parametrize(("polarity", "mirrored"), FILMS)
def test_the_caption_says_which_film_it_is(polarity, mirrored):
    layout = ramp_of(fabrication={"film_polarity": polarity, "film_mirrored": mirrored})
    _, kind, side = caption_lines(layout, layout.whole, layout.coppers[0])
    assert polarity in kind
    assert side.startswith("mirrored" if mirrored else "not mirrored")


def test_a_five_metre_board_comes_back_whole(tmp_path):
    write_film(layout := ramp_of("cross", aperture=rectangle(5000, 100, 100), frequency_ghz=1.2), tmp_path)
    assert mask_warnings(layout) == []
    assert page_mm(tmp_path / "mask.pdf")[0] == pytest.approx(5040, abs=0.05)
    assert_same_area(svg_copper(tmp_path / "mask.svg"), copper_of(layout))


def test_a_page_beyond_the_pdf_limit_is_refused_by_name_and_its_tiles_are_not(tmp_path):
    keys = {"aperture": rectangle(5100, 100, 100), "frequency_ghz": 1.2, "fabrication": {"panel_mm": [3000, 500]}}
    write_film(layout := ramp_of("cross", **keys), tmp_path)
    assert sorted(path.name for path in tmp_path.rglob("*.pdf")) == ["tile_01.pdf", "tile_02.pdf"]
    assert (tmp_path / "mask.svg").exists()
    warning, tiles = mask_warnings(layout)
    assert "split into 2 tiles" in tiles
    assert "a PDF page ends at 5080 mm" in warning


@pytest.mark.parametrize(("polarity", "mirrored"), FILMS)
def test_the_drilling_crosses_and_the_marks_lie_as_the_copper_does(tmp_path, polarity, mirrored):
    write_film(layout := ramp_of(fabrication={"film_polarity": polarity, "film_mirrored": mirrored}), tmp_path)
    is_ink = poppler_picture(tmp_path) ^ (polarity == "negative")
    arms = np.array([[[-0.66, 0], [0.66, 0]], [[0, -0.66], [0, 0.66]]])
    crosses = shapely.MultiLineString([arm + hole for hole in layout.holes_mm for arm in arms]).buffer(0.1)
    ink = scale(crosses | layout.top_marks.ink, -1 if mirrored else 1, 1, origin=(0, 0))
    margin = layout.board.buffer(-0.3) - layout.opening
    assert_within_a_pixel(is_ink, page_mm(tmp_path / "mask.pdf") * [-0.5, 0.5], PIXEL_MM, ink, margin)
