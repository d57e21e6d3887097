import re

import pytest

from ragen.common.errors import InputError
from ragen.design.toml_file import encoding_warnings, read_toml
from tests.readers.sweeps import saved

TEXT = 'name = "{}"  # 18 µm\nfrequency_ghz = 9.5\n[feed]\nfile = "data/horn.ffs"\n'


def keys(name="a"):
    return {"name": name, "frequency_ghz": 9.5, "feed": {"file": "data/horn.ffs"}}


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("آنتن", "utf-8-sig"),
        ("天线", "utf-16"),
        ("a", "utf-16-be"),
        ("a", "utf-32"),
        ("Größe für Ångström", "cp1252"),
        ("Антенная решётка", "cp1251"),
        ("آنتن بازتابي", "cp1256"),
        ("反射阵天线", "gbk"),
        ("リフレクトアレー表", "cp932"),
        ("반사 배열", "cp949"),
    ],
)
def test_any_encoding_gives_the_same_keys(tmp_path, name, encoding):
    text = TEXT.format(name).replace("\n", "\r\n")
    assert read_toml(saved(tmp_path, text.encode(encoding, errors="ignore"))) == keys(name)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("\n", "\r"),
        ("frequency_ghz", "Frequency_GHz"),
        ("[feed]", " [ Feed ] "),
        (" = ", "\u00a0=\u00a0"),
        ("9.5", "９.５"),
        ("9.5", "۹.۵"),
        ('"data/horn.ffs"', r"'data\horn.ffs'"),
        ('"data/horn.ffs"', r'"data\\horn.ffs"'),
    ],
)
def test_typing_habits_give_the_same_keys(tmp_path, clean, typed):
    assert read_toml(saved(tmp_path, TEXT.format("a").replace(clean, typed))) == keys()


def test_a_guessed_code_page_is_told_only_where_a_value_depends_on_it(tmp_path):
    assert encoding_warnings(saved(tmp_path, TEXT.format("a"), encoding="cp1252")) == ()
    assert (
        '"Größe" in the code page cp1252'
        in encoding_warnings(saved(tmp_path, TEXT.format("Größe"), encoding="cp1252"))[0]
    )


def test_text_and_a_sweeps_own_names_stay_as_typed(tmp_path):
    text = 'name = "Ａ\u00a0−1"\n[element.table]\nwhere = { H = 1, h = 2 }'
    assert read_toml(saved(tmp_path, text)) == {"name": "Ａ\u00a0−1", "element": {"table": {"where": {"H": 1, "h": 2}}}}


@pytest.mark.parametrize(
    ("typed", "fix"),
    [
        (r'file = "C:\Users\me\horn.ffs"', r"file = 'C:\Users\me\horn.ffs'"),
        (r'file = "C:\temp\new.ffs"', r"file = 'C:\temp\new.ffs'"),
        (r'table = { file = "data\run.csv" }', r"file = 'data\run.csv'"),
        (r"file = C:\horn.ffs", r"file = 'C:\horn.ffs'"),
        ("thickness_mm = 1,524  # RO4003C", "thickness_mm = 1.524"),
        ("band_ghz = [8,5; 11]", "band_ghz = [8.5, 11]"),
        ("band_ghz = 8.5, 11", "band_ghz = [8.5, 11]"),
        ("gap_mm = .15", "gap_mm = 0.15"),
        ("period_mm = 12 mm", "period_mm = 12"),
        ("period_mm: 12", "period_mm = 12"),
        ("method = split", 'method = "split"'),
        ("method = “split”", 'method = "split"'),
        ("conjugate = True", "conjugate = true"),
    ],
)
def test_a_slip_is_answered_with_a_line_that_works(tmp_path, typed, fix):
    with pytest.raises(InputError, match=rf"(?s)design\.toml: line 2: .*{re.escape(fix)}"):
        read_toml(saved(tmp_path, f"format = 1\n{typed}\n", "design.toml"))
    assert len(read_toml(saved(tmp_path, fix))) == 1


def test_a_key_in_two_cases_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"feed\.q is given twice"):
        read_toml(saved(tmp_path, "[feed]\nq = 5\nQ = 6"))
