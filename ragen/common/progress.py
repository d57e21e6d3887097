"""How long steps report to whoever called them."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]  # the step's name, parts done, parts in all


def silent(step: str, done: int, total: int) -> None:
    """Report to nobody."""
