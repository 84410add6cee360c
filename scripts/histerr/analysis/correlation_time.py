"""The correlation time of a single run that may be short, or very long."""

import numpy as np

from histerr.analysis.autocorrelation import autocorrelation
from histerr.arrays import Floats

INDEPENDENT = 0.5  # tau_int of independent samples
LONGEST_TRANSFORM = 1 << 16


def correlation_time(series: Floats) -> float:
    """tau_int in rows, and at least 1/2, by Geyer's initial monotone sequence.

    A window that grows with tau is unsafe here. The correlations of one run about its own mean add up to
    zero, so a run much too short for its tau would pass for an uncorrelated one.
    """
    block = -(-len(series) // LONGEST_TRANSFORM)
    scale = 1.0
    if block > 1:
        variance = series.var()
        series = series[: len(series) // block * block].reshape(-1, block).mean(axis=1)
        scale = block * series.var() / variance if variance else 1.0
    rho = autocorrelation(series)
    pairs = np.minimum.accumulate(rho[:-1:2] + rho[1::2])
    return max(float(scale * (pairs[pairs > 0].sum() - 0.5)), INDEPENDENT)


def shortest_run(tau: float) -> float:
    """The rows it takes to measure tau: 50 independent samples' worth, or 20 rows if none is correlated."""
    return 20 + 100 * (tau - INDEPENDENT)
