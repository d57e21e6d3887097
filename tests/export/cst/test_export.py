import itertools

import numpy as np
import pytest

from ragen.cell.measured.table import measured_table
from tests.export.cst.basic import MacroError
from tests.export.cst.results import export, scattering

FREQUENCIES_GHZ = np.array([8.5, 8.6, 8.93, 9.4, 10.2, 11])


def read(path):
    rows = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
    return rows[:, :4], (rows[:, 4::2] + 1j * rows[:, 5::2]).reshape(-1, 2, 2)


@pytest.mark.parametrize("first_mode", ["TE", "TM"])
def test_the_file_has_the_reflection_of_tangential_fields(case, basic, tmp_path, first_mode):
    start, slope = np.random.default_rng(1).uniform(-0.3, 0.3, (2, 2, 2, 2)) @ [1, 1j]

    def gamma(size, frequency, theta):
        return start * (size + theta / 50) / 4 + slope * (np.reshape(frequency, (-1, 1, 1)) - 9)

    places = list(itertools.product([2.6, 4.125], [0, 35], [0, 60, 200]))
    runs = {place: gamma(place[0], FREQUENCIES_GHZ, place[1]) for place in places}
    said = export(basic, case("paper").macro("cell_export"), tmp_path, FREQUENCIES_GHZ, runs, first_mode)
    keys, written = read(tmp_path / "cell_sweep.csv")
    frequencies = np.arange(8.5, 11.1, 0.25)
    assert keys.tolist() == [[size, frequency, theta, phi] for size, theta, phi in places for frequency in frequencies]
    assert written == pytest.approx(np.concatenate([gamma(*key[:3]) for key in keys]), abs=1e-6)
    assert not said


def test_waves_of_unit_power_make_the_reference_cell_reciprocal(request):
    """The stand-in's S is CST's only if it is scaled by power, and then a reciprocal cell's is symmetric."""
    keys, gamma = read(request.config.rootpath / "tests" / "data" / "hex_rings.csv")
    s = np.array([scattering(matrix, *key[2:]) for key, matrix in zip(keys, gamma, strict=True)])
    assert abs(s[:, 0, 1]).max() > 0.005
    assert abs(s[:, 0, 1]) == pytest.approx(abs(s[:, 1, 0]), abs=3e-4)


def test_element_table_reads_the_export(case, basic, tmp_path):
    def gamma(size, frequency):
        return np.multiply.outer(0.98 * np.exp(-2j * size - 0.1j * frequency), np.diag([np.exp(0.2j), 1]))

    frequencies, sizes = np.arange(8.5, 11.1, 0.25), np.linspace(2.6, 5.65, 21).round(6)
    runs = {(size, 0, 0): gamma(size, frequencies) for size in sizes}
    assert export(basic, case("paper").macro("cell_export"), tmp_path, frequencies, runs) == ""
    table = measured_table(case("paper").design.replace(element={"table": {"file": str(tmp_path / "cell_sweep.csv")}}))
    assert table.frequencies_ghz.tolist() == frequencies.tolist()
    assert table.at(sizes, 2, 0 * sizes, 0 * sizes) == pytest.approx(gamma(sizes, 9), abs=2e-6)


def test_an_earlier_export_is_kept_and_unsolved_frequencies_are_left_out(case, basic, tmp_path):
    (tmp_path / "cell_sweep.csv").write_text("mine")
    export(basic, case("paper").macro("cell_export"), tmp_path, [9], {(3, 0, 0): -np.eye(2)[None] + 0j})
    assert (tmp_path / "cell_sweep.csv").read_text() == "mine"
    assert read(tmp_path / "cell_sweep_2.csv")[0].tolist() == [[3, 9, 0, 0]]


def test_a_sweep_of_another_band_is_refused(case, basic, tmp_path):
    with pytest.raises(MacroError, match="No run has"):
        export(basic, case("paper").macro("cell_export"), tmp_path, [30], {(3, 0, 0): -np.eye(2)[None] + 0j})
    assert not list(tmp_path.glob("*.csv"))


def test_without_results_the_macro_says_what_to_do(case, basic):
    assert "Run cell.mcr and its parameter sweep first" in basic.run(case("bare").macro("cell_export"))
