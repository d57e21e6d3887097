"""A design file's keys, as people type and save them."""

import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from ragen.common.errors import InputError
from ragen.readers.text import decode, read_bytes

MAX_MEGABYTES = 1  # a design is a page or two

_STRING_OR_COMMENT = re.compile(r'''"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'?|#.*''')
_PATH_IN_QUOTES = re.compile(r'(?<![\w-])((?:magnitude_)?file)\s*=\s*"([^"\n]*\\[^"\n]*)"', re.IGNORECASE)
_ODD_SIGNS = str.maketrans({"−": "-", "–": "-", "\u200b": "", "\u200e": "", "\u200f": ""})
_PAIR = re.compile(r"\s*([\w.-]+)\s*([=:])\s*(.*?)\s*(#.*)?")
_NUMBER = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"


def read_toml(path: Path) -> dict[str, Any]:
    """The keys, in lower case. Errors name the line, and show how to write it."""
    text, code_page = decode(read_bytes(path, MAX_MEGABYTES), path)
    _check_paths(path, text)
    text = _tidied(text)
    try:
        keys = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(path, text, str(error))) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{path}: holds a value too long or too deeply nested for a design. Is it the right file?"
        ) from None
    keys = _lower_case(path, keys)
    if code_page and "\ufffd" in str(keys):
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(f"{path}: line {line}: has letters in an unknown code page. Save the file as UTF-8.")
    return keys


def encoding_warnings(path: Path) -> tuple[str, ...]:
    """A word of caution where the file's code page had to be guessed, and a value depends on the guess."""
    text, code_page = decode(read_bytes(path, MAX_MEGABYTES), path)
    strings = _STRING_OR_COMMENT.findall(text) if code_page else []
    return tuple(
        f"The design file reads as {string} in the code page {code_page}. If that is wrong, save it as UTF-8."
        for string in strings
        if not string.isascii() and not string.startswith("#")
    )[:1]


def _check_paths(path: Path, text: str) -> None:
    """Refuse single backslashes in a path, even where TOML would take them for a tab or a line break."""
    for number, line in enumerate(text.split("\n"), 1):
        match = _PATH_IN_QUOTES.search(line[:5000])
        if match is None or "#" in line[: match.start()]:
            continue
        key, typed = match.groups()
        # Programs that write TOML spell other scripts as \uXXXX.
        if "\\" in re.sub(r"\\\\|\\u[0-9a-fA-F]{4}", "", typed):
            forward = typed.replace("\\", "/")
            raise InputError(
                f"{path}: line {number}: a backslash in double quotes starts an escape in TOML, which spoils this path."
                f"\nWrite it in single quotes: {key} = '{typed}'\nor with forward slashes:   {key} = \"{forward}\""
            )


def _tidied(text: str) -> str:
    """With plain blanks, signs and digits outside strings, where a web page or an input method left others."""
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    if text.isascii():
        return text
    pieces, end = [], 0
    for match in _STRING_OR_COMMENT.finditer(text):
        pieces += [_plain_signs(text[end : match.start()]), match[0]]
        end = match.end()
    return "".join([*pieces, _plain_signs(text[end:])])


def _plain_signs(text: str) -> str:
    text = re.sub(
        r"[\u00a0\u2000-\u200a\u202f\u3000\uff01-\uff5e]", lambda m: unicodedata.normalize("NFKC", m[0]), text
    )
    return re.sub(r"[\u0660-\u0669\u06f0-\u06f9]", lambda digit: str(int(digit[0])), text.translate(_ODD_SIGNS))


def _lower_case(path: Path, value: Any, section: str = "") -> Any:
    if isinstance(value, list):
        return [_lower_case(path, item, section) for item in value]
    if not isinstance(value, dict) or section == "element.table.where.":  # those keys are the sweep's own names
        return value
    lowered: dict[str, Any] = {}
    for key, item in value.items():
        name = key.strip().lower()
        if name in lowered:
            raise InputError(f"{path}: {section}{name} is given twice, in different letter case. Keep one of them.")
        if name in ("file", "magnitude_file") and isinstance(item, str):
            item = item.replace("\\", "/")  # so that a design from Windows finds its files elsewhere too
        lowered[name] = _lower_case(path, item, f"{section}{name}.")
    return lowered


def _explain(path: Path, text: str, message: str) -> str:
    lines = text.rstrip().split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    line, reason = lines[number - 1].strip()[:200], message[: place.start()] if place else message
    shown = "".join(letter if letter.isprintable() else " " for letter in line)
    return f"{path}: line {number}: {shown}\n{_remedy(shown, reason, in_design='=' in text)}"


def _remedy(line: str, reason: str, in_design: bool) -> str:
    if re.search("[“”„‘’«»]", line):
        return f"""TOML takes straight quotes only. Write: {re.sub("[“”„‘’«»]", '"', line)}"""
    if "twice" in reason or "overwrite" in reason:
        if re.fullmatch(r"\[+layer\]+.*", line, re.IGNORECASE):
            return "Each layer opens with double brackets. Write: [[layer]]"
        return "This is given twice. Keep one of them."
    if line.startswith((";", "//", "%")):
        return f"A comment starts with #. Write: # {line.lstrip(';/% ')}"
    pair = _PAIR.fullmatch(line)
    if pair is None or not in_design:
        return f"This is not a line of a design file ({reason}). Expected key = value, [section] or a # comment."
    key, sign, value, _ = pair.groups()
    if not value:
        return f"{key} has no value. Give it one, or delete the line."
    if re.fullmatch(r"[-+]?\d+,\d+|\[.*;.*\]", value):
        return f"Decimals take a point, and lists commas. Write: {key} = {value.replace(',', '.').replace(';', ',')}"
    if re.fullmatch(r"[-+]?(\.\d+|\d+\.|0\d+(\.\d+)?)", value):
        return f"A point needs a digit on both sides, and a number no leading zero. Write: {key} = {float(value):g}"
    if with_unit := re.fullmatch(rf"({_NUMBER})\s*[a-zA-Zµμ°]+", value):
        return (
            f"The key gives the unit, so convert to that and leave it out. Write, for example: {key} = {with_unit[1]}"
        )
    if value.lower() in ("true", "false") and value != value.lower():
        return f"Write: {key} = {value.lower()}"
    if sign == ":":
        return f"Keys take an equals sign. Write: {key} = {value}"
    if re.fullmatch(rf"\(?{_NUMBER}(\s*,\s*{_NUMBER})+\)?", value):
        return f"A list stands in square brackets. Write: {key} = [{value.strip('()')}]"
    if "\\" in value and value[0] != "'":
        return f"""Text with backslashes stands in single quotes. Write: {key} = '{value.strip('"')}'"""
    if value[0].isalpha():
        return f'Text stands in quotes. Write: {key} = "{value}"'
    return f"This is not valid TOML ({reason}). Check its quotes, brackets and commas."
