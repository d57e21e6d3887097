import html
import re

import numpy as np
import pytest

from ragen.results.tolerances import Sensitivity, ToleranceStudy
from ragen.views.plots.sheets import write_previews
from ragen.views.report import write_report
from tests.views.plots.antennas import failing, ring, with_outcome


def sections(antenna, folder):
    """The text of each, in the page's order."""
    write_report(antenna, folder)
    found = re.findall(r'<section id="(\w+)">(.*?)</section>', (folder / "report.html").read_text("utf-8"), re.S)
    return {name: html.unescape(re.sub(r"<[^>]*>", " ", body)) for name, body in found}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With previews, which spare each report its drawing."""
    folder = tmp_path_factory.mktemp("report")
    write_previews(ring()._antenna, folder)
    return folder


def test_verdict_and_warnings_come_first_and_the_design_file_last(folder):
    text = sections(ring()._antenna, folder)
    assert list(text) == ["verdict", "layout", "patterns", "band", "curves", "budget", "rules", "design"]
    assert re.search(r"Passes\.\s+All 7 design rules are kept", text["verdict"])
    assert ring().summary["warnings"]
    assert all(warning in text["verdict"] for warning in ring().summary["warnings"])
    assert "never been run in CST" in text["verdict"]
    assert "ring" in text["patterns"]
    assert ring().design.to_toml() in text["design"]


def test_failures_are_counted_and_quoted(folder):
    text = sections(failing()._antenna, folder)
    assert re.search(r"Fails\.\s+2 of 6 design rules are broken, and 1 of 2 requirements is missed", text["verdict"])
    assert all(failure in text["verdict"] for failure in failing().summary["failures"])
    assert re.search(r"Copper to edge\s+broken", text["rules"])


def test_what_does_not_apply_has_no_row_and_no_section(folder):
    text = sections(failing()._antenna, folder)  # of solid patches, at one frequency
    assert "band" not in text and "Band" not in text["verdict"] and "Only 9 GHz was analysed" in text["patterns"]
    assert "Gap within" not in text["rules"] and "nothing to measure: gap within an element" in text["rules"]


def test_tolerances_show_where_they_were_studied(folder):
    study = ToleranceStudy((Sensitivity("etch_um", 10, (-0.25, 0.5), (0.1, 0.3)),), np.arange(101.0), np.ones(101))
    text = sections(with_outcome(ring()._antenna, tolerances=study), folder)["tolerances"]
    assert re.search(r"Etch ±10 µm\s+−0.25\s+\+0.50\s+0.30", text)
    assert re.search(r"95 % of 101 boards reach\s+5.00 dBi", text)


def test_report_has_the_same_bytes_with_previews_or_without(folder, tmp_path):
    write_report(ring()._antenna, folder)
    write_report(ring()._antenna, tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["report.html"]
    assert (tmp_path / "report.html").read_bytes() == (folder / "report.html").read_bytes()
