"""From keys to a design, and back."""

import os
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import ValidationError

from ragen.common.errors import InputError
from ragen.design.messages import explain
from ragen.design.model import Design
from ragen.design.toml_file import read_toml
from ragen.elements import kind_of
from ragen.readers.text import read_text


def load(path: str | os.PathLike[str], **changes: Any) -> Design:
    """Read and validate a design file. `changes` replace its keys, as in `Design.replace`."""
    path = Path(path)
    keys = {"name": path.stem, **read_toml(path)}
    design = from_keys(_merged(keys, changes), str(path), path.parent)
    if not changes:
        design._text = read_text(path)
    return design


def from_keys(keys: dict[str, Any], origin: str = "design", folder: Path = Path()) -> Design:
    try:
        design = Design.model_validate(keys, context={"folder": folder})
    except ValidationError as error:
        raise InputError("\n".join(f"{origin}: {message}" for message in explain(error))) from None
    design._origin = origin
    return design


def changed(design: Design, changes: dict[str, Any]) -> Design:
    return from_keys(_merged(_given_keys(design), changes), design._origin)


def as_toml(design: Design) -> str:
    return tomlkit.dumps(_plain(_given_keys(design)))


def _given_keys(design: Design) -> dict[str, Any]:
    return design.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)


def _merged(keys: dict[str, Any], changes: dict[str, Any], section: str = "") -> dict[str, Any]:
    """Sections merge key by key, and anything else is replaced whole."""
    if section == "element" and "kind" in changes and kind_of(changes) != kind_of(keys):
        # Another kind of element has other dimensions, and its size means something else.
        keys = {key: keys[key] for key in keys.keys() & {"copper_um", "conductivity_s_per_m"}}
    if section == "feed" and changes.get("kind") not in (None, keys.get("kind", "horn")):
        keys = {key: keys[key] for key in keys.keys() & {"polarization"}}
    merged = dict(keys)
    for key, value in changes.items():
        old = merged.get(key)
        merged[key] = _merged(old if isinstance(old, dict) else {}, value, key) if isinstance(value, dict) else value
    return {key: value for key, value in merged.items() if value is not None}


def _plain(value: Any) -> Any:
    """What TOML can hold. Files go by name alone, so that no output tells where its author keeps them."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Path):
        return value.name
    return f"{getattr(value, '__name__', 'a function')}, in Python" if callable(value) else value
