"""DXF in millimetres: flat, closed outlines on layers by purpose."""

import io
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from ezdxf.document import Drawing as Document
from ezdxf.enums import TextEntityAlignment
from shapely import Geometry, Polygon

from ragen.common.units import Integers, Reals
from ragen.export.masks.boards import boards, copper_layer, extent_text, ink_on, title
from ragen.export.text import filled_runs, write_text
from ragen.layout.board import size_mm
from ragen.layout.copper import Copper, hole_free, loops
from ragen.layout.layout import Layout

MILLIMETRES = 4  # as $INSUNITS has it
COLOURS = {"OUTLINE": 7, "HOLES": 4, "TEXT": 3, "STRIP": 5}
COPPER_COLOURS = 30, 150, 210

# The outlines' handles count up from here in decimal digits, which read as distinct hexadecimal numbers.
FIRST_HANDLE, HANDLE_SEED = 1_000_000, "10000000000"

Run = tuple[str, Reals, Integers]  # closed outlines: their layer, all their vertices, and how many each has


class Drawing:
    """ezdxf makes the file's frame and its few other entities. The outlines are streamed in, many times faster."""

    def __init__(self, version: str) -> None:
        # Not `ezdxf.new`, which complains to the terminal that R12 has no units.
        self._document = Document.new(version)
        self._document.header["$INSUNITS"], self._document.header["$MEASUREMENT"] = MILLIMETRES, 1
        self._space = self._document.modelspace()
        self._is_r12 = version == "R12"
        self._corners: list[Reals] = []
        self._outlines: list[Run] = []

    def outlines(self, layer: str, polygons: list[Geometry]) -> None:
        if found := loops(polygons):
            self._on(layer)
            self._outlines.append((layer, np.concatenate(found).round(6) + 0.0, np.array([*map(len, found)])))
            self._corners += found

    def holes(self, centres_mm: Reals, diameter_mm: float) -> None:
        for centre in centres_mm.tolist():
            self._space.add_circle(centre, diameter_mm / 2, dxfattribs=self._on("HOLES"))

    def text(self, text: str, centre_mm: tuple[float, float], height_mm: float) -> None:
        entity = self._space.add_text(text, height=round(height_mm, 3), dxfattribs=self._on("TEXT"))
        entity.set_placement(np.round(centre_mm, 3).tolist(), align=TextEntityAlignment.MIDDLE_CENTER)
        self._corners.append(centre_mm + np.array([[-1], [1]]) * [len(text) / 2, 1] * height_mm)

    def caption(self, lines: list[str], under: Polygon) -> None:
        left, bottom, right, _ = under.bounds
        height_mm = max(size_mm(under)) / 70
        for row, line in enumerate(lines):
            self.text(line, ((left + right) / 2, bottom - (2.5 + 1.8 * row) * height_mm), height_mm)

    def save(self, path: Path, more: Iterable[Run] = ()) -> None:
        head, tail = self._frame()
        write_text(path, itertools.chain([head], self._entities(itertools.chain(self._outlines, more)), [tail]))

    def save_with_elements(self, path: Path, coppers: Sequence[Copper], cells: Integers, nested: bool = False) -> None:
        for copper, colour in zip(coppers, COPPER_COLOURS, strict=False):
            self._document.layers.add(copper_layer(copper), color=colour)
        centres = coppers[0].centres_mm[cells]
        reach = max(np.abs(copper.bounds_mm).max() for copper in coppers)
        if len(cells):  # a tile of an existing layout may be bare
            self._corners.append(np.array([centres.min(axis=0) - reach, centres.max(axis=0) + reach]))
        runs = (
            (copper_layer(copper), vertices + offsets, lengths)
            for copper in coppers
            for vertices, offsets, lengths in copper.outlines_at(cells, nested)
        )
        self.save(path, runs)

    def _entities(self, runs: Iterable[Run]) -> Iterator[str]:
        handle = FIRST_HANDLE
        for layer, points_mm, lengths in runs:
            yield "".join(self._polylines(layer, points_mm, lengths, handle))
            handle += len(lengths)

    def _polylines(self, layer: str, points_mm: Reals, lengths: Integers, first_handle: int) -> list[str]:
        point = " 10\n%.6f\n 20\n%.6f\n"
        if self._is_r12:
            start = f"  0\nPOLYLINE\n  8\n{layer}\n 66\n1\n 10\n0.0\n 20\n0.0\n 30\n0.0\n 70\n1\n"
            texts = filled_runs(f"  0\nVERTEX\n  8\n{layer}\n{point}", points_mm, lengths)
            return [f"{start}{text}  0\nSEQEND\n  8\n{layer}\n" for text in texts]
        owner = self._space.block_record_handle
        common = f"330\n{owner}\n100\nAcDbEntity\n  8\n{layer}\n100\nAcDbPolyline\n"
        each = zip(itertools.count(first_handle), lengths.tolist(), filled_runs(point, points_mm, lengths))
        return [f"  0\nLWPOLYLINE\n  5\n{handle}\n{common} 90\n{count}\n 70\n1\n{text}" for handle, count, text in each]

    def _on(self, layer: str) -> dict[str, str]:
        if layer not in self._document.layers:
            self._document.layers.add(layer, color=COLOURS[layer.split("_")[0]])
        return {"layer": layer}

    def _frame(self) -> tuple[str, str]:
        """The file's text, before and after the place for more entities."""
        document, corners = self._document, np.vstack(self._corners)
        low, high = corners.min(axis=0).round(3), corners.max(axis=0).round(3)
        self._space.reset_extents((*low, 0), (*high, 0))
        document.set_modelspace_vport(1.1 * float((high - low).max()), ((low + high) / 2).tolist())
        if self._is_r12:
            document.header["$HANDLING"] = 0
        else:
            # ezdxf would add these in the order of a set, which changes from run to run.
            for name in sorted(document.entitydb.dxf_types_in_use()):
                document.classes.add_class(name)
        stream = io.StringIO()
        document.write(stream)
        text = re.sub(r"(\$HANDSEED\n  5\n).*", rf"\g<1>{HANDLE_SEED}", _without_dates(stream.getvalue()))
        head, entities, tail = text.partition("  0\nSECTION\n  2\nENTITIES\n")
        if self._is_r12:
            # Handles are optional in R12, but PyAEDT overlooks a layer whose entry has none before its name.
            for layer in document.layers:
                name = f"  2\n{layer.dxf.name}\n"
                head = head.replace(f"  0\nLAYER\n{name}", f"  0\nLAYER\n  5\n{layer.dxf.handle}\n{name}")
        return head + entities, tail


def write_dxf(layout: Layout, folder: Path) -> None:
    """`layout.dxf`, and a file for each tile."""
    fabrication = layout.design.fabrication
    nested = fabrication.dxf_rings == "nested"
    for tile, path in boards(layout, folder / "layout.dxf"):
        drawing = Drawing(fabrication.dxf_version)
        drawing.outlines("OUTLINE", [tile.outline])
        drawing.holes(tile.holes_mm, layout.hole_diameter_mm)
        for circuit, marks in layout.marks.items():
            ink, layer = ink_on(tile, marks), "TEXT" if circuit == layout.circuits[0] else f"TEXT_{circuit.letter}"
            drawing.outlines(layer, [ink] if nested else hole_free(ink))
        lines = [title(layout, tile), f"Board {extent_text(tile.outline)}, seen from the feed"]
        drawing.caption(
            lines + [_place(layout, copper) for copper in layout.coppers if layout.is_layered], tile.outline
        )
        drawing.save_with_elements(path, layout.mask_coppers, tile.cells, nested)


def write_model_dxf(coppers: Sequence[Copper], path: Path) -> None:
    """For a field solver: the elements alone, as designed and without holes, in R2000."""
    Drawing("R2000").save_with_elements(path, coppers, np.arange(len(coppers[0].cells)))


def _place(layout: Layout, copper: Copper) -> str:
    circuit = layout.circuit_of(copper)
    advice = ": mirror it to work from that side" * circuit.is_underside(copper.layer)
    return f"{copper_layer(copper)} lies {circuit.place_of(copper.layer)}{advice}"


def _without_dates(text: str) -> str:
    """The same design gives the same bytes. ezdxf's own switch for this is global, and so not ours to set."""
    text = re.sub(r"(\$TDU?(?:CREATE|UPDATE)\n 40\n).*", r"\g<1>2451545.0", text)
    text = re.sub(r"(GUID\n  2\n).*", r"\g<1>{00000000-0000-0000-0000-000000000000}", text)
    return re.sub(r"(?m)^\d[\w.]* @ \d{4}-\d\d-\d\dT.*$", "ezdxf", text)
