from pathlib import Path

import numpy as np
import pytest

from ragen import InputError
from ragen.design.aperture import Aperture
from ragen.design.parts import cells_of
from ragen.synthesis.phase_map import mapped_phase
from tests.ideal import ideal_beams, ideal_far_field

FILES = Path(__file__).parents[1] / "data" / "maps"
K = 2 * np.pi * 9 / 299.792458


def steered_deg(x_mm, y_mm):
    """A beam towards θ = 20°, φ = 30° from the paper's feed."""
    ramp = np.sin(np.radians(20)) * (x_mm * np.cos(np.radians(30)) + y_mm * np.sin(np.radians(30)))
    return np.degrees(K * (np.sqrt(x_mm**2 + y_mm**2 + 124.8**2) - ramp))


def custom(design, **keys):
    return design.replace(band_ghz=None, beam={"method": "custom", "directions_deg": None, **keys})


def mapped(design, folder, titles, rows):
    np.savetxt(folder / "map.csv", rows, delimiter=",", header=titles, comments="")
    return custom(design, file=folder / "map.csv")


def test_the_beam_of_a_function_is_found(paper_design):
    ((theta, phi, _),) = ideal_beams(custom(paper_design, function=steered_deg))
    assert (theta, phi) == pytest.approx((20, 30), abs=0.4)


def test_rows_and_columns_come_in_any_order_and_unit(paper_design, tmp_path):
    x, y = paper_design.aperture.centres_mm().T
    rows = np.column_stack([np.radians(steered_deg(x, y)), y / 1000, x / 1000])[::-1]
    _, target = ideal_far_field(mapped(paper_design, tmp_path, "Phase [rad],y [m],x [m]", rows))
    assert np.degrees(target.phase_rad) == pytest.approx(steered_deg(x, y))


def test_a_finer_map_is_interpolated_across_its_wraps(paper_design, tmp_path):
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.arange(-100, 101, 3.7)] * 2))
    design = mapped(paper_design, tmp_path, "x_mm,y_mm,phase_deg", np.column_stack([x, y, steered_deg(x, y) % 360]))
    error = ideal_far_field(design)[1].phase_rad - np.radians(steered_deg(*design.aperture.centres_mm().T))
    assert np.degrees(np.abs(np.angle(np.exp(1j * error)))).max() < 1


@pytest.mark.parametrize(
    ("titles", "rows", "message"),
    [
        ("x_mm,y_mm,phase_deg", [[0, 0, 10], [9, 0, 20], [0, 9, 30]], "lies outside the map"),
        ("x_mm,y_mm,phase_deg", [[0, 0, 10], [9, 0, 20], [0, 0, 30]], "line 4: gives a second phase"),
        ("x_mm,y_mm,phase", [[0, 0, 1], [9, 0, 2], [0, 9, 3]], "radians or degrees"),
        ("x_mm,y_mm,size_mm", [[0, 0, 1], [9, 0, 2], [0, 9, 3]], "no column .* can be phase"),
    ],
)
def test_a_doubtful_map_is_refused(paper_design, tmp_path, titles, rows, message):
    with pytest.raises(InputError, match=message):
        ideal_far_field(mapped(paper_design, tmp_path, titles, rows))


@pytest.mark.parametrize("function", [lambda x, y: x[:3], lambda x, y: x * np.nan, lambda x, y: 1j * x])
def test_a_function_must_give_one_real_phase_for_each_cell(paper_design, function):
    with pytest.raises(InputError, match=r"beam\.function"):
        ideal_far_field(custom(paper_design, function=function))


@pytest.fixture
def read(paper_design, tmp_path):
    """A map's phases in degrees, and its warnings, on a disc of 8 x 8 cells or on another aperture."""

    def phases(source, aperture=None, **keys):
        if isinstance(source, str):
            (tmp_path / "map.csv").write_text(source, encoding="utf-8")
        design = custom(paper_design, file=tmp_path / "map.csv" if isinstance(source, str) else source, **keys)
        cells = cells_of(Aperture(**(aperture or {"diameter_mm": 120, "period_mm": 15})))
        phase_rad, warnings = mapped_phase(design.beam, cells)
        return np.degrees(phase_rad), "\n".join(warnings)

    return phases


def apart_deg(first, second):
    return np.abs((first - second + 180) % 360 - 180).max()


def text(rows, titles="", separator=","):
    lines = (separator.join(f"{value:.7g}" for value in row).replace("nan", "NaN") for row in rows)
    return "\n".join([titles, *lines, ""]).lstrip("\n")


def points(x, y, phase):
    return np.column_stack([x.ravel(), y.ravel(), phase.ravel()])


def framed(down, across, matrix, corner=np.nan):
    return np.block([[np.array([[corner]]), across[None]], [down[:, None], matrix]])


AXIS = np.arange(-52.5, 53, 15)
X, Y = np.meshgrid(AXIS, AXIS)
ON_BOARD = np.hypot(X, Y) <= 60
MATRIX = steered_deg(X, Y) % 360
MASKED = np.where(ON_BOARD, MATRIX, np.nan)


def test_unwrapped_radians_without_a_unit_are_asked_about(read):
    with pytest.raises(InputError, match=r"radians or degrees.*beam\.file_phase_unit"):
        read(FILES / "unwrapped_radians.csv")
    assert read(FILES / "unwrapped_radians.csv", file_phase_unit="rad")[0] == pytest.approx(
        read(FILES / "titled_radians.csv")[0]
    )


@pytest.mark.parametrize("name", ["matrix.csv", "nan_outside.csv"])
def test_a_map_from_matlab_is_read(read, name):
    assert apart_deg(read(FILES / name)[0], read(FILES / "titled_radians.csv")[0]) < 0.1


MATRICES = {
    "bare": (text(MATRIX), "+y"),
    "blanks and NaN": (text(MASKED, separator="  "), "+y"),
    "empty cells and decimal commas": (text(MASKED, separator=";").replace("NaN", "").replace(".", ","), "+y"),
    "captioned radians": (text(np.radians(MATRIX), "# Phase (rad)"), "+y"),
    "picture": (text(MATRIX[::-1]), "-y"),
    "ndgrid": (text(MATRIX.T), "+x"),
    "framed, y falling": (text(framed(AXIS[::-1], AXIS, MATRIX[::-1], 0)), "+y"),
    "framed, x down": (text(framed(AXIS, AXIS, MASKED.T)), "+x"),
    "numbered by pandas": (text(framed(np.arange(8), np.arange(8), MATRIX)).removeprefix("NaN"), "+y"),
}


@pytest.mark.parametrize("name", MATRICES)
def test_a_matrix_is_laid_out_as_asked(read, name):
    phase_deg, warnings = read(MATRICES[name][0], file_rows=MATRICES[name][1])
    assert apart_deg(phase_deg, MATRIX[ON_BOARD]) < 1e-3
    assert not warnings


def test_a_matrix_says_which_way_up_it_is_taken(read):
    phase_deg, warnings = read(text(MATRIX))
    assert apart_deg(phase_deg, MATRIX[ON_BOARD]) < 1e-3
    assert "first row at the lowest y" in warnings and "beam.file_rows" in warnings


def test_a_corner_names_the_axes_and_their_unit(read):
    phase_deg, warnings = read(text(framed(AXIS / 10, AXIS / 10, MATRIX.T)).replace("NaN", "x\\y (cm)"))
    assert apart_deg(phase_deg, MATRIX[ON_BOARD]) < 1e-3
    assert "x down its first column" in warnings


def test_an_oblong_matrix_shows_which_way_its_rows_run(read):
    aperture = {"shape": "rectangle", "size_mm": (120, 90), "period_mm": 15}
    for matrix in (MATRIX[1:-1], MATRIX[1:-1].T):
        assert apart_deg(read(text(matrix), aperture)[0], MATRIX[1:-1].ravel()) < 1e-3


@pytest.mark.parametrize(("title", "per_degree"), [("phase (turns)", 1 / 360), ("phase/pi", 1 / 180), ("phase", 1)])
def test_the_unit_of_a_phase_is_obeyed(read, title, per_degree):
    assert apart_deg(read(text(points(X, Y, MATRIX * per_degree), f"x,y,{title}"))[0], MATRIX[ON_BOARD]) < 1e-3


def test_a_map_may_be_complex(read):
    gamma = np.exp(1j * np.radians(MATRIX.ravel()))
    rows = np.column_stack([points(X, Y, gamma.imag), gamma.real])
    assert apart_deg(read(text(rows, "x_mm,y_mm,imag,real"))[0], MATRIX[ON_BOARD]) < 1e-3


WIDE = np.meshgrid(*[np.arange(-90.0, 91, 60)] * 2)
MISREADABLE = {
    "radians of many turns": (text(points(X, Y, np.radians(steered_deg(X, Y)) + 300), "x,y,phase"), "or degrees"),
    "degrees titled radians": (text(points(X, Y, MATRIX), "x,y,phase_rad"), "titled as radians"),
    "radians titled degrees": (text(points(X, Y, np.radians(MATRIX)), "x,y,phase_deg"), "titled as degrees"),
    "a delay": (text(points(X, Y, MATRIX), "x,y,phase delay (deg)"), "a delay is negative"),
    "wavelengths": (text(points(X, Y, MATRIX), "x (λ),y (λ),phase"), "unit of column"),
    "bare micrometres": (text(points(X * 1e3, Y * 1e3, MATRIX), "x,y,phase"), "x has no unit"),
    "bare metres": (text(points(X / 1e3, Y / 1e3, MATRIX), "x,y,phase"), "x has no unit"),
    "a hole": (text(np.where((X == 7.5) & (Y == -22.5), np.nan, MATRIX)), r"line 3: .* cell at \(7.5, -22.5\)"),
    "another size": (text(MATRIX[:7, :6]), "7 rows and 6 columns.*need 8 and 8"),
    "a turn between points": (text(points(*WIDE, WIDE[0] * 6.2), "x,y,phase_deg"), "differ too much"),
}


@pytest.mark.parametrize("name", MISREADABLE)
def test_a_map_that_could_be_misread_is_refused(read, name):
    with pytest.raises(InputError, match=MISREADABLE[name][1]):
        read(MISREADABLE[name][0])


def test_a_map_coarser_than_the_cells_says_so(read):
    assert "60 mm apart" in read(text(points(*WIDE, WIDE[0] * 6.2 % 360), "x,y,phase_deg"))[1]
