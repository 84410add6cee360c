"""The correlation time of a single run that may be short, or very long."""

import numpy as np

from histerr.analysis.autocorrelation import autocorrelation
from histerr.arrays import Floats

INDEPENDENT = 0.5  # tau_int of independent samples
LONGEST_TRANSFORM = 1 << 16
BATCHES = 32
BATCH_EXCESS = 1.7  # chi-squared with 31 degrees of freedom exceeds this many times its mean once in 100


def _batch_means(series: Floats, size: int) -> Floats:
    return series[: len(series) // size * size].reshape(-1, size).mean(axis=1)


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
    variance = series.var()
    if variance == 0:
        return INDEPENDENT
    size = -(-len(series) // LONGEST_TRANSFORM)
    if size == 1:
        tau = _initial_sequence(series)
    else:
        means = _batch_means(series, size)
        tau = _initial_sequence(means) * size * means.var() / variance
    tau = max(float(tau), INDEPENDENT)

    # A weak, slow mode is lost in the noise of single lags, but shows in the means of long batches.
    size = len(series) // BATCHES
    if size > 10 * tau:
        means = _batch_means(series, size)
        slow = size * means.var(ddof=1) / (2 * variance)
        if slow > BATCH_EXCESS * tau:
            return float(slow * 2 * max(_initial_sequence(means), INDEPENDENT))
    return tau


def shortest_run(tau: float) -> float:
    """The rows it takes to measure tau: 50 independent samples' worth, or 20 rows if none is correlated."""
    return 20 + 100 * (tau - INDEPENDENT)
