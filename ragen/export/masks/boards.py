"""What the mask writers share: the whole board and each tile get the same files."""

from collections.abc import Iterator
from pathlib import Path

from shapely import Geometry, Polygon

from ragen.layout.board import size_mm
from ragen.layout.layout import Layout
from ragen.layout.tiles import Tile

TILES_FOLDER = "tiles"


def boards(layout: Layout, whole: Path) -> Iterator[tuple[Tile, Path]]:
    """The whole board with its path, and then each tile with one of the same ending."""
    yield layout.whole, whole
    for tile in layout.tiles:
        (whole.parent / TILES_FOLDER).mkdir(exist_ok=True)
        yield tile, whole.parent / TILES_FOLDER / (tile.name + whole.suffix)


def title(layout: Layout, tile: Tile) -> str:
    return f"{layout.label} TILE {tile.number} OF {len(layout.tiles)}" if tile.number else layout.label


def front_ink(layout: Layout, tile: Tile) -> Geometry:
    """As much of the label and the orientation mark as lies on this board."""
    return layout.marks.ink.intersection(tile.outline)


def extent_text(outline: Polygon) -> str:
    return " x ".join(f"{round(side, 2):.10g}" for side in size_mm(outline)) + " mm"
