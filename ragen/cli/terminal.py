"""What the commands print. Users' text is never taken for markup, and no console's code page can break it."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ragen.common.progress import Progress, silent

_SPELLED_OUT = {"θ": "theta", "φ": "phi", "ψ": "psi", "₀": "0", "λ": "lambda", "Γ": "Gamma", "ε": "eps", "δ": "delta"}
_SPELLED_OUT |= {"°": " deg", "±": "+/-", "µ": "u", "×": "x", "−": "-", "→": "->", "≤": "<=", "≥": ">="}


def prepare_streams() -> None:
    """Spell out what the stream's encoding lacks, as a redirected one on Windows lacks θ."""

    def spell_out(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        letters = error.object[error.start : error.end]
        return "".join(_SPELLED_OUT.get(letter, ascii(letter)[1:-1]) for letter in letters), error.end

    codecs.register_error("ragen.spell_out", spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="ragen.spell_out")


def say(text: str = "", *, label: str = "", style: str = "", stderr: bool = False) -> None:
    from rich.console import Console
    from rich.text import Text

    Console(stderr=stderr, soft_wrap=True).print(Text.assemble((label, style), _printable(text)))


def say_error(text: str) -> None:
    say(text, label="error: ", style="bold red", stderr=True)


def say_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(warning, label="warning: ", style="bold yellow", stderr=True)


def say_table(title: str, rows: Iterable[tuple[str, str]]) -> None:
    rows = list(rows)
    width = max(len(name) for name, _ in rows)
    say(label=_printable(" ".join(title.split())), style="bold")
    for name, text in rows:
        say(text, label=f"  {_printable(name):<{width}}  ", style="cyan")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """One bar for whichever step is running; in a log, one line for each."""
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    if not console.is_terminal:
        seen = set()

        def log(step: str, done: int, total: int) -> None:
            if step not in seen:
                seen.add(step)
                say(f"{step}...", stderr=True)

        yield log if sys.stderr else silent
        return
    with Bar(
        TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn(), console=console, transient=True
    ) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda step, done, total: bar.update(
            task, description=step, completed=min(done, total - 1e-3), total=total
        )


def quoted(path: Path) -> str:
    """As it is typed in a command."""
    return f'"{path}"' if " " in str(path) else str(path)


def _printable(text: str) -> str:
    """Control characters in a name or a file could rewrite the screen."""
    return "".join(ascii(c)[1:-1] if unicodedata.category(c) == "Cc" and c != "\n" else c for c in text)
