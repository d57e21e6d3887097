"""Solved tables and elements on disk. Whatever goes wrong here, they are simply solved again."""

import hashlib
import io
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs
import scipy
import shapely
from numpy.typing import NDArray

from ragen.common.version import VERSION

MOST_BYTES = 500_000_000  # beyond this, the tables that were used longest ago go
SUFFIX = ".cell"

Arrays = dict[str, NDArray[Any]]


def folder() -> Path:
    return Path(os.environ.get("RAGEN_CACHE_DIR") or platformdirs.user_cache_path("ragen", appauthor=False))


def key_of(parts: Iterable[bytes]) -> str:
    """A digest of these inputs and of the solver itself."""
    digest = hashlib.sha256(_solver_version())
    for part in parts:
        digest.update(hashlib.sha256(part).digest())
    return digest.hexdigest()[:40]


def load(key: str) -> Arrays | None:
    try:
        path = folder() / f"{key}{SUFFIX}"
        content = path.read_bytes()
    except (OSError, RuntimeError):  # the second where the user has no home folder
        return None
    seal, body = content[:32], content[32:]
    if seal != _seal(key, body):
        return None
    with suppress(OSError):
        os.utime(path)
    with np.load(io.BytesIO(body)) as arrays:
        return dict(arrays)


def store(key: str, arrays: Arrays) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)  # type: ignore[arg-type]
    body = buffer.getvalue()
    with suppress(OSError, RuntimeError):
        folder().mkdir(parents=True, exist_ok=True)
        # Not tempfile, which on Windows tries without end in a folder that refuses writing.
        draft = folder() / f"{key}-{os.urandom(8).hex()}{SUFFIX}"
        try:
            draft.write_bytes(_seal(key, body) + body)
            draft.replace(folder() / f"{key}{SUFFIX}")  # in one step, so that no reader sees a part
        finally:
            draft.unlink(missing_ok=True)
        _prune()


def _seal(key: str, body: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(body)
    return digest.digest()


def _prune() -> None:
    files = [(path.stat(), path) for path in folder().glob("[0-9a-f]" * 40 + f"*{SUFFIX}")]
    total = 0
    for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
        total += status.st_size
        if total > MOST_BYTES:
            path.unlink()


@cache
def _solver_version() -> bytes:
    """The solver's own source counts, so that no change to it can be forgotten; and so do the libraries that round."""
    versions = f"{VERSION} {np.__version__} {scipy.__version__} {shapely.__version__}".encode()
    package = Path(__file__).parents[1]
    patterns = (
        "solver/*.py",
        "solver/periodic/*.py",
        "solver/finite/*.py",
        "geometry/*.py",
        "cell/solved/*.py",
        "cell/table.py",
    )
    sources = [path.read_bytes() for pattern in patterns for path in sorted(package.glob(pattern))]
    return hashlib.sha256(b"".join([versions, *sources])).digest()
