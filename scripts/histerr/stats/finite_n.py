"""The exact mean and spread of the reweighted estimate P/Q from n independent samples.

Writing 1/Q as the integral of exp(-sQ) over s > 0 makes the average over runs factorize. With w a
sample's weight, <.> the average at T0 and phi = <exp(-s w)>,

    mean(P/Q)     = integral of  n <X w exp(-s w)> phi^(n-1)  ds,
    mean((P/Q)^2) = integral of  s [n <X^2 w^2 exp(-s w)> phi^(n-1)
                                    + n (n-1) <X w exp(-s w)>^2 phi^(n-2)]  ds.

Nothing is assumed of the distribution and nothing is fitted.
"""

import numpy as np

from histerr.arrays import Array, Floats

# The integrands are smooth in log s, where the trapezoid rule converges as exp(-pi^2 / step).
LOG_STEP = 0.3
NEGLIGIBLE = 1e-13
DEAD = 36.0  # exp(-DEAD) is lost in rounding
LARGEST_LOG = 600.0  # of a float, with room to spare


def _nodes(probability: Floats, log_weight: Floats, fewest: float, most: float) -> tuple[Floats, Floats]:
    """The values of log s that runs of `fewest` to `most` samples need, and the width of each.

    Below s = 1 / Q the integrands only fall as powers of s. With log s = t - exp(-t), few steps cover that.
    """
    top = log_weight.max(axis=-1, keepdims=True)
    start = -top - np.log1p(most * np.exp(log_weight - top).dot(probability))[..., None] - 2
    # In a long run, the samples that weigh more than a typical one soon bring phi^(n-2) to nothing.
    typical = log_weight.dot(probability)[..., None]
    heavier = (log_weight >= typical).dot(probability).min()
    fall = -np.expm1(-DEAD / max(fewest - 2, 1))  # of phi, for that to happen
    if heavier > fall:
        stop = np.log(-np.log1p(-fall / heavier)) - typical
    else:
        stop = 4 - log_weight.min(axis=-1, keepdims=True)
    t = np.arange(-np.log(DEAD), (stop - start).max() + LOG_STEP, LOG_STEP)
    squeeze = np.exp(-t)
    return start + (t - squeeze), LOG_STEP * (1 + squeeze)


def _products(log_weight: Floats, log_s: Floats) -> Floats:
    """s w for each level and node, kept to the range in which it matters."""
    first = log_s[..., :1]
    if (log_s[..., -1:] - first).max() < LARGEST_LOG:  # a product is far quicker than an exponential
        sw = np.exp(log_weight + first)[..., None] * np.exp(log_s - first)[..., None, :]
    else:
        sw = np.exp(np.minimum(log_weight[..., None] + log_s[..., None, :], LARGEST_LOG))
    return sw.clip(1e-87, 400, out=sw)


def estimator_moments(
    probability: Floats, log_weight: Floats, values: Array, n: Array | float
) -> tuple[Floats, Floats]:
    """The mean and standard deviation of Equation 3 over runs of `n` samples.

    Along their last axis, the first three arguments have one entry for each state or energy level: its
    probability at T0, the logarithm of its reweighting factor, and the observable X. Any leading axes of
    `log_weight` and `values` are broadcast with `n`, and give the shape of the results.
    """
    n = np.asarray(n, dtype=float)[..., None]
    fewest, most = n.min(), n.max()
    if not (seen := probability * most > NEGLIGIBLE).all():
        probability = probability[seen] / probability[seen].sum()
        log_weight, values = log_weight[..., seen], values[..., seen]
    centre = values.dot(probability)
    x = (values - centre[..., None])[..., None, :]

    log_s, widths = _nodes(probability, log_weight, fewest, most)
    sw = _products(log_weight, log_s)
    decayed = np.expm1(-sw)
    log_phi = np.log1p(np.maximum(probability @ decayed, -1 + 1e-16))
    decayed += 1
    decayed *= sw
    first = (probability * x @ decayed)[..., 0, :]
    decayed *= sw
    second = (probability * x * x @ decayed)[..., 0, :]

    others, all_but_two = n * np.exp((n - 1) * log_phi), n * (n - 1) * np.exp(np.maximum(n - 2, 0) * log_phi)
    mean = (first * others) @ widths
    square = (second * others + first * first * all_but_two) @ widths
    return centre + mean, np.sqrt(np.maximum(square - mean**2, 0))
