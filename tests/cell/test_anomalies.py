import math

import pytest
from scipy.optimize import brentq

from ragen.cell.solved.anomalies import lattice_warnings, surface_waves
from ragen.geometry.stack import Stack
from tests.cell.cells import cell


def test_papers_cell_is_clear():
    assert lattice_warnings(cell(), [8.5, 11], 40) == ()


def test_grating_lobe_is_named_from_its_onset_and_the_remedy_works():
    air = [(3, 1, 0)]
    assert lattice_warnings(cell(air, 18), [9, 11], 30) == ()  # asin(27.254 / 18 - 1) = 30.9°
    (warning,) = lattice_warnings(cell(air, 18), [9, 11], 40)
    assert "11 GHz, from 31°" in warning
    assert warning.endswith("under 16.5.")
    assert lattice_warnings(cell(air, 16.5), [9, 11], 40) == ()


def test_surface_wave_solves_the_slabs_equation():
    k0h = 2 * math.pi * 10 / 299.792458 * 2

    def mismatch(ratio):
        inside = math.sqrt(10.2 - ratio**2)
        return inside * math.tan(inside * k0h) - 10.2 * math.sqrt(ratio**2 - 1)

    assert surface_waves(Stack((2.0,), (10.2 + 0j,)), 10) == pytest.approx([brentq(mismatch, 1, 3)], rel=1e-5)


def test_blindness_is_at_pozar_and_schauberts_angle():
    """Their slab of εr 12.8, 0.06 λ thick, under a half-wave lattice is blind near 46°."""
    design = cell([(1.8, 12.8, 0)], 15, 9.993, kind="square-patch")
    assert lattice_warnings(design, [9.993], 44) == ()
    (warning,) = lattice_warnings(design, [9.993], 50)
    assert "surface wave" in warning
    assert "near 46°" in warning


def test_copper_beyond_the_thickness_model_is_named():
    (warning,) = lattice_warnings(cell([(0.127, 2.2, 0)], copper_um=70), [9], 0)
    assert "copper_um = 70" in warning


@pytest.mark.parametrize(
    ("lattice", "period_mm", "onset", "limit"),
    [("triangular", 20, "35°", 19.1), ("rectangular", [12, 18], "31°", [12, 16.5])],
)
def test_grating_lobes_follow_the_lattice(lattice, period_mm, onset, limit):
    """Rows of equilateral triangles lie 17.32 mm apart, and asin(27.254 / 17.32 - 1) = 35.0°."""

    def warnings(period_mm):
        aperture = {"lattice": lattice, "period_mm": period_mm, "diameter_mm": 200}
        return lattice_warnings(cell([(3, 1, 0)], keys={"aperture": aperture}), [9, 11], 40)

    (warning,) = warnings(period_mm)
    assert f"from {onset}" in warning
    assert warning.endswith(f"under {limit}.")
    assert warnings(limit) == ()
