"""Unweighted least-squares fits of the paper's constants a and b."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from histerr.arrays import Array, Floats
from histerr.paper.ensemble import Measured
from histerr.stats.criterion import criterion_range, finite_sample_error, largest_a, rule_of_thumb

MIN_POINTS = 3
# a is sought as exp(-edge^2) times its upper bound, which leaves no way to step outside that bound.
EDGES = np.linspace(0.02, 8, 100)


class Fit(NamedTuple):
    """`converged` is false if the best a lies at an end of the allowed values, and so means nothing."""

    a: float
    b: float
    converged: bool


def _best_a(squares: Callable[[Array], Floats], bound: float) -> tuple[float, bool]:
    best = int(np.argmin(squares(bound * np.exp(-(EDGES[:, None] ** 2)))))
    bracket = EDGES[max(best - 1, 0)], EDGES[min(best + 1, len(EDGES) - 1)]
    edge = minimize_scalar(
        lambda edge: squares(bound * np.exp(-(edge**2))), bounds=bracket, options={"xatol": 1e-9}
    ).x
    return float(bound * np.exp(-(edge**2))), bool(EDGES[0] + 1e-3 < edge < EDGES[-1] - 1e-3)


def fit_error_curve(delta_T: Floats, delta_U: Floats, n: int, T0: float, sigma: float) -> Fit:
    """The a of Equations 17 and 18. They have no b."""

    def squares(a: Array) -> Floats:
        return ((finite_sample_error(delta_T, n, T0, sigma, a) - delta_U) ** 2).sum(axis=-1)

    a, inside = _best_a(squares, largest_a(n, sigma))
    # Data that are no closer to the curve than to zero leave a adrift, wherever the search stops.
    return Fit(a, np.nan, inside and bool(squares(np.array(a)) < 0.999 * (delta_U**2).sum()))


def fit_criterion(n: Array, reach: Floats, T0: float, sigma: float) -> Fit:
    """The a and b of Equation 19, for the range `reach` = |T - T0|. For each a, the best b is a mean."""

    def offsets(a: Array) -> Floats:
        return (criterion_range(n, T0, sigma, a, 0) - reach) / (np.sqrt(2) * rule_of_thumb(T0, sigma))

    a, inside = _best_a(lambda a: offsets(a).var(axis=-1), largest_a(n.min(), sigma))
    return Fit(a, float(offsets(np.array(a)).mean()), inside)


def power_law_exponent(x: Array, y: Array, y_error: Array) -> Measured:
    """The slope of log |y| against log x, weighted, with the points taken as independent."""
    usable = (np.abs(y) > 2 * y_error) & (y_error > 0)
    if usable.sum() < 2:
        return Measured(np.nan, np.nan)
    log_x, log_y, weight = np.log(x[usable]), np.log(np.abs(y[usable])), (y[usable] / y_error[usable]) ** 2
    centred = log_x - np.average(log_x, weights=weight)
    leverage = weight @ centred**2
    return Measured(float(weight @ (centred * log_y) / leverage), float(leverage**-0.5))
