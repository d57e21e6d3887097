"""What the mask writers share: the whole board and each tile get the same files."""

from collections.abc import Iterator
from pathlib import Path

from shapely import Geometry, Polygon

from ragen.layout.board import size_mm
from ragen.layout.copper import Copper
from ragen.layout.layout import Layout
from ragen.layout.marks import Marks, circuit_label
from ragen.layout.stack import Circuit
from ragen.layout.tiles import Tile

TILES_FOLDER = "tiles"


def boards(layout: Layout, whole: Path, part: str = "") -> Iterator[tuple[Tile, Path]]:
    """The whole board with its path, and then each tile with one of the same ending. `part` ends each name."""
    yield layout.whole, whole.with_stem(whole.stem + part)
    for tile in layout.tiles:
        (whole.parent / TILES_FOLDER).mkdir(exist_ok=True)
        yield tile, whole.parent / TILES_FOLDER / (tile.name + part + whole.suffix)


def circuit_part(circuit: Circuit) -> str:
    """Ends the names of its files, where there are several boards."""
    return f"_board_{circuit.letter.lower()}" if circuit.letter else ""


def layer_part(copper: Copper) -> str:
    """Ends the names of its films."""
    return copper.suffix and f"_layer{copper.suffix}"


def copper_layer(copper: Copper) -> str:
    """Its name in DXF."""
    return f"COPPER{copper.suffix}"


def gds_layer(copper: Copper) -> int:
    return 1 if copper.layer == 1 else 10 + copper.layer


def title(layout: Layout, tile: Tile, circuit: Circuit | None = None) -> str:
    label = circuit_label(layout.label, circuit) if circuit else layout.label
    return f"{label} TILE {tile.number} OF {len(layout.tiles)}" if tile.number else label


def ink_on(tile: Tile, marks: Marks) -> Geometry:
    """As much of the label and the orientation mark as lies on this board."""
    return marks.ink.intersection(tile.outline)


def extent_text(outline: Polygon) -> str:
    return " x ".join(f"{round(side, 2):.10g}" for side in size_mm(outline)) + " mm"
