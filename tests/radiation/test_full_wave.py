"""The whole array by full wave, through the public interface."""

import json
import pickle
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pytest
import shapely

import ragen
from ragen.common import workers
from ragen.solver.finite import array
from tests import optics
from tests.cli.run import ragen_here
from tests.conftest import PROJECT
from tests.views.plots.antennas import steered, whole

ARRAYS = PROJECT / "tests" / "data" / "arrays"


@pytest.fixture(scope="module", params=["quadrant", "offset_two_beams"])
def reference(request):
    rows = np.genfromtxt(ARRAYS / f"{request.param}_pattern.csv", delimiter=",", names=True)
    return ragen.build(ragen.load(ARRAYS / f"{request.param}.toml", full_wave={"horn": False}, rim=None)), rows


def test_the_references_are_met_in_every_listed_direction(reference):
    result, rows = reference
    for at in result.summary["full_wave"]["band"]:
        if len(own := rows[rows["frequency_ghz"] == at["frequency_ghz"]]):
            ours = np.abs(result.full_wave.field(own["theta_deg"], own["phi_deg"], at["frequency_ghz"]))
            theirs = 10 ** (np.array([own["co_dbi"], own["cross_dbi"]]) / 20)
            assert np.abs(ours - theirs).max() < 0.03 * theirs.max()
            for beam in at["beams"]:
                cut = np.abs(own["phi_deg"] - beam["phi_deg"]) < 2
                sampled_dbi = 20 * np.log10(ours[0, cut].max())
                assert sampled_dbi == pytest.approx(own["co_dbi"][cut].max(), abs=0.2)
                assert beam["co_polar_dbi"] > sampled_dbi - 0.01


def test_the_power_balances(reference):
    result, _ = reference
    power = result.summary["full_wave"]["power"]
    assert power["radiated_percent"] == pytest.approx(100 * optics.radiated(result.full_wave.gain_dbi), abs=0.2)
    met = optics.intercepted(result.design, result._antenna.layout.board)
    assert power["spilled_percent"] == pytest.approx(100 - 100 * met, abs=0.1)
    for at in result.summary["full_wave"]["band"]:
        assert sum(at["power"].values()) == pytest.approx(100, abs=2)


@pytest.mark.slow
def test_the_power_balances_on_a_lossy_stack():
    lossy = [{"permittivity": 3.55, "loss_tangent": 0.1, "thickness_mm": 3.5}]
    design = whole().design.replace(
        layer=lossy, band_ghz=None, band_points=None, feed={"q": 20}, element={"size_range_mm": [5.5, 6.5]}
    )
    power = ragen.build(design).summary["full_wave"]["power"]
    assert power["lost_percent"] > 20
    assert sum(power.values()) == pytest.approx(100, abs=2)


@pytest.mark.slow
def test_equal_neighbours_reflect_as_array_theory_says_and_unlike_ones_do_not(tmp_path):
    """The board is large and dark at its edge, from which resonant patches would carry waves far inwards."""
    design = whole().design.replace(
        band_ghz=None,
        band_points=None,
        aperture={"size_mm": [480, 480]},
        feed={"position_mm": [-200, 75, 950], "q": 150},
        fabrication={"panel_mm": None},
    )
    centres = design.aperture.centres_mm()
    inner = (np.abs(centres) < [50, 25]).all(axis=1)

    def in_the_middle_deg(sizes_mm):
        np.savetxt(tmp_path / "sizes.csv", np.column_stack([centres, sizes_mm]), "%g", ",", header="x_mm,y_mm,size_mm")
        elements = ragen.build(design.replace(layout={"file": tmp_path / "sizes.csv"})).elements
        return np.abs(elements["full_wave_difference_deg"][inner]).mean()

    assert in_the_middle_deg(np.full(len(centres), 6.8)) < 1
    assert in_the_middle_deg(np.random.default_rng(0).uniform(5, 9, len(centres))) > 10


def test_the_rest_of_the_summary_stays_array_theory():
    plain, both = steered().summary, whole().summary
    assert "full_wave" not in plain and steered().full_wave is None
    assert (both["beams"], both["band"], both["budget"]) == (plain["beams"], plain["band"], plain["budget"])
    assert set(both["full_wave"]["band"][0]) == {*plain["band"][0], "power"}
    assert {"beams", "null", "ring", "sidelobe_db", "bandwidth", "lowest_gain_dbi", "squint_deg"} < set(
        both["full_wave"]
    )
    assert (both["full_wave"]["horn"], both["full_wave"]["rim"]) == (False, False)


def test_requirements_are_judged_on_the_full_wave():
    summary = whole().summary
    (verdict,) = summary["requirements"]
    assert verdict["value"] == summary["full_wave"]["lowest_gain_dbi"] != summary["lowest_gain_dbi"]
    assert verdict["message"].startswith("By full wave, the weakest beam")


def test_its_files_hold_its_own_pattern(tmp_path):
    whole().write(tmp_path, only="pattern")
    rows = np.genfromtxt(tmp_path / "full_wave_pattern.csv", delimiter=",", names=True)
    rows = rows[(rows["frequency_ghz"] == 9.2) & (rows["gain_dbi"] > -20)]
    assert rows["gain_dbi"] == pytest.approx(
        whole().full_wave.gain_dbi(rows["theta_deg"], rows["phi_deg"], 9.2), abs=1e-3
    )
    cut = np.loadtxt((tmp_path / "full_wave_pattern.cut").read_text().splitlines()[2:363]).view(complex)
    assert cut.T[::-1] == pytest.approx(np.array(whole().full_wave.field(np.linspace(-90, 90, 361), 0)), abs=1e-4)


class Pickling(ThreadPoolExecutor):
    """As a pool of processes would pass the tasks and their results."""

    tasks = 0

    def submit(self, function, *arguments):
        self.tasks += 1
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(function(*pickle.loads(pickle.dumps(arguments))))))
        return future


@pytest.mark.slow
def test_a_users_executor_gives_the_same_figures_and_progress_gives_the_estimate(monkeypatch, tmp_path):
    expected, executor, steps = whole().summary, Pickling(), []
    monkeypatch.setenv("RAGEN_CACHE_DIR", str(tmp_path))
    assert ragen.build(whole().design, executor=executor, progress=lambda *step: steps.append(step)).summary == expected
    assert executor.tasks > 3
    assert any(step.startswith("Starting the full wave, which takes about") for step, _, _ in steps)
    assert ("Solving the whole array", 3, 3) in steps


def test_what_cannot_fit_is_refused_before_any_solving(monkeypatch):
    monkeypatch.setattr(workers, "free_bytes", lambda: 2e9)
    design, steps = steered().design.replace(aperture={"size_mm": [6000, 6000]}, full_wave={}), []
    with pytest.raises(
        ragen.InputError, match=r"250,000 elements by full wave takes about \d+\.\d GB, and 2.0 GB is free"
    ):
        ragen.build(design.replace(feed={"position_mm": [0, 0, 5000]}), progress=lambda *step: steps.append(step))
    assert not steps


def test_a_solve_that_does_not_converge_says_so_and_meets_no_requirement(monkeypatch):
    design = whole().design.replace(band_ghz=None, band_points=None)
    monkeypatch.setattr(array, "MOST_ITERATIONS", 2)
    summary = ragen.build(design).summary
    assert (summary["full_wave"]["converged"], summary["passed"]) == (False, False)
    assert "did not converge at 9 GHz" in summary["warnings"][0]


@pytest.mark.slow
def test_a_users_table_is_not_used_and_its_missing_frequencies_are_solved(tmp_path):
    sizes_mm = np.linspace(3, 11.5, 35)
    phase_deg = np.angle(ragen.reflection(whole().design, sizes_mm)[:, 0, 0, 0, 1, 1], deg=True)
    np.savetxt(
        tmp_path / "sweep.csv", np.column_stack([sizes_mm, 0.9 * phase_deg]), "%g", ",", header="size_mm,phase_deg"
    )
    whole().write(tmp_path / "out", only="pattern")
    changes = {
        "element": {"table": {"file": tmp_path / "sweep.csv"}},
        "layout": {"file": tmp_path / "out" / "elements.csv"},
    }
    result = ragen.build(whole().design.replace(**changes))
    assert any("does not use sweep.csv" in warning for warning in result.summary["warnings"])
    assert len(result.summary["band"]) == 1
    assert result.full_wave.gain_dbi(25, 40, 8.8) == pytest.approx(whole().full_wave.gain_dbi(25, 40, 8.8), abs=1e-3)
    result.write(tmp_path / "again", only="report")


def corner(size_mm):
    return [shapely.box(-size_mm / 2, -1, size_mm / 2, 0.5), shapely.box(0.5, -size_mm / 2, 2, size_mm / 2)]


@pytest.mark.slow
def test_mirroring_an_element_of_ones_own_mirrors_the_pattern(tmp_path):
    """The unsymmetric element, the feed and a board with cells left out, all turned over in x."""
    fields = []
    for sign in (1, -1):
        rows = [(-12 * sign, 6, 9), (0, 6, 9), (12 * sign, -6, 9.4), (24 * sign, 18, 9.2), (0, -6, 9.1)]
        np.savetxt(tmp_path / "few.csv", rows, "%g", ",", header="x_mm,y_mm,size_mm")
        design = whole().design.replace(
            band_ghz=None,
            band_points=None,
            aperture={"size_mm": [60, 48]},
            feed={"position_mm": [-20 * sign, 15, 300]},
            element={
                "kind": "custom",
                "size_range_mm": [9, 9.4],
                "function": lambda size, sign=sign: shapely.transform(corner(size), lambda xy: xy * [sign, 1]).tolist(),
            },
            layout={"file": tmp_path / "few.csv"},
        )
        fields.append(np.abs(ragen.build(design).full_wave.field(30, 90 - sign * np.arange(0, 360, 30))))
    assert fields[0][1].max() > 0.05 * fields[0][0].max()
    assert fields[0] == pytest.approx(fields[1], abs=0.005 * fields[0].max())


def test_the_terminal_sets_both_models_side_by_side(tmp_path, capsys):
    (tmp_path / "d.toml").write_text(steered().design.replace(name="d").to_toml(), encoding="utf-8")
    assert "--full-wave solves the whole array" in ragen_here(capsys, "check", tmp_path / "d.toml")[1]
    (tmp_path / "d.toml").write_text(whole().design.replace(name="d").to_toml(), encoding="utf-8")
    out = ragen_here(capsys, "check", tmp_path / "d.toml", "--full-wave")[1]
    beams = (each["beams"][0]["co_polar_dbi"] for each in (whole().summary, whole().summary["full_wave"]))
    (line,) = (line for line in out.splitlines() if line.strip().startswith("Beam"))
    assert [float(part.split()[-1]) for part in line.split(" dBi")[:2]] == pytest.approx(list(beams), abs=0.006)
    assert "in surface waves" in out and "--full-wave solves" not in out
    as_json = ragen_here(capsys, "check", tmp_path / "d.toml", "--full-wave", "--json")[1]
    assert json.loads(as_json)["full_wave"] == whole().summary["full_wave"]
