import os
import time

import numpy as np
import pytest

import ragen
from ragen.common import workers
from ragen.common.progress import silent
from ragen.delivery import pictures as artist
from ragen.delivery.helper import sharing_with
from ragen.delivery.output_folder import write_outputs

KINDS = ["report"]

pytestmark = pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="one core has no helper")


def report(result, folder, helper, progress=silent):
    write_outputs(result._antenna, [*KINDS, "cst"], folder, False, progress, helper)
    return (folder / "report.html").read_bytes()


def test_the_helper_draws_what_this_process_draws_when_the_helper_fails(paper_result, tmp_path, monkeypatch):
    with artist.started_helper() as helper:
        helper.process.kill()
        drawn_here = report(paper_result, tmp_path / "here", helper)
    monkeypatch.delattr(artist, "draw")
    with artist.started_helper() as helper:
        assert report(paper_result, tmp_path / "apart", helper) == drawn_here


def test_an_interruption_stops_the_helper_and_leaves_nothing(paper_result, tmp_path):
    def interrupt(*step):
        raise KeyboardInterrupt

    with artist.started_helper() as helper:
        with pytest.raises(KeyboardInterrupt):
            report(paper_result, tmp_path / "out", helper, interrupt)
        assert helper.process.poll() is not None
    assert not list(tmp_path.iterdir())


def test_a_helper_whose_build_has_gone_ends_by_itself():
    with artist.started_helper() as helper:
        helper.process.stdin.close()
        assert helper.process.wait(timeout=120) != 0


def run(task, arguments, executor):
    return workers.run(task, arguments, executor, lambda _: None)


def test_the_helper_solves_what_this_process_solves(paper_design):
    with artist.started_helper() as helper, sharing_with(helper) as executor:
        shared = ragen.reflection(paper_design, 3.0, theta_deg=20, executor=executor)
        assert run(print, [("noise",)], executor) == [None]
        assert run(os.getpid, [()], executor) == [helper.process.pid] or os.name == "nt"  # a launcher stands between
    assert np.array_equal(shared, ragen.reflection(paper_design, 3.0, theta_deg=20))


def test_what_the_helper_cannot_do_is_done_here():
    with artist.started_helper() as helper, sharing_with(helper) as executor:
        assert run(lambda: os.getpid(), [()] * 3, executor) == [os.getpid()] * 3
    with artist.started_helper() as helper, sharing_with(helper) as executor, pytest.raises(ValueError, match="seven"):
        run(int, [("seven",)], executor)


def test_an_interruption_does_not_wait_for_the_helpers_task():
    def interrupt():
        with sharing_with(helper) as executor:
            executor.submit(time.sleep, 0)
            raise KeyboardInterrupt

    with artist.started_helper() as helper:
        with pytest.raises(KeyboardInterrupt):
            interrupt()
        assert helper.process.wait(timeout=120) != 0
