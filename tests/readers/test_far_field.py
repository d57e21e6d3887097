"""Real exports, read as whole antennas."""

import numpy as np
import pytest

from ragen import InputError
from ragen.readers.patterns.far_field import Reading, read_far_field


def mean(levels):
    """Over a sphere of even steps."""
    weights = np.abs(np.sin(np.radians(levels.theta_deg))) * (levels.phi_deg < levels.phi_deg.min() + 360)
    return np.average(10 ** (levels.level_db / 10), weights=weights)


@pytest.mark.parametrize(
    ("name", "quantity", "count"),
    [
        ("cst_ascii_theta_phi_dbi.txt", "directivity", 1),
        ("cst_circular_waveguide_6freq.ffs", "gain", 6),
        ("hfss_array_element_3p5ghz.ffd", "directivity", 1),
    ],
)
def test_a_real_sphere_has_its_true_level(shared, name, quantity, count):
    file = read_far_field(shared / "samples" / "feeds" / name, Reading())
    assert (file.quantity, file.component, len(file.patterns)) == (quantity, "total", count)
    # The fields of CST's source file carry up to 3.7 % more power than the file states.
    assert [mean(each) for each in file.patterns] == pytest.approx([1] * count, abs=0.04 if count > 1 else 0.02)


def test_realized_gain_is_over_the_power_that_was_offered(shared):
    path = shared / "samples" / "feeds" / "cst_circular_waveguide_6freq.ffs"
    gain, realized = (read_far_field(path, Reading(each)).patterns[0] for each in ("gain", "realized-gain"))
    assert mean(realized) / mean(gain) == pytest.approx(0.4802563 / 0.5)


def test_principal_planes_follow_the_polarization_and_two_antennas_are_refused(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("theta,E-plane (dB),H-plane (dB)\n" + "".join(f"{t},{-t},{-2 * t}\n" for t in range(9)))
    (levels,) = read_far_field(path, Reading(e_plane_deg=90)).patterns
    assert levels.level_db[levels.theta_deg == 5] == pytest.approx([-10, -5]) and set(levels.phi_deg) == {0, 90}
    path.write_text("theta,phi,gain_dbi\n" + "".join(f"{t},0,{top - t}\n" for top in (9, 12) for t in range(9)))
    with pytest.raises(InputError, match="line 11: gives another level than line 2"):
        read_far_field(path, Reading())


def test_a_faulty_first_row_is_named(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("theta,phi,gain_dbi\n0,0,about 9\n" + "".join(f"{t},0,{9 - t}\n" for t in range(1, 9)))
    with pytest.raises(InputError, match="line 2"):
        read_far_field(path, Reading())
