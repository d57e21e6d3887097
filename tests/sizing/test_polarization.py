"""Circular beams. A wave's hand is judged here by the way in which its field turns in time."""

import json

import gdstk
import numpy as np
import pytest

import ragen
from tests import optics
from tests.conftest import PROJECT


def example(name, **changes):
    return ragen.load(PROJECT / "examples" / f"{name}.toml", **changes)


def turning(field, ray):
    """1 where the field turns as a right-hand screw that moves along the ray, -1 for the left hand."""
    now, later = field.real, (1j * field).real  # a quarter of a period apart, with time as exp(+jωt)
    return 2 * np.cross(now, later) @ ray / np.sum(np.abs(field) ** 2, axis=-1)


def axial_ratio_db(field):
    sizes = np.linalg.norm((np.exp(1j * np.linspace(0, np.pi, 721))[:, None] * field).real, axis=1)
    return 20 * np.log10(sizes.max() / sizes.min())


def circular_wave(design, centres_mm, hand):
    """From two linear feeds, with whichever sign gives that hand."""
    (rays, along_x), (_, along_y) = (
        optics.feed_wave(
            design.replace(feed={"polarization": axis}, element={"vary": "size", "size_mm": None}, requirements=None),
            centres_mm,
            design.frequency_ghz,
        )
        for axis in "xy"
    )
    waves = [(along_x + sign * along_y) / np.sqrt(2) for sign in (1j, -1j)]
    return rays, max(waves, key=lambda wave: hand * turning(wave[len(wave) // 2], rays[len(wave) // 2]))


def rings_in(path):
    """The centre of each split ring, its diameter, and the direction of its cuts, from the polygons alone."""
    (top,) = gdstk.read_gds(path, unit=1e-3).top_level()
    arcs = [polygon.points for polygon in top.get_polygons(layer=1, datatype=0)]
    middles = np.array([arc.mean(axis=0) for arc in arcs])
    cells, owner = np.unique(np.floor(middles / 14), axis=0, return_inverse=True)
    centres = (cells + 0.5) * 14
    outwards = (middles - centres[owner.ravel()]) @ [1, 1j]
    twice = np.bincount(owner.ravel(), (outwards**2).real) + 1j * np.bincount(owner.ravel(), (outwards**2).imag)
    return centres, 2 * np.hypot(*(arcs[0] - centres[owner.ravel()[0]]).T).max(), np.angle(twice) / 2 - np.pi / 2


@pytest.mark.parametrize(("name", "hand"), [("rhcp", 1), ("lhcp", -1)])
def test_rotated_rings_read_back_from_gds_send_the_asked_hand_the_asked_way(name, hand, tmp_path):
    design = example(
        "cubesat_circular",
        band_ghz=None,
        band_points=None,
        aperture={"size_mm": [224, 196]},
        feed={"position_mm": [0, 0, 260], "polarization": name},
        beam={"directions_deg": [[24, 55]]},
    )
    result = ragen.build(design)
    (path,) = (each for each in result.write(tmp_path, only="gds") if each.suffix == ".gds")
    centres, size_mm, angles = rings_in(path)
    assert len(centres) == 16 * 14
    unturned = design.replace(feed={"polarization": "x"}, element={"vary": "size"}, requirements=None)
    own = ragen.reflection(unturned, round(size_mm, 3))[0, 0, 0, 0]
    turns = np.moveaxis([[np.cos(angles), -np.sin(angles)], [np.sin(angles), np.cos(angles)]], -1, 0)
    rays, wave = circular_wave(design, centres, hand)
    upright = np.einsum("cij,cj->ci", turns @ own @ turns.mT, optics.carried(wave, rays, -optics.UP)[:, :2])
    towards = optics.directions(np.arange(0, 60, 0.5)[:, None], np.arange(0, 360, 1.0)).reshape(-1, 3)
    far = np.exp(1j * optics.wavenumber(design.frequency_ghz) * towards[:, :2] @ centres.T) @ upright
    peak = np.linalg.norm(far, axis=1).argmax()
    field = optics.carried(np.append(far[peak], 0), optics.UP, towards[peak])
    assert np.degrees(np.arccos(min(towards[peak] @ optics.directions(24, 55), 1))) < 0.7
    assert turning(field, towards[peak]) * hand > 0.98
    assert axial_ratio_db(field) < 1.5
    (beam,) = result.summary["beams"]
    assert beam["polarization"] == name
    assert beam["axial_ratio_db"] < 1.5
    assert f"feed {'right' if hand > 0 else 'left'}-hand" in repr(result)


def grasp_field(folder, theta_deg):
    """Ex and Ey in the first cut of pattern.cut, which lies at φ = 0."""
    lines = (folder / "pattern.cut").read_text().splitlines()
    first, step = map(float, lines[1].split()[:2])
    x_re, x_im, y_re, y_im = map(float, lines[2 + round((theta_deg - first) / step)].split())
    return np.array([x_re + 1j * x_im, y_re + 1j * y_im, 0])


def patches(feed, beam=None, **element):
    keys = {"channel": None, "element": element, "beam": {"directions_deg": [[20, 0]], "polarization": beam}}
    return example("dual_polarized", feed={"polarization": feed}, **keys)


@pytest.mark.parametrize(
    ("design", "hand"),
    [
        (lambda: patches("rhcp", kind="square-patch"), -1),
        (lambda: patches("+45", "rhcp"), 1),
        (lambda: patches("+45", "lhcp"), -1),
    ],
    ids=["a mirror changes the hand", "two sizes make the right hand", "and the left"],
)
def test_sizes_give_the_hand_that_the_outputs_name(design, hand, tmp_path):
    result = ragen.build(design())
    result.write(tmp_path, only="pattern")
    (beam,) = json.loads((tmp_path / "summary.json").read_text())["beams"]
    field = grasp_field(tmp_path, 20)
    assert beam["polarization"] == ("rhcp" if hand > 0 else "lhcp")
    assert turning(field, optics.UP) * hand > 0.98
    assert beam["axial_ratio_db"] == pytest.approx(axial_ratio_db(field), abs=0.05)
    assert beam["co_polar_dbi"] > ragen.build(patches("x", kind="square-patch")).summary["beams"][0]["gain_dbi"] - 0.5


def test_a_missed_axial_ratio_fails():
    design = patches("rhcp", kind="square-patch")
    ratio_db = ragen.build(design).summary["beams"][0]["axial_ratio_db"]
    verdicts = [
        ragen.build(design.replace(requirements={"max_axial_ratio_db": share * ratio_db})) for share in (0.9, 1.1)
    ]
    assert [each.summary["passed"] for each in verdicts] == [False, True]


def test_a_feed_along_an_axis_has_the_elements_turned_for_a_circular_beam():
    design = patches("x", "rhcp", size_range_mm=None)
    assert design.element.rotation_deg == 45
    assert 2 * max(design.element.copper(*design.size_range_mm[1:] * 2).bounds) < 15
    assert design.replace(feed={"polarization": "+45"}).element.rotation_deg is None


@pytest.mark.parametrize(
    ("feed", "beam", "element", "words"),
    [
        ("rhcp", "rhcp", {"kind": "square-patch"}, 'which gives "lhcp"'),
        ("y", "rhcp", {"kind": "square-patch"}, "two sizes"),
        ("y", None, {"kind": "split-ring", "vary": "rotation"}, 'not supported with feed.polarization = "y"'),
        ("rhcp", "lhcp", {"kind": "split-ring", "vary": "rotation"}, 'not supported with beam.polarization = "lhcp"'),
        ("rhcp", None, {"vary": "both"}, "not supported with two sizes"),
    ],
)
def test_a_beam_that_the_element_cannot_make_is_refused_by_name(feed, beam, element, words):
    with pytest.raises(ragen.InputError, match=words):
        patches(feed, beam, **element)


@pytest.mark.parametrize("in_file", ["rhcp", "lhcp"])
def test_a_circular_feed_from_a_file_must_have_the_stated_hand(in_file, tmp_path):
    theta, phi = (grid.ravel() for grid in np.meshgrid(np.arange(0, 91, 2.0), np.arange(0, 360, 15.0)))
    # Along z, the field is along θ now and along φ a quarter of a period later: it turns to the right.
    along_theta = np.cos(np.radians(theta)) ** 8 * np.exp((-1j if in_file == "rhcp" else 1j) * np.radians(phi))
    along_phi = along_theta * (-1j if in_file == "rhcp" else 1j)
    rows = np.column_stack([theta, phi, along_theta.real, along_theta.imag, along_phi.real, along_phi.imag])
    titles = "theta [deg],phi [deg],re(Etheta) [V],im(Etheta) [V],re(Ephi) [V],im(Ephi) [V]"
    np.savetxt(tmp_path / "feed.csv", rows, delimiter=",", header=titles, comments="")
    by_q = patches(in_file, kind="square-patch")
    by_file = by_q.replace(feed={"q": None, "file": str(tmp_path / "feed.csv")})
    gains_dbi = [ragen.build(each).summary["beams"][0]["co_polar_dbi"] for each in (by_q, by_file)]
    assert gains_dbi[1] == pytest.approx(gains_dbi[0], abs=0.03)
    with pytest.raises(ragen.InputError, match=f"holds a .*{in_file.upper()}"):
        ragen.build(by_file.replace(feed={"polarization": "lhcp" if in_file == "rhcp" else "rhcp"}))
