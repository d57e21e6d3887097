"""The horn alone."""

from dataclasses import replace

import numpy as np
import pytest

from ragen.common.units import wavelength_mm, wavenumber
from ragen.solver.bodies.shell import Funnel, shell_of
from tests.conftest import PROJECT
from tests.solver.bodies.free_space import directions, driven, far_level, points_of

PAPER = Funnel((10.16, 22.86), (39.37, 53.97), flare_mm=58.05, length_mm=33.31, wall_mm=1.27)
OPEN_GUIDE = replace(PAPER, mouth_mm=PAPER.guide_mm, flare_mm=10, length_mm=20)


def figures(funnel, frequency_ghz):
    """S11; the share that is radiated; the directivity, and the levels at 20° and 37.6° in the E- and the H-plane."""
    shell, k0 = shell_of(funnel, wavelength_mm(11)), wavenumber(frequency_ghz)
    s11, moments = driven(shell, k0)
    cosines, weights = np.polynomial.legendre.leggauss(30)
    sphere = directions(np.degrees(np.arccos(cosines))[:, None], np.arange(5, 90, 10))
    radiated = weights @ (far_level(k0, points_of(shell), moments, sphere) ** 2).reshape(30, -1).mean(axis=1) / 2
    axis, *others = (
        far_level(k0, points_of(shell), moments, directions([0, 20, 37.6, 20, 37.6], [0, 0, 0, 90, 90])) ** 2
    )
    return s11, radiated, 10 * np.log10([axis / radiated, *(others / axis)])


@pytest.mark.parametrize("frequency_ghz", [8.5, 9, 10, 11])
def test_it_radiates_what_it_accepts_in_the_pattern_that_openems_tends_to(frequency_ghz):
    """A staircase errs in proportion to its step, and most at the E-plane's 37.6°, which nears a null from 10 GHz."""
    rows = np.loadtxt(PROJECT / "tests/data/horn_openems.csv", delimiter=",", skiprows=1)
    coarse, middle, fine = rows[rows[:, 1] == frequency_ghz, 2:]  # steps of 1, 1/2 and 1/3 mm
    s11, radiated, ours = figures(PAPER, frequency_ghz)
    assert radiated == pytest.approx(1 - abs(s11) ** 2, abs=0.003)
    assert ours[[0, 1, 3, 4]] == pytest.approx(fine[[0, 1, 3, 4]], abs=0.3)
    assert ours[2] == pytest.approx(fine[2], abs=0.7) or frequency_ghz == 11
    settled = [0, 1, 2, 3, 4] if frequency_ghz < 10 else [0, 1, 3, 4]
    assert ours[settled] == pytest.approx((3 * fine - 2 * middle)[settled], abs=0.3)  # for a step of nil
    assert abs(ours[2] - fine[2]) < abs(ours[2] - middle[2]) < abs(ours[2] - coarse[2])


def test_a_longer_guide_only_delays_the_reflection():
    short, long = (figures(replace(OPEN_GUIDE, length_mm=length_mm), 10)[0] for length_mm in (20, 27))
    guide_wavelength_mm = 39.70  # of WR-90 at 10 GHz
    assert 0.2 < abs(short) < 0.3  # an open WR-90 has a standing-wave ratio of about 1.6
    assert long == pytest.approx(short * np.exp(-4j * np.pi * 7 / guide_wavelength_mm), abs=0.015)
