import os

import pytest

from ragen.common.progress import silent
from ragen.delivery import picture_process as artist
from ragen.delivery.output_folder import write_outputs

KINDS = ["report"]

pytestmark = pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="one core has no helper")


def report(result, folder, helper, progress=silent):
    write_outputs(result._antenna, [*KINDS, "cst"], folder, False, progress, helper)
    return (folder / "report.html").read_bytes()


def test_the_helper_draws_what_this_process_draws_when_the_helper_fails(paper_result, tmp_path, monkeypatch):
    with artist.helper_for(KINDS) as helper:
        helper.kill()
        drawn_here = report(paper_result, tmp_path / "here", helper)
    monkeypatch.delattr(artist, "draw")
    with artist.helper_for(KINDS) as helper:
        assert report(paper_result, tmp_path / "apart", helper) == drawn_here


def test_an_interruption_stops_the_helper_and_leaves_nothing(paper_result, tmp_path):
    def interrupt(*step):
        raise KeyboardInterrupt

    with artist.helper_for(KINDS) as helper:
        with pytest.raises(KeyboardInterrupt):
            report(paper_result, tmp_path / "out", helper, interrupt)
        assert helper.poll() is not None
    assert not list(tmp_path.iterdir())


def test_a_helper_whose_build_has_gone_ends_by_itself():
    with artist.helper_for(KINDS) as helper:
        helper.stdin.close()
        assert helper.wait(timeout=120) != 0
