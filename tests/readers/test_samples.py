"""Real exports by other people, against the values that come with them."""

import json

import numpy as np
import pytest

import ragen
from ragen.cell.measured.table import measured_table
from ragen.common.errors import InputError
from ragen.common.units import wrap_deg
from ragen.readers.patterns.pattern import read_pattern
from ragen.readers.remarks import Remarks
from ragen.readers.sweeps.curves import Choices
from ragen.readers.sweeps.dialects import read_curves
from ragen.readers.sweeps.sweep import read_sweep
from ragen.studies.inspection import inspect_feed


@pytest.fixture
def sample(shared):
    def find(name):
        files = json.loads((shared / "samples" / "expected.json").read_text(encoding="utf-8"))["files"]
        entry = next(entry for entry in files if name in entry["file"])
        return shared / "samples" / entry["file"], entry["expected"]

    return find


def at(sweep, spot):
    near = np.isclose(sweep.size.values, spot["size"], rtol=1e-5)
    if sweep.frequencies_ghz is not None:
        near &= sweep.frequencies_ghz == spot["freq_ghz"]
    return sweep.gamma[near, 0].item()


def extent(values):
    return {"count": len(np.unique(values)), "min": values.min(), "max": values.max()}


@pytest.mark.parametrize("name", ["cross_phase", "old_dashed", "hfss_long", "phase_first", "radians_nm"])
def test_a_sweep_gives_its_sizes_frequencies_and_phases(sample, name):
    path, expected = sample(name)
    sweep, size, frequencies = read_sweep(path), expected["size"], expected["frequencies_ghz"]
    assert sweep.size.name == size["name"].removesuffix("_nm")
    assert sweep.size.unit == (size["unit"] if size["unit_stated_in_file"] else None)
    assert extent(sweep.size.values).items() <= size.items()
    if isinstance(frequencies, dict):
        assert extent(sweep.frequencies_ghz) == frequencies
    else:
        assert frequencies == (None if sweep.frequencies_ghz is None else np.unique(sweep.frequencies_ghz).tolist())
    assert sweep.has_magnitude == expected["has_magnitude"]
    for spot in expected["spots"]:
        assert wrap_deg(np.angle(at(sweep, spot), deg=True) - spot["phase_deg"]) == pytest.approx(0, abs=1e-3)
        if "mag" in spot:
            assert abs(at(sweep, spot)) == pytest.approx(spot["mag"])


def test_the_magnitude_file_joins_its_phase_file(sample):
    path, expected = sample("cross_mag_db")
    sweep = read_sweep(sample("cross_phase")[0], Choices(magnitude_file=path))
    for spot in expected["spots"]:
        assert 20 * np.log10(abs(at(sweep, spot))) == pytest.approx(spot["mag_db"])


@pytest.mark.parametrize(
    ("name", "reason"),
    [("cross_mag_db", "no phase"), ("fixedwidth", "no phase"), ("touchstone", "single run.* 15 fixed")],
)
def test_what_is_no_phase_sweep_is_refused(sample, name, reason):
    with pytest.raises(InputError, match=reason):
        read_sweep(sample(name)[0])


def test_the_syntax_samples_give_their_values(sample):
    path, expected = sample("touchstone")
    magnitude, phase = read_curves(path, Choices(renormalised=False), Remarks())[:2]
    for spot in expected["spots"]:
        row = np.isclose(phase.variables["Frequency"].values, spot["freq_ghz"] * 1000)
        assert (magnitude.values[row].item(), phase.values[row].item()) == (spot["s11_mag"], spot["s11_phase_deg"])
    path, expected = sample("fixedwidth")
    curves = read_curves(path, Choices(), Remarks())
    for spot in expected["spots"]:
        curve = next(c for c in curves if c.variables["dz"].values == spot["size"] and not c.trace.crossed)
        assert curve.values[np.isclose(curve.variables["Freq"].values, 10)] == pytest.approx(spot["mag_db"])


def test_an_offset_is_no_size(sample, paper_design):
    with pytest.raises(InputError, match="cannot be negative"):
        measured_table(paper_design.replace(element={"table": {"file": sample("old_dashed")[0], "size_unit": "mm"}}))


@pytest.mark.parametrize("name", ["cst_ascii", ".ffs", ".ffe", ".cut", ".ffd"])
def test_a_feed_gives_its_peak_and_its_levels(sample, name):
    path, expected = sample(name)
    found = inspect_feed(read_pattern(path), None).figures["patterns"]
    assert [one["frequency_ghz"] for one in found] == (expected["frequencies_ghz"] or [None])
    peak = expected["peak"]
    assert found[0]["peak_theta_deg"] == peak["theta_deg"]
    assert peak["phi_deg"] in (None, found[0]["peak_phi_deg"])
    if peak["unit"] != "dBV":  # our own integral, against the exporter's power balance
        assert found[0]["directivity_dbi"] == pytest.approx(peak["value"], abs=0.06)
    if name != ".ffe":
        assert found[0]["peak_in_file_db"] == pytest.approx(peak["value"], abs=0.01)
    each = list(expected.get("by_frequency", {}).values()) or [expected["level_db_rel_peak_at_theta30"]]
    for one, levels in zip(found, each, strict=True):
        stated = {cut.removeprefix("phi"): level for cut, level in levels.items() if level is not None}
        assert {cut: one["levels_at_30_deg_db"][cut] for cut in stated} == pytest.approx(stated, abs=0.011)


def test_a_build_from_the_hfss_sweep_has_the_files_own_phases(sample, paper_design):
    path, _ = sample("hfss_long")
    element = {"kind": "circle-patch", "table": {"file": path}}
    aperture = {"diameter_mm": 400, "period_mm": 25}
    cells = ragen.build(
        paper_design.replace(frequency_ghz=5.8, band_ghz=None, aperture=aperture, element=element)
    ).elements
    _, size_mm, _, phase_deg = np.loadtxt(path, delimiter=",", skiprows=1).T
    in_file_deg = np.interp(cells["size_mm"], size_mm, np.unwrap(phase_deg, period=360))
    assert abs(wrap_deg(in_file_deg - cells["achieved_phase_deg"])).max() < 3
    assert abs(wrap_deg(in_file_deg - cells["required_phase_deg"])).max() < (360 - 322.35) / 2 + 0.5


def test_a_build_from_the_grasp_horn_has_the_gain_of_its_aperture_sum(sample, paper_design, tmp_path):
    path, sweep = sample(".cut")[0], tmp_path / "ideal.csv"
    sweep.write_text("size_mm,phase_deg\n" + "".join(f"{3 + step / 5},{-10 * step}\n" for step in range(40)))
    element = {"kind": "square-patch", "table": {"file": sweep}}
    feed = {"f_over_d": 3, "q": None, "file": path}
    result = ragen.build(paper_design.replace(band_ghz=None, element=element, beam={"method": "pencil"}, feed=feed))
    # The file is scaled to gain, and its cut at 45° is the mean of all.
    amplitude = np.hypot(*np.loadtxt(path, skiprows=365, max_rows=361)[:, :2].T)
    radius_mm, height_mm = np.hypot(result.elements["x_mm"], result.elements["y_mm"]), 3 * 192
    field = np.interp(np.degrees(np.arctan(radius_mm / height_mm)), np.arange(361) / 2, amplitude)
    expected_dbi = 20 * np.log10(np.sum(field / np.hypot(radius_mm, height_mm)) * 12**2 / (299.79 / 9))
    budget = result.summary["budget"]
    assert budget["gain_dbi"] - budget["bare_board_db"] == pytest.approx(expected_dbi, abs=0.1)
