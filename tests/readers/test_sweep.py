import re

import numpy as np
import pytest

from ragen.common.errors import InputError
from ragen.readers.sweeps.curves import Choices
from ragen.readers.sweeps.sweep import read_sweep
from ragen.readers.titles import LENGTH_MM
from tests.readers import horns
from tests.readers.sweeps import (
    DIALECTS,
    FREQUENCIES,
    SIZES,
    both,
    cst_block,
    cst_blocks,
    db,
    degrees,
    gamma,
    saved,
    table,
    touchstone,
    write_workbook,
)

PLAIN = both("L (mm),Phase (deg),Magnitude\n{s},{deg},{mag}")
VERSION_2 = "[Version] 2.0\n# GHz S RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21"


def assert_is_the_resonator(sweep, magnitudes=True, band=False):
    sizes_mm = sweep.size.values * LENGTH_MM[sweep.size.unit or "mm"]
    frequencies = FREQUENCIES if band else [9.0]
    assert sizes_mm == pytest.approx(np.repeat(SIZES, len(frequencies)))
    expected = gamma(sizes_mm, 9.0 if sweep.frequencies_ghz is None else sweep.frequencies_ghz)
    assert sweep.has_magnitude == magnitudes
    assert sweep.gamma[:, 0] == pytest.approx(expected if magnitudes else expected / abs(expected), abs=1e-6)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_every_dialect_gives_the_same_curve(tmp_path, dialect):
    text, magnitudes, band = DIALECTS[dialect]
    assert_is_the_resonator(read_sweep(saved(tmp_path, text)), magnitudes, band)


SAVED_AS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "code page": lambda text: text.encode("cp1252"),
    "windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old mac line ends": lambda text: text.replace("\n", "\r"),
    "no last line end": lambda text: text.rstrip("\n"),
    "empty rows and stray blanks": lambda text: text.replace("\n", " \n \n"),
    "capitals": lambda text: text.replace("µ", "u").upper(),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_how_a_file_was_saved_changes_nothing(tmp_path, way):
    for text, magnitudes, band in DIALECTS.values():
        path = saved(tmp_path, SAVED_AS[way](text), "мои файлы (2)/sweep.TXT")
        assert_is_the_resonator(read_sweep(path), magnitudes, band)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "   ").replace(".", ","),
        "".join('"' + line.replace(",", '","').replace(".", ",") + '"\n' for line in PLAIN.splitlines()),
        "sep=,\nSweep of 3 May,,\n,,\nInput,Results,\n" + PLAIN + ",,\nTotal,12,3\nChecked by eye\n",
        PLAIN.replace("-", "−").replace(",", " , ").replace("\n", ",\n"),
        PLAIN + PLAIN,
        re.sub(r"-([\d.]+)", r"(\1)", PLAIN),
        re.sub(r"-([\d.]+)", r"\1-", PLAIN),
        "Project,Dish,A\nThickness,1.6,mm\n" + PLAIN,
    ],
)
def test_spreadsheet_habits_change_nothing(tmp_path, text):
    assert_is_the_resonator(read_sweep(saved(tmp_path, text)))


@pytest.mark.parametrize(("separator", "decimal"), [(";", ","), (",", "."), ("\t", ",")])
def test_cst_blocks_may_have_other_separators(tmp_path, separator, decimal):
    text = cst_blocks().replace(".", decimal).replace("\t", separator)
    assert_is_the_resonator(read_sweep(saved(tmp_path, text)), magnitudes=False, band=True)


def test_a_table_may_lie_on_its_side(tmp_path):
    text = "\n".join(map(",".join, zip(*(line.split(",") for line in PLAIN.splitlines()), strict=True)))
    assert_is_the_resonator(read_sweep(saved(tmp_path, text + "\n")))


def test_merged_titles_give_each_pair_of_columns_its_frequency(tmp_path):
    head = "," + "".join(f"{f} GHz,," for f in FREQUENCIES) + "\nL (mm)," + "dB,Phase," * len(FREQUENCIES)
    text = table(head, lambda s, _: f"{s}," + "".join(f"{db(s, f)},{degrees(s, f)}," for f in FREQUENCIES))
    assert_is_the_resonator(read_sweep(saved(tmp_path, text)), band=True)


def test_magnitudes_come_from_their_own_file_and_negative_ones_are_db(tmp_path):
    magnitudes = saved(tmp_path, cst_blocks("Magnitude", db), "mag.txt")
    assert_is_the_resonator(read_sweep(saved(tmp_path, cst_blocks()), Choices(magnitude_file=magnitudes)), band=True)


def test_magnitudes_of_other_runs_are_refused(tmp_path):
    magnitudes = saved(tmp_path, cst_blocks("Magnitude", db, others="h=2; Mesh Pass=3"), "mag.txt")
    with pytest.raises(InputError, match=r"mag\.txt.*lacks the run at line 4"):
        read_sweep(saved(tmp_path, cst_blocks()), Choices(magnitude_file=magnitudes))


def test_a_stray_run_is_left_out_and_named(tmp_path):
    stray = cst_block(5.0, "SZmax(1),Zmax(1) (40) [Phase in Degrees]", lambda s, f: 77, "h=0.8; Mesh Pass=3")
    sweep = read_sweep(saved(tmp_path, stray + cst_blocks()))
    assert_is_the_resonator(sweep, magnitudes=False, band=True)
    assert "1 run with h = 0.8 left out" in sweep.remarks.warnings[0]


def test_higher_floquet_modes_are_left_out(tmp_path):
    text = cst_blocks(trace="SZmax(3),Zmax(3)", value=lambda s, f: 9 * s) + cst_blocks()
    assert_is_the_resonator(read_sweep(saved(tmp_path, text)), magnitudes=False, band=True)


def test_the_last_mesh_pass_counts(tmp_path):
    early = cst_blocks(value=lambda s, f: degrees(s, f) + 20, others="h=1.5; Mesh Pass=1")
    assert_is_the_resonator(read_sweep(saved(tmp_path, early + cst_blocks())), magnitudes=False, band=True)


TWO_FAMILIES = both("L,h,phase\n{s},1.5,{deg}") + both("\n{s},3,{mag}")
SQUARE = "a,b,phase\n" + "".join(f"{a},{b},{degrees((2 * a + b) / 3)}\n" for a in SIZES for b in SIZES)


@pytest.mark.parametrize(
    ("text", "message", "choices"),
    [
        (TWO_FAMILIES, r"h = 1.5 \(29 sizes\); h = 3 .*element.table.where", Choices(where={"H": 1.5})),
        (TWO_FAMILIES.replace(",h,", ",angle,"), "element.table.where", Choices(where={"angle": 1.5})),
        (SQUARE, r"any of a .*, b .*element.table.size", Choices(size="a", where={"b": "a"})),
        (both("L,w,phase\n{s},{m},{deg}"), r"any of L .*, w .*element.table.size", Choices(size="l")),
        (both("L,phase A,phase B\n{s},{um},{deg}"), '"phase A", "phase B".*table.phase', Choices(phase="Phase B")),
        (both("\n{s},{um},{deg},{mil}"), "column 2, column 3, column 4.*table.phase", Choices(size=1, phase=3)),
        (both("L,phase TE,phase TM\n{s},{um},{deg}"), "element.table.phase", Choices(phase="TM")),
    ],
    ids=["families", "an angle", "two sizes", "tied sizes", "two phases", "no titles", "unlike modes"],
)
def test_a_doubt_lists_the_candidates_and_the_key_that_settles_it(tmp_path, text, message, choices):
    path = saved(tmp_path, text)
    with pytest.raises(InputError, match=message):
        read_sweep(path)
    assert_is_the_resonator(read_sweep(path, choices), magnitudes=False)


def test_an_untitled_third_column_is_no_magnitude_unless_named(tmp_path):
    path = saved(tmp_path, table("", lambda s, f: f"{s},{degrees(s)},{abs(gamma(s))}", SIZES))
    assert_is_the_resonator(read_sweep(path), magnitudes=False)
    assert_is_the_resonator(read_sweep(path, Choices(magnitude=3)))


def test_empty_cells_are_left_out_with_their_lines(tmp_path):
    sweep = read_sweep(saved(tmp_path, PLAIN + "12,#N/A,1\n13,,1\n14,NaN,1\n"))
    assert_is_the_resonator(sweep)
    assert "lines 31, 32, 33" in sweep.remarks.warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "5.0,10,1\n", r"line 31: gives another reflection than line \d+"),
        (PLAIN + "12,about 5,1\n13,0,1\n", 'line 31: "about 5" is not a number'),
        (PLAIN.replace("\n", "\nca. 3,170,1\n", 1), 'line 2: "ca. 3" is not a number'),
        (PLAIN.replace("\n", "\n~3,170,1\n~3.5,?,1\n", 1), 'line 2: "~3" is not a number'),
        (PLAIN + '12,"1,234",1\n', "line 31.*thousands or decimals"),
        (PLAIN.replace(".", ","), "line 2: has 6 values.*semicolons"),
        (PLAIN[:-12], "line 30: the file stops"),
        (DIALECTS["hfss wide"][0].rsplit("\n", 9)[0][:-14], "line 2: the file stops"),
        (PLAIN + "12.5,10.1", "line 31: the file stops"),
        (cst_blocks().rsplit("\n", 3)[0] + "\n", "line 346: the last run stops after 7 of 9"),
        (cst_blocks() + "#Parameters = {L=1", "line 349"),
        (cst_blocks("Magnitude", db), "holds no phase"),
        (both("L,S11\n{s},{mag}"), "holds no phase"),
        (touchstone(5), "single run"),
        (horns.ffd(), "feed's pattern"),
        (horns.gain_table(), "feed pattern"),
        ("L,phase\n", "line 1: found no rows"),
        ("", "empty"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04 broken", "workbook"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_faulty_file_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"sweep\.txt.*{message}"):
        read_sweep(saved(tmp_path, text))


def test_a_key_may_not_contradict_the_file(tmp_path):
    with pytest.raises(InputError, match=r'in mm, but element.table.size_unit = "um"'):
        read_sweep(saved(tmp_path, PLAIN), Choices(size_unit="um"))


ROWS = [[], [None, "L (mm)", "Phase (deg)"], *([None, float(s), float(degrees(s))] for s in SIZES)]


def test_a_workbook_gives_its_only_table(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", {"Notes": [["Made on", 2024]], "Data": ROWS})
    assert_is_the_resonator(read_sweep(path), magnitudes=False)


def test_a_workbook_with_two_tables_needs_the_sheet(tmp_path):
    path = write_workbook(tmp_path / "a.xlsx", {"Old": [[1, 2], [3, 4]], "New": ROWS})
    with pytest.raises(InputError, match=r'"Old", "New".*sheet'):
        read_sweep(path)
    assert_is_the_resonator(read_sweep(path, Choices(sheet="new")), magnitudes=False)


@pytest.mark.parametrize(
    ("name", "comments", "form"),
    [
        ("run{run}.s1p", "! Parameters = {{h=1.5; L={size}}}", "MA"),
        ("Design_DV{run}.S1P", "! Variables:\n!   $h = 1.5mm\n!   L = {size}mm", "RI"),
        ("patch_9GHz_L={size}mm.s1p", "", "DB"),
        ("L_{size}/result.s1p", "", "MA"),
        ("{with_p}.s1p", "", "MA"),
    ],
)
def test_a_touchstone_folder_takes_sizes_from_comments_or_names(tmp_path, name, comments, form):
    for run, size in enumerate(SIZES[::-1]):
        named = {"run": run, "size": size, "with_p": str(size).replace(".", "p")}
        saved(tmp_path, touchstone(size, comments.format(**named), form), name.format(**named))
    assert_is_the_resonator(read_sweep(tmp_path), band=True)


def test_run_numbers_are_no_sizes_without_a_side_table(tmp_path):
    for run, size in enumerate(SIZES, 1):
        saved(tmp_path, touchstone(size), f"task-run-{run:04}.s1p")
    with pytest.raises(InputError, match="neither the comments nor the names"):
        read_sweep(tmp_path)
    saved(tmp_path, " 3D Run ID,L\n" + "".join(f"{run},{size}\n" for run, size in enumerate(SIZES, 1)), "runs.csv")
    assert_is_the_resonator(read_sweep(tmp_path), band=True)


@pytest.mark.parametrize(
    ("suffix", "head", "record"),
    [
        ("s2p", "# GHz S RI", "{f} 1 0 {g} 0 0 -1 0"),
        ("ts", f"{VERSION_2}\n[Reference]\n377 377\n[Network Data]", "{f} 1 0 0 0 {g} -1 0"),
        ("s3p", "# GHz S RI", "{f} 1 0 0 0 0 0\n{g} -1 0 0 0 ! a comment\n0 0 0 0 0 1"),
    ],
)
def test_touchstone_entries_are_in_the_order_of_their_version(tmp_path, suffix, head, record):
    def row(size, f):
        return record.format(f=f, g=f"{gamma(size, f).real} {gamma(size, f).imag}")

    for size in SIZES:
        saved(tmp_path, table(head, row, [size], FREQUENCIES), f"L={size}.{suffix}")
    assert_is_the_resonator(read_sweep(tmp_path, Choices(phase="S21")), band=True)


def test_a_touchstone_record_cut_short_names_its_line(tmp_path):
    with pytest.raises(InputError, match=r"a\.s1p: line 12: each frequency of 1 ports takes 3 numbers"):
        read_sweep(saved(tmp_path, touchstone(5) + "11000 0.5\n", "a.s1p"))


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(251_000_000)
    with pytest.raises(InputError, match="251 MB, and the limit is 250 MB"):
        read_sweep(path)
