"""The rim and the edge over a stack of air, where image theory and the horn's method give the answers too."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from ragen.common.units import wavelength_mm, wavenumber
from ragen.feed.polarization import polarization_of
from ragen.geometry.cells import Cells
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Stack
from ragen.radiation.bodies import grids_of
from ragen.radiation.far_field import FarField
from ragen.radiation.sheet import Sheet
from ragen.solver.bodies import horn, rim
from ragen.solver.bodies.echoes import Echoes
from ragen.solver.bodies.edge import elements_field
from ragen.solver.bodies.levels import levels_of
from ragen.solver.bodies.scene import scene_of
from ragen.solver.bodies.shell import Funnel, shell_of
from ragen.solver.problem import Problem
from tests.solver.bodies.free_space import dipole_fields, directions, far_level, lit, points_of

K0, WAVELENGTH_MM = wavenumber(9), wavelength_mm(9)
AIR, BOARD = Stack((3.0,), (1 + 0j,)), shapely.box(-75, -60, 75, 60)
FEED_MM = np.array([-45, 20, 100.0])
SKEW = shapely.Polygon([(-40, -30), (90, -50), (60, 70), (-30, 40)])
# Their steps differ, and some lie on the mirror planes.
POINTS = Cells.at(Lattice((12, 9)), np.array([[-12, 0], [0, 9], [12, -9.0]])).divided(3)


def with_images(sources_mm, moments):
    return np.vstack([sources_mm, sources_mm * [1, 1, -1] - [0, 0, 6]]), np.vstack([moments, moments * [-1, -1, 1]])


def noise(*shape):
    return np.random.default_rng(0).normal(size=(*shape, 2)).view(complex)[..., 0].astype(np.complex64)


def test_beyond_any_outline_the_elements_have_the_field_of_dipoles_and_their_images():
    scene = scene_of(POINTS, AIR, SKEW, FEED_MM, None, 0, WAVELENGTH_MM)
    plane, currents = scene.plane, noise(2, len(POINTS))
    assert plane.board_mm2.sum() == pytest.approx(SKEW.area, rel=0.005)
    row, column = np.nonzero(plane.beyond_mm2)
    sources = with_images(*(np.pad(each, [(0, 0), (0, 1)]) for each in (POINTS.centres_mm, currents.T)))
    electric, magnetic = dipole_fields(K0, *sources, np.column_stack([plane.x_mm[column], plane.y_mm[row], 0 * row]))
    ours = elements_field(plane, POINTS, levels_of(scene.heights, K0)).forward(POINTS.grid(currents))[:, row, column]
    for own, wanted in ((ours[:2], electric.T[:2]), (ours[2:], np.cross([0, 0, 1], magnetic).T[:2])):
        assert np.linalg.norm(own - wanted) < 0.12 * np.linalg.norm(wanted)


def test_the_way_back_from_the_points_to_the_rim_is_the_transpose():
    scene = scene_of(POINTS, AIR, BOARD, FEED_MM, None, 10, WAVELENGTH_MM)
    levels, grid = levels_of(scene.heights, K0), noise(2, 9, 9)
    field = rim.field_on_grid(scene.wall, levels, POINTS.x_mm, POINTS.y_mm, np.ones((9, 9), bool), 2)
    unknowns = rim.admittances(scene.wall, levels) @ field.back(grid[::-1])[..., None]
    assert np.sum(field.forward(unknowns[..., 0]) * grid) == pytest.approx(
        np.sum(unknowns[..., 0] * field.back(grid)), rel=1e-3
    )


def test_a_rim_follows_only_a_convex_and_symmetric_outline():
    cross = shapely.union(shapely.box(-50, -20, 50, 20), shapely.box(-20, -50, 20, 50))
    assert rim.can_follow(BOARD) and rim.can_follow(shapely.Point(0, 0).buffer(80))
    assert not rim.can_follow(SKEW) and not rim.can_follow(cross)


@pytest.mark.slow
def test_an_empty_board_with_its_rim_scatters_as_a_metal_tray_does(monkeypatch):
    """The tray is a horn with no flare, whose port draws no current. Its rim alone changes 0.3 of the peak."""
    port, aim = horn._port, -FEED_MM / np.linalg.norm(FEED_MM)
    monkeypatch.setattr(horn, "_port", lambda *given: replace(port(*given), load=1e9))

    def beam(points_mm):
        return dipole_fields(K0, (FEED_MM - 4j / K0 * aim)[None], np.cross(aim, [0, 1, 0]), points_mm)[0]

    tray = shell_of(Funnel((150, 120), (150, 120), flare_mm=6.5, length_mm=6.5, wall_mm=0.5), WAVELENGTH_MM)
    metal_mm = points_of(tray) + np.array([0, 0, 10])
    ways = directions(np.arange(0, 61, 2)[:, None], np.arange(0, 360, 30))
    wanted = far_level(K0, metal_mm, lit(tray, K0, beam(metal_mm)), ways)

    scene, none = scene_of(POINTS, AIR, BOARD, FEED_MM, None, 10, WAVELENGTH_MM), np.zeros((len(POINTS), 2))
    echoes = Echoes(scene, Problem(Lattice.square(12), AIR, 9), 9, lambda xy: beam(np.pad(xy, [(0, 0), (0, 1)])))
    grids = zip(
        grids_of(scene, np.array([9]), polarization_of("x")), echoes.grids(none, echoes.state(none)), strict=True
    )
    sheets = tuple(Sheet(grid.x_mm, grid.y_mm, np.concatenate(own), grid.emitters[0]) for grid, own in grids)
    ours = np.sqrt(FarField(9, np.array([150, 120]), sheets).gain(ways[:, :2]))
    assert ours == pytest.approx(wanted, abs=0.06 * wanted.max())
