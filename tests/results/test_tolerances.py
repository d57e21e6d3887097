import numpy as np
import pytest

import ragen
from ragen.results.tolerances import _off_by
from tests import optics
from tests.ideal import lit

PATCHES = {
    "band_ghz": None,
    "aperture": {"diameter_mm": 60},
    "element": {"kind": "square-patch", "copper_um": 0},
    "feed": {"f_over_d": 1.5},
    "beam": {"method": "pencil", "directions_deg": [[15, 20]]},
}
NONE = {"etch_um": 0, "permittivity_percent": 0, "laminate_percent": 0, "air_gap_mm": 0}


@pytest.fixture(scope="module")
def over_etched(paper_design):
    return ragen.build(paper_design.replace(**PATCHES, tolerances={**NONE, "etch_um": 150, "trials": 60}))


@pytest.mark.slow
def test_an_etch_error_on_a_patch_equals_a_change_of_its_side(over_etched):
    design, light = over_etched.design, lit(over_etched.design)
    cells = zip(over_etched.elements["size_mm"], light.theta_deg, light.phi_deg, strict=True)
    gamma = np.array([ragen.reflection(design, size - 0.3, 9, theta, phi)[0, 0, 0, 0] for size, theta, phi in cells])
    angles = np.meshgrid(np.arange(0, 30, 0.5), np.arange(-10, 50, 3.0))
    board = over_etched._antenna.layout.board
    nominal = over_etched._antenna.main.table.at(over_etched.elements["size_mm"], 0, light.theta_deg, light.phi_deg)
    etched, designed = (
        np.abs(optics.whole_field(design, board, light.cells.centres_mm, each, *angles, 1.0)[0]).max()
        for each in (gamma, nominal)
    )
    (etch,) = over_etched.summary["tolerances"]["sensitivities"]
    assert etch["gain_change_db"][0] == pytest.approx(20 * np.log10(etched / designed), abs=0.01)
    assert abs(etch["gain_change_db"][0]) > 0.03


def test_trials_lie_between_the_ends_and_follow_their_seed(over_etched):
    study = over_etched.summary["tolerances"]
    (etch,) = study["sensitivities"]
    worst_dbi = over_etched.summary["beams"][0]["co_polar_dbi"] + min(etch["gain_change_db"])
    assert study["lowest_gain_dbi"] == pytest.approx(worst_dbi, abs=0.03)
    assert ragen.build(over_etched.design).summary["tolerances"] == study
    assert ragen.build(over_etched.design.replace(tolerances={"seed": 1})).summary["tolerances"] != study


@pytest.mark.parametrize(
    ("key", "error", "stack"),
    [
        ("permittivity_percent", 2, [3.621, 1.524, 1, 1.524]),
        ("laminate_percent", -10, [3.55, 1.3716, 1, 1.524]),
        ("air_gap_mm", 0.1, [3.55, 1.524, 1, 1.624]),
    ],
)
def test_an_error_of_the_stack_changes_its_own_layer(paper_design, key, error, stack):
    layers = _off_by(paper_design, key, error).layers
    assert [value for layer in layers for value in (layer.permittivity, layer.thickness_mm)] == pytest.approx(stack)
    assert layers[0].loss_tangent == 0.0027


def test_an_etch_that_removes_a_track_is_refused(paper_design):
    with pytest.raises(ragen.InputError, match=r"etch_um = 110 would close a gap or remove a track"):
        _off_by(paper_design, "etch_um", -110)
