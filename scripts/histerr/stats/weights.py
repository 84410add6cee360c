"""The single-histogram estimate and its leading-order errors (sections I, III and IV).

Samples lie along the last axis, so one call serves one run or a stack of runs.
"""

from typing import NamedTuple

import numpy as np

from histerr.arrays import Array, Floats


class RatioEstimate(NamedTuple):
    """A reweighted average from independent samples, with what the run itself says of its errors."""

    value: Floats
    bias: Floats  # mean estimate minus the truth, to order 1/n
    error: Floats  # one standard deviation, to order 1/sqrt(n)


def beta_shift(T0: float, T: Array | float) -> Floats:
    """beta0 - beta, which has the sign of T - T0."""
    T = np.asarray(T, dtype=float)
    return (T - T0) / (T * T0)


def normalize_with_total(log_weights: Array) -> tuple[Floats, Floats]:
    """Weights that sum to one along the last axis, and the logarithm of their sum before, by log-sum-exp."""
    largest = log_weights.max(axis=-1, keepdims=True)
    weights = np.subtract(log_weights, largest, dtype=float)
    total = np.exp(weights, out=weights).sum(axis=-1, keepdims=True)
    weights /= total
    return weights, (largest + np.log(total))[..., 0]


def normalize(log_weights: Array) -> Floats:
    return normalize_with_total(log_weights)[0]


def boltzmann_weights(energy: Array, T0: float, T: Array | float, counts: Array | None = None) -> Floats:
    """The normalized weights that carry samples from T0 to T (Equation 3), or a histogram (Equation 5).

    Several T add a leading axis to the weights of one run.
    """
    log_weights = beta_shift(T0, T)[..., None] * (energy - energy.mean(axis=-1, keepdims=True))
    return normalize(log_weights if counts is None else log_weights + np.log(counts))


def weighted_mean(weights: Floats, values: Array) -> Floats:
    """Equation 3, for normalized weights."""
    return np.einsum("...i,...i->...", weights, values)


def weighted_variance(weights: Floats, values: Array) -> Floats:
    return weighted_mean(weights, (values - weighted_mean(weights, values)[..., None]) ** 2)


def kish_ess(weights: Floats) -> float:
    """Kish's effective sample size, which knows nothing of autocorrelation."""
    return float(weights.sum() ** 2 / (weights @ weights))


def ratio_estimate(weights: Floats, values: Array) -> RatioEstimate:
    """Equation 3, with the bias of Equation 25 and the error of Equation 28.

    Equations 26, 27 and 29 are misprinted; the sample variance of Q is n / (n - 1) (sum w^2 -
    (sum w)^2 / n), and likewise the others. With those, the two equations reduce to the sums below,
    which neither divide by the mean of `values` nor depend on its zero.
    """
    n = weights.shape[-1]
    value = weighted_mean(weights, values)
    influence = weights * (values - value[..., None])
    bias = -n / (n - 1) * weighted_mean(weights, influence)
    error = np.sqrt(n / (n - 1) * weighted_mean(influence, influence))
    return RatioEstimate(value, bias, error)
