"""What a board house reads beside the Gerber layers: the job file with the stack, and a word on what looks amiss."""

import json
import textwrap
import uuid
from collections.abc import Mapping
from typing import Any

from ragen.common.version import VERSION
from ragen.export.masks.boards import title
from ragen.layout.board import size_mm
from ragen.layout.layout import Layout
from ragen.layout.stack import board_layers
from ragen.layout.tiles import Tile

NO_DATE = "1980-01-01T00:00:00+00:00"  # as the zip's members have: readers want one, and the bytes must not change
DRILL = "NonPlated,1,2,NPTH"


def polarity(function: str) -> str:
    """The image of a solder mask shows its openings."""
    return "Negative" if function.startswith("Soldermask") else "Positive"


def intentions(layout: Layout, tile: Tile) -> list[str]:
    """What a board house would take for a mistake, and hold the order for."""
    holes = "All holes are unplated, so there is no file of plated holes."
    if not len(tile.holes_mm):
        holes = "The board has no holes, so there is no drill file."
    back = ["The bottom copper file is empty: etch away all copper on the back."] * layout.ground_is_plate
    return [
        "This is an antenna: its copper shapes have no pads or tracks, and need no electrical test.",
        holes,
        *back,
        "Both solder mask files are almost wholly open: mask stays only where it may carry the legend.",
    ]


def readme(layout: Layout, tile: Tile) -> str:
    points = (textwrap.fill(line, 78, initial_indent="- ", subsequent_indent="  ") for line in intentions(layout, tile))
    head = f"{title(layout, tile)}\n\nThis set is complete, and all of the following is intended.\n"
    return "\n".join([head, *points, "\nThe stack is in the .gbrjob file, and in fabrication.pdf.\n"])


def job_file(layout: Layout, tile: Tile, functions: Mapping[str, str]) -> str:
    """For the files with these names and X2 functions. Lengths are in millimetres."""
    stack = _stack(layout, set(functions.values()))
    width_mm, height_mm = size_mm(tile.outline)
    name = title(layout, tile)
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
            "LayerNumber": 2,
            "BoardThickness": round(sum(layer.get("Thickness", 0) for layer in stack), 6),
            "Notes": " ".join(["All of this is intended.", *intentions(layout, tile)]),
        },
        "FilesAttributes": [
            {
                "Path": path,
                "FileFunction": function,
                "FilePolarity": polarity(function),
                "FileFormat": "NC" if function == DRILL else "Gerber",
            }
            for path, function in functions.items()
        ],
        "MaterialStackup": stack,
    }
    return json.dumps(job, indent=2) + "\n"


def _stack(layout: Layout, functions: set[str]) -> list[dict[str, Any]]:
    """From the top, and only what the board house makes: no air, foam or plate."""
    copper_mm = layout.design.element.copper_um / 1000
    foil = {"Thickness": copper_mm} if copper_mm else {"Notes": "The thinnest on offer."}
    laminates = [
        {
            "Type": "Dielectric",
            "Name": f"Laminate {number}",
            **({"Material": layer.material} if layer.material else {}),
            "Thickness": layer.thickness_mm,
            "DielectricConstant": layer.permittivity,
            "LossTangent": layer.loss_tangent,
            "Notes": "The design Dk. Use no other material or thickness without asking.",
        }
        for number, layer in enumerate(board_layers(layout.design), 1)
    ]
    film: dict[str, Any] = {
        "Type": "Dielectric",
        "Name": "Carrier film",
        "Notes": "The design has no laminate: the thinnest film.",
    }
    return [
        *[{"Type": "Legend", "Name": "Top legend"}] * ("Legend,Top" in functions),
        {"Type": "SolderMask", "Name": "Top solder mask"},
        {"Type": "Copper", "Name": "Top copper", **foil},
        *(laminates or [film]),
        {
            "Type": "Copper",
            "Name": "Bottom copper",
            **({"Notes": "All etched away."} if layout.ground_is_plate else foil),
        },
        {"Type": "SolderMask", "Name": "Bottom solder mask"},
        *[{"Type": "Legend", "Name": "Bottom legend"}] * ("Legend,Bot" in functions),
    ]
