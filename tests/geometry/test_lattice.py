import numpy as np
import pytest
import shapely

from ragen.geometry.cells import Cells
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Foil, Stack

OBLONG = Lattice((14.0, 9.0))


def test_a_cell_and_its_neighbours_fill_the_plane_round_it():
    steps = np.vstack([[0, 0], OBLONG.neighbours_mm, -OBLONG.neighbours_mm])
    filled = shapely.union_all(shapely.polygons(steps[:, None] + OBLONG.corners_mm))
    assert filled.equals(shapely.box(-21, -13.5, 21, 13.5))
    assert filled.area == 9 * OBLONG.area_mm2
    assert OBLONG.room_mm(np.array([[6.0, 1.0], [0.0, -4.2]])) == pytest.approx(0.3)


def test_every_cell_is_in_phase_towards_a_grating_lobe_where_one_cell_has_a_null():
    steps_uv = OBLONG.grating_steps(20.0)
    assert sorted(steps_uv.tolist()) == pytest.approx(np.array([[-20 / 14, 0], [20 / 14, 0]]))
    assert np.cos(2 * np.pi / 20 * steps_uv @ OBLONG.neighbours_mm.T) == pytest.approx(1)
    assert OBLONG.cell_pattern(20.0, *steps_uv.T) == pytest.approx(0)


def test_a_point_is_found_in_its_cell_or_in_none():
    cells = Cells.at(OBLONG, np.array([[-7, 0], [7, 0], [7, 9.0]]))
    assert cells.find(np.array([[13.9, 4.6], [-1, -4], [-7, 9], [500, 0]])).tolist() == [2, 0, -1, -1]


def test_copper_stands_on_its_own_layer():
    stack = Stack((1.5, 0.5), (2.2, 3.5), foils=(Foil(0.018), Foil(0.035, layer=1)))
    assert np.array([stack.foil_z_mm(foil) for foil in stack.foils]) == pytest.approx(
        np.array([[0, 0.018], [-1.5, -1.465]])
    )
