import json
import zipfile

import gerbonara
import pytest

from ragen.export.masks import write_masks
from tests.export.read_back import run
from tests.layout.boards import AIR, LAMINATE, ODD_NAME, ramp_of, rectangle

THIN = {"permittivity": 2.2, "loss_tangent": 0.0009, "thickness_mm": 0.254}


def unzipped(folder, archive="gerber.zip", **keys):
    """The job, the README's words and the folder that they were unpacked into."""
    write_masks(ramp_of(**keys), [], folder, ["gerber"])
    with zipfile.ZipFile(folder / archive) as opened:
        opened.extractall(unpacked := folder / "unpacked")
    (job,) = unpacked.glob("*.gbrjob")
    return json.loads(job.read_text("ascii")), " ".join((unpacked / "README.txt").read_text("ascii").split()), unpacked


def stack_of(job):
    keys = "Type", "Thickness", "Material", "DielectricConstant", "LossTangent"
    return [tuple(layer[key] for key in keys if key in layer) for layer in job["MaterialStackup"]]


def test_the_job_gives_the_boards_size_and_its_stack_from_the_top(tmp_path):
    job, _, _ = unzipped(tmp_path, aperture=rectangle(120, 60), layer=[THIN, LAMINATE], name=ODD_NAME)
    assert stack_of(job) == [
        ("Legend",),
        ("SolderMask",),
        ("Copper", 0.018),
        ("Dielectric", 0.254, 2.2, 0.0009),
        ("Dielectric", 1.524, "RO4003C", 3.55, 0.0027),
        ("Copper", 0.018),
        ("SolderMask",),
    ]
    specs = job["GeneralSpecs"]
    assert (specs["Size"], specs["LayerNumber"], specs["BoardThickness"]) == ({"X": 136, "Y": 76}, 2, 1.814)


def test_the_board_house_is_not_asked_for_the_air_or_what_lies_below_it(tmp_path):
    job, _, _ = unzipped(tmp_path, layer=[LAMINATE, AIR, THIN])
    assert stack_of(job)[2:5] == [("Copper", 0.018), ("Dielectric", 1.524, "RO4003C", 3.55, 0.0027), ("Copper",)]
    assert job["GeneralSpecs"]["BoardThickness"] == 1.542


@pytest.mark.parametrize("archive", ["gerber.zip", "tiles/tile_02.zip"])
def test_the_job_lists_each_layer_as_gerbonara_reads_it(tmp_path, archive):
    job, _, folder = unzipped(tmp_path, archive, fabrication={"panel_mm": [70, 90]})
    listed = {file["Path"]: file for file in job["FilesAttributes"]}
    assert listed.keys() == {path.name for path in folder.iterdir() if path.suffix not in (".gbrjob", ".txt", ".pdf")}
    for name, file in listed.items():
        if file["FileFormat"] == "Gerber":
            attributes = gerbonara.GerberFile.open(folder / name).file_attrs
            assert ",".join(attributes[".FileFunction"]) == file["FileFunction"]
            assert attributes.get(".FilePolarity", ("Positive",)) == (file["FilePolarity"],)
    (left, bottom), (right, top) = gerbonara.GerberFile.open(next(folder.glob("*.gko"))).bounding_box()
    assert job["GeneralSpecs"]["Size"] == pytest.approx({"X": right - left - 0.1, "Y": top - bottom - 0.1}, abs=1e-3)


@pytest.mark.parametrize("has_holes", [True, False])
@pytest.mark.parametrize("has_air", [True, False])
def test_the_zip_says_that_a_missing_drill_file_and_an_empty_back_are_meant(tmp_path, has_holes, has_air):
    keys = {"layer": [LAMINATE, AIR][: 1 + has_air], "fabrication": {"hole_diameter_mm": 2 * has_holes}}
    job, readme, folder = unzipped(tmp_path, **keys)
    note = " ".join(run("pdftotext", "-layout", folder / "fabrication.pdf", "-").split())
    for words in readme, job["GeneralSpecs"]["Notes"], note:
        assert "intended" in words.lower()
        assert ("there is no drill file" in words) == (not has_holes)
        assert ("bottom copper file is empty" in words) == has_air
        assert "Both solder mask files" in words
