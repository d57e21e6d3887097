"""What users have stored or programmed against. Its folders in `data/` are never edited: a release adds its own."""

import json

import pytest
import typer

import ragen
from ragen.cli import app
from ragen.design.keys import sections
from tests.conftest import PROJECT
from tests.views.plots.antennas import patches

STORED = PROJECT / "tests" / "data" / "format_1"
STORED_1_1 = STORED.with_name("release_1_1")


def json_paths(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in (f"{path}{key}", *json_paths(item, f"{path}{key}."))}
    return {found for item in value for found in json_paths(item, path)} if isinstance(value, list) else set()


def names(result):
    commands = typer.main.get_command(app).commands
    return {
        "keys": {f"{home}.{f.alias or key}" for home, model in sections() for key, f in model.model_fields.items()},
        "options": {f"{name} {flag}" for name, one in commands.items() for each in one.params for flag in each.opts},
        "summary": json_paths(result.summary),
        "elements": set(result.elements),
    }


@pytest.fixture(scope="module")
def stored_result():
    return ragen.build(ragen.load(STORED / "design.toml"))


def test_a_stored_design_and_cell_table_still_give_their_antenna(stored_result):
    (beam,) = stored_result.summary["beams"]
    assert stored_result.summary["elements"] == 96
    assert (beam["theta_deg"], beam["phi_deg"]) == pytest.approx((15, 40), abs=1.5)
    assert stored_result.summary["sizing"]["max_phase_error_deg"] < 1


def test_no_released_name_has_gone(stored_result):
    for kind, released in json.loads((STORED / "names.json").read_text()).items():
        assert not set(released) - names(stored_result)[kind]


@pytest.fixture(scope="module")
def stored_rotation():
    return ragen.build(ragen.load(STORED_1_1 / "design.toml"))


def test_a_stored_table_of_rotations_still_gives_its_circular_beam(stored_rotation):
    (beam,) = stored_rotation.summary["channels"][0]["beams"]
    assert stored_rotation.summary["passed"]
    assert beam["polarization"] == "lhcp"
    assert (beam["theta_deg"], beam["phi_deg"]) == pytest.approx((15, 40), abs=1.5)


def names_of_1_1(stored_rotation, folder):
    """Of small antennas that have each of its features between them."""
    small = patches(band_ghz=None, band_points=None, aperture={"diameter_mm": 96}).design
    goal = {"directions_deg": None}
    results = [
        stored_rotation,
        ragen.build(ragen.load(PROJECT / "examples" / "dual_polarized.toml")),
        ragen.build(small.replace(full_wave={})),
        ragen.build(small.replace(feed={"kind": "plane-wave"}, beam={"method": "pencil"})),
        ragen.build(small.replace(beam=goal | {"method": "focus", "points_mm": [[0, 0, 90]]})),
        ragen.build(small.replace(beam=goal | {"method": "shaped", "coverage_uv": [[0, 0], [0.4, 0], [0, 0.4]]})),
    ]
    kinds = ["hfss", "pattern", "pattern,openems", "pattern", "preview", "preview"]
    found = {kind: set.union(*(names(result)[kind] for result in results)) for kind in names(stored_rotation)}
    written = (result.write(folder, only=only) for result, only in zip(results, kinds, strict=True))
    return found | {"files": {path.relative_to(folder).as_posix() for paths in written for path in paths}}


def test_no_name_of_1_1_has_gone(stored_rotation, tmp_path):
    found = names_of_1_1(stored_rotation, tmp_path)
    for kind, released in json.loads((STORED_1_1 / "names.json").read_text()).items():
        assert not set(released) - found[kind]
