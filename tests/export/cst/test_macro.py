import re

import pytest

from tests.export.cst.basic import MacroError
from tests.export.cst.cases import CHANGES, OBLONG, Case
from tests.export.cst.history import api, blocks, calls

PROJECT = """
Sub Prepare
End Sub
Function GetProjectPath(kind)
    GetProjectPath = "{folder}"
End Function
Function InputBox(prompt)
    InputBox = "{answer}"
End Function
"""


@pytest.mark.parametrize("name", CHANGES)
def test_every_call_is_known_and_every_caption_unique(case, name):
    for history in case(name).histories.values():
        assert len(list(calls(history))) > 100
        captions = [caption for caption, _ in blocks(history)]
        assert len(set(captions)) == len(captions)


@pytest.mark.parametrize("name", CHANGES)
def test_files_are_ascii_with_crlf_and_within_the_known_sizes(case, name):
    for path in case(name).folder.glob("*.mcr"):
        text = path.read_bytes().decode("ascii")
        assert re.fullmatch(r"(?:[ -~]{0,999}\r\n)+", text)
        assert max(map(len, text.split("End Sub"))) < 50_000
        assert str(case(name).folder) not in text
    for history in case(name).histories.values():
        assert max(len(code) for _, code in blocks(history)) < 50_000


@pytest.mark.parametrize("line", ["Brick.Colour", 'Brick.Xrange "1"', 'Boundary.Xmin "free"', "Kill x", "With Brick"])
def test_the_check_of_calls_refuses_a_wrong_one(line):
    with pytest.raises(AssertionError):
        list(calls(f"'@ block\n{line}\n"))


def test_the_interpreter_has_a_decimal_comma(basic):
    assert basic.run('Sub Main\nAddToHistory "half", CStr(0.5)\nEnd Sub\n') == "'@ half\n0,5"


def test_the_export_macro_calls_known_methods(case):
    used = re.findall(r"\b(ResultTree|FloquetPort|rgCurve|rgEE)\.(\w+)", case("bare").macro("cell_export"))
    owners = {"rgCurve": "Result1DComplex", "rgEE": "Result1DComplex"}
    assert len(used) > 10
    assert all((owners.get(owner, owner).lower(), method.lower()) in api() for owner, method in used)


def test_a_step_that_cst_refuses_stops_the_macro(case, basic):
    refusing = case("bare").macro("cell").replace("If AddToHistory(", "If Refuse(")
    stub = "Sub Prepare\nEnd Sub\nFunction Refuse(caption, code) As Boolean\nEnd Function\n"
    with pytest.raises(MacroError, match="CST refused the step: define units"):
        basic.run(refusing, after=stub)


@pytest.mark.parametrize(
    "name",
    [
        'a"\r\nEnd Sub\nSub Main\nKill "x',
        "ends in _",
        "آنتن بازتابی\u2028\x85\x7f\x00",
        "📡" * 200,
        "{{ 1 }} <rgText>\n'@ x",
    ],
    ids=["quotes and line breaks", "continuation", "Persian", "long", "template"],
)
def test_a_name_changes_one_comment_and_nothing_else(case, basic, tmp_path, name):
    plain = case("bare")
    named = Case(plain.design.replace(name=name), tmp_path, basic)
    for macro in "antenna", "cell", "cell_export":
        before, after = plain.macro(macro).splitlines(), named.macro(macro).splitlines()
        assert before[:1] + before[2:] == after[:1] + after[2:]
        assert re.fullmatch(r"' [ -~]{1,990}\"", after[1])
    assert named.histories == plain.histories


def test_an_imported_file_is_sought_beside_the_project_and_then_asked_for(case, basic, tmp_path):
    macro, folder = case("imported").macro("antenna"), case("imported").folder
    line = f'.FileName "{folder / "antenna_copper.dxf"}"'
    assert line in basic.run(macro, after=PROJECT.format(folder=folder, answer=""))
    pasted = f'""{folder / "antenna_copper.dxf"}""'  # Windows' "Copy as path" adds quotes
    assert line in basic.run(macro, after=PROJECT.format(folder=tmp_path, answer=pasted))
    for answer in "", tmp_path / "other.dxf":
        with pytest.raises(MacroError, match="Nothing was built"):
            basic.run(macro, after=PROJECT.format(folder=tmp_path, answer=answer))


def test_the_same_design_gives_the_same_bytes(paper_design, tmp_path_factory):
    design = paper_design.replace(aperture=OBLONG, band_points=3, cst={"feed": "source", "dxf_above": 0})
    folders = [Case(design, tmp_path_factory.mktemp("again")).folder for _ in range(2)]
    first, second = ({path.name: path.read_bytes() for path in folder.iterdir()} for folder in folders)
    assert first == second
    assert set(first) == {"antenna.mcr", "cell.mcr", "cell_export.mcr", "antenna_copper.dxf", "antenna_feed.ffs"}
