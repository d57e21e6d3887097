"""Wall time and memory of whole commands, beside a Python that only imports the libraries. For Linux.

python benchmarks/commands.py
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PAPER = Path(__file__).parents[1] / "examples" / "dual_beam_x_band.toml"
LIBRARIES = "import ezdxf, gdstk, jinja2, matplotlib.figure, pydantic, scipy.interpolate, scipy.optimize, shapely"


def run(folder, *arguments):
    """Seconds, and the peak of memory in MB."""
    start = time.perf_counter()
    environment = {**os.environ, "RAGEN_CACHE_DIR": str(folder / "cache")}
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([sys.executable, *arguments], cwd=folder, env=environment, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main(folder):
    def build(diameter_mm):
        text = PAPER.read_text(encoding="utf-8").replace("diameter_mm = 192", f"diameter_mm = {diameter_mm}")
        (folder / "design.toml").write_text(text, encoding="utf-8")
        return run(folder, "-m", "ragen", "build", "design.toml", "-o", str(diameter_mm))

    def cold():
        shutil.rmtree(folder / "cache", ignore_errors=True)
        return build(192)

    # In turns, and the best of each, since the machine's speed drifts.
    rounds = [(run(folder, "-c", LIBRARIES), cold(), build(192)) for _ in range(5)]
    floor, from_nothing, cached = map(min, zip(*rounds, strict=True))
    rows = {
        "importing the libraries": floor,
        "ragen --help": min(run(folder, "-m", "ragen", "--help") for _ in range(5)),
        "208 elements, nothing cached": from_nothing,
        "208 elements": cached,
        "10,000 elements": (smaller := build(1356)),
        "100,000 elements": (larger := build(4284)),
    }
    for name, (seconds, megabytes) in rows.items():
        print(f"{name:30} {seconds:6.2f} s {megabytes:5.0f} MB {seconds / floor[0]:6.2f} times the imports")
    print(
        f"ten times the elements: {larger[0] / smaller[0]:.1f} times the time, {larger[1] / smaller[1]:.1f} the memory"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
