import re

import matplotlib
import pytest
from matplotlib.figure import Figure

from ragen import InputError
from ragen.views.plots.catalog import VIEWS
from tests.views.plots.antennas import failing, oblong, steered, turned, whole

SHOWN_BY = {"full-wave": whole, "overlay": whole, "difference": whole, "rotation": turned, "size2": oblong}
OF_A_GOAL = "coverage", "focus"
OF_A_FILE = ("compare",)  # tests/results/overlay draws it
OF_A_PORT = ("s11",)  # tests/radiation/test_bodies.py draws it


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [name for name in VIEWS if name not in OF_A_GOAL + OF_A_PORT + OF_A_FILE])
def test_every_view_draws_on_the_given_axes_with_units(name):
    figure = Figure()
    ax, other = figure.subplots(1, 2)
    assert SHOWN_BY.get(name, failing)().plot(name, ax) is ax
    figure.draw_without_rendering()
    assert not other.has_data()
    assert re.search(r"\((mm|°|GHz|dBi)\)$|sin θ", ax.get_xlabel())
    assert re.search(r"\((mm|°|dBi)\)$|sin θ", ax.get_ylabel()) or name == "budget"


def test_new_axes_are_known_to_pyplot_so_that_a_notebook_shows_them():
    matplotlib.use("agg")
    from matplotlib import pyplot

    figure = steered().plot("pattern").figure
    assert pyplot.gcf() is figure
    pyplot.close(figure)


def test_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match=r'"patern" is not a picture.*layout, phase, .*budget'):
        steered().plot("patern")


def test_several_axes_are_refused():
    with pytest.raises(InputError, match="one matplotlib Axes"):
        steered().plot("layout", Figure().subplots(1, 2))
