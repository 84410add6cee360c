"""Autocorrelation of one run, shape (n,), or of independent runs of one system, shape (runs, n).

Throughout the package, tau is the integrated time 1/2 + rho(1) + rho(2) + ..., so that 2 tau samples count
as one independent sample. The paper's tau leaves out the 1/2.

The sum must be cut off where noise takes over, and two rules do that. `integrated_time` suits the average of
many runs, which is what the pilot has. `correlation_time` is for one series, which may be too short.
"""

import numpy as np

from histerr.arrays import Array, Floats

WINDOW_FACTOR = 6.0
INDEPENDENT = 0.5  # tau_int of independent samples
LONGEST_TRANSFORM = 1 << 16
BATCHES = 32
BATCH_EXCESS = 1.7  # chi-squared with 31 degrees of freedom exceeds this many times its mean once in 100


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


def _batch_means(series: Floats, size: int) -> Floats:
    return series[: len(series) // size * size].reshape(-1, size).sum(axis=1) / size


def _variance(series: Floats) -> float:
    """As `series.var()`, without the overhead that dominates on short series."""
    deviation = series - series.sum() / len(series)
    return float(deviation @ deviation) / len(series)


def _initial_sequence(series: Floats) -> float:
    """tau_int by Geyer's rule: sum pairs of lags while they are positive, never letting them rise."""
    rho = autocorrelation(series)
    pairs = np.minimum.accumulate(rho[:-1:2] + rho[1::2])
    return float(pairs[pairs > 0].sum() - 0.5)


def correlation_time(series: Floats) -> float:
    """tau_int in rows, and at least 1/2.

    The window of `integrated_time` is unsafe here. The correlations of one run about its own mean add up
    to zero, so a run much too short for its tau could pass for an uncorrelated one.
    """
    variance = _variance(series)
    if variance == 0:
        return INDEPENDENT
    size = -(-len(series) // LONGEST_TRANSFORM)
    if size == 1:
        tau = _initial_sequence(series)
    else:
        means = _batch_means(series, size)
        tau = _initial_sequence(means) * size * _variance(means) / variance
    tau = max(float(tau), INDEPENDENT)

    # A weak, slow mode is lost in the noise of single lags, but shows in the means of long batches.
    size = len(series) // BATCHES
    if size > 10 * tau:
        means = _batch_means(series, size)
        slow = size * _variance(means) * len(means) / (len(means) - 1) / (2 * variance)
        if slow > BATCH_EXCESS * tau:
            return float(slow * 2 * max(_initial_sequence(means), INDEPENDENT))
    return tau


def shortest_run(tau: float) -> float:
    """The rows it takes to measure tau: 50 independent samples' worth, or 20 rows if none is correlated."""
    return 20 + 100 * (tau - INDEPENDENT)
