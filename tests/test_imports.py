"""A short build is mostly imports, so what few designs need is imported when they need it."""

import subprocess
import sys

from tests.conftest import PROJECT

SELDOM_NEEDED = (
    *(
        "scipy.interpolate",
        "scipy.ndimage",
        "scipy.optimize",
        "scipy.signal",
        "scipy.sparse",
        "scipy.spatial",
        "scipy.special",
    ),
    "openpyxl",
    *("ragen.cell.measured", "ragen.export.openems", "ragen.readers.patterns", "ragen.readers.sweeps"),
    *("ragen.solver.bodies", "ragen.solver.finite", "ragen.solver.periodic"),
)
BUILD = """
import sys, ragen
ragen.build(ragen.load(sys.argv[1])).write(sys.argv[2])
print(*sys.modules)
"""
HOLD_BLAS = """
from threadpoolctl import threadpool_info
from ragen.common.blas import one_blas_thread
with one_blas_thread():
    import numpy, scipy.linalg, scipy.optimize
    print(*{each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"})
"""


def printed(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, cwd=PROJECT, check=True, stdout=subprocess.PIPE, text=True).stdout.split()


def test_a_plain_build_from_the_cache_imports_nothing_that_is_seldom_needed(paper_result, tmp_path):
    modules = printed(BUILD, PROJECT / "examples" / "dual_beam_x_band.toml", tmp_path)
    assert "ragen.views.report" in modules
    assert [name for name in SELDOM_NEEDED if name in modules] == []


def test_a_blas_that_is_imported_late_is_held_to_one_thread_too(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    assert printed(HOLD_BLAS) == ["1"]
