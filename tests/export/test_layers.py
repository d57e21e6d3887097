"""Masks of several layers on a lopsided board, as other people's programs see them."""

import json
import zipfile
from functools import cache

import gerbonara
import numpy as np
import pytest
import shapely
from shapely import affinity

from ragen.export.masks import mask_warnings, write_masks
from ragen.layout.lettering import lettering
from ragen.layout.rules import check_rules
from tests.export.read_back import (
    assert_within_a_pixel,
    gerber_area,
    gerber_objects,
    gerbv_picture,
    is_dark,
    klayout_area,
    run,
)
from tests.layout.boards import (
    AIR,
    FOAM,
    LAMINATE,
    TURNING,
    assert_same_area,
    copper_of,
    design_of,
    on_layers,
    polygon,
    ramp,
)

THIN = {"material": "RO4003C", "thickness_mm": 0.508}
# The stack, and for each set of Gerber files what its copper holds from the top: a layer's elements, ground or nothing.
STACKS = {
    "multilayer": ([THIN, LAMINATE, THIN], {"": [1, 2, 3, "ground"]}),
    "two boards": ([THIN, AIR, LAMINATE], {"_board_a": [1, 2], "_board_b": [3, "ground"]}),
    "buried": ([THIN, THIN, LAMINATE, AIR], {"": [None, 3, None]}),
    "underside": ([THIN, FOAM], {"": [None, 2]}),
    "films": ([FOAM, FOAM], {"_board_a": [1, None], "_board_b": [2, None]}),
    "under a cover": ([THIN, AIR, LAMINATE], {"": [3, "ground"]}),
}


def layers_of(name):
    return [level for levels in STACKS[name][1].values() for level in levels if isinstance(level, int)]


def design_for(name, **keys):
    return design_of(layer=STACKS[name][0], element=on_layers(*layers_of(name)), aperture=polygon(0.7), **keys)


def written(design, folder, kinds=("dxf", "gds", "gerber", "mask")):
    layout = ramp(design)
    write_masks(layout, check_rules(layout), folder, kinds)
    return layout, folder


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    return cache(lambda name: written(design_for(name), tmp_path_factory.mktemp("masks")))


def note_of(folder):
    return " ".join((folder / "fabrication.txt").read_text(encoding="utf-8").split())


@pytest.mark.parametrize("name", ["multilayer", "two boards", "buried"])
def test_dxf_and_gds_hold_each_layer_by_its_number_as_seen_from_the_feed(package, name):
    layout, folder = package(name)
    for layer, (dxf, gds) in {1: ("COPPER", 1), 2: ("COPPER_2", 12), 3: ("COPPER_3", 13)}.items():
        for found in klayout_area(folder / "layout.dxf", dxf), klayout_area(folder / "layout.gds", gds):
            if layer in layers_of(name):
                assert_same_area(found, copper_of(layout, layer))
            else:
                assert found.is_empty


@pytest.mark.parametrize("name", STACKS)
def test_each_board_has_a_gerber_set_whose_job_file_gives_its_copper_in_order(package, name):
    layout, folder = package(name)
    assert {path.name for path in folder.glob("*.zip")} == {f"gerber{part}.zip" for part in STACKS[name][1]}
    for part, levels in STACKS[name][1].items():
        own, count = folder / f"gerber{part}", len(levels)
        job = json.loads((own / f"layout{part}.gbrjob").read_text())
        paths = {each["FileFunction"]: own / each["Path"] for each in job["FilesAttributes"]}
        sides = ["Top", *["Inr"] * (count - 2), "Bot"]
        for number, (side, level) in enumerate(zip(sides, levels, strict=True), 1):
            path = paths[f"Copper,L{number},{side}"]
            assert gerbonara.GerberFile.open(path).file_attrs[".FileFunction"] == ("Copper", f"L{number}", side)
            if level == "ground":
                assert gerber_area(path).area > 0.95 * layout.board.area
            elif level is None:
                assert not gerber_objects(path)
            else:
                assert_same_area(gerber_area(path), copper_of(layout, level))
        foils = [each for each in job["MaterialStackup"] if each["Type"] == "Copper"]
        assert job["GeneralSpecs"]["LayerNumber"] == count
        assert ["Thickness" in foil for foil in foils] == [level is not None for level in levels]
        drilled = [(hole.x, hole.y) for hole in gerber_objects(paths[f"NonPlated,1,{count},NPTH"])]
        assert np.array(drilled) == pytest.approx(layout.holes_mm, abs=1e-4)
        with zipfile.ZipFile(own.with_suffix(".zip")) as archive:
            assert sorted(archive.namelist()) == sorted(path.name for path in own.iterdir())


def test_the_job_file_has_the_laminates_between_the_right_coppers(package):
    job = json.loads((package("buried")[1] / "gerber" / "layout.gbrjob").read_text())
    stack = [each.get("Thickness") for each in job["MaterialStackup"] if each["Type"] in ("Copper", "Dielectric")]
    assert stack == [None, 0.508, 0.508, 0.018, 1.524, None]


@pytest.mark.filterwarnings("ignore")
def test_a_reader_that_goes_by_file_names_puts_the_inner_layers_in_order(package, tmp_path):
    layout, folder = package("multilayer")
    found = [file.original_path.suffix for _, file in gerbonara.LayerStack.open(folder / "gerber").copper_layers]
    assert found == [".gtl", ".g1", ".g2", ".gbl"]
    (tmp_path / "inner.g1").write_bytes((folder / "gerber" / "layout.g1").read_bytes())
    dark = gerbv_picture(tmp_path / "inner.g1", 63.5, 0.1)
    assert_within_a_pixel(dark, (-63.5, 63.5), 0.1, copper_of(layout, 2), layout.board)


@pytest.mark.parametrize("film_mirrored", [False, True])
def test_the_film_of_an_underside_is_seen_from_behind(tmp_path, film_mirrored):
    layout, _ = written(design_for("two boards", fabrication={"film_mirrored": film_mirrored}), tmp_path, ["mask"])
    x, y = layout.board.envelope.centroid.coords[0]
    for layer, name in (1, "mask"), (2, "mask_layer_2"), (3, "mask_layer_3"):
        run("pdftoppm", "-r", 254, "-gray", "-png", "-singlefile", tmp_path / f"{name}.pdf", tmp_path / name)
        dark, across = is_dark(tmp_path / f"{name}.png"), -1 if (layer == 2) != film_mirrored else 1
        shown = (affinity.scale(each, across, 1, origin=(x, y)) for each in (copper_of(layout, layer), layout.opening))
        height_mm, width_mm = np.round(np.array(dark.shape) / 10)
        assert_within_a_pixel(dark, (x - width_mm / 2, y + height_mm / 2), 0.1, *shown)


def test_an_undersides_label_reads_from_behind_and_its_arrows_stay_true():
    layout = ramp(design_of(layer=[THIN, FOAM], element=on_layers(2), name="F"))
    front, back = layout.top_marks.ink, layout.top_marks.from_behind.ink
    below = shapely.box(-99, -99, 99, layout.opening.bounds[1] / 2)
    assert_same_area(back - below, front - below)
    assert_same_area(back & below, affinity.scale(front & below, -1, 1, origin=(0, 0)))


def test_each_board_carries_its_letter_in_every_format(package):
    layout, folder = package("two boards")
    for (letter, dxf, gds), marks in zip([("A", "TEXT", 4), ("B", "TEXT_B", 5)], layout.marks.values(), strict=True):
        assert marks.text.endswith(f"{layout.label[-4:]}-{letter}")
        assert_same_area(klayout_area(folder / "layout.gds", gds), marks.ink)
        assert_same_area(klayout_area(folder / "layout.dxf", dxf) & layout.board, marks.ink)
        lines = gerber_objects(next((folder / f"gerber_board_{letter.lower()}").glob("*.gto")))
        assert_same_area(
            shapely.MultiLineString([(line.p1, line.p2) for line in lines]).buffer(marks.pen_mm / 2), marks.ink, 0.01
        )


def test_the_note_says_what_to_order_and_lists_the_stack_in_order(package):
    assert "One board of 4 copper layers, from gerber.zip" in note_of(package("multilayer")[1])
    note = note_of(package("two boards")[1])
    phrases = [
        "2 separate boards",
        "The holes register them",
        "Layer 1: 18 µm copper on the top of board A (.gtl, COPPER, GDSII 1/0, mask)",
        "0.508 mm RO4003C",
        "Layer 2: 18 µm copper on the underside of board A (.gbl, COPPER_2, GDSII 12/0, mask_layer_2)",
        "2 mm air",
        "Layer 3: 18 µm copper on the top of board B",
        "Ground: board B's bottom copper",
        "mask_layer_2 is for an underside",
    ]
    places = [note.index(phrase) for phrase in phrases]
    assert places == sorted(places)


@pytest.mark.parametrize(
    ("name", "parts"),
    [("two boards", {"spacer"}), ("underside", {"spacer", "ground_plate"}), ("under a cover", {"spacer", "spacer_2"})],
)
def test_the_workshop_makes_what_is_in_no_printed_board(package, name, parts):
    assert {path.stem for path in (package(name)[1] / "workshop").iterdir()} == parts


def test_separate_boards_without_holes_get_a_warning():
    (warning,) = mask_warnings(ramp(design_for("two boards", fabrication={"hole_diameter_mm": 0})))
    assert "no holes to register them" in warning


@pytest.mark.parametrize(("name", "part", "ending"), [("two boards", "_board_a", ".gbl"), ("underside", "", ".gbl")])
def test_tiles_hold_every_element_and_no_solder_mask_lies_on_one(tmp_path, name, part, ending):
    layout, _ = written(design_for(name, fabrication={"panel_mm": [60, 70]}), tmp_path, ["gerber"])
    found = []
    for tile in layout.tiles:
        with zipfile.ZipFile(tmp_path / "tiles" / f"{tile.name}{part}.zip") as archive:
            archive.extractall(tmp_path)
        stem = tmp_path / f"{tile.name}{part}"
        found.append(gerber_area(stem.with_suffix(ending)))
        for copper, opening in (".gtl", ".gts"), (".gbl", ".gbs"):
            assert (gerber_area(stem.with_suffix(copper)) - gerber_area(stem.with_suffix(opening))).is_empty
    assert len(found) > 1
    assert_same_area(shapely.union_all(found), copper_of(layout, 2))


def test_a_tile_with_elements_behind_is_numbered_on_its_front(tmp_path):
    layout, _ = written(design_for("underside", fabrication={"panel_mm": [60, 70]}), tmp_path, ["gerber"])
    with zipfile.ZipFile(tmp_path / "tiles" / "tile_01.zip") as archive:
        archive.extractall(tmp_path)
    lines = [
        line for line in gerber_objects(tmp_path / "tile_01.gto") if layout.opening.contains(shapely.Point(line.p1))
    ]
    bar = lettering("T", (0, 0), 1)[0]  # the first stroke of TILE, which runs to the right
    assert np.sign(lines[0].x2 - lines[0].x1) == np.sign(bar[1, 0] - bar[0, 0])
    assert not (tmp_path / "tile_01.gbo").exists()


@pytest.mark.parametrize(
    "element",
    [
        on_layers(1) | {"vary": "both", "size_range_mm": [5, 8]},
        {"kind": "rectangle-patch"},
        {"kind": "rectangle-patch", "rotation_deg": 25},
    ],
)
def test_turned_and_oblong_elements_lie_as_their_states_say(tmp_path, element):
    design = design_of(element=element, aperture=polygon(0.7, lattice="triangular"), **TURNING)
    layout, _ = written(design, tmp_path, ["gds", "gerber"])
    assert_same_area(klayout_area(tmp_path / "layout.gds", 1), copper_of(layout))
    assert_same_area(gerber_area(tmp_path / "gerber" / "layout.gtl"), copper_of(layout))
    assert_same_area(klayout_area(tmp_path / "layout.gds", 2), layout.board)
