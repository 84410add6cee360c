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


def estimator_moments(
    probability: Floats, log_weight: Floats, values: Array, n: Array
) -> tuple[Floats, Floats]:
    """The mean and standard deviation of Equation 3 over runs, one of each for every entry of `n`.

    The first three arguments have one entry for each state or energy level: its probability at T0, the
    logarithm of its reweighting factor, and the observable X. Several observables add a leading axis.
    """
    n = np.atleast_1d(n).astype(float)[:, None]
    seen = probability * n.max() > NEGLIGIBLE
    probability, log_weight = probability[seen] / probability[seen].sum(), log_weight[seen]
    centre = values[..., None, seen] @ probability
    x = values[..., None, seen] - centre[..., None]

    log_s = np.arange(np.log(NEGLIGIBLE / n.max()) - log_weight.max(), 4 - log_weight.min(), LOG_STEP)
    sw = np.exp(np.clip(log_s[:, None] + log_weight, -200, 6))
    decayed = sw * np.exp(-sw)
    log_phi = np.log1p(np.maximum(np.expm1(-sw) @ probability, -1 + 1e-16))
    first, second = (probability * x) @ decayed.T, (probability * x**2) @ (decayed * sw).T

    others, all_but_two = np.exp((n - 1) * log_phi), np.exp(np.maximum(n - 2, 0) * log_phi)
    mean = LOG_STEP * (n * first * others).sum(axis=-1)
    square = LOG_STEP * (n * second * others + n * (n - 1) * first**2 * all_but_two).sum(axis=-1)
    return centre + mean, np.sqrt(np.maximum(square - mean**2, 0))
