"""What `ragen init` finds from 2.4 to 94 GHz, and how long it takes. It exits with 1 if a case falls short.

python benchmarks/starter.py [CASE ...]

Each case runs the command in a new process with an empty cache, and then checks the file that it wrote. The time is
CPU time over all threads, so on idle cores the wait is shorter. A build that writes a CST model of 16 GB or more
warns of that too.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import ragen

# Frequency, gain, and other options.
CASES = {
    "2.4": (2.4, 20, ""),
    "2.4-band": (2.4, 25, "--band 2.3,2.5"),
    "5.8": (5.8, 26, ""),
    "10": (10, 30, "--band 9,11"),
    "10-large": (10, 42, ""),
    "18": (18, 24, ""),
    "28": (28, 33, ""),
    "28-band": (28, 38, "--band 26.5,29.5"),
    "39": (39, 30, ""),
    "60": (60, 28, "--band 57,64"),
    "77": (77, 35, ""),
    "94": (94, 40, ""),
    "94-small": (94, 27, ""),
    "hex-2.4": (2.4, 22, "--element hex-rings"),
    "hex-9": (9, 25, "--element hex-rings --band 8.5,11"),
    "hex-28": (28, 33, "--element hex-rings"),
    "hex-60": (60, 35, "--element hex-rings"),
    "hex-94": (94, 35, "--element hex-rings"),
    "square-patch": (2.4, 24, "--element square-patch"),
    "circle-patch": (24, 30, "--element circle-patch"),
    "ring": (5.8, 25, "--element ring"),
    "cross": (10, 28, "--element cross"),
    "dipoles": (12, 30, "--element dipoles"),
    "square-ring-patch": (12, 30, "--element square-ring-patch"),
}
MOST_CPU_S = 30


def run(folder: str, *arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "ragen", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | {"RAGEN_CACHE_DIR": folder})


def cpu_s() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def measure(name: str, folder: str) -> bool:
    (frequency_ghz, gain_dbi, options), file = CASES[name], Path(folder, "design.toml")
    start_s = cpu_s()
    done = run(folder, "init", file, "--frequency", frequency_ghz, "--gain", gain_dbi, *options.split())
    taken_s = cpu_s() - start_s
    if done.returncode:
        print(f"| {name} | {done.stderr.splitlines()[-1]} |")
        return False
    design, figures = ragen.load(file), json.loads(run(folder, "check", file, "--json").stdout)
    built_dbi, span_deg, warnings = (
        figures["beams"][0]["gain_dbi"],
        figures["sizing"]["phase_span_deg"],
        figures["warnings"],
    )
    stack = " + ".join(f"{layer.thickness_mm:g} {layer.label}" for layer in design.layers)
    row = (
        *(name, f"{gain_dbi:g}", f"{built_dbi:.2f}", f"{design.aperture.diameter_mm:g}", design.element.kind, stack),
        *(f"{design.fabrication.min_gap_mm:g}", f"{span_deg:.0f}", f"{taken_s:.0f}"),
        *(f"{figures['cst']['memory_gb']:g}", " ".join(warnings) or "none"),
    )
    print("|", " | ".join(row), "|", flush=True)
    is_sound = figures["passed"] and not warnings and span_deg >= 330
    return is_sound and abs(built_dbi - gain_dbi) <= 0.5 and taken_s <= MOST_CPU_S


def main() -> None:
    print("| Case | Asked | Built, dBi | D, mm | Element | Stack | Rules, mm | Span, ° | CPU, s | CST, GB | Warnings |")
    print("| --- " * 11 + "|")
    passed = []
    for name in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as folder:
            passed.append(measure(name, folder))
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
