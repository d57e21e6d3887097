import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tests.views.plots.antennas import steered


def test_the_turned_reflector_lies_under_an_upright_horn_that_looks_at_its_centre():
    model = steered()._antenna.model
    feed_mm = np.array([-40.0, 15, 190])
    for turn_deg in model.frame.turns_deg:
        feed_mm = Rotation.from_rotvec(turn_deg, degrees=True).apply(feed_mm)
    assert feed_mm == pytest.approx([0, 0, np.linalg.norm([-40, 15, 190])], abs=1e-6)
    assert model.horn.port_mm.mean(axis=0)[:2] == pytest.approx([0, 0], abs=1e-9)
    assert np.ptp(model.horn.port_mm, axis=0) == pytest.approx([22.86, 10.16, 0])  # E lies along y
    assert model.horn.port_mm[0, 2] > feed_mm[2]


def test_the_solids_meet_each_other_with_no_gap():
    model = steered()._antenna.model
    laminate, ground, rim = model.prisms
    assert (model.foils[0].bottom_mm, laminate.slab.top_mm, laminate.slab.bottom_mm, ground.slab.top_mm) == (
        0,
        0,
        -2.5,
        -2.5,
    )
    assert (rim.opening, rim.slab.bottom_mm, rim.slab.top_mm) == (ground.outside, ground.slab.bottom_mm, 10)
