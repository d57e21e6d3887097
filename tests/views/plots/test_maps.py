import numpy as np
import pytest

from tests.views.plots.antennas import drawn, steered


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
