import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.special import jv

from ragen.cell.solved.anomalies import surface_waves
from ragen.common.units import wavenumber
from ragen.geometry.lattice import Lattice
from ragen.geometry.stack import Stack
from ragen.solver.finite.sommerfeld import green_of, guided_waves
from ragen.solver.problem import Problem

K0 = wavenumber(10)


def dipole_field(x_mm, y_mm, z_mm):
    """Ex of a unit current along x in free space."""
    distance = np.sqrt(x_mm**2 + y_mm**2 + z_mm**2)
    near = 1 / (1j * K0 * distance) - 1 / (K0 * distance) ** 2
    wave = -1j * K0 * np.exp(-1j * K0 * distance) / (4 * np.pi * distance)
    return wave * (1 + near - (1 + 3 * near) * (x_mm / distance) ** 2)


def test_air_over_a_ground_gives_a_dipole_and_its_image():
    distances_mm = np.geomspace(12, 600, 40)
    mean, turning = green_of(Problem(Lattice.square(12), Stack((1.0, 3.0), (1, 1)), 10), K0, 600).dyadics[0, 0](
        distances_mm
    )
    along = dipole_field(distances_mm, 0, 8) - dipole_field(distances_mm, 0, 0)
    across = dipole_field(0, distances_mm, 8) - dipole_field(0, distances_mm, 0)
    assert mean + turning == pytest.approx(along, rel=1e-3)
    assert mean - turning == pytest.approx(across, rel=1e-3)


@pytest.mark.parametrize(("thickness_mm", "permittivity"), [(1.575, 2.2), (3.2, 10.2), (3.2, 4.4 - 0.09j)])
def test_a_grounded_slab_has_the_textbook_potentials(thickness_mm, permittivity):
    """Mosig's two potentials, integrated adaptively along another path, with no Ewald split."""
    distances_mm, static = np.array([9.0, 25.0, 70.0]), np.array([1 / 2, 1 / (1 + permittivity)])

    def integrand(t):
        k, slope = t + 0.03j * np.sin(np.pi * min(t, 1)), 1 + 0.03j * np.pi * np.cos(np.pi * t) * (t < 1)
        air, slab = np.sqrt(k**2 - K0**2), np.sqrt(k**2 - permittivity * K0**2)
        tanh = np.tanh(slab * thickness_mm)
        spectra = np.array([1, (air + slab * tanh) / (permittivity * air + slab * tanh)]) / (air + slab / tanh)
        return np.outer(k * spectra - static, jv(0, k * distances_mm)) * slope * np.exp(-((t / 10) ** 6))

    wanted = (quad_vec(integrand, 0, 17, epsrel=1e-7, points=[1])[0] + np.outer(static, 1 / distances_mm)) / (2 * np.pi)
    green = green_of(Problem(Lattice.square(12), Stack((thickness_mm,), (complex(permittivity),)), 10), K0, 200)
    assert green.potentials[0, 0](distances_mm) * [[1 / (1j * K0)], [1j * K0]] == pytest.approx(wanted, rel=1e-3)


def test_every_guided_wave_is_found():
    stack = Stack((5.0, 1.0), (10.2, 2.2))
    wavenumbers, te, tm = guided_waves(stack, K0)
    assert np.sort(wavenumbers) / K0 == pytest.approx(np.sort(surface_waves(stack, 10)), rel=1e-4)
    assert te.any()
    assert tm.any()
    assert not len(guided_waves(Stack((3.0,), (1,)), K0)[0])
