"""Features that meet in one design: each pair works, or is refused by name."""

import numpy as np
import pytest

import ragen
from tests.conftest import PROJECT
from tests.ideal import ideal_beams

EXAMPLES = PROJECT / "examples"
ASIDE = {"shape": "polygon", "diameter_mm": None, "outline_mm": [[20, 10], [170, 10], [170, 140], [20, 140]]}
WAVE = {"kind": "plane-wave", "direction_deg": [10, 180]}
X, Y = ({"name": axis, "feed": {"polarization": axis}} for axis in "xy")


def swept(**changes):
    """Of square patches whose table is a file, so that little is solved."""
    small = {"band_ghz": None, "band_points": None, "aperture": {"diameter_mm": 150}}
    return ragen.load(EXAMPLES / "own_sweep.toml", **small | changes)


def dual(**changes):
    return ragen.load(EXAMPLES / "dual_polarized.toml", **changes)


@pytest.mark.parametrize(
    ("method", "directions"),
    [("split", [[0, 0]]), ("vortex", [[0, 0]]), ("quadrant", [[0, 0]]), ("geometric", [[25, 0], [25, 180]])],
)
def test_an_outline_beside_the_origin_is_divided_at_its_own_middle(method, directions):
    def gains_dbi(aperture):
        design = swept(aperture=aperture, feed=WAVE, beam={"method": method, "directions_deg": directions})
        return np.array(ideal_beams(design))[:, 2]

    centred = {"shape": "rectangle", "diameter_mm": None, "size_mm": [150, 120]}
    assert gains_dbi(ASIDE) == pytest.approx(gains_dbi(centred), abs=0.05)


def test_a_feed_that_looks_past_the_outline_is_told_where_to_look():
    warnings = " ".join(
        ragen.build(swept(aperture=ASIDE, feed={"position_mm": [90, 75, 300], "f_over_d": None})).summary["warnings"]
    )
    assert "feed.aim_mm = [90, 75]" in warnings and "F/D" not in warnings


def test_a_reflector_names_its_wave_and_gives_every_level_as_rcs():
    words = repr(ragen.build(swept(feed=WAVE, beam={"method": "vortex", "directions_deg": [[20, 90]]})))
    assert "from θ = 10°, φ = 180°" in words and "all round the null" in words and "dBi" not in words


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"element": {"kind": "dipoles"}}, '"horizontal" and "vertical" differ in polarization'),
        (
            {"element": {"size_range_mm": [5, 10]}, "channel": [X, Y | {"beam": {"polarization": "rhcp"}}]},
            '"x" and "y" need different elements',
        ),
        ({"element": {"kind": "square-patch"}, "beam": {"turn": 0}}, "beam.turn has no effect with several channels"),
        ({"channel": None, "beam": {"reference_phase_deg": 0}}, "reference_phase_deg has no effect with two sizes"),
        ({"feed": WAVE, "requirements": {"max_s11_db": -10}}, "max_s11_db needs a horn"),
    ],
)
def test_what_cannot_act_is_refused(changes, words):
    with pytest.raises(ragen.InputError, match=words):
        dual(**changes)


@pytest.mark.parametrize("kind", ["dipoles", "split-ring"])
def test_a_circular_feed_is_refused_where_size_turns_one_axis_alone(kind):
    with pytest.raises(ragen.InputError, match=r'Use element\.vary = "rotation"'):
        ragen.build(dual(channel=None, element={"kind": kind}, feed={"polarization": "rhcp"}))


def test_a_notebook_shows_the_beam_of_each_channel():
    page = dual()._repr_html_()
    assert "(25°, 0°)" in page and "(20°, 120°)" in page and "(0°, 0°)" not in page
