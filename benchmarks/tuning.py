"""What tuning by full wave reaches, beside a trial with another solver. It exits with 1 if a case falls short.

python benchmarks/tuning.py [CASE ...]
"""

import sys
import time
from pathlib import Path

import ragen

PROJECT = Path(__file__).parents[1]
PAPER = ragen.load(PROJECT / "examples/dual_beam_x_band.toml", band_ghz=None, element={"copper_um": 0}, rim=None)
OFFSET = ragen.load(PROJECT / "tests/data/arrays/offset_two_beams.toml", layout=None)
FOUR = [[30, phi] for phi in (0, 90, 180, 270)]

# The design, its beams, and the trial's lowest gain and side lobes.
CASES = {
    "null": (PAPER, {"directions_deg": [[20, 45]], "sidelobe_db": -25, "nulls_deg": [[15, 225]]}, 24.2, -25.3),
    "four": (PAPER, {"directions_deg": FOUR, "sidelobe_db": -18}, 17.7, -18.3),
    "band": (
        PAPER.replace(band_ghz=[8.5, 11], band_points=5),
        {"directions_deg": [[9.5, 90], [9.5, 270]], "nulls_deg": [[0, 0]]},
        19.8,
        None,
    ),
    "offset": (OFFSET, {"sidelobe_db": -20}, 24.25, -20.1),
}


def words(figures):
    nulls = "".join(f", null {level:.0f}" for level in figures["asked_nulls_db"])
    return f"{figures['lowest_gain_dbi']:.2f} dBi, side lobes {figures['sidelobe_db']:.1f}{nulls}"


def is_met(name):
    design, beam, gain_dbi, sidelobe_db = CASES[name]
    start = time.perf_counter()
    summary = ragen.build(
        design.replace(beam={"method": "optimized", **beam}, full_wave={"horn": False, "tune": True})
    ).summary
    after = summary["full_wave"]
    null_db = max((level for at in after["band"] for level in at["asked_nulls_db"]), default=-99)
    met = (
        after["lowest_gain_dbi"] >= gain_dbi - 0.2 and after["sidelobe_db"] <= (sidelobe_db or 0) + 1 and null_db < -30
    )
    print(f"{name}: {words(after['tuning']['before'])} → {words(after)}; worst null {null_db:.0f}")
    print(
        f"  {time.perf_counter() - start:.0f} s. The trial: {gain_dbi} dBi, {sidelobe_db}. {'Met' if met else 'MISSED'}"
    )
    return met


if __name__ == "__main__":
    sys.exit(not min([is_met(name) for name in sys.argv[1:] or CASES]))
