import errno
import json
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from ragen import OutputError
from ragen.export.folder import MANIFEST, output_file, output_folder

FIRST = {"summary.json": "1", "layout.dxf": "1", "gerber/layout.gtl": "1", "tiles/tile_01.dxf": "1"}
SECOND = {"summary.json": "2", "gerber/layout.gtl": "2", "workshop/rim.dxf": "2"}
MOVES = len(FIRST) + len(SECOND) + 2  # and the two manifests

KILLED_BUILD = """
import itertools, os, sys
from ragen.export.folder import output_folder
replace, moves = os.replace, itertools.count()
os.replace = lambda *paths: os._exit(9) if next(moves) == int(sys.argv[2]) else replace(*paths)
with output_folder(sys.argv[1]) as staging:
    for name in "summary.json", "layout.dxf":
        (staging / name).write_text("killed")
"""


def put(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def build(folder, files):
    with output_folder(folder) as staging:
        put(staging, files)


def everything(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_text() for path in folder.rglob("*")}


def files(folder):
    return {name: text for name, text in everything(folder).items() if text and not name.startswith(".")}


def fail_moves(monkeypatch, failure):
    """`failure(number, source)` gives the error of a move, if any."""
    replace, moves = os.replace, iter(range(1000))

    def failing(source, target):
        if error := failure(next(moves), Path(source)):
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)


@pytest.fixture
def built(tmp_path):
    build(tmp_path / "out", FIRST)
    return tmp_path / "out"


def test_a_rebuild_leaves_no_stale_file_or_folder_of_ours(built):
    build(built, SECOND)
    assert files(built) == SECOND
    assert {path.name for path in built.iterdir()} == {"summary.json", "gerber", "workshop", MANIFEST}


def test_a_rebuild_keeps_the_users_files(built):
    put(built, theirs := {"design.toml": "mine", "tiles/quote.txt": "mine", "gerber/other.gtl": "mine"})
    build(built, SECOND)
    assert files(built) == SECOND | theirs


@pytest.mark.parametrize(
    ("name", "words"),
    [("summary.json", "has been changed"), ("layout.dxf", "has been changed"), ("workshop/rim.dxf", "not written by")],
)
def test_the_users_work_is_never_replaced_or_removed(built, name, words):
    put(built, {name: "mine"})
    before = everything(built)
    with pytest.raises(OutputError, match=f"{Path(name).name} .*{words}"):
        build(built, SECOND)
    assert everything(built) == before
    (built / name).unlink()
    build(built, SECOND)
    assert files(built) == SECOND


def test_a_users_file_where_a_folder_belongs_is_kept(built):
    put(built, {"workshop": "mine"})
    before = everything(built)
    with pytest.raises(OutputError, match="workshop"):
        build(built, SECOND)
    assert everything(built) == before


@pytest.mark.parametrize("damage", ["", "[]", '{"sha256": 3}', '{"sha256": [[1, 2]]}'])
def test_without_a_manifest_only_identical_files_count_as_ours(built, damage):
    (built / MANIFEST).write_text(damage)
    with pytest.raises(OutputError, match="not written by ragen"):
        build(built, SECOND)
    build(built, FIRST)
    build(built, SECOND)
    assert files(built) == SECOND


def test_a_manifest_has_no_say_outside_its_folder(built):
    put(built.parent, {"beside.txt": "1"})
    manifest = json.loads((built / MANIFEST).read_text())
    for name in "../beside.txt", str(built.parent / "beside.txt"):
        manifest["sha256"][name] = manifest["sha256"]["layout.dxf"]
    (built / MANIFEST).write_text(json.dumps(manifest))
    build(built, SECOND)
    assert (built.parent / "beside.txt").exists()


@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_a_failure_while_writing_changes_nothing(built, error):
    before = everything(built.parent)
    for folder in built, built.parent / "new" / "deeper":
        with pytest.raises(error), output_folder(folder) as staging:
            put(staging, SECOND)
            raise error
    assert everything(built.parent) == before


@pytest.mark.parametrize("move", range(MOVES))
def test_ctrl_c_at_any_move_brings_the_previous_build_back(built, monkeypatch, move):
    before = everything(built)
    fail_moves(monkeypatch, lambda number, _: number == move and KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        build(built, SECOND)
    assert everything(built) == before


@pytest.mark.parametrize("move", range(8))
def test_a_killed_build_mixes_nothing_and_the_next_one_clears_up(built, monkeypatch, move):
    monkeypatch.setattr("time.sleep", lambda _: None)
    assert subprocess.run([sys.executable, "-c", KILLED_BUILD, built, str(move)], check=False).returncode == 9
    assert len(set(files(built).values())) <= 1
    build(built, SECOND)
    assert files(built) == SECOND
    assert [path.name for path in built.glob(".*")] == [MANIFEST]


def test_a_file_held_open_on_windows_is_named(built, monkeypatch):
    held = PermissionError(errno.EACCES, "used by another process", str(built / "summary.json"))
    held.winerror = 32
    before = everything(built)
    fail_moves(monkeypatch, lambda _, source: source == built / "summary.json" and held)
    with pytest.raises(OutputError, match=r"summary\.json is open in another program"):
        build(built, SECOND)
    assert everything(built) == before


def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_waited_for(built, monkeypatch):
    fail_moves(monkeypatch, lambda number, _: number in (6, 7) and PermissionError(errno.EACCES, "in use"))
    build(built, SECOND)
    assert files(built) == SECOND


def test_a_previous_build_that_cannot_be_moved_back_is_kept(built, monkeypatch):
    fail_moves(monkeypatch, lambda number, source: number >= 2 and source.is_file() and OSError(errno.EIO, "I/O error"))
    with pytest.raises(OutputError, match="previous build is in"):
        build(built, SECOND)
    assert list(files(built).values()) == ["1"] * len(FIRST)


@pytest.mark.parametrize(
    ("code", "words"), [(errno.ENOSPC, "is full"), (errno.EROFS, "read-only"), (errno.EACCES, "read-only")]
)
def test_a_full_disk_and_a_read_only_folder_are_explained(built, code, words):
    before = everything(built)
    with pytest.raises(OutputError, match=words) as caught, output_folder(built) as staging:
        raise OSError(code, os.strerror(code), str(staging / "layout.dxf"))
    assert ".ragen" not in str(caught.value)
    assert everything(built) == before


def test_a_file_is_no_output_folder(built):
    with pytest.raises(OutputError, match=r"layout\.dxf is a file"):
        build(built / "layout.dxf" / "out", SECOND)


def test_of_two_builds_at_once_the_later_wins_whole(built):
    with pytest.raises(OutputError, match="Another build"), output_folder(built) as staging:
        put(staging, {"layout.dxf": "earlier"})
        build(built, SECOND)
        put(staging, {"summary.json": "earlier"})
    assert files(built) == SECOND
    assert [path.name for path in built.glob(".*")] == [MANIFEST]


def test_a_single_file_appears_whole_or_not_at_all(tmp_path):
    with output_file(path := tmp_path / "new" / "layout.svg") as staged:
        staged.write_text("whole")
        assert staged.name == "layout.svg"
        assert not path.exists()
    with pytest.raises(KeyboardInterrupt), output_file(path) as staged:
        staged.write_text("half")
        raise KeyboardInterrupt
    assert everything(tmp_path) == {"new": False, "new/layout.svg": "whole"}


def test_a_single_file_replaces_no_folder_and_on_request_no_file(built):
    with pytest.raises(OutputError, match="is a folder"), output_file(built):
        pass
    with pytest.raises(OutputError, match="exists already"), output_file(built / "layout.dxf", overwrite=False):
        pass
    assert files(built) == FIRST


@pytest.mark.parametrize("error", [FileNotFoundError(errno.ENOENT, "No such file"), RuntimeError("cannot open"), None])
def test_a_build_whose_files_are_half_cleared_away_names_the_other_and_moves_nothing(built, monkeypatch, error):
    def clear_one_file(work, **_):
        for path in work.glob("new/layout.dxf"):
            path.unlink()

    with pytest.raises(OutputError, match="Another build"), output_folder(built) as staging:
        put(staging, {"layout.dxf": "earlier", "summary.json": "earlier"})
        with monkeypatch.context() as patch:
            patch.setattr("shutil.rmtree", clear_one_file)
            build(built, SECOND)
        if error:
            raise error
    assert files(built) == SECOND


def test_a_build_overtaken_just_before_its_moves_names_the_other(built, monkeypatch):
    def overtaken(folder):
        monkeypatch.undo()
        build(built, SECOND)
        return {}

    monkeypatch.setattr("ragen.export.folder._read_manifest", overtaken)
    with pytest.raises(OutputError, match="Another build"):
        build(built, {"layout.dxf": "earlier"})
    assert files(built) == SECOND


@pytest.mark.parametrize("move", [0, 3, 6])
def test_a_build_that_is_moving_its_files_is_let_finish(built, monkeypatch, move):
    moving, waited_for = threading.Event(), threading.Event()

    def pause(number, _):
        if number == move:
            moving.set()
            assert waited_for.wait(60)

    fail_moves(monkeypatch, pause)
    with ThreadPoolExecutor(1) as pool:
        earlier = pool.submit(build, built, {"layout.dxf": "earlier", "summary.json": "earlier"})
        assert moving.wait(60)
        monkeypatch.setattr("time.sleep", lambda _: (waited_for.set(), earlier.result()))
        build(built, SECOND)
    assert waited_for.is_set()
    assert files(built) == SECOND
