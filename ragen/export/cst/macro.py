"""A control macro: Basic that hands CST one block of history after another, so that the model survives a rebuild."""

import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from ragen.common.templating import TEMPLATES

BLOCK_CHARACTERS = 40_000  # CST's own files show no limit, but none of their blocks is much larger
LINE_CHARACTERS = 900
NOTE_CHARACTERS = 116
VARIABLE = re.compile(r"<(rg\w+)>")  # in text, stands for the value of one of the macro's variables


@dataclass(frozen=True)
class Code:
    """Statements of the macro, and about how many characters of history they make."""

    statements: tuple[str, ...] = ()
    characters: int = 0

    def __add__(self, other: "Code") -> "Code":
        return Code(self.statements + other.statements, self.characters + other.characters)


@dataclass(frozen=True)
class Block:
    caption: str
    code: Code


def number(value: float, digits: int | None = 6) -> str:
    """With a point and no exponent, to so many decimals or in full."""
    return np.format_float_positional((value if digits is None else round(float(value), digits)) + 0.0, trim="-")


def history(*lines: str) -> Code:
    """Code that adds these lines to the history as they are."""
    return Code(tuple(f"rgAdd {_text(line)}" for line in lines), sum(len(line) + 1 for line in lines))


def listed(vertices: Sequence[tuple[str, str]]) -> Code:
    """A prism's vertices, which go to the history as they are written, numbers or expressions."""
    points = [f"{x} {y}" for x, y in vertices]
    per_line = max(1, LINE_CHARACTERS // (max(map(len, points)) + 1))
    lines = (f'rgPoints "{" ".join(points[at : at + per_line])}"' for at in range(0, len(points), per_line))
    return Code(tuple(lines), sum(map(len, points)) + 14 * len(points))


def prism(component: str, name: str, material: str, bottom_mm: float, top_mm: float, vertices: Code) -> Code:
    height_mm = round(top_mm, 6) - round(bottom_mm, 6)
    start = "rgPrism " + ", ".join(map(_text, (component, name, material, number(bottom_mm), number(height_mm))))
    return Code((start,), 280 + len(start)) + vertices + Code(("rgCreate",))


def packed(caption: str, parts: Iterable[Code], before: Code = Code(), after: Code = Code()) -> Iterator[Block]:
    """Numbered blocks that hold as many of the parts as fit, each between `before` and `after`."""
    groups: list[list[Code]] = []
    room = 0
    for part in parts:
        if part.characters > room:
            groups.append([])
            room = BLOCK_CHARACTERS
        groups[-1].append(part)
        room -= part.characters
    for count, group in enumerate(groups, 1):
        yield Block(f"{caption} {count}" if len(groups) > 1 else caption, sum(group, before) + after)


def blocks(template: str, **values: Any) -> list[Block]:
    """A template written as CST stores a history, where each block begins with `'@ caption`."""
    _, *texts = re.split(r"^'@ ", render(template, **values), flags=re.MULTILINE)
    lines = ([line.strip() for line in text.splitlines() if line.strip()] for text in texts)
    return [Block(caption, history(*code)) for caption, *code in lines]


def write_macro(
    path: Path,
    title: str,
    name: str,
    model: list[Block],
    routines: dict[str, Code],
    files: dict[str, str],
    variables: Sequence[str] = (),
    *,
    notes: Sequence[str] = (),
    tasks: Sequence[str] = (),
    sweep: str = "",
) -> None:
    """`routines` draw the elements from `variables`. `files` has the variable that is to hold each file's path.

    `notes` head the file, and so do `tasks`, which it also leaves to the user as it ends. `sweep` is Basic.
    """
    head = [line for words in (*notes, *tasks) for line in textwrap.wrap(words.replace("°", " deg"), NOTE_CHARACTERS)]
    parts = {"blocks": model, "routines": routines, "files": files, "variables": variables, "sweep": sweep}
    write_ascii(path, render("macro.mcr", title=title, name=label(name), notes=head, tasks=tasks, **parts))


def label(name: str) -> str:
    """The user's text for a comment: one short line of ASCII, whose closing quote stops it from being continued."""
    return json.dumps(name[:70]).replace("\x7f", "?")


def write_ascii(path: Path, text: str) -> None:
    path.write_text(text, encoding="ascii", newline="\r\n")


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)


def _text(text: str) -> str:
    """As a string expression in Basic."""
    return VARIABLE.sub(r'" & \1 & "', '"' + text.replace('"', '""') + '"').removeprefix('"" & ')


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES / "cst"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: number(value) if isinstance(value, float) else value,
    )
    templates.filters["arguments"] = lambda values, digits=6: ", ".join(f'"{number(v, digits)}"' for v in values)
    templates.filters["listed"] = lambda values: ";".join(map(number, values))
    return templates
