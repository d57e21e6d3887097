"""A reflector's model, run in openEMS."""

import shutil

import numpy as np
import pytest

from tests.export.openems.models import Written, tiny
from tests.export.openems.test_run import run


@pytest.mark.skipif(not shutil.which("openEMS"), reason="openEMS is not installed")
@pytest.mark.slow
def test_a_bare_plate_has_the_rcs_of_physical_optics_in_openems(tmp_path):
    (tmp_path / "speck.csv").write_text("x_mm,y_mm,size_mm\n0,0,3\n15,0,3\n")
    plate = {"layer": [{"material": "air", "thickness_mm": 3}], "layout": {"file": str(tmp_path / "speck.csv")}}
    feed = {"kind": "plane-wave", "direction_deg": [20, 210]}
    written = Written(tiny(feed=feed, openems={"mesh_step_mm": 2, "air_step_mm": 2}, **plate), tmp_path / "out")
    assert run(written, "--threads", 1, "--phi", 30) == (0, "")
    rows = np.genfromtxt(written.folder / "results" / "pattern.csv", delimiter=",", names=True)
    (mirror,), area_m2 = rows[rows["theta_deg"] == 20], written.result._antenna.layout.board.area / 1e6
    assert rows["theta_deg"][rows["rcs_dbsm"].argmax()] == pytest.approx(20, abs=3)
    plate_m2 = 4 * np.pi * (area_m2 * np.cos(np.radians(20)) / 0.02998) ** 2
    assert mirror["rcs_dbsm"] == pytest.approx(10 * np.log10(plate_m2), abs=0.7)
