"""CST's XY Data Exchange Format, which a copied 1D result has: `key = value` lines over each curve."""

import re
from pathlib import Path

from ragen.common.errors import InputError
from ragen.readers.rows import CUT_SHORT, Block, Table, quote, read_block, split_blocks
from ragen.readers.sweeps.cst_text import block_curves
from ragen.readers.sweeps.curves import Choices, Curve
from ragen.readers.titles import Setting, parse_title, read_parameters

_MESH_PASS = re.compile(r"Mesh Pass ?= ?(\d+)", re.IGNORECASE)
_LAST_PASS = 1e6  # the final curve names no pass
_COMPLEX = ("[Real Part]", "[Imaginary Part]")
_IMPEDANCE = ("Ref.Imp. [Re]", "Ref.Imp. [Im]")


def read_cst_xy(path: Path, lines: list[str], choices: Choices) -> list[Curve]:
    curves: list[Curve] = []
    axes: dict[str, str] = {}  # their labels stand over the first curve only
    for block in split_blocks(lines):
        pairs = (line.partition("=") for line in block.head)
        keys = axes | {key.strip().lower(): value.strip() for key, _, value in pairs}
        axes = {key: keys[key] for key in ("xlabel", "ylabel") if key in keys}
        _check_whole(path, block, keys)
        values = read_block(path, block)
        titles = (_x_title(keys), *_y_titles(path, block, keys, values.shape[1] - 1))
        curves += block_curves(path, Table(titles, values, block.lines), choices, _parameters(keys))
    return curves


def _check_whole(path: Path, block: Block, keys: dict[str, str]) -> None:
    place, stated = f"{path}: line {block.head_line}", keys.get("npoints", "")
    if "curvelabel" not in keys:
        raise InputError(f"{place}: this curve has no Curvelabel. {CUT_SHORT}")
    if stated.isdecimal() and stated != str(len(block.rows)):
        raise InputError(f"{place}: {quote(keys['curvelabel'])} has {len(block.rows)} of {stated} points. {CUT_SHORT}")
    if "farfield" in (keys["curvelabel"] + keys.get("title", "")).lower():
        raise InputError(
            f"{place}: this is a copied plot of a far field, not a sweep. For feed.file, export the far field as .ffs."
        )


def _x_title(keys: dict[str, str]) -> str:
    title, unit = keys.get("xlabel") or "1", keys.get("x/units|string")
    return f"{title} [{unit}]" if unit and not parse_title(title).unit else title


def _y_titles(path: Path, block: Block, keys: dict[str, str], count: int) -> list[str]:
    """The numbers are the stored result, whatever the plot showed of it."""
    name = _MESH_PASS.sub("", keys["curvelabel"]).replace("_(", " (")
    name = re.sub(r" ?\([ ,;]*\)", "", name)
    if count == 1:
        return [f"{name} [{keys['ylabel']}]" if keys.get("ylabel") else name]
    form = keys.get("data type") or keys.get("result type", "")
    if count not in (2, 4) or not re.match("re/im|complex", form.lower()):
        raise InputError(
            f"{path}: line {block.lines[0]}: has {count + 1} columns of the type {quote(form)}, where real and "
            "imaginary parts are expected. Export the result as ASCII plot data."
        )
    return [*(f"{name} {part}" for part in _COMPLEX), *_IMPEDANCE][:count]


def _parameters(keys: dict[str, str]) -> tuple[Setting, ...]:
    listed = read_parameters(keys.get("parameters", ""))
    mesh_pass = _MESH_PASS.search(keys["curvelabel"] + keys.get("parameters", ""))
    return (*listed, Setting("Mesh Pass", float(mesh_pass[1]) if mesh_pass else _LAST_PASS))
