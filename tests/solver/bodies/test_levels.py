"""The stack's modes in z, against the spectral methods."""

import numpy as np
import pytest

from ragen.common.units import wavelength_mm, wavenumber
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Stack
from ragen.radiation.bare_board import bare_reflection
from ragen.solver.bodies.levels import heights_of, levels_of
from ragen.solver.finite.sommerfeld import green_of
from ragen.solver.problem import Problem

K0 = wavenumber(10)
STACKS = [Stack((1.524, 1.524), (3.55 - 0.01j, 1 + 0j)), Stack((3.175,), (2.2 + 0j,)), Stack((1.3,), (10.2 + 0j,))]


@pytest.mark.parametrize("stack", STACKS)
def test_they_sum_to_the_sommerfeld_integrals(stack):
    distances_mm = np.geomspace(15, 250, 30)
    wanted = green_of(Problem(Lattice.square(12), stack, 10), K0, 250).dyadics[0, 0](distances_mm)
    ours = levels_of(heights_of(stack, 10, wavelength_mm(10)), K0).dyadic(250)(distances_mm)[0]
    assert (np.abs(ours - wanted) / np.abs(wanted).max(axis=0)).max() < 0.1


@pytest.mark.parametrize("stack", STACKS)
def test_a_plane_wave_stands_above_the_stack_with_its_reflection(stack):
    heights, theta = heights_of(stack, 10, wavelength_mm(10)), np.radians([0.1, 25, 50, 70])
    above = slice(heights.copper, heights.wall)
    down = np.exp(1j * K0 * np.outer(heights.z_mm[1:][above], np.cos(theta)))
    wanted = down + np.array(bare_reflection(stack, 10, theta))[:, None] / down
    assert levels_of(heights, K0).standing(np.cos(theta))[:2, above] == pytest.approx(wanted, abs=0.06)
