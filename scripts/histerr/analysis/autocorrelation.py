"""Autocorrelation of one run, shape (n,), or of independent runs of one system, shape (runs, n)."""

import numpy as np

from histerr.arrays import Array, Floats

WINDOW_FACTOR = 6.0


def autocorrelation(series: Array) -> Floats:
    """rho(lag) for lag = 0 .. n - 1, about the mean of all runs. A constant series has no correlation."""
    runs = np.atleast_2d(series)
    mean, n = runs.mean(), runs.shape[1]
    padded = 1 << (2 * n - 1).bit_length()
    power = np.zeros(padded // 2 + 1)
    for run in runs:
        power += np.abs(np.fft.rfft(run - mean, padded)) ** 2
    covariance = np.fft.irfft(power, padded)[:n]
    if covariance[0] == 0:
        return (np.arange(n) == 0).astype(float)
    # Many runs can afford the unbiased normalization; for one run it blows up the noise at long lags.
    if len(runs) > 1:
        covariance /= n - np.arange(n)
    return covariance / covariance[0]


def integrated_time(rho: Floats) -> float:
    """tau_int = 1/2 + sum of rho(lag), so that 2 tau_int samples count as one independent sample.

    The sum stops at the first lag beyond WINDOW_FACTOR times the sum of |rho| so far: Madras and
    Sokal's window, kept open for correlations that change sign.
    """
    closed = np.arange(len(rho)) >= WINDOW_FACTOR * (np.cumsum(np.abs(rho)) - 0.5)
    window = int(np.argmax(closed)) if closed.any() else len(rho) - 1
    return float(rho[: window + 1].sum() - 0.5)


def lag_correlation(runs: Array, lag: int = 1) -> tuple[float, float]:
    """The correlation of samples `lag` apart in `runs`, shape (runs, n), and its standard error."""
    deviation = runs - runs.mean()
    variance = np.mean(deviation**2)
    if variance == 0:
        return 0.0, 0.0
    by_run = np.mean(deviation[:, lag:] * deviation[:, :-lag], axis=1) / variance
    return float(by_run.mean()), float(by_run.std(ddof=1) / np.sqrt(len(by_run)))
