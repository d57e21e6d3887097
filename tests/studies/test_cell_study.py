import numpy as np
import pytest

from ragen.layout.rules import range_violations
from ragen.studies.cell_study import copper_rows
from tests.layout.boards import sizes_within


@pytest.mark.parametrize(("width_mm", "broken"), [(0.15, False), (0.149, True)])
def test_a_track_is_judged_as_the_design_rules_judge_it(paper_design, width_mm, broken):
    design = paper_design.replace(element={"kind": "ring", "width_mm": width_mm})
    assert bool(range_violations(design, sizes_within(4, 8))) == broken
    assert (
        "under the limit" in dict(copper_rows(design, {"size_mm": np.array([4.0, 8.0])}))["Smallest track"]
    ) == broken
