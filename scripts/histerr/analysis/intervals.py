"""From one target's weights to an estimate and its 95% interval."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from histerr.analysis.correlation_time import correlation_time
from histerr.analysis.energy_model import ModelError
from histerr.analysis.reweighting import ratio_estimate
from histerr.arrays import Floats


class Estimate(NamedTuple):
    """A reweighted average, with the errors that the run shows by itself."""

    uncorrected: float
    bias: float
    error: float
    influence: Floats  # each block's share of the error
    tau: float  # of the influence, in blocks


def estimate(weights: Floats, values: Floats) -> Estimate:
    """Equations 3, 25 and 28, with the last two multiplied by the 2 tau of this very average."""
    value, bias, error = map(float, ratio_estimate(weights, values))
    influence = weights * (values - value)
    tau = correlation_time(influence)
    return Estimate(value, bias * 2 * tau, error * np.sqrt(2 * tau), influence, tau)


def variance_estimate(weights: Floats, mean: Estimate, values: Floats, squares: Floats) -> Estimate:
    """The reweighted variance. Measuring it about the run's own mean lowers it by that mean's variance."""
    within_blocks = np.maximum(squares - values**2, 0)
    found = estimate(weights, (values - mean.uncorrected) ** 2 + within_blocks)
    return found._replace(bias=min(found.bias - mean.error**2, found.uncorrected))


def regression(found: Estimate, on: Floats) -> tuple[float, float]:
    """The slope of one influence on another, and the share of its variance that this explains."""
    cross, own, other = found.influence @ on, found.influence @ found.influence, on @ on
    if min(own, other) < 1e-100:
        return 0.0, 0.0
    return cross / other, min(cross / own * cross / other, 1.0)


def interval(found: Estimate, model: ModelError, explained: float, n: float) -> tuple[float, float]:
    """The 95% interval, from the run's own error and the model's, which accounts for a share `explained`.

    A run that has missed the tail shows a small error just when it is furthest off. So the model's spread
    is a floor under the error, and its shortfall moves the outer end.
    """
    spread = np.sqrt(max(found.error**2, model.spread**2 + (1 - explained) * found.error**2))
    factor = stdtrit(max(n / 3, 1), 0.975)
    square = found.influence @ found.influence
    lean = (
        (found.influence**2 @ found.influence) / square**1.5 * np.sqrt(2 * found.tau)
        if square > 1e-100
        else 0
    )
    stretch = np.clip(lean, -1, 1) * 1.45 * found.error
    low = min(model.shortfall, -found.bias, 0) + min(-factor * spread, -factor * found.error + stretch)
    high = max(model.shortfall, -found.bias, 0) + max(factor * spread, factor * found.error + stretch)
    return found.uncorrected + low, found.uncorrected + high
