import math

import ezdxf
import pytest
import shapely

from ragen.export.masks.workshop import write_workshop
from tests.layout.boards import AIR, LAMINATE, assert_same_area, copper_of, ramp_of, rectangle

FOAM = {"permittivity": 1.07, "thickness_mm": 3}


def drawings(layout, folder):
    write_workshop(layout, folder)
    return {path.stem: ezdxf.readfile(path).modelspace() for path in folder.glob("workshop/*.dxf")}


def outlines(space, layer="OUTLINE"):
    found = (shapely.Polygon(entity.get_points("xy")) for entity in space.query(f'LWPOLYLINE[layer=="{layer}"]'))
    return sorted(found, key=lambda outline: -outline.area)


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({"layer": [LAMINATE]}, set()),
        ({"layer": [LAMINATE], "fabrication": {"panel_mm": [70, 90]}}, {"carrier"}),
        ({"rim": {"height_mm": 5}}, {"ground_plate", "spacer", "rim"}),
        ({"layer": [LAMINATE, AIR, FOAM]}, {"ground_plate", "spacer", "spacer_2"}),
    ],
)
def test_only_the_parts_that_the_antenna_has_are_drawn(tmp_path, keys, names):
    assert drawings(ramp_of(**keys), tmp_path).keys() == names


def test_the_plate_and_a_foam_sheet_have_the_boards_outline_and_holes(tmp_path):
    layout = ramp_of(layer=[LAMINATE, FOAM])
    found = drawings(layout, tmp_path)
    for name, words in ("ground_plate", "2 mm thick"), ("spacer", "3 mm thick"):
        (outline,) = outlines(found[name])
        assert_same_area(outline, layout.board)
        assert [list(hole.dxf.center.vec2) for hole in found[name].query("CIRCLE")] == layout.holes_mm.tolist()
        assert any(words in text.dxf.text for text in found[name].query("TEXT"))


def test_an_air_gaps_frame_lies_under_no_element_and_each_inner_hole_has_a_washer(tmp_path):
    layout = ramp_of(aperture=rectangle(120, 120), fabrication={"support_pitch_mm": 70})
    outer, opening, washer = outlines(drawings(layout, tmp_path)["spacer"])
    assert_same_area(outer, layout.board)
    assert opening.contains(copper_of(layout))
    assert washer.contains(shapely.Point(layout.holes_mm[-1]).buffer(1.6))


def test_the_rims_strip_bends_round_the_board_and_reaches_down_to_the_plates_underside(tmp_path):
    layout = ramp_of(aperture={"diameter_mm": 96, "period_mm": 12}, rim={"height_mm": 10, "thickness_mm": 2})
    rim = drawings(layout, tmp_path)["rim"]
    assert_same_area(outlines(rim)[1], layout.board)
    left, bottom, right, top = outlines(rim, "STRIP")[0].bounds
    assert right - left == pytest.approx(2 * math.pi * (layout.board_radius_mm + 1), abs=0.06)
    assert top - bottom == pytest.approx(10 + 1.524 + 2 + 2)
