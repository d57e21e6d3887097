"""A shaped beam beside a pencil beam from the same aperture, with the cell's table cached.

python benchmarks/shaped.py
"""

import time
from pathlib import Path

import ragen

EXAMPLE = Path(__file__).parents[1] / "examples" / "shaped_coverage.toml"
PENCIL = {"method": "pencil", "coverage_uv": None}


def timed(design):
    start, cpu = time.perf_counter(), time.process_time()
    return ragen.build(design).summary, time.perf_counter() - start, time.process_time() - cpu


def main():
    for diameter_mm in (408, 1356):
        keys = {"aperture": {"diameter_mm": diameter_mm}, "feed": {"position_mm": [0, 0, 330 * diameter_mm / 408]}}
        design = ragen.load(EXAMPLE, beam={"quiet_uv": None}, **keys)
        ragen.build(design.replace(beam=PENCIL))
        (_, _, pencil_s), (summary, wall_s, cpu_s) = timed(design.replace(beam=PENCIL)), timed(design)
        print(
            f"{summary['elements']:6,} cells {wall_s:6.1f} s, {cpu_s:.1f} s of CPU, "
            f"{cpu_s / pencil_s:.0f} times a pencil's: "
            f"{summary['coverage']['lowest_gain_dbi']:.2f} dBi, ripple {summary['coverage']['ripple_db']:.2f} dB"
        )


if __name__ == "__main__":
    main()
