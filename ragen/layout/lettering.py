"""Capitals drawn as pen strokes, since masks hold no fonts and must look the same everywhere."""

import re
import unicodedata

import numpy as np

from ragen.common.units import Reals

Strokes = list[Reals]  # open lines, each [vertex, (x, y)]

# Each pair of digits is (x, y) on a grid 4 wide and 6 high. A blank lifts the pen.
_GLYPHS = {
    "A": "002640 1232", "B": "00063645443303 3342413000", "C": "4536160501103041", "D": "00062644422000",
    "E": "46060040 0333", "F": "460600 0333", "G": "45361605011030414323", "H": "0006 4046 0343",
    "I": "1030 2026 1636", "J": "4641301001", "K": "0006 4602 1340", "L": "060040", "M": "0006234640",
    "N": "00064046", "O": "100105163645413010", "P": "00063645443303", "Q": "100105163645413010 2240",
    "R": "00063645443303 2340", "S": "453616050413334241301001", "T": "0646 2620", "U": "060110304146",
    "V": "062046", "W": "0610243046", "X": "0046 0640", "Y": "062346 2320", "Z": "06460040",
    "0": "100105163645413010 1234", "1": "152620 1030", "2": "05163645440040", "3": "05163645443323 334241301001",
    "4": "30360242", "5": "460604344341301001", "6": "36160501103041423303", "7": "064610",
    "8": "13040516364544331302011030414233", "9": "10304145361605041343", "-": "1333", "+": "0343 2125",
    ".": "2021", ",": "2110", ":": "2122 2425", "/": "0046", "_": "0040", "(": "36141230", ")": "16343210",
    "=": "0242 0444", " ": "",
}  # fmt: skip
ADVANCE = 1.0  # from one letter to the next, in heights
PEN = 1 / 8  # width of a stroke, in heights


def plain(text: str) -> str:
    """What is left of the text in these capitals, on one line."""
    letters = (letter for letter in unicodedata.normalize("NFKD", text).upper() if not unicodedata.combining(letter))
    return re.sub(" +", " ", "".join(letter if letter in _GLYPHS else " " for letter in letters)).strip()


def lettering(text: str, centre_mm: tuple[float, float], height_mm: float) -> Strokes:
    """One line of plain text, about its centre."""
    corner = np.array([-(len(text) - 1) * ADVANCE / 2 - 1 / 3, -0.5])
    return [
        (np.array(list(stroke), float).reshape(-1, 2) / 6 + corner + [place * ADVANCE, 0]) * height_mm + centre_mm
        for place, letter in enumerate(text)
        for stroke in _GLYPHS[letter].split()
    ]
