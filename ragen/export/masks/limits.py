"""How far the mask formats reach, and the unit that a board of some size takes in each."""

import numpy as np

from ragen.export.masks.boards import extent_text
from ragen.layout.layout import Layout

MOST_GDS_UNITS = 1e9  # coordinates wrap round silently at 2³¹, and readers subtract them
LARGEST_GERBER_MM = 9999.0  # four digits before the point


def database_unit_nm(layout: Layout) -> int:
    """GDSII's: 1 nm up to ±1 m, 10 nm up to ±10 m, and so on."""
    unit_nm = 1
    while _reach_mm(layout) * 1e6 / unit_nm > MOST_GDS_UNITS:
        unit_nm *= 10
    return unit_nm


def gerber_decimals(layout: Layout) -> int:
    """The usual six, as far as readers that count in 32 bits can follow."""
    return 6 if _reach_mm(layout) * 1e6 < 2**31 - 1 else 5


def gerber_refusal(layout: Layout) -> str | None:
    """Why no Gerber files are written, if so."""
    if _reach_mm(layout) <= LARGEST_GERBER_MM:
        return None
    return (
        f"The Gerber files are left out: their coordinates end at ±{LARGEST_GERBER_MM:g} mm, and the board measures "
        f"{extent_text(layout.board)}. Use the DXF or GDSII files."
    )


def _reach_mm(layout: Layout) -> float:
    return float(np.abs(layout.board.bounds).max())
