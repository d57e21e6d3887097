import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import PROJECT

PAPER = PROJECT / "examples" / "dual_beam_x_band.toml"
FULL = Path("/dev/full")

pytestmark = pytest.mark.skipif(not FULL.exists(), reason="this system has no /dev/full")


def ragen_into(stdout, *arguments, stderr=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "ragen", *map(str, arguments)]
    environment = os.environ | {"PYTHONUNBUFFERED": ""} | environment
    return subprocess.run(command, cwd=PROJECT, env=environment, stdout=stdout, stderr=stderr, text=True)


def assert_explained(done):
    assert done.returncode == 2
    assert "error: The output could not be printed in full: No space left on device" in done.stderr
    assert "Traceback" not in done.stderr
    assert "Exception ignored" not in done.stderr


@pytest.mark.parametrize(
    "arguments", [["check", PAPER, "--json"], ["check", PAPER], ["cell", PAPER, "--sizes", "4,5"], ["--help"]]
)
def test_a_full_disk_gives_a_message_and_status_2(paper_result, arguments):
    with FULL.open("w") as full:
        assert_explained(ragen_into(full, *arguments))


@pytest.mark.parametrize("environment", [{"PYTHONUNBUFFERED": "1"}, {"PYTHONIOENCODING": "ascii"}])
def test_however_the_stream_is_set_up(environment):
    with FULL.open("w") as full:
        assert_explained(ragen_into(full, "--version", **environment))


@pytest.mark.parametrize("arguments", [["--version"], ["check", "absent.toml"], ["--no-such-flag"]])
def test_the_status_remains_where_no_message_can_be_printed(arguments):
    with FULL.open("w") as full:
        assert ragen_into(full, *arguments, stderr=full).returncode == 2


def test_a_closed_pipe_is_not_taken_for_a_failed_design():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as pipe:
        done = ragen_into(pipe, "--version")
    assert (done.returncode, done.stderr) == (2, "")
