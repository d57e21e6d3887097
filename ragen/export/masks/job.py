"""What a board house reads beside the Gerber layers: the job file with the stack, and a word on what looks amiss."""

import json
import textwrap
import uuid
from collections.abc import Mapping, Sequence
from typing import Any

from ragen.common.version import VERSION
from ragen.export.masks.boards import title
from ragen.layout.board import size_mm
from ragen.layout.layout import Layout
from ragen.layout.stack import Circuit
from ragen.layout.tiles import Tile

NO_DATE = "1980-01-01T00:00:00+00:00"  # as the zip's members have: readers want one, and the bytes must not change


def copper_functions(circuit: Circuit) -> dict[str, str]:
    """X2's name for each level of copper from the top, by the ending of its file."""
    count = len(circuit.levels)
    inner = {f".g{level - 1}": f"Copper,L{level},Inr" for level in range(2, count)}
    return {".gtl": "Copper,L1,Top", **inner, ".gbl": f"Copper,L{count},Bot"}


def drill_function(circuit: Circuit) -> str:
    return f"NonPlated,1,{len(circuit.levels)},NPTH"


def polarity(function: str) -> str:
    """The image of a solder mask shows its openings."""
    return "Negative" if function.startswith("Soldermask") else "Positive"


def intentions(circuits: Sequence[Circuit], tile: Tile) -> list[str]:
    """What a board house would take for a mistake, and hold the order for."""
    holes = "All holes are unplated, so there is no file of plated holes."
    if not len(tile.holes_mm):
        holes = "The board has no holes, so there is no drill file."
    copper = []
    for circuit in circuits:
        own = f" of {circuit.name}" * (len(circuits) > 1)
        if circuit.levels[0] is None:
            copper.append(f"The top copper file{own} is empty: etch away all copper on the front.")
        if circuit.has_bare_back:
            copper.append(f"The bottom copper file{own} is empty: etch away all copper on the back.")
        if circuit.levels[-1] is not None:
            copper.append(f"The bottom copper{own} holds elements. Like every file, it is drawn as seen from the top.")
        if len(circuit.levels) > 2:
            copper.append(f"The inner copper{own} connects to nothing: remove none of it, and add no fill.")
    return [
        "This is an antenna: its copper shapes have no pads or tracks, and need no electrical test.",
        holes,
        *copper,
        "Both solder mask files are almost wholly open: mask stays only where it may carry the legend.",
    ]


def readme(layout: Layout, circuit: Circuit, tile: Tile) -> str:
    lines = intentions([circuit], tile)
    if circuit.letter:
        lines.append(f"This is {circuit.name} of {len(layout.circuits)} separate boards, each with a set of its own.")
    points = (textwrap.fill(line, 78, initial_indent="- ", subsequent_indent="  ") for line in lines)
    head = f"{title(layout, tile, circuit)}\n\nThis set is complete, and all of the following is intended.\n"
    return "\n".join([head, *points, "\nThe stack is in the .gbrjob file, and in fabrication.pdf.\n"])


def job_file(layout: Layout, circuit: Circuit, tile: Tile, functions: Mapping[str, str]) -> str:
    """For the files with these names and X2 functions. Lengths are in millimetres."""
    stack = _stack(layout, circuit, set(functions.values()))
    width_mm, height_mm = size_mm(tile.outline)
    name = title(layout, tile, circuit)
    job = {
        "Header": {
            "GenerationSoftware": {"Vendor": "ragen", "Application": "ragen", "Version": VERSION},
            "CreationDate": NO_DATE,
        },
        "GeneralSpecs": {
            "ProjectId": {
                "Name": name,
                "GUID": str(uuid.uuid5(uuid.NAMESPACE_OID, name)),
                "Revision": layout.label.split()[-1],  # the checksum of the sizes
            },
            "Size": {"X": round(width_mm, 4), "Y": round(height_mm, 4)},
            "LayerNumber": len(circuit.levels),
            "BoardThickness": round(sum(layer.get("Thickness", 0) for layer in stack), 6),
            "Notes": " ".join(["All of this is intended.", *intentions([circuit], tile)]),
        },
        "FilesAttributes": [
            {
                "Path": path,
                "FileFunction": function,
                "FilePolarity": polarity(function),
                "FileFormat": "NC" if function == drill_function(circuit) else "Gerber",
            }
            for path, function in functions.items()
        ],
        "MaterialStackup": stack,
    }
    return json.dumps(job, indent=2) + "\n"


def _stack(layout: Layout, circuit: Circuit, functions: set[str]) -> list[dict[str, Any]]:
    """From the top, and only what the board house makes: no air, foam or plate."""
    copper_mm = layout.design.element.copper_um / 1000
    foil = {"Thickness": copper_mm} if copper_mm else {"Notes": "The thinnest on offer."}
    gone = {"Notes": "All etched away."}
    within: list[dict[str, Any]] = []
    for count, number in enumerate(circuit.layers, 1):
        layer = layout.design.layers[number - 1]
        if number in circuit.levels[1:]:
            within.append({"Type": "Copper", "Name": f"Inner copper {circuit.levels.index(number)}", **foil})
        within.append(
            {
                "Type": "Dielectric",
                "Name": f"Laminate {count}",
                **({"Material": layer.material} if layer.material else {}),
                "Thickness": layer.thickness_mm,
                "DielectricConstant": layer.permittivity,
                "LossTangent": layer.loss_tangent,
                "Notes": "The design Dk. Use no other material or thickness without asking.",
            }
        )
    film: dict[str, Any] = {
        "Type": "Dielectric",
        "Name": "Carrier film",
        "Notes": "The design has no laminate: the thinnest film.",
    }
    return [
        *[{"Type": "Legend", "Name": "Top legend"}] * ("Legend,Top" in functions),
        {"Type": "SolderMask", "Name": "Top solder mask"},
        {"Type": "Copper", "Name": "Top copper", **(gone if circuit.levels[0] is None else foil)},
        *(within or [film]),
        {"Type": "Copper", "Name": "Bottom copper", **(gone if circuit.has_bare_back else foil)},
        {"Type": "SolderMask", "Name": "Bottom solder mask"},
        *[{"Type": "Legend", "Name": "Bottom legend"}] * ("Legend,Bot" in functions),
    ]
