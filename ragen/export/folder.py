"""Output that appears whole or not at all, and never at the cost of a user's file."""

import errno
import hashlib
import json
import os
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from ragen.common.errors import OutputError

MANIFEST = ".ragen-manifest.json"  # the name and the hash of each file that the last build wrote
MOVING_WAITS = 50  # of 0.1 s each, for another build to finish its moves; after them it counts as killed
_WORK = ".ragen-work-"
_MOVING = ".ragen-moving"
_TOKEN_BYTES = 6


@contextmanager
def output_folder(folder: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty folder to write into. If all goes well, its files then replace the previous build's."""
    folder = Path(folder)
    with _explained(folder), _workspace(folder) as work:
        (work / "old").mkdir()
        try:
            (work / "new").mkdir()
            for other in folder.glob(_WORK + "[0-9a-f]" * 2 * _TOKEN_BYTES):
                if other != work and ((other / "old").is_dir() or (other / "new").is_dir()):
                    _require_own(work)
                    _take_over(other)
            yield work / "new"
            _swap(folder, work / "new", work / "old")
        except Exception:
            if not _kept(work).exists():
                _require_own(work)  # if another build has cleared our files away, any error comes of that
            raise


@contextmanager
def output_file(path: str | os.PathLike[str], *, overwrite: bool = True) -> Iterator[Path]:
    """Yield a path with the same name to write to. If all goes well, that file then becomes `path`."""
    path = Path(path)
    with _explained(path):
        if path.is_dir():
            raise OutputError(f"{path} is a folder. Give the name of a file.")
        if not overwrite and os.path.lexists(path):
            raise OutputError(f"{path} exists already, and is left as it is. Give another name, or move it away.")
        if path.exists() and not path.is_file():
            raise OutputError(f"{path} is a device or a pipe. Give the name of a file.")
        if path.exists() and not os.access(path, os.W_OK):
            raise OutputError(f"{path} is read-only, and is left as it is. Give another name.")
        target = path.resolve()  # a link stays a link
        with _workspace(target.parent) as work:
            yield work / path.name
            _move(work / path.name, target)


@contextmanager
def _workspace(folder: Path) -> Iterator[Path]:
    """A folder of our own inside `folder`, and so on the same disk. It goes at the end, with any made in vain."""
    lineage = [folder, *folder.parents]
    if blocking := next((path for path in lineage if path.exists() and not path.is_dir()), None):
        raise OutputError(f"{blocking} is a file, where a folder is needed. Choose another name for the output.")
    made = [path for path in lineage if not path.exists()]
    # Not tempfile's: on Windows, files moved out of its folders stay unreadable to other users.
    work = folder / (_WORK + secrets.token_hex(_TOKEN_BYTES))
    try:
        work.mkdir(parents=True)
        yield work
    finally:
        shutil.rmtree(work, ignore_errors=True)
        _remove_if_empty(made)


def _take_over(other: Path) -> None:
    """Clear away another build's work folder, whether that build was killed or still runs.

    A build's `old` folder is its right to move files, and it puts a mark in there before it does. So removing `old`
    in one step either takes that right before any file is lost, or fails because the moves have begun.
    """
    for _ in range(MOVING_WAITS):
        try:
            (other / "old").rmdir()
            break
        except FileNotFoundError:
            break
        except OSError:
            time.sleep(0.1)
    shutil.rmtree(other, ignore_errors=True)


def _kept(work: Path) -> Path:
    """Where the previous build stays if it cannot be moved back."""
    return work.with_name(f"previous-build-{work.name.removeprefix(_WORK)}")


def _require_own(work: Path) -> None:
    if not (work / "old").is_dir():
        raise OutputError(
            f"Another build has started to write to {work.parent}, so this one has stopped. "
            "Give each its own output folder."
        )


def _swap(folder: Path, new: Path, old: Path) -> None:
    fresh = {name: _hash(new / name) for name in _files(new)}
    previous = _read_manifest(folder)
    leaving = _ours(folder, previous, fresh)
    text = json.dumps({"format": 1, "sha256": fresh}, indent=1) + "\n"
    (new / MANIFEST).write_text(text, encoding="utf-8", newline="\n")

    # All the old files leave before a new one comes, and the manifest changes in between. So even a power cut
    # cannot mix two builds, or leave a file of ours that the manifest does not know.
    leaving += [MANIFEST] if (folder / MANIFEST).is_file() else []
    moves = [(folder / name, old / name) for name in leaving]
    moves += [(new / name, folder / name) for name in (MANIFEST, *fresh)]
    started = []
    (old / _MOVING).mkdir()  # fails if another build has taken over
    try:
        for source, target in moves:
            started.append((source, target))
            target.parent.mkdir(parents=True, exist_ok=True)
            _move(source, target)
    except BaseException:
        _undo(started, old)
        raise
    finally:
        inner = {parent for name in (*leaving, *fresh) for parent in Path(name).parents[:-1]}
        _remove_if_empty(folder / parent for parent in sorted(inner, reverse=True))


def _undo(moves: list[tuple[Path, Path]], old: Path) -> None:
    try:
        for source, target in reversed(moves):
            if not source.exists():
                _move(target, source)
    except (OSError, KeyboardInterrupt) as error:
        kept = old.replace(_kept(old.parent))
        _remove_if_empty([kept / _MOVING])
        raise OutputError(
            f"The build failed, and not every file could be moved back. The rest of the previous build is in {kept}."
        ) from error


def _move(source: Path, target: Path) -> None:
    """On Windows, virus scanners and sync programs hold a new file open for a moment, so wait for them."""
    for pause_s in (0.02, 0.1, 0.5):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause_s)
    source.replace(target)


def _ours(folder: Path, previous: dict[str, str], fresh: dict[str, str]) -> list[str]:
    """The files that make way for the new build. Raises where one that must is the user's work."""
    ours, theirs = [], []
    for name in sorted(previous.keys() | fresh.keys()):
        path = folder / name
        if not os.path.lexists(path):
            continue
        if path.is_file() and not path.is_symlink() and _hash(path) in (previous.get(name), fresh.get(name)):
            ours.append(name)
        else:
            theirs.append(
                f"{path} {'has been changed since ragen wrote it' if name in previous else 'was not written by ragen'}."
            )
    if theirs:
        raise OutputError(
            "\n".join(theirs)
            + f"\nNothing was written. Move, rename or delete {'it' if len(theirs) == 1 else 'them'}, "
            "or choose another output folder."
        )
    return ours


def _read_manifest(folder: Path) -> dict[str, str]:
    """Without a readable one, no file is known to be ours."""
    try:
        hashes = json.loads((folder / MANIFEST).read_bytes())["sha256"].items()
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        return {}
    # A manifest can come with a folder from elsewhere, and has no say outside it.
    paths = ((PureWindowsPath(name), name, digest) for name, digest in hashes)
    return {name: digest for path, name, digest in paths if not path.anchor and ".." not in path.parts}


def _files(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


@contextmanager
def _explained(place: Path) -> Iterator[None]:
    """Turn the system's refusal into a message with a remedy."""
    try:
        yield
    except OSError as error:
        # The user knows nothing of the work folder, so name their own file.
        names = [str(name) for name in (error.filename, error.filename2) if name and _WORK not in str(name)]
        path = Path(names[0]) if names else place
        windows_code = getattr(error, "winerror", None)
        if error.errno in (errno.ENOSPC, errno.EDQUOT) or windows_code in (39, 112):
            cause = f"The disk that holds {place} is full. Free some space, or write to another disk."
        elif error.errno in (errno.EBUSY, errno.ETXTBSY) or windows_code in (32, 33):
            cause = f"{path} is open in another program. Close it there, and try again."
        elif isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise)
            cause = f"{path} is open in another program, or read-only. Close it there, and try again."
        elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
            cause = f"{path} is read-only, or you may not write there. Choose another place for the output."
        else:
            cause = f"{path} cannot be written: {error.strerror or error}. Choose another place for the output."
        raise OutputError(f"{cause} Nothing was changed.") from error
