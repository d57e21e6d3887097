"""A table must be of the cell that is etched: by the solver's word, and by the record beside ragen's own."""

import csv
import io
import shutil

import numpy as np
import pytest
import shapely

import ragen
from ragen.cell.measured.table import measured_table
from ragen.common.errors import InputError
from tests.cell import cells
from tests.cli.run import ragen_here
from tests.conftest import PROJECT
from tests.readers.sweeps import saved

DATA = PROJECT / "tests" / "data"
NO_KIND = DATA / "sweeps" / "no_kind.toml"
SIZES = np.linspace(4, 11, 29)
LAYER = {"permittivity": 3.55, "thickness_mm": 1.524}


def doubts(design):
    return " ".join(warning for warning in measured_table(design).warnings if "solver" in warning)


def with_table(design, file, **keys):
    return design.replace(element={"table": {"file": file, **keys}})


@pytest.fixture(scope="module")
def patch():
    return cells.cell([(1.524, 3.55, 0)], 14, 10, kind="square-patch")


@pytest.fixture(scope="module")
def solved(patch):
    """Γ[size, θ of 0° and 30°, TM and TE]."""
    return ragen.reflection(patch, SIZES, theta_deg=[0, 30])[:, 0, :, 0][..., [0, 1], [0, 1]]


def phases(folder, gamma, sizes_mm=SIZES):
    rows = (f"{size},{phase}\n" for size, phase in zip(sizes_mm, np.angle(gamma, deg=True), strict=True))
    return saved(folder, "L (mm),Phase (deg)\n" + "".join(rows))


def test_a_patchs_table_does_not_etch_the_default_rings():
    with pytest.raises(InputError, match=r"element\.kind is missing, and patch_sweep\.csv is no sweep of the default"):
        ragen.build(ragen.load(NO_KIND))


def test_the_wrong_kind_is_warned_of_and_the_right_one_is_not():
    table = {"file": "patch_sweep.csv"}
    rings, patches = (ragen.load(NO_KIND, element={"kind": k, "table": table}) for k in ("hex-rings", "square-patch"))
    assert "cannot be the cell that will be etched, a hex-rings" in " ".join(ragen.build(rings).summary["warnings"])
    assert not doubts(patches)


def test_a_stored_design_may_rightly_rely_on_the_default(tmp_path):
    text = (DATA / "format_1" / "design.toml").read_text(encoding="utf-8").replace('kind = "hex-rings"', "")
    shutil.copy(DATA / "format_1" / "cell.csv", tmp_path)
    assert not doubts(ragen.load(saved(tmp_path, text, "design.toml")))


@pytest.mark.parametrize(
    "changes",
    [
        {"element": {"kind": "circle-patch"}},
        {"element": {"kind": "cross"}},
        {"element": {"kind": "ring"}},
        {"layer": [LAYER | {"permittivity": 2.2}]},
        {"layer": [LAYER | {"thickness_mm": 0.508}]},
        {"layer": [LAYER, {"material": "air", "thickness_mm": 2}]},
        {"frequency_ghz": 12},
    ],
    ids=str,
)
def test_another_cell_is_warned_of(tmp_path, patch, solved, changes):
    assert "cannot be the cell" in doubts(with_table(patch.replace(**changes), phases(tmp_path, solved[:, 0, 0])))


def test_another_plane_a_looser_solver_and_one_stray_point_pass(tmp_path, patch, solved):
    noise = np.exp(1j * np.radians(np.random.default_rng(0).normal(170, 3, len(SIZES)) + 60 * (SIZES == 11)))
    path = phases(tmp_path, solved[:, 0, 0] * noise)
    assert not doubts(with_table(patch.replace(layer=[LAYER | {"permittivity": 3.38}]), path))


def test_the_other_time_convention_is_named(tmp_path, patch, solved):
    path = phases(tmp_path, solved[:, 0, 0].conj())
    assert "conjugate = true" in doubts(with_table(patch, path))
    assert not doubts(with_table(patch, path, conjugate=True))


def test_a_cell_that_the_solver_cannot_take_is_built_with_a_warning(tmp_path, patch, solved):
    def slit(size_mm):
        return shapely.box(-size_mm / 2, -size_mm / 2, size_mm / 2, size_mm / 2) - shapely.MultiPolygon(
            [shapely.Point(x, y).buffer(0.05) for x in np.linspace(-1.5, 1.5, 14) for y in np.linspace(-1.5, 1.5, 14)]
        )

    design = patch.replace(element={"kind": "custom", "function": slit, "size_range_mm": [4, 11]})
    assert "is not checked" in doubts(with_table(design, phases(tmp_path, solved[:, 0, 0])))


def test_a_port_above_the_copper_is_found_and_taken_out(tmp_path, patch, solved):
    # A wavelength is 29.98 mm, and the way to the port and back is 2 · 10 mm · cos θ.
    at_port_deg = np.angle(solved[:, :, 1], deg=True) - [240.17, 207.99]
    path = saved(tmp_path, "".join(f"{s},{a},{b}\n" for s, (a, b) in zip(SIZES, at_port_deg, strict=True)))
    keys = {"size_unit": "mm", "theta_deg": [0, 30]}
    assert "port_height_mm, here about 10" in doubts(with_table(patch, path, **keys))
    design = with_table(patch, path, port_height_mm=10, **keys)
    assert not doubts(design)
    assert measured_table(design).at(SIZES, 0, 0 * SIZES + 30, 0 * SIZES)[:, 1, 1] == pytest.approx(
        solved[:, 1, 1] / abs(solved[:, 1, 1]), abs=0.001
    )


def test_a_sweep_that_is_wrong_only_off_the_normal_is_warned_of(tmp_path, patch, solved):
    columns = np.column_stack([SIZES, np.angle(solved[:, 0, 1], deg=True), np.angle(solved[::-1, 1, 1], deg=True)])
    np.savetxt(tmp_path / "a.txt", columns)
    design = with_table(patch, tmp_path / "a.txt", size_unit="mm", theta_deg=[0, 30])
    assert "but at 30° their phases differ" in doubts(design)


def test_a_stated_resistance_is_asked_about_unless_the_values_fit_the_solver(tmp_path, patch, solved):
    def table_of(gamma, **keys):
        for size, value in zip(SIZES, gamma, strict=True):
            saved(tmp_path, f"# GHz S RI R 50\n10 {value.real} {value.imag}\n", f"L={size}mm.s1p")
        return measured_table(with_table(patch, tmp_path, **keys))

    gamma = solved[:, 0, 0]
    impedance = 376.73 * (1 + gamma) / (1 - gamma)
    at_50_ohm = (impedance - 50) / (impedance + 50)
    with pytest.raises(InputError, match="renormalised = true"):
        table_of(at_50_ohm)
    converted, as_it_is = table_of(at_50_ohm, renormalised=True), table_of(gamma)
    for table in (converted, as_it_is):
        assert table.at(SIZES, 0, 0 * SIZES, 0 * SIZES)[:, 0, 0] == pytest.approx(gamma, abs=1e-4)
    assert "renormalised = false" in " ".join(as_it_is.warnings)


def test_real_sweeps_of_the_drawn_cell_pass_and_stacked_patches_do_not(shared):
    li = cells.cell([(1, 2.65, 0), (6, 1.07, 0)], 17, 10, kind="square-ring-patch")
    assert not doubts(with_table(li, shared / "reference" / "li2009_hfss.csv", size_unit="mm"))
    keys = {"size_unit": "mm", "theta_deg": list(range(0, 70, 10))}
    patch, stacked = (shared / "reference" / f"tan_{name}_cst.csv" for name in ("patch", "stacked"))
    assert "port_height_mm, here about 2.6" in doubts(with_table(cells.tan_cell(), patch, **keys))
    assert not doubts(with_table(cells.tan_cell(), patch, port_height_mm=2.677, **keys))
    assert "cannot be the cell" in doubts(with_table(cells.tan_cell(), stacked, **keys))


@pytest.fixture
def written(tmp_path, capsys, patch):
    design = saved(tmp_path, patch.to_toml(), "design.toml")
    assert ragen_here(capsys, "cell", design, "--sizes", "5:9:0.5", "-o", tmp_path / "cell.csv")[0] == 0
    return tmp_path / "cell.csv"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"element": {"kind": "circle-patch"}}, "element.kind = square-patch, not circle-patch"),
        ({"element": {"copper_um": 35}}, "element.copper_um = 18"),
        ({"aperture": {"period_mm": 14.2}}, "aperture.period_mm = 14"),
        ({"layer": [LAYER | {"permittivity": 3.5}]}, r"layer\[1\].permittivity = 3.55, not 3.5"),
        ({"layer": [LAYER | {"thickness_mm": 1.5}]}, r"layer\[1\].thickness_mm = 1.524, not 1.5"),
        ({"layer": [LAYER, LAYER]}, "layers = 1, not 2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_design_that_differs_from_the_record_is_refused(patch, written, changes, message):
    with pytest.raises(InputError, match=f"solved for another cell: {message}"):
        measured_table(with_table(patch.replace(**changes), written))


def test_the_record_holds_for_the_same_cell_in_another_antenna(patch, written):
    other = patch.replace(aperture={"diameter_mm": 100}, feed={"q": 3}, element={"size_range_mm": [6, 8]})
    assert not any("solve" in warning for warning in measured_table(with_table(other, written)).warnings)


def test_the_record_outlives_a_spreadsheet_but_not_other_numbers(patch, written):
    thicker = with_table(patch.replace(element={"copper_um": 35}), written)
    header, *rows = written.read_text().replace("0.000000", "0").splitlines()
    written.write_bytes("\r\n".join([header, *rows[::-1], ""]).encode())
    with pytest.raises(InputError, match="another cell"):
        measured_table(thicker)
    written.write_text("\n".join([header, *rows[1:], ""]))
    assert "has changed since" in measured_table(thicker).warnings[0]
    written.with_name("cell.csv.solved.json").write_text("[")
    assert "cannot be read" in measured_table(thicker).warnings[0]


def test_a_users_sweep_is_not_recorded_as_solved(tmp_path, capsys, patch, solved):
    design = saved(tmp_path, with_table(patch, phases(tmp_path, solved[:, 0, 0])).to_toml(), "design.toml")
    assert ragen_here(capsys, "cell", design, "--sizes", "5,6", "-o", tmp_path / "cell.csv")[0] == 0
    assert not list(tmp_path.glob("*.json"))


def test_programs_that_read_the_first_releases_table_read_todays(written):
    released = (DATA / "format_1" / "cell.csv").read_text().splitlines()[0].split(",")
    rows = list(csv.DictReader(io.StringIO(written.read_text())))
    assert [list(row) for row in rows] == [released] * 9
    numbers = np.array([[float(cell) for cell in row.values()] for row in rows])
    assert np.array_equal(np.loadtxt(written, delimiter=",", skiprows=1), numbers)
    assert list(np.genfromtxt(written, delimiter=",", names=True).dtype.names) == released
