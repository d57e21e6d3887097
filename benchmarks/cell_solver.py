"""CPU time for one point of the default cell, from nothing cached, beside the finite-element solver EMerge.

    python benchmarks/cell_solver.py [--emerge PYTHON]

PYTHON is the interpreter of EMerge's own environment; emerge_cell.py says how to make one. Without it, only ragen is
timed. Each of ragen's jobs runs in a new process with an empty cache, and its imports are left out, as are EMerge's.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import ragen
from ragen.cell.solved.quick import quick_solve
from ragen.cell.solved.sampling import solved_table
from ragen.cell.solved.sweep import solve

PROJECT = Path(__file__).parents[1]
PAPER = ragen.load(PROJECT / "examples" / "dual_beam_x_band.toml")
SHEET = PAPER.replace(element={"copper_um": 0})  # as in the reference values, and in EMerge
SIZES_MM, FREQUENCIES_GHZ = np.linspace(2.6, 5.65, 62), np.linspace(8.5, 11, 26)
REFERENCE = np.loadtxt(PROJECT / "tests" / "data" / "hex_rings.csv", delimiter=",", skiprows=1)

JOBS = {
    "quick": lambda: quick_solve(SHEET, SIZES_MM, FREQUENCIES_GHZ, 35, 45),
    "direct": lambda: solve(SHEET, SIZES_MM, FREQUENCIES_GHZ, 35, 45),
    "table": lambda: solved_table(PAPER, 40).gamma,
}


def timed(job):
    cpu, wall = time.process_time(), time.perf_counter()
    gamma = JOBS[job]()
    figures = {"cpu_s": time.process_time() - cpu, "wall_s": time.perf_counter() - wall, "points": gamma.size // 4}
    if job != "table":
        rows = REFERENCE[(REFERENCE[:, 2] == 35) & (REFERENCE[:, 3] == 45)]
        ours = gamma[np.searchsorted(SIZES_MM, rows[:, 0] - 1e-9), np.searchsorted(FREQUENCIES_GHZ, 9 - 1e-9)]
        figures["error"] = abs(ours.reshape(-1, 4) - (rows[:, 4::2] + 1j * rows[:, 5::2])).max()
    else:
        tracemalloc.start()
        JOBS[job]()
        figures["peak_mb"] = tracemalloc.get_traced_memory()[1] / 1e6
    return figures


def last_line(*command, **environment):
    done = subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def main(emerge_python, edge_mm):
    with tempfile.TemporaryDirectory() as folder:
        quick, direct, cold, warm = [
            last_line(sys.executable, __file__, "--job", job, RAGEN_CACHE_DIR=folder)
            for job in ("quick", "direct", "table", "table")
        ]
    sweeps = {"every size solved": direct, "sizes interpolated": quick}
    print("62 sizes x 26 frequencies at theta 35, phi 45; errors are against the reference's rows at that angle")
    for name, sweep in sweeps.items():
        print(
            f"  {name}: {1000 * sweep['cpu_s'] / sweep['points']:.2f} ms of CPU a point, "
            f"{sweep['wall_s']:.2f} s on the clock, error {sweep['error']:.3f}"
        )
    print(f"the paper's table, 18 um, 11 frequencies, every angle to 40 degrees: {cold['points']:,} points")
    print(f"  first {cold['cpu_s']:.2f} s of CPU, {cold['wall_s']:.2f} s on the clock")
    print(f"  from the cache {warm['wall_s']:.2f} s, with a peak of {warm['peak_mb']:.0f} MB in arrays")
    if emerge_python:
        peer = last_line(emerge_python, str(Path(__file__).with_name("emerge_cell.py")), "--edge", str(edge_mm))
        (row,) = REFERENCE[(REFERENCE[:, :3] == [peer["size_mm"], peer["frequency_ghz"], 0]).all(axis=1)]
        ours = solve(SHEET, *row[:4])[0, 0, 0, 0, 0, 0]
        theirs, mine = (abs(gamma - complex(*row[4:6])) for gamma in (complex(*peer["xx"]), ours))
        print(f"EMerge {peer['emerge']}, one point at normal incidence: {peer['cpu_s']:.1f} s of CPU")
        print(f"  error {theirs:.3f}, where ragen's is {mine:.3f}")
        for name, sweep in sweeps.items():
            print(f"{name}: {peer['cpu_s'] * sweep['points'] / sweep['cpu_s']:,.0f} times less CPU for each point")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--emerge", metavar="PYTHON")
    parser.add_argument("--edge", type=float, default=0.1, help="EMerge's elements on the copper's edges, in mm")
    parser.add_argument("--job", choices=JOBS, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.job:
        print(json.dumps(timed(options.job)))
    else:
        main(options.emerge, options.edge)
