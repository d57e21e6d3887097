"""The data from which templates/report/scene.js draws the board: each shape once, however many cells have it."""

import base64
import zlib
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_hex
from numpy.typing import ArrayLike

from ragen.common import colours
from ragen.common.html import outline_path
from ragen.elements.base import state_names
from ragen.layout.copper import loops
from ragen.layout.layout import Layout, cell_outline_mm
from ragen.results.antenna import Antenna
from ragen.results.summary import element_columns
from ragen.views.plots.board import UPPER_OPACITY, faults, half_view_mm, view_centre_mm
from ragen.views.plots.maps import STATE_MAPS, cell_maps

STEPS_PER_PERIOD = 100_000  # of a vertex
# The columns of elements.csv that hovering shows: name, unit and decimals.
HOVER = {
    "required_phase_deg": ("required phase", "°", 1),
    "achieved_phase_deg": ("achieved phase", "°", 1),
    "phase_error_deg": ("phase error", "°", 1),
    "reflection_db": ("reflection", " dB", 2),
    "illumination_db": ("illumination", " dB", 1),
    "incidence_theta_deg": ("incidence", "°", 1),
    "full_wave_difference_deg": ("full wave less array theory", "°", 1),
}
MAP_COLUMNS = {
    "phase": "required_phase_deg",
    **{view: column for column, (view, _, _) in STATE_MAPS.items()},
    "error": "phase_error_deg",
    "difference": "full_wave_difference_deg",
}


def viewer_data(antenna: Antenna) -> dict[str, Any]:
    layout, cells, columns = antenna.layout, antenna.main.check.light.cells, element_columns(antenna)
    hover = {key: words for key, words in HOVER.items() if key in columns}
    tile_of = np.zeros(len(cells), int)
    for tile in layout.tiles:
        tile_of[tile.cells] = tile.number
    return {
        "period": cells.lattice.pitch_mm,
        "spacing": cells.lattice.grid_mm,
        "staggered": cells.lattice.staggered,
        "corners": cell_outline_mm(layout.coppers).round(6).tolist(),
        "middle": view_centre_mm(layout).round(6).tolist(),
        "origin": [float(cells.x_mm[0]), float(cells.y_mm[0])],
        "grid": [len(cells.x_mm), len(cells.y_mm)],
        "view": half_view_mm(layout).round(6).tolist(),
        "cells": {
            "place": _packed(cells.row * len(cells.x_mm) + cells.column, 1),
            "shape": _packed(layout.shape_index),
            "tile": _packed(tile_of),
            **{key: _packed(columns[key] * 10**decimals) for key, (_, _, decimals) in hover.items()},
        },
        "hover": [[key, *words] for key, words in hover.items()],
        "states": [
            [column, STATE_MAPS[column][1].lower(), STATE_MAPS[column][2].replace("mm", " mm"), _step(layout, column)]
            for column in state_names(layout.design.element)
        ],
        "layers": [
            {"number": copper.layer, "colour": colour, "opacity": 1 if copper is layout.coppers[-1] else UPPER_OPACITY}
            for copper, colour in zip(layout.coppers, colours.FOILS, strict=False)
        ],
        "shapes": _shapes(layout),
        "steps": STEPS_PER_PERIOD,
        "board": outline_path(loops([layout.board])),
        "rim": outline_path(loops([layout.rim])) if layout.rim else "",
        "marks": outline_path(loops([layout.top_marks.ink])),
        "seams": outline_path(loops([tile.outline for tile in layout.tiles])) if layout.tiles else "",
        "holes": layout.holes_mm.round(4).tolist(),
        "holeRadius": layout.hole_diameter_mm / 2,
        "faults": np.round(list(faults(antenna)), 4).tolist(),
        "colours": {
            "copper": colours.COPPER,
            "board": colours.LAMINATE,
            "rim": colours.METAL,
            "seam": colours.SERIES[0],
        },
        "maps": {
            name: {
                "column": MAP_COLUMNS[name],
                "title": cell_map.title,
                "label": cell_map.label,
                "limits": np.round(cell_map.limits, 6).tolist(),
                "ticks": cell_map.ticks.tolist(),
                "colours": [to_hex(colour) for colour in colormaps[cell_map.colours](np.linspace(0, 1, 129))],
            }
            for name, cell_map in cell_maps(antenna).items()
            if name != "size" or antenna.design.element.vary != "rotation"
        },
    }


def _step(layout: Layout, column: str) -> float:
    """In which that number of the state is counted."""
    return 1e-5 if column == "rotation_deg" else layout.cells.lattice.pitch_mm / 1e8


def _shapes(layout: Layout) -> dict[str, Any]:
    """The outlines of each layer follow those of the one above."""
    nested, lattice = [shape for copper in layout.coppers for shape in copper.nested], layout.cells.lattice
    outlines, pitch_mm = [outline for shape in nested for outline in shape], lattice.pitch_mm
    states = zip(state_names(layout.design.element), layout.coppers[0].shape_states.T, strict=True)
    areas_mm2 = shapely.area([copper.shapes for copper in layout.coppers]).max(axis=0)
    return {
        **{column: _packed(values / _step(layout, column), 1) for column, values in states},
        "cover": _packed(areas_mm2 / lattice.area_mm2 * 1000, 1),
        "outlines": _packed([len(shape) for shape in nested]),
        "lengths": _packed([len(outline) for outline in outlines]),
        # A shape differs little from the one before it.
        "vertices": _packed(np.concatenate(outlines) * (STEPS_PER_PERIOD / pitch_mm), 2 * sum(map(len, nested[0]))),
    }


def _packed(values: ArrayLike, lag: int = 0) -> dict[str, Any]:
    """Whole numbers, each less the one `lag` before it, deflated."""
    numbers = np.rint(np.ravel(values)).astype("<i4")
    if lag:
        numbers[lag:] -= numbers[:-lag].copy()
    return {"lag": lag, "bytes": base64.b64encode(zlib.compress(numbers.tobytes(), 4)).decode("ascii")}
