"""A unit, a scale or a quantity in a sweep: obeyed where the title states it, and asked for where it is in doubt."""

import numpy as np
import pytest

from ragen.common.errors import InputError
from ragen.readers.sweeps.curves import Choices
from ragen.readers.sweeps.sweep import read_sweep
from tests.readers.sweeps import FREQUENCIES, SIZES, db, degrees, gamma, saved, table

DEG, MAG, DB, G = degrees(SIZES), abs(gamma(SIZES)), db(SIZES), gamma(SIZES)
RAD = np.radians(DEG)


@pytest.fixture
def read(tmp_path):
    def columns(titles, *values, separator=",", **keys):
        rows = (separator.join(map(str, row)) for row in zip(SIZES, *values, strict=True))
        return read_sweep(saved(tmp_path, "\n".join([titles, *rows, ""])), Choices(**keys))

    return columns


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("Phase [mrad]", RAD * 1000),
        ("Phase (turns)", DEG / 360),
        ("phase_cycles", DEG / 360),
        ("Phase/2pi", DEG / 360),
        ("Phase/360", DEG / 360),
        ("Phase (λ)", DEG / 360),
        ("Phase/π", DEG / 180),
        ("Phase (π rad)", DEG / 180),
        ("Phase [x pi]", DEG / 180),
        ("Phase (gon)", DEG / 0.9),
        ("arg(S11)*180/pi (rad)", DEG),
        ("ang_deg(S11)*pi/180 [deg]", RAD),
        ("Phase (rad)", RAD - 20 * np.pi),
        ("Phase (0 to 2 pi) [rad]", RAD % (2 * np.pi)),
        ("Phase (0-360 deg)", DEG % 360),
        ("Phase 3x3 array / deg", DEG),
        ("Phase of plane waves [deg]", DEG),
        ("Phase [unwrapped]", np.unwrap(DEG, period=360)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_phases_unit_is_obeyed(read, title, values):
    assert read(f"L (mm),{title}", values).gamma[:, 0] == pytest.approx(G / MAG)


@pytest.mark.parametrize(
    ("title", "values", "unit", "message"),
    [
        ("Phase (rad)", DEG, "deg", "these are no radians"),
        ("Phase (turns)", DEG, "deg", "these are no turns"),
        ("Phase (deg)", RAD, "rad", "titled as degrees"),
        ("Phase", RAD - 20 * np.pi, "rad", "radians or degrees"),
        ("Phase", DEG / 360, "turn", "turns or multiples"),
        ("Phase", DEG / 180, "pi", "turns or multiples"),
        ("Phase delay [ps]", DEG, "deg", "not titled as an angle"),
        ("Phase slope (deg/mm)", DEG, "deg", "not titled as an angle"),
        ("2*Phase (deg)", DEG, "deg", "a factor"),
        ("Phase [0.1 deg]", DEG, "deg", "a factor"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_phases_unit_in_doubt_is_asked_for(read, title, values, unit, message):
    with pytest.raises(InputError, match=rf"{message}.*element\.table\.phase_unit"):
        read(f"L (mm),{title}", values)
    assert read(f"L (mm),{title}", values, phase_unit=unit).gamma[:, 0] == pytest.approx(G / MAG)


def test_a_key_may_not_overrule_a_sound_title(read):
    with pytest.raises(InputError, match="is in deg, but"):
        read("L (mm),Phase (deg)", DEG, phase_unit="rad")


def test_radians_may_be_unwrapped_far_along_frequency(tmp_path):
    def row(size, f):
        return f"{size},{f},{np.angle(gamma(size, f)) - 16 * np.pi * f}"

    sweep = read_sweep(saved(tmp_path, table("L (mm),f (GHz),cang_rad(S11)", row, SIZES, FREQUENCIES)))
    assert np.angle(sweep.gamma[:, 0] / gamma(sweep.size.values, sweep.frequencies_ghz)) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("|S11|^2", MAG**2),
        ("|Γ|²", MAG**2),
        ("abs(S11)**2", MAG**2),
        ("Reflectance", MAG**2),
        ("Reflected power (%)", 100 * MAG**2),
        ("Reflected power (dB)", DB),
        ("Magnitude (%)", 100 * MAG),
        ("Loss [%]", 100 * (1 - MAG**2)),
        ("Loss (Np)", -np.log(MAG)),
        ("RL (dB)", -DB),
        ("Return loss (dB)", DB),
        ("dB10(S11)", DB / 2),
        ("10*log10(abs(S11))", DB / 2),
        ("10*log10(abs(S11)^2)", DB),
        ("20*log10(abs(S11))", DB),
        ("Mag (2)", MAG),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_magnitudes_scale_is_obeyed(read, title, values):
    assert read(f"L (mm),Phase (deg),{title}", DEG, values).gamma[:, 0] == pytest.approx(G)


@pytest.mark.parametrize(
    ("title", "values", "scale"),
    [
        ("S11 (dB)", MAG, "linear"),
        ("S11 (dB)", -DB, "loss-dB"),
        ("Mag (linear)", DB, "dB"),
        ("Loss", -DB, "loss-dB"),
        ("Magnitude (%)", MAG, "linear"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_magnitudes_scale_in_doubt_is_asked_for(read, title, values, scale):
    titles = f"L (mm),Phase (deg),{title}"
    with pytest.raises(InputError, match=r"element\.table\.magnitude_scale"):
        read(titles, DEG, values)
    assert read(titles, DEG, values, magnitude_scale=scale).gamma[:, 0] == pytest.approx(G)
    assert read(titles, DEG, values, magnitude_scale="ignore").gamma[:, 0] == pytest.approx(G / MAG)


def test_a_row_of_units_may_hold_rare_ones(read):
    assert read("L,Phase,Magnitude\nmm,mrad,%", RAD * 1000, MAG * 100).gamma[:, 0] == pytest.approx(G)


def test_cells_may_not_contradict_their_title(read):
    with pytest.raises(InputError, match="titled in deg, but its cells are in rad"):
        read("L (mm),Phase (deg)", [f"{value} rad" for value in RAD])


@pytest.mark.parametrize("title", ['"ang_deg(Z(1,1)) [deg]"', "Phase of Y11", "Impedance phase (deg)"])
def test_an_impedances_phase_is_not_the_reflections(read, title):
    with pytest.raises(InputError, match="impedance or an admittance"):
        read(f"L (mm),{title}", DEG / 2)
    assert read(f"L (mm),{title},Phase of S11", DEG / 2, DEG).gamma[:, 0] == pytest.approx(G / MAG)


def test_an_angle_that_could_be_radians_is_asked_for(tmp_path):
    rows = "".join(f"{s},{np.radians(t):.6f},{degrees(s, 9, t)}\n" for s in SIZES for t in (0, 20, 40))
    path = saved(tmp_path, "L (mm),theta,Phase (deg)\n" + rows)
    with pytest.raises(InputError, match=r"element\.table\.angle_unit"):
        read_sweep(path)
    assert np.unique(read_sweep(path, Choices(angle_unit="rad")).theta_deg) == pytest.approx([0, 20, 40], abs=1e-3)


NOTATIONS = {
    "matlab": lambda g: f"{g.real:.9f}{g.imag:+.9f}i",
    "numpy": lambda g: f" ({g.real:.9e}{g.imag:+.9e}j)",
    "blanks": lambda g: f"{g.real:.9f} {'+-'[int(g.imag < 0)]} {abs(g.imag):.9f}i",
    "j first": lambda g: f"{g.real:.9f}{'+-'[int(g.imag < 0)]}j{abs(g.imag):.9f}",
    "polar": lambda g: f"{abs(g):.9f}∠{np.angle(g, deg=True):.9f}°",
    "polar in dB": lambda g: f"{20 * np.log10(abs(g)):.9f} dB < {np.angle(g):.9f} rad",
}


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize(("titles", "separator"), [("L (mm),S11", ","), ("% L (mm)   emw.S11 (1)", "   "), ("", "\t")])
def test_a_cell_may_hold_a_whole_complex_number(read, notation, titles, separator):
    sweep = read(titles, map(NOTATIONS[notation], G), separator=separator)
    assert (sweep.size.values, sweep.gamma[:, 0]) == (pytest.approx(SIZES), pytest.approx(G))


def test_complex_numbers_may_have_decimal_commas(tmp_path):
    text = table("L (mm);S11", lambda s, _: f"{s};{NOTATIONS['matlab'](gamma(s))}").replace(".", ",")
    assert read_sweep(saved(tmp_path, text)).gamma[:, 0] == pytest.approx(G)


@pytest.mark.parametrize("power", ["×10^-1", " x 10^(-1)", "*^-1", "×10⁻¹"])
def test_powers_of_ten_may_be_written_out(read, power):
    cells = [f"{10 * value}{power}" for value in MAG]
    assert read("L (mm),Phase (deg),Magnitude", DEG, cells).gamma[:, 0] == pytest.approx(G)


@pytest.mark.parametrize(("title", "cell"), [("Magnitude", "97%"), ("Frequency", "9G"), ("theta", "30°15'")])
def test_a_column_in_an_unknown_notation_is_not_left_out(read, title, cell):
    with pytest.raises(InputError, match=f"{title}.*{cell}.*notation"):
        read(f"L (mm),Phase (deg),{title}", DEG, [cell] * len(SIZES))
