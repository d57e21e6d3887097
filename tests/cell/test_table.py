import numpy as np
import pytest

from ragen.cell.table import CellTable, passive


def smooth_gamma(size, theta_deg, phi_deg):
    """A made-up cell with both mirror planes: its TM and TE phases part as the angle grows."""
    size, theta, phi = np.broadcast_arrays(size, np.radians(theta_deg), np.radians(phi_deg))
    turn = np.array([[np.cos(phi), -np.sin(phi)], [np.sin(phi), np.cos(phi)]])
    modes = np.exp(-3j * size + 1j * np.array([theta**2, -(theta**2)]))
    return np.einsum("im...,m...,jm...->...ij", turn, modes, turn)


@pytest.mark.parametrize(("mirrored", "phi_deg"), [(True, np.linspace(0, 90, 4)), (False, np.linspace(-180, 180, 17))])
def test_a_refined_table_is_right_between_its_points_in_every_quadrant(mirrored, phi_deg):
    sizes, theta_deg = np.linspace(2, 5, 21), np.linspace(0, 40, 5)
    gamma = smooth_gamma(*np.meshgrid(sizes, theta_deg, phi_deg, indexing="ij"))[:, None]
    table = CellTable(sizes, np.array([9.0]), theta_deg, phi_deg, gamma, mirrored).refined()
    size, theta, phi = np.random.default_rng(0).uniform([2, 0, -360], [5, 40, 360], (500, 3)).T
    assert np.abs(table.at(size, 0, theta, phi) - smooth_gamma(size, theta, phi)).max() < 0.008


def test_an_axis_of_one_entry_holds_its_value():
    sizes = np.array([2.0, 3.0])
    table = CellTable(sizes, np.array([9.0]), np.zeros(1), np.zeros(1), smooth_gamma(sizes, 0, 0)[:, None, None, None])
    assert table.at(sizes, 0, np.array([30, 50]), np.array([20, 200])) == pytest.approx(smooth_gamma(sizes, 0, 0))


def test_a_table_never_gives_back_more_power_than_came():
    """At 60°, a TE wave that comes back as TM has half the tangential field for the same power."""
    swap = np.array([[0, 0.5], [2, 0]])
    gamma = np.array([swap, 3 * swap, 0.5 * swap, np.eye(2) * [1j, -1]])[:, None, None]
    assert passive(gamma, np.array([60.0]), np.array([0.0]))[:, 0, 0] == pytest.approx(gamma[[0, 0, 2, 3], 0, 0])
