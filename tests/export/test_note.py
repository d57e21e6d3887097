import re

import numpy as np
import pytest
import shapely
from scipy import ndimage

from ragen.export.masks.note import write_note
from ragen.layout.layout import lay_out
from ragen.layout.rules import check_rules
from tests.cli.run import python_apart
from tests.export.read_back import is_dark, run
from tests.layout.boards import AIR, LAMINATE, design_of, ramp_of, rectangle


def note(layout, folder):
    write_note(layout, check_rules(layout), folder)
    return " ".join((folder / "fabrication.txt").read_text("utf-8").split())


def test_the_note_gives_stack_materials_sizes_tolerances_and_feed(tmp_path):
    keys = {"feed": {"position_mm": [-30, 0, 40], "polarization": "x"}, "tolerances": {"etch_um": 7}}
    text = note(ramp_of(aperture=rectangle(120, 60), fabrication={"etch_compensation_um": 15}, **keys), tmp_path)
    facts = [
        "136 x 76 mm",
        "50 hex-rings elements",
        "18 µm copper",
        "1.524 mm RO4003C (design Dk 3.55",
        "2 mm air",
        "back is bare",
        "No solder mask",
        "Smallest track 0.2 mm",
        "each edge by 15 µm outwards",
        "±7 µm",
        "x = -30, y = 0, z = 40 mm",
        "50.0 mm away",
        "electric field along x",
    ]
    assert [fact for fact in facts if fact not in text] == []
    assert "WARNING" not in text
    printed = " ".join(run("pdftotext", "-layout", tmp_path / "fabrication.pdf", "-").split())
    assert [fact for fact in facts if fact not in printed] == []


def test_forced_masks_say_so(tmp_path):
    text = note(ramp_of(fabrication={"min_track_mm": 0.25}), tmp_path)
    assert "forced, and break the design rules: track (0.2 mm)" in text


def test_the_note_says_where_the_elements_leave_no_room_for_screws(tmp_path):
    design = design_of("square-patch", aperture=rectangle(300, 300), fabrication={"panel_mm": [120, 120]})
    text = note(lay_out(design, np.full(625, 11.0)[:, None]), tmp_path)
    assert re.search(r"no room to screw down tiles? [\d, ]*5", text)
    assert "pads of foam" in text


def test_the_tallest_stack_stays_on_one_page(tmp_path):
    note(ramp_of(layer=[LAMINATE, AIR] * 10, rim={"height_mm": 5}, fabrication={"panel_mm": [70, 90]}), tmp_path)
    assert re.search(r"Pages: +1\n.*\(A4\)", run("pdfinfo", tmp_path / "fabrication.pdf"), re.DOTALL)
    # pdftotext drops what lies off the page.
    assert "database unit" in " ".join(run("pdftotext", "-layout", tmp_path / "fabrication.pdf", "-").split())
    assert "2 tiles make a board" in run("pdftotext", tmp_path / "tiles" / "assembly.pdf", "-")


def test_the_feeds_place_and_aim_keep_their_axes_and_signs(tmp_path):
    text = note(ramp_of(feed={"position_mm": [-14, 8, 60], "aim_mm": [6, -22], "polarization": "y"}), tmp_path)
    assert "Phase centre at x = -14, y = 8, z = 60 mm, looking at x = 6, y = -22 mm (70.0 mm away)" in text
    assert "electric field along y" in text


def printed(name, folder):
    """The name as poppler extracts it, without its marks of direction, and the line's picture."""
    note(ramp_of(name=name), folder)
    pdf = folder / "fabrication.pdf"
    run("pdftoppm", "-r", 254, "-y", 200, "-H", 65, "-gray", "-singlefile", pdf, folder / "name")
    return re.sub("[\u202a-\u202e]", "", run("pdftotext", pdf, "-")).splitlines()[1], is_dark(folder / "name.pgm")


def pieces(dark):
    """The width of each separate piece of ink, in pixels, from the left."""
    boxes = ndimage.find_objects(ndimage.label(dark, np.ones((3, 3)))[0])
    return [x.stop - x.start for _, x in sorted(boxes, key=lambda box: box[1].start)]


@pytest.mark.parametrize("name", ["آنتن دو پرتو", "می\u200cشود", "双波束反射阵列", "Dual (beam) é\\", "θ = 9° 𠀀"])
def test_a_name_in_any_script_can_be_extracted_and_is_the_title(tmp_path, name):
    assert printed(name, tmp_path)[0] == name
    assert f"Fabrication note: {name}\n" in run("pdfinfo", tmp_path / "fabrication.pdf")


def test_persian_letters_are_joined_and_run_from_the_right(tmp_path):
    word, alef = pieces(printed("ا سلسله", tmp_path)[1])
    assert word > 10 * alef


def test_chinese_is_drawn_in_a_font_of_the_system(tmp_path):
    if not run("fc-list", ":lang=zh-cn"):
        pytest.skip("no Chinese font is installed")
    assert len(pieces(printed("一二三", tmp_path)[1])) == 1 + 2 + 3


def test_with_no_font_for_it_a_name_is_boxes_and_can_still_be_extracted(tmp_path, monkeypatch):
    (broken := tmp_path / "broken.ttf").write_text("no font")
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: [str(broken)])
    text, dark = printed("一二三", tmp_path)
    assert (text, len(pieces(dark))) == ("一二三", 3)


def test_the_longest_name_stays_within_the_margins(tmp_path):
    _, dark = printed("双" * 200, tmp_path)
    assert not dark[:, 1960:].any()
    assert run("pdftotext", tmp_path / "fabrication.pdf", "-").count("双") == 200


def test_a_western_name_waits_for_no_plotting_library(tmp_path):
    script = "import pathlib, sys; from tests.layout.boards import ramp_of; from ragen.export.masks import write_masks"
    script += "; write_masks(ramp_of(name='é'), [], pathlib.Path(sys.argv[1]), ['mask']); print(*sys.modules)"
    modules = python_apart("-c", script, tmp_path).stdout.split()
    assert b"pydyf" in modules
    assert b"matplotlib" not in modules


def test_each_tolerance_stands_beside_its_own_name(tmp_path):
    tolerances = {"etch_um": 7, "permittivity_percent": 2, "laminate_percent": 5, "air_gap_mm": 0.3}
    text = note(ramp_of(tolerances=tolerances), tmp_path)
    assert "edge ±7 µm; Dk ±2 %; laminate thickness ±5 %; air or foam ±0.3 mm" in text


def test_the_plan_shows_the_holes_as_seen_from_the_feed(tmp_path):
    note(layout := ramp_of(), tmp_path)
    run("pdftoppm", "-r", 300, "-gray", "-singlefile", tmp_path / "fabrication.pdf", tmp_path / "page")
    boxes = ndimage.find_objects(ndimage.label(is_dark(tmp_path / "page.pgm")[::-1], np.ones((3, 3)))[0])
    inks = [shapely.box(x.start, y.start, x.stop, y.stop) for y, x in boxes]
    board = max(inks, key=lambda ink: ink.area)
    centres = shapely.get_coordinates([ink.centroid for ink in inks if board.contains_properly(ink)])
    holes_mm = (centres - board.centroid.coords[0]) * layout.board.envelope.length / board.length
    assert shapely.multipoints(holes_mm).hausdorff_distance(shapely.multipoints(layout.holes_mm)) < 0.5
