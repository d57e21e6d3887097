from dataclasses import replace

import pytest
import shapely

from ragen.model.symmetry import mirrors
from tests.export.openems.models import CENTRED, tiny

CENTRE = {"position_mm": [0, 0, 60]}


def walls(result):
    return {"xy"[each.axis]: each.wall for each in mirrors(result._antenna.model)}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {"x": "magnetic", "y": "electric"}),
        ({"feed": CENTRE | {"polarization": "x"}}, {"x": "electric", "y": "magnetic"}),
        ({"feed": CENTRE | {"polarization": "+45"}}, {}),
        ({"feed": {"position_mm": [-30, 0, 60]}}, {"y": "electric"}),
        ({"feed": CENTRE | {"aim_mm": [0, 10]}}, {"x": "magnetic"}),
        ({"beam": {"directions_deg": [[20, 90]]}}, {"x": "magnetic"}),
        ({"beam": {"directions_deg": [[20, 45]]}}, {}),
        ({"cst": {"feed": "source"}}, {}),
    ],
)
def test_a_mirror_needs_the_layout_the_feed_and_its_polarization(changes, expected):
    assert walls(tiny(**CENTRED | changes)) == expected


@pytest.mark.parametrize("rows", ["-15,0,9\n15,0,9.01", "-15,0,9"])
def test_one_odd_or_bare_cell_breaks_a_mirror(rows, tmp_path):
    (tmp_path / "board.csv").write_text(f"x_mm,y_mm,size_mm\n{rows}\n")
    assert walls(tiny(**CENTRED, layout={"file": str(tmp_path / "board.csv")})) == {"y": "electric"}


def test_an_element_that_is_not_its_own_image_breaks_a_mirror():
    def wedge(size_mm):
        return shapely.Polygon([(-size_mm / 2, -size_mm / 2), (size_mm / 2, 0), (-size_mm / 2, size_mm / 2)])

    model = tiny(**CENTRED)._antenna.model
    (copper,) = model.coppers
    shapes = tuple(shapely.MultiPolygon([wedge(state[0])]) for state in copper.shape_states)
    assert [each.axis for each in mirrors(replace(model, coppers=(copper, replace(copper, shapes=shapes))))] == [1]
