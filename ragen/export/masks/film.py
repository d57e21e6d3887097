"""Film for etching by hand, as PDF and SVG at exactly 1:1."""

import math
from pathlib import Path

import numpy as np
import shapely

from ragen.export.masks.boards import boards, extent_text, ink_on, layer_part, title
from ragen.export.masks.pdf import LARGEST_PDF_MM, Bounds, PdfPage
from ragen.export.masks.svg import SvgPage
from ragen.layout.board import size_mm
from ragen.layout.copper import Copper, loops
from ragen.layout.layout import Layout
from ragen.layout.lettering import PEN, Strokes, lettering, plain
from ragen.layout.tiles import Tile

SIDE_MM, FOOT_MM = 12, 26  # of the page, beside the board and below it; and the same opposite
SMALLEST_PAGE_MM = 130, 110
BLEED_MM = 3  # of a negative's black, beyond the board
LINE_MM = 0.2
CAPTION_MM = 2.0


def film_refusal(layout: Layout) -> str | None:
    """Why `mask.pdf` is not written, if so."""
    if _fits_pdf(layout.whole):
        return None
    has_tiles = layout.tiles and all(map(_fits_pdf, layout.tiles))
    return (
        f"mask.pdf is left out: a PDF page ends at {LARGEST_PDF_MM:g} mm, too small for the board of "
        f"{extent_text(layout.board)} and its scale bars. Use mask.svg, or "
        + (
            "the films of the tiles."
            if has_tiles
            else "set a smaller fabrication.panel_mm to get a film for each tile."
        )
    )


def write_film(layout: Layout, folder: Path) -> None:
    """`mask.pdf` and `mask.svg`, and a pair for each lower layer and each tile."""
    for copper in layout.mask_coppers:
        for tile, path in boards(layout, folder / "mask.svg", layer_part(copper)):
            _draw(SvgPage(_page_mm(tile)), layout, tile, copper).save(path)
            if _fits_pdf(tile):
                _draw(PdfPage(_page_mm(tile)), layout, tile, copper).save(path.with_suffix(".pdf"))


def _page_mm(tile: Tile) -> Bounds:
    """Whole millimetres, with the board in the middle."""
    left, bottom, right, top = tile.outline.bounds
    half = np.ceil(np.maximum(np.array(size_mm(tile.outline)) / 2 + [SIDE_MM, FOOT_MM], np.divide(SMALLEST_PAGE_MM, 2)))
    x, y = round((left + right) / 2, 3), round((bottom + top) / 2, 3)
    return x - half[0], y - half[1], x + half[0], y + half[1]


def _fits_pdf(tile: Tile) -> bool:
    left, bottom, right, top = _page_mm(tile)
    return max(right - left, top - bottom) <= LARGEST_PDF_MM


def _draw(page: PdfPage | SvgPage, layout: Layout, tile: Tile, copper: Copper) -> PdfPage | SvgPage:
    """As seen when facing the side that is etched, which for an underside is from behind."""
    fabrication, circuit = layout.design.fabrication, layout.circuit_of(copper)
    is_underside, marks = circuit.is_underside(copper.layer), layout.marks[circuit]
    left, _, right, _ = _page_mm(tile)
    positive = fabrication.film_polarity == "positive"
    mirror_mm = (left + right) / 2 if fabrication.film_mirrored != is_underside else None
    if not positive:
        page.start_group("background")
        page.fill(loops([tile.outline.envelope.buffer(BLEED_MM, join_style="mitre")]))
        page.end_group()

    page.start_group("copper", mirrored_about_mm=mirror_mm, black=positive)
    page.elements(copper, tile.cells)
    page.end_group()

    page.start_group("marks", mirrored_about_mm=mirror_mm, black=positive)
    page.fill(loops([ink_on(tile, marks.from_behind if is_underside else marks)]))
    # Cutting and drilling take these away again: a line just outside the edge, and a cross within each hole.
    page.stroke([shapely.get_coordinates(tile.outline.buffer(LINE_MM / 2, join_style="mitre"))], LINE_MM)
    cross = np.array([[[-1, 0], [1, 0]], [[0, -1], [0, 1]]]) * 0.3 * layout.hole_diameter_mm
    page.stroke([line + hole for hole in tile.holes_mm for line in cross], LINE_MM)
    page.end_group()

    page.start_group("caption")
    page.stroke(_caption(layout, tile, copper), PEN * CAPTION_MM)
    page.end_group()
    return page


def caption_lines(layout: Layout, tile: Tile, copper: Copper) -> list[str]:
    fabrication, circuit = layout.design.fabrication, layout.circuit_of(copper)
    polarity = "positive: black is copper" if fabrication.film_polarity == "positive" else "negative: clear is copper"
    side = "mirrored: ink against" if fabrication.film_mirrored else "not mirrored: ink away from"
    if layout.is_layered:
        view = "behind" if circuit.is_underside(copper.layer) else "the feed"
        side = f"Layer {copper.layer}, {circuit.place_of(copper.layer)}, seen from {view}, {side}"
    return [title(layout, tile, circuit), f"Scale 1:1, {polarity}", f"{side} the copper"]


def _caption(layout: Layout, tile: Tile, copper: Copper) -> Strokes:
    """What kind of film this is, and a scale bar along each axis, since printers stretch them differently."""
    left, bottom, right, top = _page_mm(tile)
    x, y = (left + right) / 2, (bottom + top) / 2
    strokes = []
    for row, line in enumerate(caption_lines(layout, tile, copper)):
        strokes += lettering(
            plain(line), (x, bottom + 12.5 - 3.5 * row), min(CAPTION_MM, (right - left - 8) / len(line))
        )
    strokes += [line + np.array([x, bottom + 17]) for line in _scale_bar(right - left)]
    return strokes + [line[:, ::-1] * [-1, 1] + [left + 6.5, y] for line in _scale_bar(top - bottom)]


def _scale_bar(room_mm: float) -> Strokes:
    """About the origin, with ten divisions and its length above it."""
    decade = 10 ** math.floor(math.log10(room_mm - 30))
    length_mm = max(step * decade for step in (1, 2, 5) if step * decade <= room_mm - 30)
    ticks = [np.array([[x, 0], [x, -1.5]]) for x in np.linspace(-length_mm / 2, length_mm / 2, 11)]
    bar = np.array([[-length_mm / 2, 0], [length_mm / 2, 0]])
    return [bar, *ticks, *lettering(f"{length_mm} MM", (0, 2.2), CAPTION_MM)]
