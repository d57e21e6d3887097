import numpy as np
import pytest
import shapely

import ragen
from ragen.export.masks import write_masks
from ragen.layout.layout import lay_out
from tests.export.hfss.calls import python_2, run
from tests.export.hfss.cases import CHANGES, SMALL, Case
from tests.export.hfss.replay import Model
from tests.export.read_back import klayout_area
from tests.layout.boards import ODD_NAME, assert_same_area, copper_of
from tests.views.plots.antennas import steered


def concentric(design):
    return lay_out(design, 4 + np.hypot(*design.aperture.centres_mm().T)[:, None].round(3) / 10)


def remarks(model):
    return " ".join(model.all("AddMessage"))


@pytest.mark.parametrize("name", CHANGES)
def test_the_copper_is_that_of_the_masks_on_every_layer(case, name):
    own = case(name)
    write_masks(own.layout, (), own.folder, ["gds"], lambda *_: None)
    for copper in own.layout.coppers:
        depth_mm = sum(layer.thickness_mm for layer in own.design.layers[: copper.layer - 1])
        mask = klayout_area(own.folder / "layout.gds", 1 if copper.layer == 1 else 10 + copper.layer)
        assert_same_area(own.antenna.copper(round(-depth_mm, 9)), mask)


def test_the_board_has_its_layers_ground_and_rim(case):
    model = case("offset").antenna
    laminate, ground, rim, element = (model.bodies[name] for name in ("layer_1", "ground", "rim", "e01_1"))
    assert model.materials[laminate.material]["permittivity"] == "3.55" and laminate.solved_inside
    assert laminate.z_mm == (-1.524, 0) and ground.z_mm[1] == -3.524 and "layer_2" not in model.bodies
    assert np.ptp(element.z_mm) == pytest.approx(case("offset").design.element.copper_um / 1000)
    assert float(model.materials[element.material]["conductivity"]) > 1e7 and not element.solved_inside
    assert laminate.area.area == pytest.approx(case("offset").layout.board.area, rel=1e-3)
    assert rim.area.intersection(laminate.area).area < 1e-6 and rim.area.distance(laminate.area) < 1e-6


def test_sheets_conduct_by_a_boundary_and_a_polygon_keeps_its_corners(case):
    model, layout = case("sheets").antenna, case("sheets").layout
    assert set(model.one("AssignPerfectE")["Objects"]) == {name for name in model.bodies if name[0] == "e"}
    assert_same_area(model.bodies["ground"].area, layout.board, 1e-6)
    assert_same_area(model.bodies["rim"].area, layout.rim, 1e-6)


def test_thick_copper_is_cut_out_of_the_laminate_above_it(tmp_path):
    changes = CHANGES["layers"] | {"layer": CHANGES["layers"]["layer"][:1] * 3}
    bodies = Case(tmp_path, **changes).antenna.bodies
    for layer in ("layer_1", "layer_2"):
        inside = [body for name, body in bodies.items() if name[0] == "e" and body.z_mm[0] == bodies[layer].z_mm[0]]
        assert inside and list(map(id, bodies[layer].hollows)) == list(map(id, inside))
    assert not bodies["layer_3"].hollows


def test_the_offset_horn_looks_from_the_focus_and_its_port_fills_a_closed_guide(case):
    model, horn = case("offset").antenna, case("offset").horn
    (cavity,) = model.bodies["horn"].hollows
    focus, port = np.array([-40, 25, 110]), model.bodies["port"].corners
    look = (np.array([6, -3, 0]) - focus) / np.linalg.norm([46, 28, 110])
    depths = (cavity.corners - focus) @ look
    mouth = cavity.corners[depths > depths.max() - 1e-6]
    assert mouth.mean(axis=0) == pytest.approx(focus + horn.phase_centre_mm * look)
    assert np.unique(cavity.corners[depths < depths.min() + 1e-6], axis=0).tolist() == np.unique(port, axis=0).tolist()
    assert ((model.bodies["horn"].corners - focus) @ look).min() == pytest.approx(depths.min() - horn.wall_mm)
    assert sorted(np.linalg.norm(np.diff(port[:3], axis=0), axis=1)) == pytest.approx([10.16, 22.86])
    line = model.one("AssignWavePort")["Modes"]["Mode1"]["IntLine"]
    start, end = model.point(line["Start"]), model.point(line["End"])
    assert (start + end) / 2 == pytest.approx(port.mean(axis=0)) and np.linalg.norm(end - start) == pytest.approx(10.16)
    assert end[1] == pytest.approx(start[1]) and (end - start) @ look == pytest.approx(0, abs=1e-8)


def test_open_air_holds_all_and_far_fields_are_kept_over_the_band(case):
    model = case("offset").antenna
    low, high = model.bodies["air"].corners
    corners = np.vstack([model.bodies["horn"].corners, [*model.bodies["rim"].area.bounds[:2], -3.6]])
    assert min((corners - low).min(), (high - corners).min()) > 8.7  # a quarter wave at 8.5 GHz
    faces = model.faces(model.one("AssignRadiation"))
    assert [np.isclose(faces, end, rtol=0).sum(axis=0).tolist() for end in (low, high)] == [[1, 1, 1]] * 2
    sweep = model.one("InsertFrequencySweep")
    points = [model.value(each["RangeStart"], "GHz") for each in (sweep, *sweep["SweepRanges"]["arrays"])]
    assert points == [8.5, 9, 10] and sweep["SaveRadFields"] and not model.all("AssignSymmetry")


@pytest.mark.parametrize(
    ("feed", "electric", "impedance"),
    [
        ({"polarization": "y"}, {0: False, 1: True}, 1),
        ({"polarization": "x", "position_mm": [0, -40, 110]}, {0: True}, 2),
        ({"polarization": "y", "position_mm": [0, -40, 110]}, {0: False}, 0.5),
    ],
)
def test_only_one_side_of_a_plane_of_symmetry_is_drawn(tmp_path, feed, electric, impedance):
    own = Case(tmp_path, concentric, kind="ring", aperture=SMALL, feed={"position_mm": [0, 0, 110]} | feed)
    model = own.antenna
    planes = {int(abs(model.faces(each)[0]).argmin()): each["IsPerfectE"] for each in model.all("AssignSymmetry")}
    assert planes == electric and model.one("ChangeImpedanceMult") == impedance
    assert len(model.one("AssignRadiation")["Faces"]) == 6 - len(planes)
    kept = shapely.box(*(0 if axis in planes else -99 for axis in (0, 1)), 99, 99)
    assert_same_area(
        model.copper(0),
        shapely.MultiPolygon([part for part in shapely.get_parts(copper_of(own.layout) & kept) if part.area > 1e-6]),
    )
    assert all(model.bodies[name].splits == list(planes) for name in ("horn", "port", "ground", "layer_1"))
    line = model.one("AssignWavePort")["Modes"]["Mode1"]["IntLine"]
    ends = np.array([model.point(line["Start"]), model.point(line["End"])])
    assert ends[:, list(planes)].min() == 0
    assert np.linalg.norm(ends[1] - ends[0]) == pytest.approx(10.16 / (1 + any(planes.values())))


@pytest.mark.parametrize(("polarization", "turning"), [("x", 0), ("rhcp", 1), ("lhcp", -1)])
def test_a_plane_wave_comes_from_its_direction_and_turns_with_its_hand(tmp_path, polarization, turning):
    feed = {"kind": "plane-wave", "direction_deg": [30, 90], "polarization": polarization}
    model, field = Case(tmp_path, kind="square-patch", feed=feed).antenna, 0
    for wave, source in zip(model.all("AssignPlaneWave"), model.one("EditSources")[1:], strict=True):
        unit, travel = (np.array([float(wave[key + axis]) for axis in "XYZ"]) for key in ("Eo", "k"))
        assert travel == pytest.approx([0, -0.5, -(0.75**0.5)]) and unit @ travel == pytest.approx(0, abs=1e-9)
        phase = np.radians(model.value(source["Phase"], "deg"))
        field = field + unit * model.value(source["Magnitude"], "V_per_meter") * np.exp(1j * phase)
    # A quarter period on, the field is Re(jE). A right-handed one has turned clockwise as it leaves.
    assert 2 * np.cross(field.real, (1j * field).real) @ travel == pytest.approx(turning)
    assert np.linalg.norm(field) == pytest.approx(1) and (turning or abs(field[0]) == pytest.approx(1))
    assert "horn" not in model.bodies and "MaxDeltaE" in model.one("InsertSetup") and not remarks(model)


def test_a_circular_feed_is_refused_by_name_and_its_place_is_marked(case):
    model = case("turned").antenna
    assert 'no feed, because of feed.polarization = "rhcp"' in remarks(model)
    assert "horn" not in model.bodies and not model.all("AssignWavePort")
    (axes,) = [arguments[0] for name, arguments in model.own if name == "CreateRelativeCS"]
    assert model.point(axes, "Origin") == pytest.approx(case("turned").design.feed_position_mm)
    assert np.cross(model.point(axes, "XAxis", "vec"), model.point(axes, "YAxis", "vec")) == pytest.approx([0, 0, -1])


def test_a_build_for_a_far_field_source_gets_the_horn(tmp_path):
    ragen.build(steered().design.replace(cst={"feed": "source"})).write(tmp_path, only="hfss")
    model = Model(run(tmp_path / "antenna_hfss.py"))
    assert model.all("AssignWavePort") and 'cst.feed = "source"' in remarks(model)
    assert (tmp_path / "cell_hfss.py").is_file()


@pytest.mark.parametrize("name", [ODD_NAME, "coding: rot13", '"""\noDesktop.Quit()\u2028\x0c\x00'])
def test_a_name_stays_in_its_comment(tmp_path, case, name):
    own = Case(tmp_path, name=name, **CHANGES["hook"])
    for script in (tmp_path / "antenna_hfss.py", own.cell_script):
        plain = case("hook").cell_script.with_name(script.name).read_bytes().splitlines()
        changed = [one for one, other in zip(script.read_bytes().splitlines(), plain, strict=True) if one != other]
        assert len(changed) == 1 and changed[0].startswith(b"# ") and changed[0].decode("ascii").isprintable()
    compile((tmp_path / "antenna_hfss.py").read_bytes().replace(b"\r", b""), "script", "exec")


@pytest.mark.skipif(not python_2(), reason="no Python 2.7 is installed")
@pytest.mark.parametrize("name", ["offset", "two sizes", "opening"])
def test_python_2_makes_the_same_calls(case, name):
    assert run(case(name).folder / "antenna_hfss.py", python_2()) == case(name).antenna.calls
    assert run(case(name).cell_script, python_2()) == case(name).cell_calls


@pytest.mark.parametrize(("symmetry", "electric"), [(True, [False]), (False, [])])
def test_a_plane_wave_has_the_mirror_that_it_travels_in_unless_that_is_declined(tmp_path, symmetry, electric):
    feed = {"kind": "plane-wave", "direction_deg": [30, 90], "polarization": "y"}
    model = Case(tmp_path, concentric, kind="ring", aperture=SMALL, feed=feed, cst={"symmetry": symmetry}).antenna
    assert [each["IsPerfectE"] for each in model.all("AssignSymmetry")] == electric
    assert bool(model.copper(0).bounds[0] >= 0) == symmetry
