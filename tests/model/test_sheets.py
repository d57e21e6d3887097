"""Phases are judged by solving the very cells, and not by the tables that sized them."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import shapely

import ragen
from ragen.cell.solved.effort import EFFORTS
from ragen.common.errors import InputError
from ragen.common.progress import silent
from ragen.delivery.sheets import with_sheets
from ragen.model.symmetry import mirrors
from tests.cli.run import ragen_here
from tests.export.cst import replay as cst
from tests.export.cst.conftest import basic  # noqa: F401
from tests.export.hfss import replay as hfss
from tests.export.hfss.calls import run
from tests.export.openems.models import CENTRED, TINY, Written
from tests.layout.boards import copper_of

LAMINATE = {"material": "RO4003C", "thickness_mm": 1.524}
THICK = {"copper_um": 70}
CHANGES = {
    "patch": {"element": {"size_range_mm": [6.5, 7], **THICK}},
    "two sizes": {"element": {"kind": "rectangle-patch", "size_range_mm": [6.5, 7.5], **THICK}},
    "layers": {"element": {"kind": "stacked-patch", "size_range_mm": [6, 7], **THICK}, "layer": [LAMINATE] * 2},
    "rotation": {
        "element": {"kind": "dipoles", "count": 1, "vary": "rotation", "size_mm": 9, **THICK},
        "feed": CENTRED["feed"] | {"polarization": "rhcp"},
    },
    "crowded": {
        "element": {"size_range_mm": [14.5, 14.8], "copper_um": 500},
        "layer": [{"permittivity": 1.05, "thickness_mm": 1}],
    },
}


@pytest.fixture(autouse=True)
def few_sizes(monkeypatch):
    """These ranges are narrow, and a table of the usual density would take a minute."""
    for free, effort in EFFORTS.items():
        monkeypatch.setitem(EFFORTS, free, replace(effort, first_sizes=5, most_sizes=6, turn_deg=45.0))


def design_of(**changes):
    return ragen.load(TINY).replace(**CENTRED | {"layer": [LAMINATE], "cst": {"sheets": True}} | changes)


@cache
def built(name):
    return ragen.build(design_of(**CHANGES[name]), force=True)


def resized(name):
    return with_sheets(built(name)._antenna, ["cst"], silent)


def reflected(design, state, angles_deg):
    """Of y; of x too where there are two sizes; of the right hand and the determinant, where it is turned."""
    if design.element.vary == "rotation":
        gamma = ragen.reflection(design, state[0], None, *angles_deg, rotations_deg=state[1]).reshape(2, 2)
        return np.array([np.array([1, 1j]) @ gamma @ [1, 1j], np.linalg.det(gamma)])
    gamma = ragen.reflection(design, state[0], None, *angles_deg, sizes2_mm=state[1] if len(state) > 1 else None)
    return gamma.reshape(2, 2).diagonal()[-len(state) :]


@pytest.mark.parametrize("name", ["patch", "two sizes", "layers", "rotation"])
def test_sheets_reflect_the_phases_of_the_thick_copper(name):
    design, antenna = built(name).design, resized(name)
    thin, states = design.replace(element={"copper_um": 0}), antenna.layout.states
    angles_deg = np.transpose(antenna.model.source.incidence_deg(antenna.layout.centres_mm))
    errors_deg = []
    for cell in np.argsort(states[:, 0])[[0, len(states) // 2, -1]]:
        wanted = reflected(design, states[cell], angles_deg[cell])
        found = [reflected(thin, each[cell], angles_deg[cell]) for each in (antenna.model.coppers[0].states, states)]
        errors_deg.append(abs(np.angle(found / wanted, deg=True)).max(axis=1))
    resized_deg, unchanged_deg = np.max(errors_deg, axis=0)
    assert resized_deg < 2 < unchanged_deg and not antenna.model.sheets.warnings
    assert all(foil.top_mm == foil.bottom_mm and foil.material.name == "PEC" for foil in antenna.model.foils)


def test_sheets_may_leave_the_range_and_keep_the_mirrors():
    model = resized("patch").model
    assert model.coppers[0].states.max() > 7 and len(mirrors(model)) == 2


def test_sheets_stay_in_their_cells_and_a_missed_phase_is_warned_of():
    antenna = resized("crowded")
    assert 14.8 < antenna.model.coppers[0].states.max() <= 14.9
    assert any("cst.sheets" in words and "miss their phase" in words for words in antenna.warnings)


def test_every_solver_gets_the_sheets_and_the_masks_do_not(basic, tmp_path):  # noqa: F811
    result, sheets = built("patch"), copper_of(resized("patch").model.sheets.layout)
    result.write(tmp_path / "all", only="cst,hfss,dxf")
    macro = (tmp_path / "all" / "antenna.mcr").read_text()
    model = cst.Model(basic.run(macro), tmp_path)
    assert cst.same_within(model.copper, sheets) and {solid.z for solid in model.elements} == {(0, 0)}
    assert float(dict(model.all_of("MeshSettings", "Set"))["MinStepGeometryZ"]) > 0.2 and "perfect sheets" in macro

    quarter, script = shapely.box(0, 0, 99, 99), tmp_path / "all" / "antenna_hfss.py"
    assert (
        cst.same_within(hfss.Model(run(script)).copper(0), sheets & quarter) and "perfect sheets" in script.read_text()
    )
    assert cst.same_within(Written(result, tmp_path / "open").area("elements") & quarter, sheets & quarter, 0.005)

    masks = cst.dxf_copper(tmp_path / "all" / "layout.dxf")
    assert cst.same_within(masks, copper_of(result._antenna.layout)) and not cst.same_within(masks, sheets, 0.01)
    assert json.loads((tmp_path / "all" / "summary.json").read_text())["cst"]["sheets"]["largest_change_mm"] > 0.01


def test_only_a_written_model_solves_for_sheets_and_says_so(capsys, tmp_path, monkeypatch):
    design = tmp_path / "design.toml"
    text = TINY.read_text().replace("copper_um = 0", "").replace("[3, 13]", "[6.5, 7]")
    design.write_text(text + '[cst]\nsheets = true\nsolver = "frequency"\n')
    with monkeypatch.context() as patch:
        patch.setattr("ragen.model.sheets.solved_table", None)
        for command in (["check"], ["build", "--only", "dxf", "-o", tmp_path / "masks"]):
            code, *said = ragen_here(capsys, command[0], design, *command[1:])
            assert code == 0 and "CST" not in "".join(said)
    _, said, _ = ragen_here(capsys, "build", design, "--only", "cst", "-o", tmp_path / "model")
    assert "perfect sheets" in said and "million tetrahedra" in said


@pytest.mark.parametrize(
    ("element", "feed", "words"),
    [
        ({"table": {"file": str(TINY)}}, "y", r"cst.sheets needs the solver.*\[element.table\]"),
        ({"kind": "rectangle-patch", "vary": "rotation"}, "rhcp", "cst.sheets is not supported.*two sizes"),
    ],
)
def test_what_cannot_be_resized_is_refused_by_name(element, feed, words):
    keys = {"element": element | {"size_range_mm": [3, 9]}, "feed": {"polarization": feed}}
    design_of(**keys)  # whose copper is sheets already
    with pytest.raises(InputError, match=words):
        design_of(**keys | {"element": keys["element"] | THICK})
