"""A script for IronPython 2.7: the model as plain data, and then the fixed code that draws it."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from pprint import pformat
from typing import Any

import numpy as np

from ragen.common.templating import TEMPLATES
from ragen.common.units import Reals
from ragen.common.version import VERSION
from ragen.model.formulas import Span
from ragen.model.solids import PEC, VACUUM, Dielectric, Material, Metal, Slab, displaced

Data = dict[str, Any]

# Python takes an encoding from a comment in the first two lines, so the design's name comes after them.
HEAD = """# {title}, written by ragen {version}.
# In Ansys Electronics Desktop 2021 R2 or later, choose Tools > Run Script.
# The design is {name!a}.
import cmath
import itertools
import math
import os

import ScriptEnv

ScriptEnv.Initialize("Ansoft.ElectronicsDesktop")
oDesktop.RestoreWindow()
"""


def write_script(path: Path, title: str, name: str, constants: dict[str, str], body: str) -> None:
    parts = [
        HEAD.format(title=title, version=VERSION, name=name[:70]),
        *(f"{key} = {text}\n" for key, text in constants.items()),
        *((TEMPLATES / "hfss" / each).read_text(encoding="ascii") + "\n" for each in ("common.ipy", body)),
    ]
    path.write_text("\n".join(parts).rstrip() + "\n", encoding="ascii", newline="\r\n")


def literal(data: Any) -> str:
    return pformat(data, width=110, compact=True, sort_dicts=False)


def plain(values: Reals | float) -> Any:
    return (np.round(values, 10) + 0.0).tolist()


def spans_literal(spans: Iterable[Span]) -> str:
    """A ring is one text of numbers, which IronPython loads far faster than it compiles a list."""
    lines = []
    for span in spans:
        rows, columns, _ = span.coefficients.shape
        factors = span.coefficients.reshape(rows * columns, -1)
        used = np.flatnonzero(factors.any(axis=1))
        lengths = [2 * length * len(used) for _, rings in span.pieces for length in rings]
        numbers = np.split(factors[used].T.ravel() + 0.0, np.cumsum(lengths))
        texts = (" ".join(map(repr, ring.tolist())) for ring in numbers)
        pieces = [(foil, [next(texts) for _ in rings]) for foil, rings in span.pieces]
        data = {"powers": [divmod(each, columns) for each in used.tolist()], "pieces": pieces}
        lines.append(f"    {data},\n")
    return f"[\n{''.join(lines)}]"


def slab_data(slab: Slab) -> Data:
    return {
        "name": slab.name,
        "material": _material_name(slab.material),
        "is_metal": isinstance(slab.material, Metal),
        "bottom_mm": plain(slab.bottom_mm),
        "top_mm": plain(slab.top_mm),
    }


def foils_data(foils: Iterable[Slab], slabs: Sequence[Slab]) -> list[Data]:
    return [slab_data(foil) | {"displaces": [slab.name for slab in displaced(foil, slabs)]} for foil in foils]


def materials_data(slabs: Iterable[Slab]) -> list[tuple[str, list[tuple[str, float]]]]:
    """HFSS has vacuum and PEC already."""
    materials = [each for each in dict.fromkeys(slab.material for slab in slabs) if each not in (VACUUM, PEC)]
    return [
        (
            _material_name(each),
            [("permittivity", float(each.permittivity)), ("dielectric_loss_tangent", float(each.loss_tangent))]
            if isinstance(each, Dielectric)
            else [("conductivity", float(each.conductivity_s_per_m))],
        )
        for each in materials
    ]


def _material_name(material: Material) -> str:
    """The prefix keeps ours apart from those of HFSS's library."""
    return material.name.lower() if material in (VACUUM, PEC) else f"ragen_{material.name}"
