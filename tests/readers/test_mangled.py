"""Whatever is done to a file, reading it ends in a finite result or in an error that names the file."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import ragen
from ragen.cell.measured.table import measured_table
from ragen.common.errors import InputError
from ragen.feed.measured import measured_pattern
from ragen.readers.patterns.pattern import read_pattern
from ragen.readers.sweeps.sweep import read_sweep
from ragen.readers.titles import LENGTH_MM
from ragen.studies.inspection import inspect_feed, inspect_sweep
from tests.readers import horns
from tests.readers.sweeps import DIALECTS, SIZES, degrees, gamma, saved, touchstone, write_workbook

JUNK = [
    "",
    " ",
    "\n",
    ",",
    ";",
    "\t",
    '"',
    "#",
    "!",
    "=",
    "[",
    "(",
    "-",
    ".",
    "e",
    "0",
    "-1",
    "7",
    "nan",
    "inf",
    "-inf",
]
JUNK += ["1e999", "1e17", "1e-300", "99999999999", "mm", "°", "²", "٣", "\0", "phase", "theta", "Frequency", "Theta=3"]
SWEEPS = [text for text, _, _ in DIALECTS.values()] + [touchstone(5, "! Parameters = {L=5}")]
PATTERNS = [*horns.COMPLEX_DIALECTS.values(), horns.gain_table(), horns.planes(), horns.planes("")]

quick = settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])


def mangled(text, random):
    """A few edits, many of them near the top, where the titles are."""
    for _ in range(random.randint(1, 3)):
        pieces = re.split(random.choice(["(\n)", r"([\s,;=])", r"(\W)"]), text)
        at = random.randrange(min(len(pieces), random.choice([12, 80, len(pieces)])))
        edit = random.randrange(7)
        if edit == 0:
            del pieces[at:]
        elif edit == 1:
            del pieces[at : at + random.choice([1, 2, 40])]
        elif edit == 2:
            pieces.insert(at, random.choice(JUNK + pieces[:30]))
        elif edit == 3:
            pieces = [random.choice(JUNK) if piece == pieces[at] else piece for piece in pieces]
        elif edit == 4:
            pieces[at:at] = pieces[at : at + random.choice([2, 100])]
        else:
            pieces[at] = random.choice(JUNK)
        text = "".join(pieces)
    return text


def outcome(path, read):
    """None for a clear error. NumPy's warnings would reach the user's screen, so they count as failures."""
    try:
        with warnings.catch_warnings(action="error"):
            return read()
    except InputError as error:
        assert path.name in str(error)
        return None


def check_sweep(design, path):
    outcome(path, lambda: inspect_sweep(path, read_sweep(path), None))
    element = {"kind": "square-patch", "table": {"file": path, "size_unit": "mm"}}
    table = outcome(path, lambda: measured_table(design.replace(element=element)))
    assert table is None or (np.isfinite(table.gamma).all() and np.all(np.diff(table.sizes_mm) > 0))


def check_pattern(design, path):
    outcome(path, lambda: inspect_feed(read_pattern(path), None))
    pattern = outcome(path, lambda: measured_pattern(design.replace(feed={"q": None, "file": path})))
    assert pattern is None or np.isfinite(pattern.field(8.7, np.linspace(0, 1, 9), np.linspace(0, 6, 9))).all()


@quick
@given(which=st.integers(0, len(SWEEPS) - 1), random=st.randoms(use_true_random=True))
def test_a_mangled_sweep(paper_design, tmp_path, which, random):
    check_sweep(paper_design, saved(tmp_path, mangled(SWEEPS[which], random)))


# Where the last column has short numbers, 8.7 cut from 8.75 cannot be told from a whole row.
@quick
@given(dialect=st.sampled_from([name for name in DIALECTS if "phase first" not in name]), share=st.floats(0.2, 1))
def test_a_sweep_cut_off_in_a_long_number_never_gives_a_wrong_phase(tmp_path, dialect, share):
    text = DIALECTS[dialect][0]
    path = saved(tmp_path, text[: int(share * len(text))])
    if sweep := outcome(path, lambda: read_sweep(path)):
        sizes_mm = sweep.size.values * LENGTH_MM[sweep.size.unit or "mm"]
        expected = gamma(sizes_mm, 9.0 if sweep.frequencies_ghz is None else sweep.frequencies_ghz)
        assert np.angle(sweep.gamma[:, 0] / expected, deg=True) == pytest.approx(0, abs=0.1)


@settings(quick, max_examples=60)
@given(which=st.integers(0, len(PATTERNS) - 1), random=st.randoms(use_true_random=True))
def test_a_mangled_pattern(paper_design, tmp_path, which, random):
    check_pattern(paper_design, saved(tmp_path, mangled(PATTERNS[which], random)))


@settings(quick, max_examples=100)
@given(random=st.randoms(use_true_random=True))
def test_a_mangled_design(paper_design, tmp_path, random):
    path = saved(tmp_path, mangled(paper_design.to_toml(), random), "design.toml")
    design = outcome(path, lambda: ragen.load(path))
    assert design is None or design.frequency_ghz > 0


@settings(quick, max_examples=50)
@given(data=st.binary(max_size=200))
def test_any_bytes(paper_design, tmp_path, data):
    check_sweep(paper_design, saved(tmp_path, data))
    check_pattern(paper_design, saved(tmp_path, data))


@pytest.mark.parametrize("share", [0.02, 0.3, 0.6, 0.9])
def test_a_damaged_workbook(paper_design, tmp_path, share):
    path = write_workbook(tmp_path / "a.xlsx", {"Data": [[float(size), float(degrees(size))] for size in SIZES]})
    data, at = path.read_bytes(), int(share * path.stat().st_size)
    for damaged in (data[:at], data[:at] + bytes(20) + data[at + 20 :]):
        check_sweep(paper_design, saved(tmp_path, damaged, "a.xlsx"))
