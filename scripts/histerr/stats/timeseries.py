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
FEW_LAGS = (12, 96)
BATCHES = 32
BATCH_EXCESS = 1.7  # chi-squared with 31 degrees of freedom exceeds this many times its mean once in 100


def autocorrelation(series: Array) -> Floats:
    """rho(lag) for lag = 0 .. n - 1, about the mean of all runs. A constant series has no correlation."""
    runs = np.atleast_2d(series)
    mean, n = runs.mean(), runs.shape[1]
    padded = 1 << (2 * n - 1).bit_length()
    power = np.zeros(padded // 2 + 1)
    together = max(LONGEST_TRANSFORM // padded, 1)
    for first in range(0, len(runs), together):
        spectra = np.fft.rfft(runs[first : first + together] - mean, padded)
        power += (spectra.real**2 + spectra.imag**2).sum(axis=0)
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


def _centred(series: Floats) -> Floats:
    return series - np.add.reduce(series) / len(series)  # `mean` has twice the overhead


def _batch_means(series: Floats, size: int) -> Floats:
    """About their own mean."""
    return _centred(series[: len(series) // size * size].reshape(-1, size).dot(np.full(size, 1 / size)))


def _initial_sequence(deviation: Floats) -> float:
    """tau_int by Geyer's rule: sum pairs of lags while they are positive, never letting them rise."""
    # Most series need few lags, and those are quicker to sum one by one than by a transform.
    for lags in FEW_LAGS:
        covariance = np.correlate(np.concatenate([deviation, np.zeros(lags - 1)]), deviation).tolist()
        total, pair = 0.0, np.inf
        for lag in range(0, min(lags, len(deviation)) - 1, 2):
            if (pair := min(pair, covariance[lag] + covariance[lag + 1])) <= 0:
                return total / covariance[0] - 0.5 if total else INDEPENDENT
            total += pair
    rho = autocorrelation(deviation)
    pairs = np.minimum.accumulate(rho[:-1:2] + rho[1::2])
    return float(pairs[pairs > 0].sum() - 0.5)


def correlation_time(series: Floats) -> float:
    """tau_int in rows, and at least 1/2.

    The window of `integrated_time` is unsafe here. The correlations of one run about its own mean add up
    to zero, so a run much too short for its tau could pass for an uncorrelated one.
    """
    deviation = _centred(series)
    variance = float(deviation.dot(deviation)) / len(series)
    if variance == 0:
        return INDEPENDENT
    size = -(-len(series) // LONGEST_TRANSFORM)
    if size == 1:
        tau = _initial_sequence(deviation)
    else:
        means = _batch_means(deviation, size)
        tau = _initial_sequence(means) * size * float(means.dot(means)) / len(means) / variance
    tau = max(tau, INDEPENDENT)

    # A weak, slow mode is lost in the noise of single lags, but shows in the means of long batches.
    size = len(series) // BATCHES
    if size > 10 * tau:
        means = _batch_means(deviation, size)
        slow = size * float(means.dot(means)) / (len(means) - 1) / (2 * variance)
        if slow > BATCH_EXCESS * tau:
            return slow * 2 * max(_initial_sequence(means), INDEPENDENT)
    return tau
