"""Results that the threads of one build share, and that go when it ends. They only ever save time."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

MOST = 40  # an element's modes take about 1 MB

_values: dict[Hashable, Any] = {}
_builds: list[None] = []  # one entry for each that is running


@contextmanager
def remembering() -> Iterator[None]:
    _builds.append(None)
    try:
        yield
    finally:
        _builds.pop()
        _values.clear()


def get(key: Hashable) -> Any:
    return _values.get(key)


def put(key: Hashable, value: object) -> None:
    """The first ones stay, since later passes start from the beginning again."""
    if _builds and len(_values) < MOST:
        _values[key] = value
