"""The script, as a user runs it."""

import shutil
import sys

import numpy as np
import pytest

from tests.cli.run import python_apart
from tests.export.openems.models import Written, tiny


def run(written, *arguments, **environment):
    done = python_apart(written.folder / "run.py", *arguments, cwd=written.folder.parent, PYTHONPATH="", **environment)
    return done.returncode, done.stderr.decode()


@pytest.fixture
def written(tmp_path):
    return Written(tiny(), tmp_path / "two words")


def test_a_missing_program_is_explained(written, tmp_path):
    for arguments in ((), ("--openems", tmp_path / "none"), ("--openems", tmp_path)):
        status, errors = run(written, *arguments, PATH=str(tmp_path))
        assert (status, errors.startswith("error: openEMS was not found")) == (2, True)
    assert not (written.folder / "results").exists()


def test_a_program_that_fails_leaves_its_log_and_no_results(written):
    status, errors = run(written, "--openems", sys.executable)  # which cannot read XML
    assert (status, "openems.log" in errors) == (2, True)
    assert "SyntaxError" in (written.folder / "results" / "openems.log").read_text()
    assert "no finished run" in run(written, "--reuse")[1]


def test_results_are_never_overwritten(written):
    (written.folder / "results").mkdir()
    (written.folder / "results" / "pattern.csv").write_text("mine")
    assert "holds results already" in run(written, "--openems", sys.executable)[1]
    assert (written.folder / "results" / "pattern.csv").read_text() == "mine"


@pytest.mark.skipif(not shutil.which("openEMS"), reason="openEMS is not installed")
def test_openems_finds_the_beam_and_the_gain_that_ragen_does(written, tmp_path):
    assert run(written, "--threads", 1, "--phi", *range(0, 180, 5)) == (0, "")
    pattern, port = (
        np.genfromtxt(written.folder / "results" / name, delimiter=",", names=True)
        for name in ("pattern.csv", "s11.csv")
    )
    written.result.write(tmp_path / "ours", only="pattern")
    assert (
        pattern.dtype.names == np.genfromtxt(tmp_path / "ours" / "pattern.csv", delimiter=",", names=True).dtype.names
    )

    # Array theory has no horn in the way, nor its direct wave; a mirrored axis would move φ by 90°.
    peak, (beam,) = pattern[pattern["gain_dbi"].argmax()], written.result.summary["beams"]
    assert peak["theta_deg"] == pytest.approx(beam["theta_deg"], abs=5)
    assert peak["phi_deg"] == pytest.approx(beam["phi_deg"], abs=15)
    # The horn takes 1.7 dB, so the gain is the full wave's. The mesh has only 12 steps to a wavelength.
    (whole,) = tiny(full_wave={}).summary["full_wave"]["beams"]
    assert peak["co_dbi"] == pytest.approx(whole["co_polar_dbi"], abs=1.5)
    assert peak["cross_dbi"] < peak["co_dbi"] - 10
    assert port["efficiency"] == pytest.approx(1, abs=0.03)  # nothing in it has loss
    assert port["s11_db"] < -6
