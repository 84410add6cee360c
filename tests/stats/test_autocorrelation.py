import numpy as np
import pytest
from scipy.signal import lfilter

from histerr.stats.timeseries import autocorrelation, integrated_time, lag_correlation


@pytest.mark.parametrize("phi", [-0.5, 0.0, 0.8])
def test_autoregressive_chain_has_its_known_correlation(phi):
    noise = np.random.default_rng(0).normal(size=(200, 5100))
    runs = lfilter([1], [1, -phi], noise)[:, 100:]
    tau = (1 + phi) / (1 - phi) / 2
    # Madras and Sokal: the variance of tau is 2 (2 window + 1) tau^2 / samples, and the window is under 30.
    assert integrated_time(autocorrelation(runs)) == pytest.approx(tau, rel=4 * np.sqrt(122 / runs.size))
    rho, error = lag_correlation(runs)
    assert abs(rho - phi) < 4 * error < 0.02


def test_constant_series_is_uncorrelated():
    assert integrated_time(autocorrelation(np.ones(50))) == 0.5
