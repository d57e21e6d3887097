"""Pydantic's findings, in words that name the key, the value and the remedy."""

import difflib
import json
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ragen.design.keys import sections

_BOUNDS = {
    "greater_than": "above {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than": "below {lt:g}",
    "less_than_equal": "at most {le:g}",
}
_UNITS = {"ghz": "GHz", "mm": "millimetres", "um": "micrometres", "deg": "degrees", "db": "dB", "dbi": "dBi"}
_FORMS = {
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "float_parsing": "must be a number, with no quotes or unit",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "string_type": "must be text in quotes",
    "path_type": "must be a file's name in quotes",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "tuple_type": "must be a list in square brackets",
    "callable_type": "must be a function, which only Python can give",
}


def explain(error: ValidationError) -> list[str]:
    findings = error.errors()
    # A list whose entries are refused is reported as too short as well.
    findings = [finding for finding in findings if finding["type"] != "too_short"] or findings
    return list(dict.fromkeys(map(_message, findings)))


def _message(finding: ErrorDetails) -> str:
    kind, context = finding["type"], finding.get("ctx", {})
    place = tuple(part for part in finding["loc"] if not str(part).startswith("("))  # less the tags of a key's forms
    key = _key(place)
    subject = f"{key} = {_as_typed(finding['input'])}"
    if kind == "unknown_key":
        return _unknown_key(key, context["key"], context["known"])
    if kind == "channel":
        return " ".join(f'channel "{context["name"]}": {message}' for message in explain(context["error"]))
    if kind == "dict_type":
        return f'{subject} must be a table in braces, such as {{ polarization = "x" }}.'
    if kind == "flag":
        return f"{_key((*place, context['key']))} cannot be true or false. Give it a value."
    if kind == "value_error":
        text = str(context["error"])
        if not isinstance(finding["input"], dict):
            return f"{subject} {text}"
        return f"{key} {text}" if place and isinstance(place[-1], int) else text
    if "directions_deg" in place or "nulls_deg" in place:
        name = _key(place[:2])
        if kind in _BOUNDS:
            angle = "theta, from the axis," if place[-1] == 0 else "phi"
            return f"{name} holds {finding['input']}, and {angle} must be {_BOUNDS[kind].format(**context)} degrees."
        return f"{name} must be a list of [theta, phi] pairs in degrees, such as [[20, 90]]."
    if {"coverage_uv", "coverage_deg", "quiet_uv", "quiet_deg"} & set(place):
        corners = "[u, v]" if str(place[1]).endswith("uv") else "[theta, phi] in degrees, with theta below 90,"
        return f"{_key(place[:2])} must list {corners} for each corner of a polygon, or be a list of such polygons."
    if kind == "missing":
        if isinstance(place[-1], int):
            return f"{_key(place[:-1])} = {_as_typed(finding['input'])} has too few numbers."
        return f"{key} is missing. Add {_header(key) or 'it'}."
    if header := _header(key):
        return f"{key} must be a section, under the line {header}."
    if kind in _BOUNDS:
        unit = _UNITS.get(key.split("[")[0].rpartition("_")[2])
        return f"{subject} must be {_BOUNDS[kind].format(**context)}." + (f" It is in {unit}." if unit else "")
    if kind == "literal_error":
        return f"{subject} is not known. Choose {context['expected']}.".replace("'", '"')
    if kind == "too_long":
        return f"{subject} must have at most {context['max_length']} entries."
    return f"{subject} {_FORMS[kind]}." if kind in _FORMS else f"{subject}: {finding['msg']}."


def _unknown_key(section: str, key: str, known: list[str]) -> str:
    name = f"{section}.{key}".lstrip(".")
    homes = {
        home: model.model_fields.get("kind")
        for home, model in sections()
        if key in (field.alias or name for name, field in model.model_fields.items())
    }
    if kind := homes.get(section):
        return f'{name} is not a key of this kind of element. It belongs to kind = "{kind.default}".'
    nearest = [other for other in known if other.startswith(f"{key}_")] or difflib.get_close_matches(key, known, n=1)
    if homes and not (nearest and nearest[0].startswith(key)):
        home = next(iter(homes))
        return f"{name} is in the wrong place. Move it {f'under {_header(home)}' if home else 'above all sections'}."
    remedy = f"Did you mean {nearest[0]}?" if nearest else f"The keys there are {', '.join(known)}."
    return f"{name} is not a known key. {remedy}"


def _header(key: str) -> str | None:
    """The line that opens this section, if the key names one."""
    name = key.split("[")[0]
    if name in ("layer", "channel"):
        return f"[[{name}]]" if key.endswith(("]", name)) else None
    return f"[{name}]" if name in dict(sections()) else None


def _key(place: tuple[int | str, ...]) -> str:
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")


def _as_typed(value: Any) -> str:
    text = f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else text[:57] + "..."
