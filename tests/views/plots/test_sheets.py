import io
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

from ragen import InputError
from ragen.common.colours import COPPER
from ragen.views.plots import sheets, style
from ragen.views.plots.png import png_bytes
from tests.views.plots.antennas import AWKWARD_NAME, patches, steered

USERS_SETTINGS = {"font.family": "serif", "text.usetex": True, "axes.facecolor": "red", "savefig.bbox": "tight"}


@pytest.mark.filterwarnings("error")
def test_previews_of_an_awkward_name_are_pictures_of_ours(tmp_path):
    sheets.write_previews(steered()._antenna, tmp_path)
    paths = sorted(tmp_path.iterdir())
    assert [path.name for path in paths] == ["dimensions.png", "layout.png", "maps.png", "pattern.png"]
    for path in paths:
        pixels = np.asarray(Image.open(io.BytesIO(path.read_bytes())))
        assert pixels.std() > 20
        assert (pixels[[0, -1]] == 255).all(), "something runs over the top or the bottom"
        assert (pixels[:, [0, -1]] == 255).all(), "something runs over a side"
        assert sheets.is_ours(path)


@pytest.mark.parametrize(("ending", "start"), [(".png", b"\x89PNG"), (".SVG", b"<?xml"), (".pdf", b"%PDF")])
def test_format_follows_the_ending_and_bytes_ignore_time_and_settings(tmp_path, monkeypatch, ending, start):
    first, second = tmp_path / f"first{ending}", tmp_path / f"second{ending}"
    sheets.write_picture(steered()._antenna, "layout", first)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    with matplotlib.rc_context(USERS_SETTINGS):
        sheets.write_picture(steered()._antenna, "layout", second)
        assert matplotlib.rcParams["axes.facecolor"] == "red"
    assert first.read_bytes().startswith(start)
    assert first.read_bytes() == second.read_bytes()


def test_svg_is_well_formed_with_each_element_as_a_vector(tmp_path):
    sheets.write_picture(steered()._antenna, "layout", tmp_path / "a.svg")
    nodes = ElementTree.parse(tmp_path / "a.svg").iter()
    copper = [node for node in nodes if node.get("style") == f"fill: {COPPER}"]
    assert len(copper) == steered().summary["elements"]


def test_large_board_gets_a_detail_and_enough_pixels(tmp_path):
    result = patches(aperture={"diameter_mm": 1200})
    sheets.write_picture(result._antenna, "layout", tmp_path / "a.png")
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.width > picture.height > 16 * 100


@pytest.mark.parametrize(("view", "name", "remedy"), [("layout", "a.jpg", r"\.png, \.svg"), ("top", "a.png", "side")])
def test_unknown_view_or_ending_is_refused(tmp_path, view, name, remedy):
    with pytest.raises(InputError, match=remedy):
        sheets.check_picture(view, tmp_path / name)


def test_other_files_are_not_ours(tmp_path):
    (tmp_path / "ours.png").write_bytes(png_bytes(np.zeros((2, 2, 4), np.uint8), 100))
    with Image.open(tmp_path / "ours.png") as picture:
        picture.save(tmp_path / "edited.png")
    assert sheets.is_ours(tmp_path / "ours.png")
    assert not any(map(sheets.is_ours, [tmp_path / "edited.png", tmp_path / "absent.png", tmp_path]))


def test_pillow_reads_our_png_back():
    pixels = np.random.default_rng(0).integers(0, 256, (7, 11, 4), np.uint8)
    assert (np.asarray(Image.open(io.BytesIO(png_bytes(pixels, 130)))) == pixels[..., :3]).all()


def test_letters_that_the_font_lacks_become_boxes():
    assert style.printable(f"{AWKWARD_NAME}\n").endswith("آنتن □□ ")


def test_files_need_no_pyplot():
    script = (
        "import io, sys, ragen.views.report; from ragen.views.plots import style\n"
        "with style.sheet(io.BytesIO(), (2, 2)) as figure: style.heading(figure, 'a', 'b')\n"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
