"""Prints the figures of validation.md's "Array theory", and draws the README's cut: python -m docs.figures.arrays"""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import ragen

PROJECT = Path(__file__).parents[2]
ARRAYS, PAPER = PROJECT / "tests" / "data" / "arrays", PROJECT / "examples" / "dual_beam_x_band.toml"
# The feed's place, the beam, and its gain by a moment method on every current of the array.
PENCILS = [
    ((0, 0, 240), {(0, 0): 28.89, (30, 0): 28.21, (30, 90): 27.87, (45, 0): 27.19, (45, 90): 26.81}),
    ((0, 0, 240), {(60, 0): 25.35, (60, 90): 24.36}),
    ((-170, 0, 200), {(0, 0): 28.20, (40, 0): 27.38}),
    ((0, -170, 200), {(0, 0): 28.15, (40, 90): 27.42}),
]


def pencils():
    patches = ragen.load(ARRAYS / "offset_two_beams.toml", layout=None, beam=None)
    for feed_mm, beams in PENCILS:
        designs = (patches.replace(feed={"position_mm": feed_mm}, beam={"directions_deg": [aim]}) for aim in beams)
        gains_dbi = [ragen.build(design).summary["beams"][0]["gain_dbi"] for design in designs]
        print(feed_mm, list(beams), np.subtract(gains_dbi, list(beams.values())).round(2))


def fields():
    for name in ("offset_two_beams", "quadrant"):
        result = ragen.build(ragen.load(ARRAYS / f"{name}.toml"))
        rows = np.genfromtxt(ARRAYS / f"{name}_pattern.csv", delimiter=",", names=True)
        rows = rows[rows["frequency_ghz"] == result.design.frequency_ghz]
        ours = np.abs(result.field(rows["theta_deg"], rows["phi_deg"]))
        theirs = 10 ** (np.array([rows["co_dbi"], rows["cross_dbi"]]) / 20)
        peak_db = 20 * np.log10(ours.max() / theirs.max())
        print(f"{name}: peak {peak_db:+.2f} dB, field {np.abs(ours - theirs).max() / theirs.max():.3f}")


def lattices():
    """The paper's hexagons, and a beam far off the axis."""
    beam = {"method": "pencil", "directions_deg": [[30, 0]]}
    for lattice, period_mm, turn_deg, largest_mm in (
        ("square", 12, 0, 5.65),
        ("triangular", 12, 30, 6.5),
        ("triangular", 13.85, 30, 7.6),
    ):
        element = {"rotation_deg": turn_deg or None, "size_range_mm": [2.6, largest_mm]}
        aperture = {"lattice": lattice, "period_mm": period_mm}
        summary = ragen.build(ragen.load(PAPER, aperture=aperture, element=element, beam=beam)).summary
        gains = f"{summary['beams'][0]['gain_dbi']:.2f} dBi, {summary['lowest_gain_dbi']:.2f} at worst"
        print(f"{lattice}: {summary['elements']} elements, {summary['sizing']['phase_span_deg']:.0f}°, {gains}")


def overlay():
    design = ragen.load(PAPER)
    with tempfile.TemporaryDirectory() as folder:  # the sizes for the band, solved at one frequency
        ragen.build(design).write(folder, only="pattern")
        result = ragen.build(design.replace(band_ghz=None, layout={"file": f"{folder}/elements.csv"}, full_wave={}))
    figure = Figure((9, 3.4), dpi=100, layout="constrained")
    result.plot("overlay", figure.add_subplot())
    figure.savefig(PROJECT / "docs" / "images" / "overlay.png")


if __name__ == "__main__":
    for step in (pencils, fields, lattices, overlay):
        step()
