"""Each title is obeyed or refused, and a file that could mean two things is asked about."""

from pathlib import Path

import numpy as np
import pytest

from ragen.common.errors import InputError
from ragen.readers.patterns.pattern import holds_pattern, read_pattern
from ragen.readers.plain import read_lines
from ragen.studies.inspection import inspect_feed
from tests.readers import horns
from tests.readers.sweeps import saved

FILES = Path(__file__).parents[1] / "data" / "feeds"
CENTRE = (0, 0, 2)
THETA, PHI = (angles.ravel() for angles in np.meshgrid(horns.THETA, horns.PHI[:-1]))
E_THETA, E_PHI = horns.field(THETA, PHI, squint=0, centre=CENTRE)
X, Y = horns.ludwig(THETA, PHI, squint=0, centre=CENTRE)
GAIN = horns.directivity(THETA, PHI, squint=0)
E, H = (horns.ludwig(horns.THETA, phi, squint=0, centre=CENTRE)[0] for phi in (0, 90))
# cos^18 and cos^26 of half the angle
LEVELS_DB = [-5.420, -7.829, -5.420, -7.829]


def db(field):
    return 20 * np.log10(np.abs(field) + 1e-12)


def deg(field):
    return np.angle(field, deg=True)


def table(columns):
    rows = (",".join(f"{value:.7g}" for value in row) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows, ""])


def sphere(columns):
    return table({"Phi [deg]": PHI, "Theta [deg]": THETA, **columns})


def cuts(columns):
    return table({"Theta": horns.THETA, **columns})


def blocks(*pairs, titles="theta,gain (dB)\n"):
    return "".join(f"{head}\n{titles}{cuts({'': db(field)}).partition(chr(10))[2]}\n" for head, field in pairs)


def look(path, frequency_ghz=None, **keys):
    assert holds_pattern(path, read_lines(path))
    found = inspect_feed(read_pattern(path, **keys), frequency_ghz)
    return found.figures["patterns"][-1] | {"warnings": "\n".join(found.warnings)}


def levels(found):
    return list(found["levels_at_30_deg_db"].values())


@pytest.mark.parametrize(
    ("name", "e_db", "h_db", "directivity_dbi", "centre"),
    [
        ("far_phase_centre.ffd", -7.48, -7.48, 14.14, 8),
        ("mixed_volt_units.csv", -7.48, -7.48, 14.14, 0),
        ("cuts_at_two_levels.csv", -7.49, -7.49, 14.14, None),
        ("copolar_with_phase.csv", -7.48, -7.48, 14.14, 2),
        ("feko_three_cuts.dat", -8.73, -6.24, None, None),
        ("three_components.cut", -7.48, -7.48, 14.14, 0),
        ("co_and_cross_cuts.csv", -9.98, -6.24, None, None),
        ("grid.grd", -7.48, -7.48, 14.14, 0),
        ("two_blocks.txt", -7.49, -7.49, 14.14, 0),
    ],
)
def test_a_file_gives_its_horn(name, e_db, h_db, directivity_dbi, centre):
    found = look(FILES / name)
    assert levels(found) == pytest.approx([e_db, h_db] * 2, abs=0.01)
    assert directivity_dbi is None or found["directivity_dbi"] == pytest.approx(directivity_dbi, abs=0.01)
    assert found["phase_centre_wavelengths"] == (None if centre is None else pytest.approx([0, 0, centre], abs=0.005))


def test_cuts_at_two_levels_are_named():
    assert "6.0 dB apart on the axis" in look(FILES / "cuts_at_two_levels.csv")["warnings"]


def test_positive_decibels_without_a_unit_are_asked_about():
    with pytest.raises(InputError, match=r"feed\.file_scale"):
        look(FILES / "gain_db_no_unit.csv")
    assert levels(look(FILES / "gain_db_no_unit.csv", scale="dB")) == pytest.approx([-7.49] * 4, abs=0.01)


def test_an_elevation_grid_is_named():
    with pytest.raises(InputError, match=r"is a far field over \"Elev.*theta-phi grid"):
        look(FILES / "az_el.txt")


def components(theta_title, theta, phi_title, phi):
    phases = {"Phase(Theta) [deg]": deg(E_THETA), "Phase(Phi) [rad]": np.angle(E_PHI)}
    return sphere({theta_title: theta, **phases, phi_title: phi})


WITH_PHASE = {
    "V and mV": components("mag(rETheta) [V]", abs(E_THETA), "mag(rEPhi) [mV]", abs(E_PHI) * 1e3),
    "kV/m and µV/m": components("Etheta (kV/m)", abs(E_THETA) / 1e3, "Ephi (µV/m)", abs(E_PHI) * 1e6),
    "V/m and V/cm": components("Etheta (V/m)", abs(E_THETA), "Ephi (V/cm)", abs(E_PHI) / 100),
    "dBV and dBuV": components("Etheta [dBV/m]", db(E_THETA), "Ephi [dBuV/m]", db(E_PHI) + 120),
    "dBmV and V": components("Etheta [dBmV]", db(E_THETA) + 60, "Ephi [V]", abs(E_PHI)),
    "dBm and W": components("Ptheta [dBm]", db(E_THETA) + 30, "Pphi [W]", abs(E_PHI) ** 2),
    "dBi and dBd": components("GainTheta [dBi]", db(E_THETA), "GainPhi [dBd]", db(E_PHI) - 2.15),
    "dB and linear gain": components("dB(GainTheta) []", db(E_THETA), "GainPhi []", abs(E_PHI) ** 2),
    "re in V, im in mV": sphere({"re(rEL3X) [V]": X.real, "im(rEL3X) [mV]": X.imag * 1e3}),
    "y alone": sphere({"mag(rEL3Y) [V]": abs(X), "ang_rad(rEL3Y) [rad]": np.angle(X)}),
    "x with phase, y without": sphere(
        {"mag(rEL3Y) [mV]": abs(Y) * 1e3, "mag(rEL3X) [V]": abs(X), "ang_deg(rEL3X)": deg(X)}
    ),
    "right-handed": sphere({"dB(rERHCP) []": db(X), "ang_deg(rERHCP) [deg]": deg(X)}),
    "co-polar and a bare phase": sphere({"Copol (dB)": db(X), "Phase": deg(X)}),
    "phase in turns": sphere({"Amp (dB)": db(X), "Phase (cycles)": deg(X) / 360}),
    "unwrapped radians": cuts(
        {"E-plane (dB)": db(E), "Phase [rad]": np.unwrap(np.angle(E)), "H-plane (dB)": db(H), "Phase (deg)": deg(H)}
    ),
    "cuts with two references": cuts(
        {"E-plane (dB)": db(E), "H-plane (dB)": db(H) - 3, "E-plane phase": deg(E), "H-plane phase": deg(-H)}
    ),
}
WITHOUT_PHASE = {
    "dB20 of a gain": sphere({"dB20(GainTotal) []": db(GAIN)}),
    "dB10 of a field": sphere({"dB10(rETotal) []": db(GAIN) / 4}),
    "square of a field": sphere({"|E|^2": GAIN}),
    "root of a gain": sphere({"sqrt(GainTotal) []": GAIN**0.5}),
    "power density": sphere({"S (mW/m^2)": GAIN}),
    "received power": sphere({"Received (uW)": GAIN}),
    "radians, rounded": table(
        {"theta [rad]": np.radians(THETA).round(3), "phi [rad]": np.radians(PHI).round(3), "gain_dbi": db(GAIN) / 2}
    ),
    "radians, untitled": table({"theta": np.radians(THETA), "phi": np.radians(PHI), "gain_dbi": db(GAIN) / 2}),
    "one plane in dB, one in volts": cuts({"E-plane (dB)": db(E), "H-plane (V)": abs(H)}),
    "H before E, with cross": cuts({"H-plane xpol (dB)": db(H) - 30, "H-plane (dB)": db(H), "E-plane (dB)": db(E)}),
    "bare cuts": cuts({"Phi=90": db(H / 9), "Phi=0": db(E / 9)}),
    "cuts by their planes": cuts({"gain xz (dB)": db(E), "gain yz (dB)": db(H)}),
    "cuts in their names": cuts({"gain_phi0_db": db(E), "gain_phi90_db": db(H)}),
    "the co-polar component of each cut": cuts(
        {"dB(GainTheta) [] - Phi='0deg'": db(E), "dB(GainPhi) [] - Phi='90deg'": db(H)}
    ),
    "a matrix": table({"theta/phi": horns.THETA, "0": db(E / 9), "90": db(H / 9)}),
    "blocks by phi": blocks(("Phi = 0 deg", E), ("Phi = 90 deg", H)),
    "blocks by plane": blocks(("# H-plane", H), ("# E-plane", E)),
    "blocks by frequency": blocks(
        ("Freq: 8 GHz\nPhi: 0", H), ("Phi: 90", H), ("Freq: 9 GHz\nPhi: 0", E), ("Phi: 90", H)
    ),
}


@pytest.mark.parametrize("name", WITH_PHASE)
def test_titles_with_a_phase_are_obeyed(tmp_path, name):
    found = look(saved(tmp_path, WITH_PHASE[name]))
    assert levels(found) == pytest.approx(LEVELS_DB, abs=0.002)
    assert found["phase_centre_wavelengths"] == pytest.approx(CENTRE, abs=1e-3)
    assert "polarized differently" not in found["warnings"]


@pytest.mark.parametrize("name", WITHOUT_PHASE)
def test_titles_of_levels_are_obeyed(tmp_path, name):
    assert levels(look(saved(tmp_path, WITHOUT_PHASE[name]))) == pytest.approx(LEVELS_DB, abs=0.002)


UNWRAPPED = np.unwrap(np.angle(X).reshape(-1, len(horns.THETA))).ravel()
DOUBTS = {
    "relative level": (sphere({"Relative level": GAIN / GAIN.max()}), {"scale": "power"}),
    "dBµV": (sphere({"E field": np.maximum(db(GAIN) / 2 + 80, 30)}), {"scale": "dB"}),
    "dB over a floor": (sphere({"level": np.maximum(db(GAIN) / 2 + 3, 0)}), {"scale": "dB"}),
    "a field with signs": (sphere({"amplitude": np.where(THETA > 90, -1, 1) * GAIN**0.5}), {"scale": "field"}),
    "dB titled volts": (sphere({"E [V]": db(GAIN / 100) / 2}), {"scale": "dB"}),
    "dB titled linear": (sphere({"Gain (linear)": db(GAIN) / 2}), {"scale": "dB"}),
    "bare radians": (sphere({"Amp (dB)": db(X), "Phase": np.angle(X)}), {"phase_unit": "rad"}),
    "bare unwrapped radians": (sphere({"Amp (dB)": db(X), "Phase": UNWRAPPED}), {"phase_unit": "rad"}),
    "radians titled degrees": (sphere({"Amp (dB)": db(X), "Phase (deg)": np.angle(X)}), {"phase_unit": "rad"}),
    "degrees titled radians": (sphere({"Amp (dB)": db(X), "Phase (rad)": deg(X)}), {"phase_unit": "deg"}),
    "two horns": (
        sphere({"Amp A (dB)": db(X) * 2, "Phase A": -deg(X), "Amp B (dB)": db(X), "Phase B": deg(X)}),
        {"column": "Amp B"},
    ),
    "two runs": (
        sphere({"dB(GainTotal) [] - L='2mm'": db(GAIN), "dB(GainTotal) [] - L='3mm'": db(GAIN) / 2}),
        {"column": "dB(GainTotal) L=3mm"},
    ),
    "two pairs of planes": (
        cuts(
            {
                "E-plane sim (dB)": db(H),
                "H-plane sim (dB)": db(H),
                "E-plane meas (dB)": db(E),
                "H-plane meas (dB)": db(H),
            }
        ),
        {"column": "meas"},
    ),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_names_the_key_that_settles_it(tmp_path, name):
    text, keys = DOUBTS[name]
    with pytest.raises(InputError, match=rf"feed\.file_{next(iter(keys))}"):
        look(saved(tmp_path, text))
    found = look(saved(tmp_path, text), **keys)
    assert levels(found) == pytest.approx(LEVELS_DB, abs=0.002)
    assert found["phase_centre_wavelengths"] == (pytest.approx(CENTRE, abs=1e-3) if "Phase" in text else None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (components("GainTheta [dBi]", db(E_THETA), "mag(rEPhi) [V]", abs(E_PHI)), "not on one scale"),
        (sphere({f"dB20normalize(rEL3{n}) []": db(f / abs(f).max()) for n, f in (("X", X), ("Y", Y))}), "normalising"),
        (sphere({"re(rEL3X) [dB]": db(X.real), "im(rEL3X) [dB]": db(X.imag)}), "lost its sign"),
        (sphere({"dB(GainTheta) []": db(E_THETA)}), "only one component"),
        (sphere({"dB(GainL3X) []": db(X)}).replace("Theta [deg]", "Theta [rad]"), "more than a turn"),
        (cuts({"E-plane (dB)": db(E), "H-plane (dB)": db(H) - 30}), "30.0 dB apart on the axis"),
        (sphere({"re(rETheta) [V]": E_THETA.real, "im(rEPhi) [V]": E_PHI.imag}), "only part of the field"),
        (cuts({"Cross-pol (dB)": db(E)}), "only a cross-polar field"),
        (blocks(("Phi = 0", E), ("Phi = 90", H)).replace("\n45,", "\nx45,", 1), "not a number"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_what_cannot_be_obeyed_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_pattern(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (cuts({"Amp (dB)": db(E), "Phase": np.full(len(E), np.nan)}), "its phase is taken as flat"),
        (sphere({"gain": GAIN}), "taken as linear power"),
        (sphere({"Gain (dB)": db(GAIN) / 2, "ang_deg(rETheta)": deg(E_THETA)}), "its phase is taken as flat"),
        (
            sphere({"re(Ex)": E_THETA.real, "im(Ex)": E_THETA.imag, "re(Ey)": E_PHI.real, "im(Ey)": E_PHI.imag}),
            "polarized differently",
        ),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_what_is_assumed_or_lost_is_said(tmp_path, text, warning):
    assert warning in look(saved(tmp_path, text))["warnings"]


@pytest.mark.parametrize("titles", ["L,theta,phase", "theta,a,mag,phase", "theta,ang_deg(S11) - L='3mm'"])
def test_a_sweep_over_theta_is_no_pattern(tmp_path, titles):
    path = saved(tmp_path, table(dict.fromkeys(titles.split(","), horns.THETA)))
    assert not holds_pattern(path, read_lines(path))


def far_horn(centre, step_deg, phi_step_deg):
    theta, phi = np.meshgrid(np.arange(0, 181, step_deg), np.arange(0, 360, phi_step_deg))
    co = horns.ludwig(theta.ravel(), phi.ravel(), centre=centre)[0]
    return table({"theta": theta.ravel(), "phi": phi.ravel(), "re(Ex)": co.real, "im(Ex)": co.imag})


@pytest.mark.parametrize("centre", [(0, 0, -25), (0, 0, 14), (1.5, -1, 9), (0, 2.5, 0)])
def test_a_distant_phase_centre_is_found_on_a_coarse_grid(tmp_path, centre):
    found = look(saved(tmp_path, far_horn(centre, 10, 45)))
    assert found["phase_centre_wavelengths"] == pytest.approx(centre, abs=1e-3)


@pytest.mark.parametrize("phi_step_deg", [15, 45])
@pytest.mark.parametrize("x", [4, 5.76, 7])
def test_a_phase_that_the_grid_cannot_follow_gives_no_centre(tmp_path, x, phi_step_deg):
    found = look(saved(tmp_path, far_horn((x, 0, 1), 10, phi_step_deg)))
    assert found["phase_centre_wavelengths"] is None
    assert "too coarse for its phase" in found["warnings"]


@pytest.mark.parametrize("x", [4, 5.76, 7])
def test_two_planes_that_lose_the_phase_are_not_filled_in(tmp_path, x):
    with pytest.raises(InputError, match="too coarse for its phase"):
        look(saved(tmp_path, far_horn((x, 0, 1), 10, 90)))


def test_a_grid_that_could_hide_whole_turns_says_so(tmp_path):
    assert (
        "only if the phase centre lies within 3.7" in look(saved(tmp_path, far_horn((0, 0, 7.5), 30, 45)))["warnings"]
    )
