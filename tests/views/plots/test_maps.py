import numpy as np
import pytest

from ragen import InputError
from tests.views.plots.antennas import drawn, oblong, stacked, steered, turned


@pytest.mark.parametrize(
    ("name", "column"), [("phase", "required_phase_deg"), ("size", "size_mm"), ("error", "phase_error_deg")]
)
def test_each_cell_has_the_colour_of_its_value(name, column):
    cells = steered().elements
    ax, colours = drawn(steered()._antenna, name)
    expected = ax.images[0].to_rgba(cells[column], bytes=True)[:, :3]
    assert len(np.unique(expected, axis=0)) > 5
    assert np.abs(colours(np.column_stack([cells["x_mm"], cells["y_mm"]])) - expected).max() <= 1


def test_phase_colours_close_on_themselves():
    image = drawn(steered()._antenna, "phase")[0].images[0]
    assert image.to_rgba(-180.0) == pytest.approx(image.to_rgba(180.0), abs=0.02)
    assert image.to_rgba(-90.0) != pytest.approx(image.to_rgba(90.0), abs=0.2)


@pytest.mark.parametrize(
    ("built", "name", "column"),
    [(stacked, "size", "size_mm"), (turned, "rotation", "rotation_deg"), (oblong, "size2", "size2_mm")],
)
def test_a_cell_of_a_polygon_has_its_colour_out_to_its_corners(built, name, column):
    cells = built().elements
    ax, colours = drawn(built()._antenna, name)
    expected = [*ax.images, *ax.collections][0].to_rgba(cells[column], bytes=True)[:, :3]
    assert len(np.unique(expected, axis=0)) > 5
    for corner in (5.5, 4.7), (-5.5, -4.7):
        assert np.abs(colours(np.column_stack([cells["x_mm"], cells["y_mm"]]) + corner) - expected).max() <= 1


def test_a_map_of_what_does_not_vary_is_refused():
    with pytest.raises(InputError, match='"size2" needs an element whose size2 varies'):
        turned().plot("size2")
