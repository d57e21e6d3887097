"""Wall time and memory of `ragen check` by full wave with nothing cached, beside array theory alone. For Linux.

python benchmarks/full_wave.py
"""

import math
import os
import tempfile
from pathlib import Path

from commands import PAPER, run

DIAMETERS_MM = {1_000: 432, 3_000: 744, 10_000: 1356}


def cold(text, *flags):
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "design.toml").write_text(text, encoding="utf-8")
        return run(Path(scratch), "-m", "ragen", "check", "design.toml", *flags)


def row(name, text, flag, plain):
    seconds, megabytes = cold(text + "[full_wave]\nhorn = false\n", flag)
    print(f"{name:34} {seconds:6.1f} s {megabytes:5.0f} MB {seconds / plain[0]:5.1f} times array theory", flush=True)
    return seconds, megabytes


def whole_antenna():
    """It must take at most 60 s and 2 GB on two cores."""
    text = PAPER.read_text(encoding="utf-8").replace("band_ghz =", "band_points = 11\nband_ghz =")
    before = sum(os.times()[2:4])
    seconds, megabytes = cold(text, "--full-wave")
    name, cpu_s = "the paper's, with horn and rim", sum(os.times()[2:4]) - before
    print(f"{name:34} {seconds:6.1f} s {megabytes:5.0f} MB {cpu_s:5.1f} s of CPU, at 11 frequencies", flush=True)


def main():
    whole_antenna()
    paper = PAPER.read_text(encoding="utf-8").replace("height_mm = 10", "height_mm = 0")
    plain = cold(paper)
    row("208 elements, 11 frequencies", paper, "--full-wave", plain)
    row("the same, tuned", paper, "--tune", plain)
    found = {}
    for count, diameter_mm in DIAMETERS_MM.items():
        text = paper.replace("diameter_mm = 192", f"diameter_mm = {diameter_mm}").replace("band_ghz =", "#")
        found[count] = row(f"{count:,} elements, one frequency", text, "--full-wave", cold(text))
    # What every size pays, for the imports and the element, drops out of the increments.
    first, second, third = found
    allowed = (third * math.log(third) - second * math.log(second)) / (
        second * math.log(second) - first * math.log(first)
    )
    for index, name in enumerate(("time", "memory")):
        small, middle, large = (found[count][index] for count in found)
        print(f"{name}: {large / small:.1f} times for ten times the elements, where N log N allows 13.3")
        print(f"  the increments grow {(large - middle) / (middle - small):.1f} times, against {allowed:.1f}")


if __name__ == "__main__":
    main()
