"""DXF drawings of the parts that a workshop makes: the ground plate, the spacers and the rim."""

from pathlib import Path

import shapely
from shapely import Geometry

from ragen.design.layer import Layer
from ragen.export.masks.boards import extent_text
from ragen.export.masks.dxf import Drawing
from ragen.layout.board import size_mm
from ragen.layout.layout import Layout
from ragen.layout.parts import air_spacer, rim_strip_mm, spacers, washers_mm
from ragen.layout.stack import is_air

WORKSHOP_FOLDER = "workshop"


def write_workshop(layout: Layout, folder: Path) -> None:
    """Those of `workshop/ground_plate.dxf`, `spacer.dxf`, `carrier.dxf` and `rim.dxf` that the antenna has."""
    drawings = {name: _spacer(layout, layout.design.layers[layer - 1]) for name, layer in spacers(layout).items()}
    if layout.ground_is_plate:
        thickness_mm = layout.design.fabrication.ground_thickness_mm
        drawings["ground_plate"] = _sheet(layout, layout.board, f"Ground plate: metal, {thickness_mm:g} mm thick")
    elif layout.tiles:
        drawings["carrier"] = _sheet(layout, layout.board, "Carrier for the tiles: a flat plate")
    if layout.rim is not None:
        drawings["rim"] = _rim(layout, layout.rim)
    for name, drawing in drawings.items():
        (folder / WORKSHOP_FOLDER).mkdir(exist_ok=True)
        drawing.save(folder / WORKSHOP_FOLDER / f"{name}.dxf")


def _spacer(layout: Layout, layer: Layer) -> Drawing:
    thickness = f"{layer.thickness_mm:g} mm thick"
    if not is_air(layer):
        return _sheet(layout, layout.board, f"Spacer sheet: {layer.label}, {thickness}")
    parts = "frame and washers" if len(washers_mm(layout)) else "frame"
    return _sheet(layout, air_spacer(layout), f"Spacer {parts}: plastic, {thickness}")


def _sheet(layout: Layout, area: Geometry, subject: str) -> Drawing:
    drawing = Drawing(layout.design.fabrication.dxf_version)
    drawing.outlines("OUTLINE", [area])
    drawing.holes(layout.holes_mm, layout.hole_diameter_mm)
    holes = f", {len(layout.holes_mm)} holes of {layout.hole_diameter_mm:g} mm" if len(layout.holes_mm) else ""
    drawing.caption([layout.label, subject, f"{extent_text(layout.board)}{holes}, seen from the feed"], layout.board)
    return drawing


def _rim(layout: Layout, rim: shapely.Polygon) -> Drawing:
    """The rim from above, and over it the flat strip."""
    drawing = Drawing(layout.design.fabrication.dxf_version)
    drawing.outlines("OUTLINE", [rim])
    length_mm, width_mm = rim_strip_mm(layout, rim)
    bottom = rim.bounds[3] + size_mm(rim)[1] / 10
    drawing.outlines("STRIP", [shapely.box(-length_mm / 2, bottom, length_mm / 2, bottom + width_mm)])
    subject = f"Rim: metal, {layout.design.rim.thickness_mm:g} mm thick, {extent_text(layout.board)} inside"
    drawing.caption([layout.label, subject, f"Flat strip {length_mm:.10g} x {width_mm:g} mm, with butted ends"], rim)
    return drawing
