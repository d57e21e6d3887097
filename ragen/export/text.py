"""Many numbers as ASCII text, quickly."""

from collections.abc import Iterable
from pathlib import Path

from ragen.common.units import Reals


def filled(template: str, rows: Reals) -> str:
    """The template once for each row of numbers. One call formats them all, which is what makes masks fast."""
    return (template * len(rows)) % tuple(rows.ravel().tolist())


def write_text(path: Path, parts: Iterable[str]) -> None:
    with path.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(parts)
