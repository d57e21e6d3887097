"""GDSII: one flat cell, drawn in millimetres."""

import contextlib
import errno
import os
import re
from datetime import datetime
from pathlib import Path

import gdstk
from shapely import Point

from ragen.export.masks.boards import boards, gds_layer, ink_on
from ragen.export.masks.limits import database_unit_nm
from ragen.layout.copper import hole_free, loops
from ragen.layout.layout import Layout
from ragen.layout.tiles import Tile

OUTLINE, HOLES, TEXT = 2, 3, 4  # layers, each with data type 0; further boards' marks follow the first's
MOST_VERTICES = 2000  # a record holds 8190, and some readers stop near 4000
TIMESTAMP = datetime(2000, 1, 1)
END_OF_LIBRARY = b"\x00\x04\x04\x00"


def write_gds(layout: Layout, folder: Path) -> None:
    """`layout.gds`, and a file for each tile."""
    for tile, path in boards(layout, folder / "layout.gds"):
        name = cell_name(layout, tile)
        library = gdstk.Library(name, unit=1e-3, precision=database_unit_nm(layout) / 1e9)
        _draw(library.new_cell(name), layout, tile)
        _save(library, path)


def cell_name(layout: Layout, tile: Tile) -> str:
    """At most 32 letters, digits and underscores, with a letter first."""
    name = re.sub(r"[^A-Z0-9]+", "_", layout.label).strip("_")
    suffix = f"_T{tile.number}" if tile.number else ""
    return (name if name[0].isalpha() else f"ARRAY_{name}")[: 32 - len(suffix)] + suffix


def _draw(cell: gdstk.Cell, layout: Layout, tile: Tile) -> None:
    for copper in layout.mask_coppers:
        for shape, centres in copper.by_shape(tile.cells):
            # gdstk writes a repeated polygon out in full, and never holds the copies.
            others = gdstk.Repetition(offsets=(centres[1:] - centres[0]).tolist()) if len(centres) > 1 else None
            for loop in copper.pieces[shape]:
                polygon = gdstk.Polygon((loop + centres[0]).tolist(), gds_layer(copper))
                if others is not None:
                    polygon.repetition = others
                cell.add(polygon)
    holes = [Point(centre).buffer(layout.hole_diameter_mm / 2) for centre in tile.holes_mm]
    texts = [hole_free(ink_on(tile, marks)) for marks in layout.marks.values()]
    for layer, polygons in (OUTLINE, [tile.outline]), (HOLES, holes), *enumerate(texts, TEXT):
        cell.add(*(gdstk.Polygon(loop.tolist(), layer) for loop in loops(polygons)))


def _save(library: gdstk.Library, path: Path) -> None:
    path.touch()  # so that a refusal comes with the system's reason
    # On Windows, gdstk cannot open a path that holds other letters than ASCII.
    by_name = not str(path).isascii()
    with contextlib.chdir(path.parent) if by_name else contextlib.nullcontext():
        library.write_gds(path.name if by_name else path, max_points=MOST_VERTICES, timestamp=TIMESTAMP)
    # Nor does it notice a full disk.
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - len(END_OF_LIBRARY)))
        if file.read() != END_OF_LIBRARY:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(path))
