import io
import re
import shutil

import numpy as np
import pytest
from PIL import Image

import ragen
from tests.cli.run import ragen_here
from tests.conftest import PROJECT
from tests.readers.sweeps import both, gamma, saved

REFERENCE = PROJECT / "tests" / "data" / "hex_rings.csv"
EXAMPLE = PROJECT / "examples" / "own_sweep.toml"


@pytest.fixture
def run(capsys, tmp_path, paper_design):
    def cell(*arguments, **changes):
        path = saved(tmp_path, paper_design.replace(**changes).to_toml(), "design.toml")
        return ragen_here(capsys, "cell", path, *arguments)

    return cell


def numbers(text):
    return np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, ndmin=2)


def test_the_rows_are_those_of_the_reference(run):
    code, out, err = run(
        "--sizes", "3.2,4.8", "--frequencies", 9, "--theta", 35, "--phi", "0:90:45", element={"copper_um": 0}
    )
    reference = REFERENCE.read_text()
    rows = numbers(reference)
    assert (code, out.splitlines()[0]) == (0, reference.splitlines()[0])
    assert numbers(out) == pytest.approx(rows[np.isin(rows[:, 0], [3.2, 4.8]) & (rows[:, 2] == 35)], abs=0.02)
    assert re.search(r"Smallest track +0.200 mm", err)


def test_range_slope_and_plot_of_the_default_element(run, tmp_path):
    _, out, _ = run(
        "--sizes", "2.6:5.65:0.1016666", "--plot", tmp_path / "a.png", band_ghz=None, element={"copper_um": 0}
    )
    range_deg, slope = map(float, re.search(r"9 GHz +range (\d+)°, steepest (\d+)°/mm", out).groups())
    assert (range_deg, slope) == (pytest.approx(617, abs=3), pytest.approx(415, rel=0.05))
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.width > picture.height


def test_its_own_table_gives_the_solvers_layout(run, tmp_path, paper_design):
    assert run("--table", "-o", tmp_path / "own.csv")[0] == 0
    again = ragen.build(paper_design.replace(element={"table": {"file": tmp_path / "own.csv"}}))
    assert again.elements["size_mm"] == pytest.approx(ragen.build(paper_design).elements["size_mm"], abs=0.01)
    assert not any("own.csv" in warning for warning in again.summary["warnings"])
    assert (tmp_path / "own.csv").stat().st_size < 2e6


CROSS = {"kind": "cross", "size_range_mm": [5, 11], "size2_range_mm": [4, 10]}
BAR = {"kind": "dipoles", "count": 1, "width_mm": 2, "size_range_mm": [8, 11], "vary": "rotation"}
SMALL = {"band_ghz": None, "aperture": {"diameter_mm": 96}, "beam": {"method": "pencil"}}


@pytest.mark.parametrize("element", [CROSS, BAR], ids=["two sizes", "rotation"])
def test_its_own_table_over_other_states_is_the_solvers_again(run, tmp_path, paper_design, element):
    keys = SMALL | {"feed": {"polarization": "rhcp", "f_over_d": 0.9}}
    assert run("--table", "-o", tmp_path / "own.csv", element=element, **keys)[0] == 0
    solved = ragen.build(paper_design.replace(element=element, **keys), force=True)
    with_table = paper_design.replace(element=element | {"table": {"file": tmp_path / "own.csv"}}, **keys)
    again = ragen.build(with_table, force=True)
    for column in {"size_mm", "size2_mm", "rotation_deg"} & set(solved.elements):
        assert again.elements[column] == pytest.approx(solved.elements[column], abs=0.01)
    assert not any("own.csv" in warning for warning in again.summary["warnings"])
    with pytest.raises(ragen.InputError, match=r"another cell: aperture\.lattice = rectangular, not triangular"):
        ragen.build(with_table.replace(aperture={"lattice": "triangular"}))


def test_second_sizes_and_rotations_get_their_columns(run, tmp_path, paper_design):
    options = "--sizes", "9,7", "--sizes2", 5, "--rotations", "0,90", "--frequencies", 9
    _, out, _ = run(*options, element={"kind": "cross"})
    rows = numbers(out)
    assert out.startswith("size_mm,size2_mm,rotation_deg,frequency_ghz,theta_deg,phi_deg,xx_re,")
    assert rows[:, :3].tolist() == [[9, 5, 0], [9, 5, 90], [7, 5, 0], [7, 5, 90]]
    # A quarter turn gives the cross whose sizes are exchanged.
    exchanged = ragen.reflection(paper_design.replace(element={"kind": "cross"}), 5, sizes2_mm=[9, 7])
    assert exchanged.shape == (1, 2, 1, 1, 1, 2, 2)
    assert rows[1::2, 6::2] + 1j * rows[1::2, 7::2] == pytest.approx(exchanged.reshape(2, 4), abs=0.005)


def test_two_sizes_need_no_option_and_have_figures_for_x_and_y(run, tmp_path):
    element = CROSS | {"size_range_mm": [8, 11], "size2_range_mm": [3, 4]}
    _, out, _ = run("--plot", tmp_path / "a.png", element=element, band_ghz=None)
    x_deg, y_deg = (float(re.search(rf"{axis}, 9 GHz +range (\d+)°", out)[1]) for axis in "xy")
    assert (x_deg > 150, y_deg < 20) == (True, True)


def test_rotation_turns_the_hand_that_is_kept_by_twice_its_angle(run):
    _, _, err = run(element=BAR, band_ghz=None, feed={"polarization": "lhcp"})
    assert "LHCP to LHCP" in err
    assert float(re.search(r"range (\d+)°", err)[1]) == pytest.approx(360, abs=1)
    assert float(re.search(r"Other hand +(\S+) dB", err)[1]) < -12


def test_a_sweep_is_compared_and_its_reference_plane_is_given_apart(run, tmp_path, shared):
    element = {"kind": "square-ring-patch", "copper_um": 0, "size_range_mm": [6, 12]}
    layers = [{"thickness_mm": 1, "permittivity": 2.65}, {"thickness_mm": 6, "permittivity": 1.07}]
    keys = {"frequency_ghz": 10, "band_ghz": None, "aperture": {"period_mm": 17}, "layer": layers, "element": element}
    sweep = shared / "reference" / "li2009_hfss.csv"
    _, out, _ = run("--compare", sweep, "--size-unit", "mm", "--plot", tmp_path / "a.svg", **keys)
    rest_deg, offset_deg = map(float, re.search(r"([\d.]+)° rms without the mean offset of (\S+)°", out).groups())
    assert rest_deg < 4
    assert offset_deg == pytest.approx(168.1, abs=8)


def test_with_a_table_the_rows_are_the_users_and_are_never_extrapolated(run, tmp_path):
    element = {"kind": "square-patch", "table": {"file": saved(tmp_path, both("L_mm,re,im\n{s},{re},{im}"))}}
    _, out, err = run("--sizes", "7.1,5", element=element)
    assert numbers(out)[:, 4:6] @ [1, 1j] == pytest.approx(gamma([7.1, 5]), abs=0.005)
    assert "your sweep less the solver" in err
    for options in (["--sizes", "3"], ["--theta", "30"], ["--frequencies", "10"], ["-o", tmp_path / "sweep.txt"]):
        assert run(*options, element=element)[0] == 2


def test_the_error_is_estimated_on_request(run):
    err = run("--sizes", 4, "--frequencies", 9, "--error")[2]
    assert 0 < float(re.search(r"Solver's error +about ([\d.]+)°", err)[1]) < 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--sizes", "3,x"], "'x' is not a number"),
        (["--sizes", "5:3:1"], "must rise"),
        (["--sizes", "7"], "edge of its cell"),
        (["--sizes2", "3"], "has one size"),
        (["--theta", "90"], "under 90"),
        (["--sizes", "3:5:0.0001", "--phi", "0:90:1"], "the limit is"),
        (["--table", "--theta", "5"], "--table chooses"),
        (["-o", "a.png"], "--plot"),
        (["--plot", "a.gif"], ".png"),
    ],
)
def test_a_bad_option_is_refused(run, options, message):
    code, out, err = run(*options)
    assert (code, out, message in err) == (2, "", True)


def test_the_example_sweep_is_still_the_solvers(capsys):
    _, _, err = ragen_here(capsys, "cell", EXAMPLE, "--sizes", "6,9,10", "--frequencies", "10")
    assert float(re.search(r"10 GHz +([\d.]+)° rms", err)[1]) < 1


def test_a_guessed_code_page_is_told_as_in_a_build(capsys, tmp_path):
    text = EXAMPLE.read_text(encoding="utf-8").replace('"own-sweep"', '"Réflecteur"')
    (tmp_path / "design.toml").write_bytes(text.encode("cp1252"))
    shutil.copy(EXAMPLE.with_suffix(".csv"), tmp_path)
    for command in (["cell", "--sizes", 6, "--frequencies", 10], ["inspect"]):
        assert "save it as UTF-8" in ragen_here(capsys, *command, tmp_path / "design.toml")[2]


@pytest.mark.parametrize(("polarization", "phase_deg", "loss_db"), [("x", 90, 6.02), ("y", 180, 1.94)])
def test_each_entry_keeps_its_column_and_the_figures_are_the_feeds(run, tmp_path, polarization, phase_deg, loss_db):
    header = "size_mm,theta_deg,phi_deg,xx_re,xx_im,xy_re,xy_im,yx_re,yx_im,yy_re,yy_im\n"
    path = saved(tmp_path, header + "".join(f"{size},0,0,0,0.5,0.1,0,0,-0.2,-0.8,0\n" for size in (4, 5, 6)))
    element = {"kind": "square-patch", "table": {"file": path}}
    _, out, err = run("--sizes", 5, element=element, feed={"polarization": polarization})
    assert numbers(out)[0] == pytest.approx([5, 9, 0, 0, 0, 0.5, 0.1, 0, 0, -0.2, -0.8, 0])
    assert f"5 mm: {phase_deg}.0°, loss {loss_db} dB" in err
