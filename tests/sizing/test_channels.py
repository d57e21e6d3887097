"""Several polarizations, feeds or bands on one board."""

import json

import numpy as np
import pytest

import ragen
from tests import optics
from tests.conftest import PROJECT

EXAMPLE = PROJECT / "examples" / "dual_polarized.toml"
AIMS = {"x": [25, 0], "y": [20, 120]}


@pytest.fixture(scope="module")
def dual():
    return ragen.build(ragen.load(EXAMPLE))


def alone(axis, **changes):
    keys = {"feed": {"polarization": axis}, "beam": {"directions_deg": [AIMS[axis]]}, "channel": None}
    return ragen.load(EXAMPLE, **keys | changes)


@pytest.mark.parametrize(("axis", "name"), [("x", "horizontal"), ("y", "vertical")])
def test_each_polarization_has_what_square_patches_give_it_alone(dual, axis, name):
    single = ragen.build(alone(axis, element={"kind": "square-patch", "size_range_mm": [5, 13]}))
    own, other = (dual.channel(name).gain_dbi(*AIMS[each]) for each in (axis, "y" if axis == "x" else "x"))
    assert own > single.gain_dbi(*AIMS[axis]) - 0.5
    assert other < own - 18


def test_the_side_along_x_steers_the_x_wave(dual):
    """As square patches of that side alone would, by a sum of the test's own."""
    cells, centres = dual.elements, np.column_stack([dual.elements["x_mm"], dual.elements["y_mm"]])
    for axis, column in (("x", "size_mm"), ("y", "size2_mm")):
        design, sides = alone(axis, element={"kind": "square-patch"}), np.array([5, 7, 8, 8.5, 9, 9.5, 10, 11, 13])
        phases = np.unwrap(np.angle(ragen.reflection(design, sides)[:, 0, 0, 0, 0, 0]))
        gamma = np.exp(1j * np.interp(cells[column], sides, phases))[:, None, None] * np.eye(2)
        field = optics.cells_field(design, centres, gamma, 10, optics.directions(*AIMS[axis]))
        assert 20 * np.log10(np.linalg.norm(field)) > 25


def test_each_channel_has_its_figures_and_its_files(dual, tmp_path):
    dual.write(tmp_path, only="pattern,cst,report")
    summary = json.loads((tmp_path / "summary.json").read_text())
    first, second = summary["channels"]
    assert (first["name"], second["name"]) == ("horizontal", "vertical")
    assert all(summary[key] == first[key] for key in ("beams", "band", "sidelobe_db", "feed"))
    for folder, figures in ((tmp_path, first), (tmp_path / "channel_2", second)):
        rows, (beam,) = np.genfromtxt(folder / "pattern.csv", delimiter=",", names=True), figures["beams"]
        peak = rows[rows["co_dbi"].argmax()]
        assert (peak["theta_deg"], peak["phi_deg"]) == pytest.approx(AIMS[beam["polarization"]], abs=0.6)
        assert peak["co_dbi"] == pytest.approx(beam["co_polar_dbi"], abs=0.05)
    assert (tmp_path / "antenna.mcr").read_bytes() != (tmp_path / "channel_2" / "antenna.mcr").read_bytes()
    assert "Patterns: <bdi>vertical</bdi>" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_channel_is_held_to_its_own_requirement():
    channels = [{"name": "one", "feed": {"polarization": "x"}}, {"name": "two", "requirements": {"min_gain_dbi": 30}}]
    (failure,) = ragen.build(ragen.load(EXAMPLE, channel=channels, requirements={"min_gain_dbi": 25})).summary[
        "failures"
    ]
    assert failure.startswith('Channel "two": The weakest beam')


def test_its_layout_is_read_back_with_both_sizes(dual, tmp_path):
    dual.write(tmp_path, only="pattern")
    again = ragen.build(ragen.load(EXAMPLE, layout={"file": str(tmp_path / "elements.csv")}))
    assert np.array_equal(again.elements["size2_mm"], dual.elements["size2_mm"])
    assert again.summary["channels"][1]["beams"] == dual.summary["channels"][1]["beams"]


@pytest.mark.slow
def test_two_bands_and_feeds_share_one_size_and_say_what_that_costs():
    channels = [
        {"name": "low", "beam": {"directions_deg": [AIMS["x"]]}},
        {
            "name": "high",
            "frequency_ghz": 10.3,
            "feed": {"position_mm": [9, 4, 230]},
            "beam": {"directions_deg": [AIMS["y"]]},
        },
    ]
    summary = ragen.build(ragen.load(EXAMPLE, element={"kind": "square-patch"}, channel=channels)).summary
    assert [each["frequency_ghz"] for each in summary["channels"]] == [10, 10.3]
    assert min(each["lowest_gain_dbi"] for each in summary["channels"]) > 26.7 - 4.5  # two beams from one phase
    assert any("Sharing the cells" in warning for warning in summary["warnings"])


@pytest.mark.parametrize(
    ("channels", "words"),
    [
        ([{"name": "a"}, {"name": "a"}], 'Two channels have name = "a"'),
        ([{"feed": {}}], r"channel\[1\].name is missing"),
        (
            [{"name": "up", "feed": {"polarisation": "x"}}],
            'channel "up": feed.polarisation .* Did you mean polarization',
        ),
        ([{"name": "up", "frequency_ghz": 14250}], r"channel\[1\].frequency_ghz = 14250 must be at most"),
        ([{"name": "up", "feed": "x"}], "must be a table in braces"),
    ],
)
def test_a_fault_in_a_channel_names_it(channels, words):
    with pytest.raises(ragen.InputError, match=words):
        ragen.load(EXAMPLE, channel=channels)
