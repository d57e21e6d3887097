"""Sweeps that are renormalised, copied from a plot, kept without titles, or too coarse for their phase."""

import json
import re
from functools import partial

import numpy as np
import pytest

from ragen.common.errors import InputError
from ragen.readers.sweeps.curves import Choices
from ragen.readers.sweeps.phase_curve import PhaseCurve
from ragen.readers.sweeps.sweep import read_sweep
from tests.cli.run import ragen_here
from tests.conftest import PROJECT
from tests.readers.sweeps import FREQUENCIES, SIZES, db, degrees, gamma, saved, table

DATA = PROJECT / "tests" / "data" / "sweeps"
WAVE_OHM = 376.730313


@pytest.fixture
def run(capsys):
    return partial(ragen_here, capsys, "inspect")


@pytest.mark.parametrize(
    ("name", "options", "range_deg"),
    [
        ("renormalised", ["--renormalised", "true"], 300),
        ("renormalised", ["--renormalised", "false"], 106),
        ("steep_resonance.csv", [], 347),
        ("degrees_titled_rad.csv", [], 298),
        ("degrees_titled_rad.csv", ["--phase-unit", "deg"], 298),
        ("cst_xy.txt", [], 270),
        ("two_untitled_phases.csv", ["--phase", 2], 298),
        ("two_untitled_phases.csv", ["--phase", 3], 292),
        ("two_untitled_phases.csv", ["--theta-deg", "30,0"], 292),
        ("untitled_runs", ["--frequency-column", 1, "--size", "number1", "--frequency", 10], 235),
    ],
)
def test_the_phase_falls_over_its_true_range(run, name, options, range_deg):
    curve = json.loads(run(DATA / name, "--json", *options)[1])["curve"]
    assert (curve["range_deg"], curve["rising"]) == (pytest.approx(range_deg, abs=0.6), False)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("renormalised", "50 ohm.*--renormalised"),
        ("untitled_runs", 'the frequency or the size.*frequency_column = 1.*size = "number1"'),
        ("two_untitled_phases.csv", "--phase or --theta-deg"),
    ],
)
def test_a_doubt_is_named_with_what_settles_it(run, name, message):
    code, _, err = run(DATA / name)
    assert code == 2
    assert re.search(message, " ".join(err.split()))


def test_the_column_that_is_used_is_not_left_out():
    left_out = read_sweep(DATA / "two_untitled_phases.csv", Choices(phase=3)).remarks.left_out
    assert [text[:8] for text in left_out] == ["column 2"]


def seen_from(ohm, gamma, wave_ohm=WAVE_OHM):
    """By way of the cell's impedance."""
    impedance = wave_ohm * (1 + gamma) / (1 - gamma)
    return (impedance - ohm) / (impedance + ohm)


def runs(folder, head, row, suffix="s1p"):
    for size in SIZES:
        saved(folder, table(head, row, [size], [9.0]), f"L={size}.{suffix}")
    return folder


def pair(value):
    return f"{value.real} {value.imag}"


@pytest.mark.parametrize(
    ("head", "ohm", "keys"),
    [
        ("# GHz S RI R 75", 75, {"renormalised": True}),
        ("[Version] 2.0\n# GHz S RI R 50\n[Reference]\n100\n[Network Data]", 100, {"renormalised": True}),
        ("! Renormalized to 50 ohm\n# GHz S RI R 50", 50, {}),
        ("# GHz S RI R 50", WAVE_OHM, {"renormalised": False}),
        ("!Data is not renormalized\n# GHz S RI R 50.000000", WAVE_OHM, {}),
        ("# GHz S RI R 50\n! Port Impedance376.73 0", WAVE_OHM, {}),
        ("# GHz S RI R 0", WAVE_OHM, {}),
        ("# GHz S RI R 377", WAVE_OHM, {}),
    ],
)
def test_touchstone_is_referred_to_the_wave(tmp_path, head, ohm, keys):
    folder = runs(tmp_path, head, lambda s, f: f"{f} {pair(seen_from(ohm, gamma(s)))}")
    assert read_sweep(folder, Choices(**keys)).gamma[:, 0] == pytest.approx(gamma(SIZES))


def test_coupled_te_and_tm_are_converted_with_their_own_impedances(tmp_path):
    root = np.sqrt(WAVE_OHM * np.array([2, 0.5]))  # TE and TM at 60°

    def row(size, f):
        s = np.array([[0.9 * gamma(size), 0.1j], [0.1j, 0.9 * gamma(size + 1)]])
        z = root[:, None] * ((np.eye(2) + s) @ np.linalg.inv(np.eye(2) - s)) * root
        return f"{f} " + " ".join(map(pair, ((z - 50 * np.eye(2)) @ np.linalg.inv(z + 50 * np.eye(2))).T.ravel()))

    head = "! theta = 60deg\n! Port[1] = Top:1\n! Port[2] = Top:2\n# GHz S RI R 50"
    sweep = read_sweep(runs(tmp_path, head, row, "s2p"), Choices(renormalised=True))
    assert sweep.gamma == pytest.approx(0.9 * np.column_stack([gamma(SIZES), gamma(SIZES + 1)]))
    with pytest.raises(InputError, match="without renormalising"):
        read_sweep(runs(tmp_path, head.replace("Port", "Plug"), row, "s2p"), Choices(renormalised=True))


def xy_curve(label, ohm=WAVE_OHM, size=5.0, parameters=""):
    head = f"Curvelabel = {label}\n{parameters}Npoints = 9\nResult type = complex:none;impedance"
    return table(head, lambda s, f: f"{f} {pair(seen_from(ohm, gamma(s, f)))} {ohm} 0", [size], FREQUENCIES)


XY_HEAD = "CST XY Data Exchange Format V2\n\nXlabel = Frequency / GHz\n"


def test_a_copied_plot_gives_its_last_mesh_pass_at_the_waves_impedance(tmp_path):
    final = "".join(xy_curve("S1,1", 50, s, f"Parameters = {{L={s}; h=1}}\n") for s in SIZES)
    early = xy_curve("S1,1 (Mesh Pass=1)", 50, 9.0, "Parameters = {L=5; h=1}\n")
    path = saved(tmp_path, XY_HEAD + early + final)
    with pytest.raises(InputError, match="renormalised"):
        read_sweep(path)
    sweep = read_sweep(path, Choices(renormalised=True))
    assert sweep.gamma[:, 0] == pytest.approx(gamma(SIZES[:, None], FREQUENCIES).ravel())


def test_a_copied_plot_that_is_cut_short_is_refused(tmp_path):
    text = XY_HEAD + xy_curve("S1,1_(L=5)") + xy_curve("S1,1_(L=6)").rsplit("\n", 2)[0] + "\n"
    with pytest.raises(InputError, match="8 of 9 points"):
        read_sweep(saved(tmp_path, text))


def test_each_column_takes_its_angle(tmp_path):
    def row(size, _):
        return ",".join(str(part(size, 9, t)) for t in (40, 0) for part in (degrees, db)) + f",{size}"

    path = saved(tmp_path, table("Phase A,Mag A (dB),Phase B,Mag B (dB),L (mm)", row))
    sweep = read_sweep(path, Choices(theta_deg=(40, 0)))
    assert set(sweep.theta_deg) == {0, 40}
    assert sweep.gamma[:, 0] == pytest.approx(gamma(sweep.size.values, 9, sweep.theta_deg))
    with pytest.raises(InputError, match="3 angles, for 2"):
        read_sweep(path, Choices(theta_deg=(0, 20, 40)))


def resonance(sizes, centre, sharpness, at_centre=1.0):
    detuning = sharpness * (sizes - centre)
    return np.exp(1j) * (at_centre - 1j * detuning) / (1 + 1j * detuning)


@pytest.mark.parametrize("centre", [9.0, 9.05, 9.15, 9.25, 9.4])
@pytest.mark.parametrize(("sharpness", "at_centre"), [(4, 1), (8, 1), (12, 0.8), (16, 0.5)])
def test_a_resonance_keeps_its_turn_wherever_the_samples_fall(centre, sharpness, at_centre):
    sizes, fine = np.linspace(6, 12, 13), np.linspace(6, 12, 1201)
    true_deg = np.ptp(np.unwrap(np.angle(resonance(fine, centre, sharpness, at_centre), deg=True), period=360))
    for sign in (1, -1):
        values = resonance(sizes, centre, sharpness, at_centre)
        curve = PhaseCurve.of(sizes, values if sign > 0 else values.conj())
        assert (curve.range_deg, curve.rising) == (pytest.approx(true_deg), sign < 0)
        assert not curve.barred.any()
        assert "in one step" in curve.doubts("mm")[-1]


def test_no_spike_or_jump_invents_a_turn():
    for place in range(2, len(SIZES) - 2):
        for fault_deg in range(-170, 180, 10):
            spike = np.exp(1j * np.radians(degrees(SIZES) + fault_deg * (np.arange(len(SIZES)) == place)))
            assert not PhaseCurve.of(SIZES, spike).long.any()
    for jump_deg in range(30, 120, 10):
        jump = np.exp(1j * np.radians(-40 * SIZES + jump_deg * (SIZES > 7)))
        assert not PhaseCurve.of(SIZES, jump).long.any()


def test_a_lossy_resonance_whose_phase_does_turn_back_gets_no_turn():
    sizes = np.linspace(6, 12, 13)
    assert PhaseCurve.of(sizes, resonance(sizes, 9.25, 3, at_centre=-0.2)).range_deg < 180
