"""The horn's reflection as a Touchstone file."""

from pathlib import Path

import numpy as np

from ragen.export.text import filled, write_text
from ragen.results.check import Check

HEADER = """! S11 of the whole antenna by full wave, at the back of the horn's guide.
! It is that of the TE10 wave against the guide's own impedance; the 50 ohms below are only nominal.
# GHz S RI R 50
"""


def write_s11(check: Check, path: Path) -> None:
    """Without a horn there is no port, and no file."""
    if check.s11 is not None:
        rows = np.column_stack([check.light.frequencies_ghz, check.s11.real, check.s11.imag])
        write_text(path, [HEADER, filled("%.9g % .6f % .6f\n", rows)])
