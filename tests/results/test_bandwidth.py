import numpy as np
import pytest

from ragen.results.bandwidth import one_db_bandwidth

FREQUENCIES = np.arange(8.0, 15)


def test_the_band_is_the_unbroken_one_round_the_maximum():
    band = one_db_bandwidth(FREQUENCIES, np.array([19.9, 17, 19.5, 20, 19.5, 18.5, 19.8]))
    assert (band.low_ghz, band.high_ghz, band.at_least) == (pytest.approx(9.8), pytest.approx(12.5), False)
    assert band.percent == pytest.approx(100 * 2.7 / 11.15)


def test_a_band_that_reaches_an_edge_is_at_least_that_wide():
    band = one_db_bandwidth(FREQUENCIES, np.array([20, 19.5, 18.5, 18, 17, 16, 15]))
    assert (band.low_ghz, band.high_ghz, band.at_least) == (8, pytest.approx(9.5), True)
