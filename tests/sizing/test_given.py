"""An existing layout, from `[layout] file`."""

import numpy as np
import pytest
import shapely

import ragen
from tests import optics
from tests.export.read_back import klayout_area
from tests.views.plots.antennas import patches, steered

MASKS = ("layout.dxf", "layout.gds", "antenna.mcr")


def given(design, path, text, **changes):
    path.write_text(text, encoding="utf-8")
    return ragen.build(design.replace(layout={"file": path}, **changes))


def listed(x_mm, y_mm, sizes_mm, titles="x_mm,y_mm,size_mm"):
    return "\n".join([titles, *(f"{x},{y},{size}" for x, y, size in zip(x_mm, y_mm, sizes_mm, strict=True)), ""])


@pytest.fixture(scope="module")
def cells():
    return np.array([steered().elements[name] for name in ("x_mm", "y_mm", "size_mm")])


def test_a_builds_own_elements_give_its_masks_and_figures_again(tmp_path):
    first, kinds = steered(), ["dxf", "gds", "cst"]
    first.write(tmp_path / "first", only=kinds)
    again = ragen.build(first.design.replace(layout={"file": tmp_path / "first" / "elements.csv"}))
    again.write(tmp_path / "again", only=kinds)
    for name in MASKS:
        assert (tmp_path / "again" / name).read_bytes() == (tmp_path / "first" / name).read_bytes()
    assert again.summary["band"] == first.summary["band"]
    assert again.summary["sizing"]["layout"] == "elements.csv"


def test_rows_in_any_order_and_unit_are_etched_where_they_say_and_the_rest_is_bare(cells, tmp_path):
    x, y, sizes = cells[:, np.random.default_rng(0).permutation(cells.shape[1])]
    x, y, sizes = (values[(x > 10) | (y > 0) & (x > -30)] for values in (x, y, sizes + 0.0001237))
    sizes = np.minimum(sizes, 11.4)
    text = listed(sizes * 1000, y / 10, x, "size [um],Y (cm),x_mm")
    result = given(steered().design, tmp_path / "board.csv", text)
    result.write(tmp_path / "out")
    expected = shapely.union_all(shapely.box(x - sizes / 2, y - sizes / 2, x + sizes / 2, y + sizes / 2))
    assert klayout_area(tmp_path / "out" / "layout.gds", 1).symmetric_difference(expected).buffer(-1e-5).is_empty
    assert result._antenna.layout.board.equals(steered()._antenna.layout.board)

    own = result.elements
    gamma = result._antenna.main.table.at(own["size_mm"], 1, own["incidence_theta_deg"], own["incidence_phi_deg"])
    centres, angles = np.column_stack([own["x_mm"], own["y_mm"]]), np.meshgrid(np.arange(0, 50, 5), [0, 40, 200, 300])
    expected = optics.whole_field(result.design, result._antenna.layout.board, centres, gamma, *angles)
    assert np.abs(result.field(*angles) - expected).max() < 0.01 * np.abs(expected).max()


def test_a_tile_with_no_element_is_still_made(cells, tmp_path):
    result = given(steered().design, tmp_path / "board.csv", listed(*cells[:, cells[0] > 30]))
    names = {path.parent.name + path.name for path in result.write(tmp_path / "out")}
    assert min(len(tile.cells) for tile in result._antenna.layout.tiles) == 0
    assert names == {path.parent.name + path.name for path in steered().write(tmp_path / "whole" / "out")}


def test_with_no_beam_section_the_beam_is_found(cells, tmp_path):
    (beam,) = given(steered().design.replace(beam=None), tmp_path / "board.csv", listed(*cells)).summary["beams"]
    assert beam == pytest.approx(steered().summary["beams"][0], abs=0.05)


def test_sizes_beyond_the_usual_range_widen_it(tmp_path):
    design = patches().design.replace(element={"size_range_mm": None})
    result = given(design, tmp_path / "board.csv", listed([6, -6], [6, 6], [1.5, 11.7]))
    assert result.elements["size_mm"].tolist() == [11.7, 1.5]
    assert result.summary["sizing"]["size_range_mm"] == [1.5, 11.7]
    with pytest.raises(ragen.InputError, match=r"board.csv: its sizes do not suit a square-patch.*overlap by 0.5 mm"):
        given(design, tmp_path / "board.csv", listed([6, -6], [6, 6], [5, 12.5]))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("x_mm,y_mm,size_mm\n0,6,5\n12,6.1,5\n", r"line 3: the element at \(12, 6.1\) mm is not on the lattice"),
        ("x_mm,y_mm,size_mm\n0,6,5\n96,6,5\n", r"line 3: the element at \(96, 6\) mm lies outside the aperture"),
        ("x_mm,y_mm,size_mm\n0,6,5\n12,6,5\n0,6,6\n", r"line 4: .* is given twice"),
        ("x_mm,y_mm,size_mm\n0,6,5\n12,6,0\n", "line 3: needs a number in each column, and a size above 0"),
        ("x_mm,y_mm,size_mm\n0,6,5\n12,6,2\n", "line 3: .* size of 2 mm, outside element.size_range_mm, 3 to 11.5"),
        ("x_mm,y_mm,size\n0,6,5\n12,6,5\n", 'column "size" states no unit'),
        ("0,6,5\n12,6,5\n", "has no titles"),
        ("x_mm,y_mm,phase_deg\n0,6,5\n12,6,5\n", "no column of x_mm, y_mm, phase_deg can be size"),
        ("x_mm,y_mm,size_mm,rotation_deg\n0,6,5,0\n12,6,5,30\n", '"rotation_deg" cannot be followed'),
        ("x_mm,y_mm,size_mm,size2_mm\n0,6,5,4\n12,6,5,3\n", '"size2_mm" cannot be followed'),
    ],
)
def test_a_file_that_cannot_be_etched_as_it_stands_is_refused(tmp_path, text, fault):
    with pytest.raises(ragen.InputError, match=fault):
        given(steered().design, tmp_path / "board.csv", text)
