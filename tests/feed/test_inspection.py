import numpy as np
import pytest

from ragen.readers.patterns.pattern import read_pattern
from ragen.studies.inspection import inspect_feed
from ragen.views.plots.inspect import inspection_charts
from tests.readers import horns
from tests.readers.sweeps import saved


@pytest.fixture
def inspection(tmp_path):
    path = saved(tmp_path, horns.ffs(centre=(0.3, -0.6, 1.5)))
    return inspect_feed(read_pattern(path), None)


def test_the_phase_centre_is_shown_in_millimetres(inspection):
    assert dict(inspection.rows)["Phase centre"] == "(9.99, -19.99, 49.97) mm"


def test_each_side_of_a_plane_is_drawn_from_its_own_cut(inspection):
    line = inspection_charts(inspection)[0][0].lines[2]
    expected_dbi = 10 * np.log10(horns.directivity(30, np.array([270, 90])))
    assert np.interp([-30, 30], line.x, line.y) == pytest.approx(expected_dbi, abs=0.01)
