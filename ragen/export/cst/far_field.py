"""The feed's pattern as a CST far-field source file, in the feed's own frame."""

import math
from pathlib import Path

import numpy as np

from ragen.common.units import FREE_SPACE_OHM, Reals
from ragen.export.cst.macro import render, write_ascii
from ragen.export.text import filled
from ragen.feed.pattern import Pattern

POWER_W = 0.5  # what CST's own ports deliver


def write_far_field(path: Path, pattern: Pattern, frequencies_ghz: Reals, q: float) -> None:
    """`q` tells how narrow the beam is, and so how finely θ must be sampled."""
    thetas, phis = (91 if q <= 20 else 181 if q <= 100 else 361), 37
    phi_deg, theta_deg = (grid.ravel() for grid in np.mgrid[0 : 360 : phis * 1j, 0 : 180 : thetas * 1j])
    volts = math.sqrt(FREE_SPACE_OHM * POWER_W / (2 * math.pi))  # peak field at 1 m, for a gain of 1
    tables = []
    for frequency_ghz in frequencies_ghz:
        e_theta, e_phi = pattern.field(float(frequency_ghz), np.radians(theta_deg), np.radians(phi_deg))
        fields = volts * np.column_stack([e_theta.real, e_theta.imag, e_phi.real, e_phi.imag])
        rows = np.column_stack([phi_deg, theta_deg, fields.round(9) + 0.0])
        tables.append(filled("%8.3f %8.3f %14.6e %14.6e %14.6e %14.6e\n", rows))
    hertz = [f"{1e9 * frequency:.9e}" for frequency in frequencies_ghz]
    write_ascii(path, render("feed.ffs", hertz=hertz, watts=f"{POWER_W:e}", phis=phis, thetas=thetas, tables=tables))
