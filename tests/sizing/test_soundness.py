"""A plain patch on a thin laminate has a sharp resonance near 11 mm that only an oblique wave excites."""

import numpy as np
import pytest

import ragen
from tests.cli.run import ragen_here

PATCHES = """frequency_ghz = 10
[aperture]
diameter_mm = 200
period_mm = 14
[[layer]]
material = "RO4003C"
thickness_mm = 1.524
[element]
kind = "square-patch"
[feed]
position_mm = [-50, 20, 160]
[beam]
directions_deg = [[20, 30]]
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "patches.toml").write_text(PATCHES)
    return tmp_path / "patches.toml"


@pytest.mark.parametrize("method", ["pencil", "optimized"])
def test_no_large_patch_sits_on_the_stray_resonance(file, method):
    antenna = ragen.build(ragen.load(file, beam={"method": method}))._antenna
    light, sizes_mm = antenna.main.check.light, antenna.main.sizing.sizes_mm

    def moved_by_20_um(sizes_mm):
        low, high = (
            antenna.main.table.at(sizes_mm + step, 0, light.theta_deg, light.phi_deg) for step in (-0.01, 0.01)
        )
        return np.abs(high - low)[:, 1, 1]

    assert moved_by_20_um(np.full_like(sizes_mm, 11.1)).max() > 0.2
    assert moved_by_20_um(sizes_mm)[sizes_mm > 9].max() < 0.02


def test_the_solvers_table_reads_back_with_its_resonances(file, tmp_path, capsys):
    assert ragen_here(capsys, "cell", file, "--table", "-o", tmp_path / "table.csv")[0] == 0
    solved, read = (ragen.build(ragen.load(file, element={"table": table})) for table in (None, {"file": "table.csv"}))
    assert read.elements["size_mm"] == pytest.approx(solved.elements["size_mm"], abs=0.01)
    assert read.summary["warnings"] == solved.summary["warnings"]
