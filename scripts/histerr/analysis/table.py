"""The rows of the result's table: each observable at one target, with its interval and its verdict."""

from typing import NamedTuple

from histerr.analysis.energy_model import ModelError
from histerr.analysis.intervals import Estimate, Prediction, estimate, interval, regression, variance_estimate
from histerr.analysis.run import FEWEST_HEAVY, Run, Target
from histerr.analysis.tails import ENERGY_MARGIN, OBSERVABLE_MARGIN, VARIANCE_MARGIN, Tail

BUILT_IN = ("energy", "specific_heat")


class Row(NamedTuple):
    """The columns that follow the target and the observable's name."""

    value: float
    error: float
    low: float
    high: float
    trusted: bool
    uncorrected: float
    ratio_bias: float
    finite_sample_error: float


def rows(run: Run, target: Target) -> dict[str, Row]:
    weights, tail = target.weights, target.tail
    pull = weights * (target.exponent - weights @ target.exponent)
    likely, cautious = tail.likely.errors(target.shift), tail.cautious_errors(target.shift)

    mean = estimate(weights, target.energy)
    variance = variance_estimate(weights, mean, target.energy, target.squares)
    # A surrounded target needs no model, only enough independent visits.
    visited = target.surrounded and variance.uncorrected >= FEWEST_HEAVY * mean.error**2

    def predict(slope: float, explained: float, moment: int) -> Prediction:
        """Carry the errors of the exponent's mean (moment 1) or variance (2) over to an observable's."""
        gain = slope**moment
        return Prediction(
            likely[moment - 1].times(gain), cautious[moment - 1].times(gain), gain, explained**moment
        )

    def row(
        found: Estimate, prediction: Prediction, own: Tail, margin: float, zero: float, unit: float
    ) -> Row:
        if target.surrounded:
            seen = ModelError(-found.bias, 0.0)
            prediction = Prediction(seen, seen, 0.0, 0.0)
        low, high = interval(found, prediction, tail.rows, max(tail.tau, own.tau))
        long_enough = tail.rows >= max(tail.rows_needed, own.rows_needed)
        return Row(
            value=zero + unit * (found.uncorrected - found.bias),
            error=unit * found.error,
            low=zero + unit * low,
            high=zero + unit * high,
            trusted=bool(
                run.sound and unit > 0 and long_enough and (visited or target.shift <= tail.reach(margin))
            ),
            uncorrected=zero + unit * found.uncorrected,
            ratio_bias=unit * found.bias,
            finite_sample_error=unit * prediction.likely.shortfall,
        )

    # With T alone the slope is known, even where one sample has all the weight and no regression is left.
    fit = regression(mean, pull)
    if tail is run.above or tail is run.below:
        fit = (1.0 if tail is run.above else -1.0, 1.0)
    sigma = run.energy.sigma
    heat_unit = run.k_B * (sigma / (run.k_B * target.T)) ** 2
    energy = row(mean, predict(*fit, 1), run.above, ENERGY_MARGIN, target.zero, sigma)
    heat = row(variance, predict(*fit, 2), run.above, VARIANCE_MARGIN, 0.0, heat_unit)
    table = dict(zip(BUILT_IN, (energy, heat._replace(low=max(heat.low, 0.0))), strict=True))
    for (name, series), values in zip(run.observables.items(), target.observables, strict=True):
        found = estimate(weights, values)
        prediction = predict(*regression(found, pull), 1)
        table[name] = row(found, prediction, run.observed[name], OBSERVABLE_MARGIN, series.mean, series.sigma)
    return table
