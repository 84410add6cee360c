"""Unweighted least-squares fits of one constant, to many replicates of a curve at once."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.paper.ensemble import CLEAR, Measured
from histerr.stats.criterion import criterion_range, finite_sample_error, largest_a, rule_of_thumb

MIN_POINTS = 3
MIN_SPAN = 4  # the largest n over the smallest, for an exponent to mean anything
# a is sought among these fractions of its upper bound, which are evenly spaced in the place of the cut.
FRACTIONS = np.exp(-(np.linspace(0.02, 8, 800) ** 2))
CLOSER = 300  # candidates in the second search
MARGIN = 4  # candidates. A constant so near the end of its range counts as at its bound.


class Fit(NamedTuple):
    """One entry for each curve. Where `at_bound`, the constant is an end of its range, not a measurement."""

    constant: Floats
    at_bound: Array
    residual: Floats  # the data less the fit


def fit_constant(candidates: Floats, models: Floats, curves: Floats) -> Fit:
    """`models` has a row for each of the closely spaced, positive `candidates`."""
    squares = (models**2).sum(axis=1) - 2 * curves @ models.T
    best = squares.argmin(axis=1)
    middle = best.clip(MARGIN, len(candidates) - 1 - MARGIN)
    before, least, after = (squares[np.arange(len(curves)), middle + step] for step in (-1, 0, 1))
    inside = (best == middle) & (before + after > 2 * least)
    place = best + np.divide(
        before - after, 2 * (before + after - 2 * least), np.zeros(len(best)), where=inside
    )
    below = place.astype(int).clip(max=len(candidates) - 2)
    residual = curves - models[below] - (place - below)[:, None] * (models[below + 1] - models[below])
    # Data that are no closer to the curve than to zero leave the constant adrift, wherever the search stops.
    adrift = (residual**2).sum(axis=1) >= 0.999 * (curves**2).sum(axis=1)
    constant = np.exp(np.interp(place, np.arange(len(candidates)), np.log(candidates)))
    return Fit(constant, ~inside | adrift, residual)


def _fit_a(model: Callable[[Floats], Floats], largest: float, curves: Floats) -> Fit:
    """A second, closer search among the first one's answers makes a right to the five figures written."""
    a = FRACTIONS * largest
    rough = fit_constant(a, model(a[:, None]), curves)
    if rough.at_bound.any():
        return rough
    a = np.geomspace(rough.constant.min() / 1.1, min(rough.constant.max() * 1.1, a[0]), CLOSER)
    return fit_constant(a, model(a[:, None]), curves)._replace(at_bound=rough.at_bound)


def misfit(residual: Floats, curves: Floats) -> Measured:
    """The rms residual over the variation of the data. Noise cannot move an rms by more than its own rms."""
    with np.errstate(invalid="ignore", divide="ignore"):
        relative = residual / np.ptp(curves, axis=1, keepdims=True)
        return Measured(*np.sqrt([np.mean(relative[0] ** 2), np.mean((relative[1:] - relative[0]) ** 2)]))


def usable_edges(n: Array, edges: Floats) -> tuple[Array, Floats]:
    """The n for which nearly every replicate has an edge, and the replicates that have them all."""
    found = np.isfinite(edges[0]) & (np.isfinite(edges).mean(axis=0) > 0.98)
    return n[found], edges[np.isfinite(edges[:, found]).all(axis=1)][:, found]


def fit_error_curve(delta_T: Floats, delta_U: Floats, n: int, T0: float, sigma: float) -> Fit:
    """The a of Equations 17 and 18, for each row of `delta_U`."""
    return _fit_a(partial(finite_sample_error, delta_T, n, T0, sigma), largest_a(n, sigma), delta_U)


def fit_criterion(n: Array, reach: Floats, T0: float, sigma: float) -> tuple[Fit, Floats]:
    """The a and b of Equation 19, for each row of `reach` = |T - T0|. For each a, the best b is a mean."""

    def centred(lines: Floats) -> Floats:
        return lines - lines.mean(axis=1, keepdims=True)

    largest = largest_a(n.min(), sigma)
    fit = _fit_a(lambda a: centred(criterion_range(n, T0, sigma, a, 0)), largest, centred(reach))
    # A bounded a is held where it is, so that the scatter of b is that of the line that is drawn.
    held = fit.constant[:1] if fit.at_bound[0] else fit.constant
    offsets = criterion_range(n, T0, sigma, held[:, None], 0) - reach
    return fit, offsets.mean(axis=1) / (np.sqrt(2) * rule_of_thumb(T0, sigma))


def power_law_exponent(x: Array, y: Array, y_error: Array) -> Measured:
    """The slope of log |y| against log x, weighted, with the points taken as independent.

    Points that share their samples move together, which makes this error too large, if anything.
    """
    usable = (np.abs(y) > CLEAR * y_error) & (y_error > 0)
    if not usable.any() or x[usable].max() < MIN_SPAN * x[usable].min():
        return Measured(np.nan, np.nan)
    log_x, log_y, weight = np.log(x[usable]), np.log(np.abs(y[usable])), (y[usable] / y_error[usable]) ** 2
    centred = log_x - np.average(log_x, weights=weight)
    leverage = weight @ centred**2
    return Measured(float(weight @ (centred * log_y) / leverage), float(leverage**-0.5))
