"""Tables over two sizes, from an empty cache: their time, their size, and their error against direct solves.

    python benchmarks/cell_table.py [CASE ...]

Each has 11 frequencies from 9 to 11 GHz, a period of 14 mm, and incidences up to 40°. The error is the largest entry of
the difference in Γ, at every frequency for 12 random states with 8 random incidences each.
"""

import os
import sys
import tempfile
import time

import numpy as np

import ragen
from ragen.cell.solved.sampling import solved_table
from ragen.design.loading import from_keys

TOP_DEG = 40
PTFE = {"thickness_mm": 1.575, "permittivity": 2.2, "loss_tangent": 0.0009}
OVER_AIR = [{"material": "RO4003C", "thickness_mm": 1.524}, {"thickness_mm": 1.524, "permittivity": 1}]
CASES = {
    "rectangle-patch": ([PTFE], {}),
    "cross": (OVER_AIR, {"size2_range_mm": (3, 13.4)}),
    "double-ring": (OVER_AIR, {"size2_range_mm": (3, 6.5)}),
    "stacked-patch": ([PTFE, PTFE], {"size2_range_mm": (3, 13.4)}),
}


def measure(kind):
    layers, element = CASES[kind]
    keys = {"frequency_ghz": 10, "band_ghz": (9, 11), "band_points": 11, "feed": {"polarization": "rhcp"}}
    keys |= {"aperture": {"period_mm": 14, "diameter_mm": 280}, "layer": layers, "element": {"kind": kind, **element}}
    design, cpu, wall = from_keys(keys), time.process_time(), time.perf_counter()
    table = solved_table(design, TOP_DEG)
    cpu_s, wall_s = time.process_time() - cpu, time.perf_counter() - wall

    random, errors = np.random.default_rng(0), []
    for _ in range(12):
        size_mm, size2_mm = state = [random.uniform(axis.low, axis.high) for axis in table.state_axes]
        theta, phi = TOP_DEG * np.sqrt(random.uniform(size=4)), random.uniform(0, 360, 2)
        direct = ragen.reflection(design, size_mm, design.frequencies_ghz, theta, phi, sizes2_mm=size2_mm).reshape(
            11, 8, 2, 2
        )
        for index, gamma in enumerate(direct):
            found = table.at(np.tile(state, (8, 1)), index, np.repeat(theta, 2), np.tile(phi, 4))
            errors += abs(found - gamma).max(axis=(1, 2)).tolist()
    print(
        f"{kind}: {cpu_s:.0f} s of CPU, {wall_s:.0f} s on the clock, {table.gamma.nbytes / 1e6:.0f} MB for "
        f"{table.shape[0]} x {table.shape[1]} states; error {np.median(errors):.3f} in the median and "
        f"{max(errors):.2f} at most, {np.mean(np.array(errors) <= 0.03):.1%} within 0.03",
        *table.warnings,
        flush=True,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["RAGEN_CACHE_DIR"] = folder
        for name in sys.argv[1:] or CASES:
            measure(name)
