"""Python's search for cycles of garbage, of which ragen makes few. The libraries' objects make each search long."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

SELDOM = 500_000  # new objects between searches


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """The first of several callers puts the user's setting back."""
    usual = gc.get_threshold()
    if not 0 < usual[0] < SELDOM:
        yield
        return
    try:
        gc.set_threshold(SELDOM)
        yield
    finally:
        gc.set_threshold(*usual)
