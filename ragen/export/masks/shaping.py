"""Text in any script as outlines. matplotlib joins the letters and puts them in reading order."""

from pathlib import Path

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.path import Path as Curves
from matplotlib.textpath import TextToPath

from ragen.layout.copper import Loops

BUNDLED_FONT = str(Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"))  # has Persian, but no Chinese
USUAL_FONTS = ("segoeui", "msyh", "pingfang", "notosans")  # how the files' names begin; these are tried first
EM = 400  # curves are flattened to within one of these units


def outlines(text: str) -> Loops:
    """For a font size of 1, from the origin, to be filled by winding. A letter that no font has is a box."""
    paths, missing = _fonts_for(text)
    font = font_manager.get_font(paths)
    font.set_size(EM, 72)
    shown = "".join("□" if letter in missing else letter for letter in text)
    placed, glyphs, _ = TextToPath().get_glyphs_with_font(font, shown)
    return [
        np.add(loop, (x, y))[:-1] / EM for glyph, x, y, _ in placed for loop in Curves(*glyphs[glyph]).to_polygons()
    ]


def _fonts_for(text: str) -> tuple[list[str], set[str]]:
    """The fonts to try in turn for each letter, and the letters that none has."""
    paths, missing = [BUNDLED_FONT], set(text) - _letters_in(BUNDLED_FONT, set(text))
    found = {}
    for path in sorted(font_manager.findSystemFonts(), key=_preference) if missing else ():
        found[path] = _letters_in(path, missing)
        if found[path] == missing:
            break
    # The fullest first, so that a word keeps to one font.
    for path in sorted(found, key=lambda path: -len(found[path])):
        if found[path] & missing:
            paths.append(path)
            missing = missing - found[path]
    return paths, missing


def _preference(path: str) -> tuple[bool, str, str]:
    name = Path(path).stem.lower()
    return not name.startswith(USUAL_FONTS), name, path


def _letters_in(path: str, letters: set[str]) -> set[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return set()
    if not font.scalable or "lastresort" in font.family_name.lower().replace(" ", ""):  # bitmaps, or stand-ins
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}
