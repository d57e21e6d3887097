"""A CST history as calls, each checked against api.json: the methods seen in CST's help and in its own recordings."""

import json
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ARGUMENT = r'"[^"]*"|-?\d+'


@dataclass(frozen=True)
class Call:
    owner: str  # "_global" for a plain statement
    method: str
    arguments: tuple[str, ...]


@cache
def api():
    known = json.loads(Path(__file__).with_name("api.json").read_text(encoding="utf-8"))
    return {(owner.lower(), name.lower()): entry for owner in known for name, entry in known[owner].items()}


def blocks(history):
    """(caption, code) of each."""
    return [tuple(block.split("\n", 1)) for block in re.split(r"^'@ ", history, flags=re.MULTILINE)[1:]]


def evaluate(expression, parameters):
    assert re.fullmatch(r"(?:[-+*()<>=. \d]|And|size_mm|size2_mm|rotation_deg|theta|phi)+", expression), expression
    return eval(expression.replace("And", "and"), {"__builtins__": {}}, parameters)


def calls(history, parameters=None):
    """Every statement must be a known call. With `parameters`, those under a false `If` are left out."""
    for caption, code in blocks(history):
        owner, condition = None, None
        for line in code.splitlines():
            if match := re.fullmatch(r"With (\w+)", line):
                assert owner is None, caption
                owner = match[1]
            elif line == "End With":
                assert owner is not None, caption
                owner = None
            elif match := re.fullmatch(r"If (.+) Then", line):
                assert condition is None, caption
                condition = parameters is None or evaluate(match[1], parameters)
            elif line == "End If":
                assert condition is not None, caption
                condition = None
            elif condition is not False and not line.startswith("'! "):  # the recorder's mark for a warning
                yield _call(line, owner)
        assert owner is None and condition is None, f"{caption} is left open"


def _call(line, within):
    match = re.fullmatch(rf"(?:(\w*)\.)?(\w+)(?: ((?:{ARGUMENT})(?:, (?:{ARGUMENT}))*))?", line)
    assert match, f"not a call: {line}"
    owner = "_global" if match[1] is None else match[1] or within
    arguments = tuple(argument.strip('"') for argument in re.findall(ARGUMENT, match[3] or ""))
    entry = api().get((str(owner).lower(), match[2].lower()))
    assert entry, f"unknown to CST: {owner}: {line}"
    assert len(arguments) in entry["args"], f"wrong number of arguments: {line}"
    for place, choices in entry["enums"].items():
        assert arguments[int(place)].lower() in map(str.lower, choices), f"unknown choice: {line}"
    return Call(owner, match[2], arguments)
