"""A page of PDF, drawn on in millimetres with y upwards. pydyf makes the file."""

import math
import re
import unicodedata
import zlib
from pathlib import Path

import numpy as np
import pydyf

from ragen.common.units import Integers, Reals
from ragen.export.text import filled
from ragen.layout.copper import Copper, Loops
from ragen.layout.lettering import Strokes

POINTS_PER_MM = 72 / 25.4
LARGEST_PDF_MM = 5080.0  # 14,400 points
HIDDEN_LETTER_WIDTH = 0.5  # of the font's size
EVEN_ODD, WINDING = "f*", "f"  # PDF's two ways to fill

Bounds = tuple[float, float, float, float]  # left, bottom, right, top


class PdfPage:
    def __init__(self, bounds_mm: Bounds, title: str = "") -> None:
        left, bottom, right, top = bounds_mm
        self._size = [f"{side_mm * POINTS_PER_MM:.5f}" for side_mm in (right - left, top - bottom)]
        self._pdf, self._content = pydyf.PDF(), pydyf.Stream()
        self._forms, self._fonts = pydyf.Dictionary(), pydyf.Dictionary()
        self._pdf.catalog["ViewerPreferences"] = pydyf.Dictionary({"PrintScaling": "/None"})
        if title:
            self._pdf.info["Title"] = pydyf.String(title)
        scale = f"{POINTS_PER_MM:.10f}"  # pydyf's own six decimals would be 1 µm out over 5 m
        self._content.set_matrix(scale, 0, 0, scale, 0, 0)
        self._content.set_matrix(1, 0, 0, 1, -left, -bottom)
        self._content.set_line_cap(1)  # round
        self._content.set_line_join(1)

    def start_group(self, name: str, *, mirrored_about_mm: float | None = None, black: bool = True) -> None:
        self._content.push_state()
        if mirrored_about_mm is not None:
            self._content.set_matrix(-1, 0, 0, 1, 2 * mirrored_about_mm, 0)
        for stroke in False, True:  # grey and not RGB, which a printer may mix from its colours
            self._content.set_color_space("DeviceGray", stroke)
            self._content.set_color_special(None, stroke, int(not black))

    def end_group(self) -> None:
        self._content.pop_state()

    def fill(self, outlines: Loops) -> None:
        self._content.stream.append(_area(outlines, EVEN_ODD))

    def stroke(self, lines: Strokes, pen_mm: float) -> None:
        if lines:
            self._content.set_line_width(pen_mm)
            self._content.stream.extend(map(_line, lines))
            self._content.stroke()

    def elements(self, copper: Copper, cells: Integers) -> None:
        """Each shape is stored once."""
        for shape, centres in copper.by_shape(cells):
            if f"S{shape}" not in self._forms:
                reach = math.ceil(np.abs(copper.bounds_mm[shape]).max()) + 1
                box = f"[{-reach} {-reach} {reach} {reach}]"
                entries = {"Type": "/XObject", "Subtype": "/Form", "BBox": box, "Resources": "<<>>"}
                self._forms[f"S{shape}"] = self._stored(_packed([_area(copper.nested[shape], EVEN_ODD)], entries))
            self._content.stream.append(filled(f"q 1 0 0 1 %.6f %.6f cm /S{shape} Do Q\n", centres))

    def text(self, text: str, start_mm: tuple[float, float], size_mm: float, *, bold: bool = False) -> None:
        """Western letters are set in Helvetica. Any other line is drawn as outlines, over its letters unseen."""
        try:
            codes, font = text.encode("cp1252"), self._helvetica(bold)
        except UnicodeEncodeError:
            from ragen.export.masks.shaping import outlines  # matplotlib is slow to import

            self._content.stream.append(_area([loop * size_mm + start_mm for loop in outlines(text)], WINDING))
            letters = sorted(set(text))
            codes, font = bytes(map(letters.index, _as_readers_expect(text))), self._hidden_font(letters)
        self._content.begin_text()
        self._content.set_font_size(font, size_mm)
        self._content.move_text_to(*start_mm)
        self._content.show_text(f"<{codes.hex()}>")
        self._content.end_text()

    def save(self, path: Path) -> None:
        page = {
            "Type": "/Page",
            "Parent": self._pdf.pages.reference,
            "MediaBox": pydyf.Array([0, 0, *self._size]),
            "Contents": self._stored(_packed(self._content.stream, {})),
            "Resources": pydyf.Dictionary({"Font": self._fonts, "XObject": self._forms}),
        }
        self._pdf.add_page(pydyf.Dictionary(page))
        with path.open("wb") as file:
            self._pdf.write(file, version=b"1.6")

    def _helvetica(self, bold: bool) -> str:
        name = "Helvetica-Bold" if bold else "Helvetica"
        font = {"Type": "/Font", "Subtype": "/Type1", "BaseFont": f"/{name}", "Encoding": "/WinAnsiEncoding"}
        self._fonts[name] = pydyf.Dictionary(font)
        return name

    def _hidden_font(self, letters: list[str]) -> str:
        """Blank glyphs that stand for these letters, at most 100, so that a line can be searched and copied."""
        name, width = f"Hidden{len(self._fonts)}", round(1000 * HIDDEN_LETTER_WIDTH)
        blank = self._stored(pydyf.Stream([f"{width} 0 d0"]))
        glyphs = [f"u{ord(letter):04X}" for letter in letters]
        meanings = [
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Hidden def /CMapType 2 def",
            f"1 begincodespacerange <00> <ff> endcodespacerange {len(letters)} beginbfchar",
            *(f"<{code:02x}> <{letter.encode('utf-16-be').hex()}>" for code, letter in enumerate(letters)),
            "endbfchar endcmap CMapName currentdict /CMap defineresource pop end end",
        ]
        font = {
            "Type": "/Font",
            "Subtype": "/Type3",
            "FontBBox": pydyf.Array([0, -200, width, 800]),
            "FontMatrix": pydyf.Array([0.001, 0, 0, 0.001, 0, 0]),
            "FirstChar": 0,
            "LastChar": len(letters) - 1,
            "Widths": pydyf.Array([width] * len(letters)),
            "Encoding": pydyf.Dictionary({"Differences": pydyf.Array([0, *(f"/{glyph}" for glyph in glyphs)])}),
            "CharProcs": pydyf.Dictionary(dict.fromkeys(glyphs, blank)),
            "ToUnicode": self._stored(pydyf.Stream(meanings)),
        }
        self._fonts[name] = self._stored(pydyf.Dictionary(font))
        return name

    def _stored(self, part: pydyf.Object) -> bytes:
        self._pdf.add_object(part)
        return part.reference


def _as_readers_expect(text: str) -> str:
    """A reader takes letters as they lie from left to right, and turns each run of Persian or Hebrew round."""
    kinds = {"R": "R", "AL": "R", "L": "L", "EN": "L", "AN": "L"}
    letters, directions = list(text), "".join(kinds.get(unicodedata.bidirectional(letter), " ") for letter in text)
    for run in re.finditer("R[R ]*R", directions):
        letters[run.start() : run.end()] = reversed(text[run.start() : run.end()])
    return "".join(letters)


def _line(line: Reals) -> str:
    """All vertices in one call, which is several times faster than pydyf's call for each."""
    return filled("%.6f %.6f m" + "\n%.6f %.6f l" * (len(line) - 1), line[None])


def _area(outlines: Loops, rule: str) -> str:
    return "".join(_line(loop) + " h\n" for loop in outlines) + rule * bool(outlines)


def _packed(parts: list[str | bytes], entries: dict[str, str]) -> pydyf.Stream:
    """Now, and part by part: pydyf would hold all the text to the end, and take zlib's slowest level."""
    packer = zlib.compressobj()
    packed = [packer.compress((part.encode() if isinstance(part, str) else part) + b"\n") for part in parts]
    return pydyf.Stream([b"".join([*packed, packer.flush()])], entries | {"Filter": "/FlateDecode"})
