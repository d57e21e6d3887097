"""Users' sweeps over two sizes and over rotation. The solver stands in for theirs, and gives the right answers."""

import itertools
import json

import numpy as np
import pytest

import ragen
from ragen.cell.measured.table import measured_table
from ragen.common.errors import InputError
from tests.cell.cells import cell
from tests.cli.run import ragen_here
from tests.readers.sweeps import saved, write_workbook

SIZES = np.linspace(7, 11.5, 7)
TURNS = np.arange(0, 180, 15.0)
CROSS = {"kind": "cross", "size2_range_mm": (7, 11.5)}
BAR = {"kind": "dipoles", "count": 1, "width_mm": 2, "vary": "rotation"}
CIRCULAR = {"polarization": "rhcp"}
NAMED = {"size": "a", "size2": "b", "polarization": "y"}
BETWEEN = np.array([[8.1, 10.4], [10.3, 7.6], [9.6, 9.1]])
X, Y = (0, 0), (1, 1)


@pytest.fixture(scope="module")
def cross():
    """Γ[a, b, 2, 2], where a lies along x."""
    return ragen.reflection(cell(**CROSS), SIZES, sizes2_mm=SIZES)[:, :, 0, 0, 0]


@pytest.fixture(scope="module")
def between():
    return np.array([ragen.reflection(cell(**CROSS), a, sizes2_mm=b).reshape(2, 2) for a, b in BETWEEN])


@pytest.fixture(scope="module")
def bar():
    """Γ[size, rotation, 2, 2]."""
    return ragen.reflection(cell(keys={"feed": CIRCULAR}, **BAR), SIZES[2:], rotations_deg=TURNS)[:, :, 0, 0, 0]


def runs(gamma, missing=()):
    for (i, a), (j, b) in itertools.product(enumerate(SIZES), repeat=2):
        if (i, j) not in missing:
            yield a, b, gamma[i, j]


def deg(value):
    return f"{np.angle(value, deg=True):.5f}"


def plain(gamma, missing=(), entry=Y):
    return "a (mm),b (mm),Phase (deg)\n" + "".join(f"{a},{b},{deg(g[entry])}\n" for a, b, g in runs(gamma, missing))


def cst(gamma):
    """Mode 1 is TE, which lies along y."""
    head = '#Parameters = {{b={}; h=1.5; a={}; phi=0}}\n#"Frequency / GHz"\t"SZmax({mode}),Zmax({mode}) [Phase]"'
    blocks = (
        f"{head.format(b, a, mode=mode)}\n#{'-' * 30}\n9\t{deg(g[entry])}\n"
        for mode, entry in ((1, Y), (2, X))
        for a, b, g in runs(gamma)
    )
    return "".join(blocks)


def hfss(gamma):
    """A trace for each value of b."""
    titles = (f"\"ang_deg(S(FloquetPort1:1,FloquetPort1:1)) [deg] - b='{b}mm' Freq='9GHz'\"" for b in SIZES)
    rows = (",".join([str(a), *map(deg, line[:, 1, 1])]) for a, line in zip(SIZES, gamma, strict=True))
    return "\n".join([",".join(['"a [mm]"', *titles]), *rows, ""])


def touchstones(folder, gamma):
    for a, b, g in runs(gamma):
        parts = " ".join(f"{value.real} {value.imag}" for value in g[::-1, ::-1].T.ravel())
        saved(folder / "runs", f"# GHz S RI R 376.73\n9 {parts}\n", f"a={a}mm_b={b}mm.s2p")
    return folder / "runs"


def workbook(folder, gamma):
    rows = [[b, a, float(deg(g[Y]))] for a, b, g in runs(gamma)]
    return write_workbook(folder / "sweep.xlsx", {"runs": [["b [mm]", "a [mm]", "Phase (deg)"], *rows]})


def turning(gamma, names=("xx", "xy", "yx", "yy"), turns=TURNS):
    header = "L (mm),rot (deg)," + ",".join(f'"re({name})","im({name})"' for name in names)
    rows = (
        ",".join(map(str, [size, turn, *np.ascontiguousarray(g).ravel().view(float)]))
        for size, line in zip(SIZES[2:], gamma, strict=True)
        for turn, g in zip(turns, line, strict=False)
    )
    return "\n".join([header, *rows, ""])


def design_of(file, table, element=CROSS, period_mm=12, **keys):
    keys["aperture"] = {"period_mm": period_mm, "diameter_mm": 120}
    return cell(keys=keys, **element, table={"file": file, **table})


def looked_up(table, states, phi_deg=0.0):
    return table.at(np.array(states), 0, np.zeros(len(states)), np.full(len(states), phi_deg))


@pytest.mark.parametrize(
    "write",
    [
        lambda folder, gamma: saved(folder, plain(gamma)),
        lambda folder, gamma: saved(folder, plain(gamma, missing=[(2, 4), (0, 3), (5, 1)])),
        lambda folder, gamma: saved(folder, cst(gamma)),
        lambda folder, gamma: saved(folder, hfss(gamma)),
        touchstones,
        workbook,
    ],
    ids=["table", "holes", "cst", "hfss", "touchstone", "workbook"],
)
def test_every_dialect_gives_both_polarizations_between_its_runs(tmp_path, cross, between, write):
    table = measured_table(design_of(write(tmp_path, cross), NAMED | {"size_unit": "mm"}, feed=CIRCULAR))
    assert looked_up(table, BETWEEN) == pytest.approx(between, abs=0.03)
    assert not any("solver" in warning for warning in table.warnings)


def test_a_missing_corner_costs_one_edge(tmp_path, cross):
    table = measured_table(design_of(saved(tmp_path, plain(cross, missing=[(6, 6), (6, 5)])), NAMED))
    assert table.sizes_mm[-1] == 10.75
    assert "of a, only 7 to 10.75 mm" in " ".join(table.warnings)


def test_no_state_near_a_spike_is_usable(tmp_path, cross):
    spiked = cross.copy()
    spiked[1, 2] *= np.exp(2j)
    table = measured_table(design_of(saved(tmp_path, plain(spiked)), NAMED))
    near = np.abs(table.candidates - SIZES[[1, 2]]).max(axis=1) < 0.7
    assert not table.usable_sizes[near].any()
    assert table.usable_sizes[table.candidates.min(axis=1) > 9.3].all()


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ({}, {}, r"has a second size.*varies a \(.*b \(.*size2 is the bar along y"),
        ({"size2": "b"}, {}, "does not say which way the electric field lay"),
        (NAMED | {"size2": "a"}, {}, "both mean a"),
        (NAMED | {"polarization": "x"}, {}, "only with x and y exchanged"),
        (NAMED | {"size": "b", "size2": "a"}, {}, "only with x and y exchanged"),
        (NAMED, {"period_mm": (12, 13), "feed": {"polarization": "x"}}, 'cannot serve feed.polarization = "x"'),
        (NAMED, {"period_mm": (12, 13), "feed": CIRCULAR}, 'both x and y, which feed.polarization = "rhcp"'),
        (NAMED, {"element": {"kind": "cross"}}, "this cross element has one size"),
        (NAMED, {"element": CROSS | {"size2_range_mm": (3, 6)}}, "misses element.size2_range_mm"),
    ],
)
def test_what_the_file_leaves_open_or_gets_wrong_is_refused(tmp_path, cross, table, keys, message):
    with pytest.raises(InputError, match=message):
        measured_table(design_of(saved(tmp_path, plain(cross)), table, **keys))


def test_modes_half_a_turn_apart_would_change_the_hand(tmp_path, cross):
    file = saved(tmp_path, cst(cross * [1, -1]))
    with pytest.raises(InputError, match="half a turn between x and y"):
        measured_table(design_of(file, NAMED | {"size_unit": "mm"}, feed=CIRCULAR))


def test_runs_on_no_grid_are_refused(tmp_path, cross):
    missing = [(i, j) for i, j in itertools.product(range(7), repeat=2) if (i + j) % 2]
    with pytest.raises(InputError, match="25 runs do not fill a grid of 7 × 7"):
        measured_table(design_of(saved(tmp_path, plain(cross, missing)), NAMED))


def test_one_trace_of_a_dipole_serves_no_circular_feed(tmp_path, bar):
    rows = "".join(f"{size},{deg(g[0, 0, 0])}\n" for size, g in zip(SIZES[2:], bar, strict=True))
    file, element = saved(tmp_path, "L (mm),Phase (deg)\n" + rows), BAR | {"vary": "size"}
    assert measured_table(design_of(file, {}, element, feed={"polarization": "x"})).size_range_mm == (8.5, 11.5)
    with pytest.raises(InputError, match="does not give both x and y"):
        measured_table(design_of(file, {}, element, feed=CIRCULAR))


MODES = tuple(f"S(P:{out},P:{into})" for out in (1, 2) for into in (1, 2))
MIRRORED = np.array([[1, -1], [-1, 1]])


@pytest.mark.parametrize(
    ("signs", "table"),
    [(1, {}), (1, {"polarization": "x"}), (MIRRORED, {"polarization": "x"})],
    ids=["x and y", "modes", "modes, of which one points the other way"],
)
def test_rotation_is_followed_in_every_quadrant_at_the_purest_size(tmp_path, bar, signs, table):
    file = saved(tmp_path, turning(bar * signs, MODES) if table else turning(bar))
    design = design_of(file, {"rotation": "rot", **table}, BAR, feed=CIRCULAR)
    found = measured_table(design)
    (size_mm,) = found.sizes_mm
    direct = ragen.reflection(design, size_mm, rotations_deg=[20, 170, 230])[0, :, 0, 0, 0]
    assert looked_up(found, [[size_mm, turn] for turn in (20, 170, 230)], 120) == pytest.approx(direct, abs=0.03)
    assert abs(np.trace(direct[0])) < abs(np.trace(bar, axis1=2, axis2=3)).max(axis=1).min()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda gamma: turning(gamma * MIRRORED), "only with the element mirrored"),
        (lambda gamma: turning(gamma, turns=TURNS[:7]), "leaves a gap of 90°"),
        (lambda gamma: turning(gamma, ("xx", "a", "b", "yy")), "has no cross-polar traces"),
    ],
    ids=["clockwise", "half of the turn", "diagonal"],
)
def test_a_rotation_that_is_not_determined_is_refused(tmp_path, bar, text, message):
    with pytest.raises(InputError, match=message):
        measured_table(design_of(saved(tmp_path, text(bar)), {"rotation": "rot"}, BAR, feed=CIRCULAR))


def test_inspect_shows_the_grid_and_its_holes(capsys, tmp_path, cross):
    file = saved(tmp_path, plain(cross, missing=[(2, 4)]))
    assert "--size or --size2" in ragen_here(capsys, "inspect", file)[2]
    options = "--size", "a", "--size2", "b", "--json", "--plot", tmp_path / "a.png"
    figures = json.loads(ragen_here(capsys, "inspect", file, *options)[1])
    (phases,) = figures["grid"]["phase_deg"].values()
    assert (figures["size2"]["name"], figures["grid"]["missing"], phases[2][4]) == ("b", 1, None)
    assert phases[4][2] == pytest.approx(np.angle(cross[4, 2, 1, 1], deg=True), abs=1e-4)


def test_a_hole_on_a_resonance_adds_no_turn_to_the_range(capsys, tmp_path):
    gamma = np.broadcast_to(np.exp(1j * np.radians([0, -20, -60, -170, -280, -320, -340]))[:, None, None], (7, 7, 2, 2))
    file = saved(tmp_path, plain(gamma, missing=[(1, 3), (0, 0)]))
    assert "range 340°" in ragen_here(capsys, "inspect", file, "--size", "a", "--size2", "b")[1]
