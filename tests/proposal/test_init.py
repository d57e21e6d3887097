"""`ragen init` with options, and then a build of the file that it wrote. benchmarks/starter.py has the whole range."""

import pytest

import ragen
from tests.cli.run import ragen_here


@pytest.fixture
def file(tmp_path):
    return tmp_path / "design.toml"


def started(capsys, file, options):
    """What init printed, and the figures of a build, which must be sound."""
    status, output, errors = ragen_here(capsys, "init", file, *options.split())
    assert status == 0
    assert "warning" not in errors
    figures = ragen.build(ragen.load(file)).summary
    assert figures["passed"]
    assert list(figures["warnings"]) == []
    assert figures["sizing"]["phase_span_deg"] >= 330
    assert f"{figures['beams'][0]['gain_dbi']:.2f} dBi" in output
    return output, figures


def test_a_ka_band_antenna_has_its_gain_and_a_horn_that_is_out_of_the_beam(capsys, file):
    output, figures = started(capsys, file, "--frequency 28 --gain 33")
    assert figures["beams"][0]["gain_dbi"] == pytest.approx(33, abs=0.5)
    assert figures["budget"]["shadow_db"] == pytest.approx(0, abs=0.01)
    assert "WR-28" in output
    assert "note:" not in output
    design = ragen.load(file)
    height = design.feed.position_mm[2] / design.aperture.diameter_mm
    assert height == pytest.approx(figures["feed"]["best_f_over_d"], rel=0.05)


@pytest.mark.slow
def test_a_finer_process_is_named_in_the_file_and_on_the_terminal(capsys, file):
    output, figures = started(capsys, file, "--frequency 94 --gain 35 --element hex-rings")
    assert figures["beams"][0]["gain_dbi"] == pytest.approx(35, abs=0.5)
    design = ragen.load(file)
    assert design.element.kind == "hex-rings"
    assert design.fabrication.min_gap_mm < 0.15
    comments = " ".join(line[2:] for line in file.read_text(encoding="utf-8").splitlines() if line.startswith("# "))
    for told in (output, comments):
        assert f"min_gap_mm are relaxed to {design.fabrication.min_gap_mm:g}" in told


@pytest.mark.slow
def test_with_no_size_one_is_chosen_and_said_and_the_band_holds(capsys, file):
    output, figures = started(capsys, file, "--frequency 2.4 --band 2.35,2.5")
    assert f"No size was given, so the aperture is {ragen.load(file).aperture.diameter_mm:g} mm" in output
    assert "panel_mm" in output
    assert [figures["band"][end]["frequency_ghz"] for end in (0, -1)] == [2.35, 2.5]
    assert min(at["beams"][0]["gain_dbi"] for at in figures["band"]) > figures["beams"][0]["gain_dbi"] - 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--frequency 2400", "If that is in MHz, give --frequency 2.4."),
        ("--frequency 28e9", "If that is in Hz, give --frequency 28."),
        ("--frequency nan", "Give it in GHz"),
        ("--frequency 10 --gain 8", "a horn alone"),
        ("--frequency 10 --gain 1000", "Give it in dBi"),
        ("--frequency 10 --diameter 0.3", "in millimetres"),
        ("--frequency 10 --gain 30 --diameter 300", "Keep one"),
        ("--band 9,11", "--band needs the design frequency"),
        ("--frequency 10 --band 11,12", "hold --frequency 10"),
        ("--frequency 10 --band 9", "two frequencies"),
        ("--frequency 10 --band 5,15", "wider than one horn"),
        ("--frequency 10 --element split-ring", "split-ring is not one that init can search"),
        ("--frequency 10 --element blob", "blob is not known"),
        ("--frequency 170 --element double-ring", "min_gap_mm below 0.05 mm"),
    ],
)
def test_what_cannot_be_designed_is_explained_and_leaves_no_file(capsys, file, options, words):
    status, _, errors = ragen_here(capsys, "init", file, *options.split())
    assert status == 2
    assert words in errors
    assert not list(file.parent.iterdir())


def test_a_file_is_kept_and_no_search_is_begun_for_it(capsys, file):
    file.write_text("mine")
    status, _, errors = ragen_here(capsys, "init", file, "--frequency", 10)
    assert (status, file.read_text()) == (2, "mine")
    assert "exists already" in errors
    assert "Searching" not in errors
