"""Solve a stored antenna in openEMS through its own export, and then by ragen's full wave, and compare CPU and gain.

python benchmarks/openems.py horn_pencil_fine
python benchmarks/openems.py offset_horn

Each rewrites its pattern in tests/data/arrays/. For Linux. A folder as second argument keeps openEMS's files.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

ARRAYS = Path(__file__).resolve().parents[1] / "tests" / "data" / "arrays"
PLANES_DEG = {"horn_pencil_fine": [0, 90], "offset_horn": list(range(0, 360, 45))}


def cpu_seconds(folder, *arguments, output=None):
    """Of a Python and the programs that it starts, on one thread and with nothing cached."""
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "RAGEN_CACHE_DIR": cache, "OPENBLAS_NUM_THREADS": "1"}
        process = subprocess.Popen([sys.executable, *map(str, arguments)], cwd=folder, env=environment, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return usage.ru_utime + usage.ru_stime


def keep_pattern(results, path):
    """Whole degrees from the axis to the horizon, with S11 beside them. Returns each frequency's highest gain."""
    pattern = np.loadtxt(results / "pattern.csv", delimiter=",", skiprows=1, usecols=range(4))
    ports = np.loadtxt(results / "s11.csv", delimiter=",", skiprows=1)
    pattern = pattern[(pattern[:, 2] >= 0) & (pattern[:, 2] % 1 == 0)]
    rows = np.column_stack([pattern, np.interp(pattern[:, 0], ports[:, 0], ports[:, 1])])
    np.savetxt(path, rows, "%g,%g,%g,%.2f,%.2f", header="frequency_ghz,phi_deg,theta_deg,gain_dbi,s11_db", comments="")
    return [max(rows[rows[:, 0] == frequency], key=lambda row: row[3]) for frequency in ports[:, 0]]


def main(name, folder):
    design = ARRAYS / f"{name}.toml"
    cpu_seconds(folder, "-m", "ragen", "build", design, "--only", "openems", "-o", ".")
    theirs_s = cpu_seconds(folder, "openems/run.py", "--threads", 1, "--phi", *PLANES_DEG[name])
    peaks = keep_pattern(folder / "openems" / "results", ARRAYS / f"{name}_pattern.csv")
    print(f"openEMS: {theirs_s:.0f} s of CPU", flush=True)

    with (folder / "full_wave.json").open("w") as output:
        ours_s = cpu_seconds(folder, "-m", "ragen", "check", design, "--full-wave", "--json", output=output)
    print(f"ragen: {ours_s:.1f} s of CPU, {theirs_s / ours_s:.0f} times less")
    band = json.loads((folder / "full_wave.json").read_bytes())["full_wave"]["band"]
    print("  GHz   gain, dBi: openEMS  ragen   S11, dB: openEMS  ragen")
    for ours in band:
        frequency, _, _, gain, s11 = min(peaks, key=lambda row: abs(row[0] - ours["frequency_ghz"]))
        if np.isclose(frequency, ours["frequency_ghz"]):
            our_gain, our_s11 = ours["beams"][0]["gain_dbi"], ours.get("s11_db", np.nan)
            print(f"{frequency:5g} {gain:20.2f} {our_gain:6.2f} {s11:18.1f} {our_s11:6.1f}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3) or sys.argv[1] not in PLANES_DEG:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        place = Path(sys.argv[2] if len(sys.argv) > 2 else scratch).resolve()
        place.mkdir(parents=True, exist_ok=True)
        main(sys.argv[1], place)
