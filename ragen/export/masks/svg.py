"""A page of SVG, with the methods of `PdfPage`.

Written by hand: unlike a plotting library, it keeps the scale exact and takes 100,000 elements in seconds.
"""

import itertools
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ragen.common.units import Integers, Reals
from ragen.export.masks.pdf import Bounds
from ragen.export.text import filled, write_text
from ragen.layout.copper import Copper, Loops
from ragen.layout.lettering import Strokes


class SvgPage:
    def __init__(self, bounds_mm: Bounds) -> None:
        left, bottom, right, top = bounds_mm
        width, height = f"{right - left:.3f}", f"{top - bottom:.3f}"
        self._parts: list[Iterable[str]] = []
        self._add(
            '<?xml version="1.0" encoding="UTF-8"?>\n'
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
            f'viewBox="{left:.3f} {-top:.3f} {width} {height}">\n'
            '<g transform="scale(1 -1)" fill-rule="evenodd" stroke-linecap="round" stroke-linejoin="round">\n'
        )
        self._colour = "black"

    def start_group(self, name: str, *, mirrored_about_mm: float | None = None, black: bool = True) -> None:
        mirror = "" if mirrored_about_mm is None else f' transform="matrix(-1 0 0 1 {2 * mirrored_about_mm:.6f} 0)"'
        self._colour = "black" if black else "white"
        self._add(f'<g id="{name}" fill="{self._colour}"{mirror}>\n')

    def end_group(self) -> None:
        self._add("</g>\n")

    def fill(self, outlines: Loops) -> None:
        self._add(f'<path d="{"".join(_svg_line(loop) + "Z" for loop in outlines)}"/>\n')

    def stroke(self, lines: Strokes, pen_mm: float) -> None:
        path = "".join(map(_svg_line, lines))
        self._add(f'<path fill="none" stroke="{self._colour}" stroke-width="{pen_mm:.4f}" d="{path}"/>\n')

    def elements(self, copper: Copper, cells: Integers) -> None:
        """A path for each, since not every cutter's program follows a reference. They are made while saving."""
        self._parts.append(
            _svg_elements(copper.nested[shape], centres)
            for shape, centres in copper.by_shape(cells)
            if copper.nested[shape]
        )

    def save(self, path: Path) -> None:
        write_text(path, itertools.chain(*self._parts, ["</g>\n</svg>\n"]))

    def _add(self, text: str) -> None:
        self._parts.append([text])


def _svg_line(line: Reals) -> str:
    return filled("M%.5f %.5fL" + " ".join(["%.5f %.5f"] * (len(line) - 1)), line[None])


def _svg_elements(outlines: Loops, centres_mm: Reals) -> str:
    # Steps between rounded vertices are the same in every cell, and add up with no drift.
    rounded = [loop.round(5) for loop in outlines]
    steps = (filled(" %.5f %.5f", np.diff(loop, axis=0)) for loop in rounded)
    template = '<path d="' + "".join(f"M%.5f %.5fl{step[1:]}z" for step in steps) + '"/>\n'
    return filled(template, np.array([loop[0] for loop in rounded]) + centres_mm[:, None])
