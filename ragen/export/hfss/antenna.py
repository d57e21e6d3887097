"""antenna_hfss.py: the reflector, its feed and the solver's settings.

HFSS's port may face any way, so everything stands in the design's own axes, and so does the far field.
"""

import math
from pathlib import Path

import numpy as np

from ragen.common.units import Reals, wavelength_mm
from ragen.design.cst import Cst
from ragen.export.hfss.script import (
    Data,
    foils_data,
    literal,
    materials_data,
    plain,
    slab_data,
    spans_literal,
    write_script,
)
from ragen.export.text import filled
from ragen.feed.source import PlaneWave
from ragen.layout.shapes import sizes_and_turns
from ragen.model.antenna import AntennaModel, HornSolid
from ragen.model.elements import array_spans
from ragen.model.solids import VACUUM, Outline
from ragen.model.symmetry import mirrors

SEEDS_PER_WAVE = 12
STEPS_DEG = (1.0, 0.5, 0.25, 0.1)  # of the far field's θ
STEPS_PER_BEAMWIDTH = 4


def write_antenna_script(model: AntennaModel, cst: Cst, folder: Path) -> None:
    source = model.source
    prisms = [each for each in model.prisms if each.slab.material != VACUUM]
    slabs = [each.slab for each in prisms]
    walls = {each.axis: each.wall == "electric" for each in mirrors(model) if cst.symmetry}
    is_wave = isinstance(source, PlaneWave)
    lacks_feed = model.horn is None and not is_wave
    horn = _horn(model, model.horn, list(walls)) if model.horn else None
    held_mm = np.reshape(horn["outside_mm"] if horn else [source.position_mm] * lacks_feed, (-1, 3))
    data = {
        "materials": materials_data([*slabs, *model.foils]),
        "prisms": [
            slab_data(each.slab) | {"outside": _outline(each.outside), "opening": _outline(each.opening)}
            for each in prisms
        ],
        "foils": foils_data(model.foils, slabs),
        "horn": horn,
        "waves": _waves(model) if model.wave else [],
        "missing_feed": plain(np.array([source.position_mm, *source.axes[:2]])) if lacks_feed else None,
        "walls": list(walls.items()),
        "air_mm": plain(_air_mm(model, held_mm, list(walls))),
        "seed_mm": round(wavelength_mm(model.frequency_ghz) / SEEDS_PER_WAVE, 3),
        "frequency_ghz": plain(model.frequency_ghz),
        "frequencies_ghz": plain(model.monitors_ghz),
        "step_deg": _step_deg(model),
    }
    spans, span_index = array_spans(model)
    notes = _notes(model, cst) if lacks_feed or cst.feed == "source" else []
    constants = {
        "NOTES": literal([*notes, *(note.replace("°", " deg") for note in model.notes)]),
        "MODEL": literal(data),
        "SPANS": spans_literal(spans),
        "# x, y, size and second size in mm, rotation in degrees, and the span\nCELLS": _cells(model, span_index),
    }
    write_script(folder / "antenna_hfss.py", "The whole antenna", model.name, constants, "antenna.ipy")


def _notes(model: AntennaModel, cst: Cst) -> list[str]:
    if isinstance(model.source, PlaneWave):
        return []
    if model.horn:
        return ['This model has a real horn, in place of the far-field source of cst.feed = "source".']
    cause = 'cst.feed = "none"' if cst.feed == "none" else f'feed.polarization = "{model.source.incident.name}"'
    return [
        f"This model has no feed, because of {cause}. Add your own in the coordinate system 'feed', with its phase "
        "centre at the origin and looking along +z, and enlarge the air to hold it."
    ]


def _cells(model: AntennaModel, span_index: Reals) -> str:
    copper = model.coppers[0]
    sizes_mm, turns_deg = sizes_and_turns(model.element, copper.states)
    rows = np.zeros((len(sizes_mm), 6))
    rows[:, :2], rows[:, 2 : 2 + sizes_mm.shape[1]], rows[:, 5] = copper.centres_mm, sizes_mm, span_index
    if turns_deg is not None:
        rows[:, 4] = turns_deg
    return '"""\n' + filled("%.12g %.12g %.12g %.12g %.12g %d\n", rows) + '"""'


def _outline(outline: Outline | None) -> Data | None:
    if outline is None:
        return None
    if outline.radius_mm is not None:
        return {"radius_mm": plain(outline.radius_mm)}
    return {"radius_mm": None, "corners_mm": plain(np.array(outline.ring.coords[:-1]))}


def _horn(model: AntennaModel, horn: HornSolid, mirrored: list[int]) -> Data:
    outside_mm, inside_mm = (model.frame.design_mm(each) for each in (horn.outside_mm, horn.inside_mm))
    field, _, boresight = model.source.axes
    port_mm = inside_mm[0]
    outside_mm[0] -= boresight * np.ptp(np.vstack([port_mm[0], outside_mm[0, 0]]) @ field)  # a wall closes the back
    line_mm = port_mm.mean(axis=0) + np.outer([-0.5, 0.5], field * np.ptp(port_mm @ field))
    # An electric wall halves the line, and a magnetic one has it along its edge.
    line_mm[:, mirrored] = np.maximum(line_mm[:, mirrored], 0)
    return {"outside_mm": plain(outside_mm), "inside_mm": plain(inside_mm), "field_line_mm": plain(line_mm)}


def _waves(model: AntennaModel) -> list[Data]:
    """Linear waves that add up to 1 V/m of the feed's."""
    axes = model.source.axes
    parts = axes[:2] @ model.source.field(np.zeros((1, 2)), model.frequency_ghz)[0]
    parts /= np.linalg.norm(parts)
    return [
        {
            "field": plain(axis),
            "travel": plain(axes[2]),
            "volts_per_m": plain(abs(part)),
            "phase_deg": plain(np.angle(part, deg=True)),
        }
        for axis, part in zip(axes, parts, strict=False)
        if abs(part) > 1e-9
    ]


def _air_mm(model: AntennaModel, held_mm: Reals, mirrored: list[int]) -> Reals:
    """Its lowest and highest corner, a quarter of the longest wavelength from the board and from those points."""
    slabs = [*(each.slab for each in model.prisms), *model.foils]
    heights_mm = min(slab.bottom_mm for slab in slabs), max(slab.top_mm for slab in slabs)
    bounds_mm = np.reshape([each.outside.ring.bounds for each in model.prisms], (-1, 2))
    points_mm = np.vstack([np.column_stack([bounds_mm, np.resize(heights_mm, len(bounds_mm))]), held_mm])
    room_mm = wavelength_mm(model.monitors_ghz[0]) / 4
    corners_mm = np.array([np.floor(10 * (points_mm.min(0) - room_mm)), np.ceil(10 * (points_mm.max(0) + room_mm))])
    corners_mm[0, mirrored] = 0
    return corners_mm / 10


def _step_deg(model: AntennaModel) -> float:
    across_mm = np.ptp(np.reshape(model.prisms[0].outside.ring.bounds, (2, 2)), axis=0).max()
    beamwidth_deg = math.degrees(wavelength_mm(model.frequency_ghz) / across_mm)
    return next((step for step in STEPS_DEG if step * STEPS_PER_BEAMWIDTH <= beamwidth_deg), STEPS_DEG[-1])
