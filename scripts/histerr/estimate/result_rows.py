"""The rows of the result's table: each observable at one target, with its interval and its verdict."""

from dataclasses import replace
from typing import NamedTuple

from histerr.estimate.energy_model import ModelError
from histerr.estimate.intervals import Estimate, Prediction, interval, regression, variance_estimate
from histerr.estimate.run import FEWEST_HEAVY, Run, Target
from histerr.estimate.tails import ENERGY_MARGIN, OBSERVABLE_MARGIN, VARIANCE_MARGIN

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


def _carry(likely: ModelError, cautious: ModelError, gain: float, explained: float) -> Prediction:
    """The errors of the exponent's mean or variance, for a quantity that changes `gain` times as much."""
    return Prediction(likely.times(gain), cautious.times(gain), gain, explained)


def rows(run: Run, target: Target) -> dict[str, Row]:
    weighing, shift, tail = target.weighing, target.shift, target.tail
    pull = weighing.average(target.exponent).influence
    likely, likely_variance = tail.likely.errors(shift)
    cautious, cautious_variance = tail.cautious_errors(shift)
    mean = weighing.estimate(weighing.average(target.energy))
    variance = variance_estimate(weighing, mean, target.energy, target.squares)
    # A surrounded target needs no model, only enough independent visits.
    visited = target.surrounded and variance.uncorrected >= FEWEST_HEAVY * mean.error**2
    usable = run.sound and tail.rows >= max(run.above.rows_needed, tail.rows_needed)

    def row(
        found: Estimate, prediction: Prediction, tau: float, reach: float, zero: float, unit: float
    ) -> Row:
        if target.surrounded:
            seen = ModelError(-found.bias, 0.0)
            prediction = Prediction(seen, seen, 0.0, 0.0)
        low, high = interval(found, prediction, tail.rows, tau)
        return Row(
            value=zero + unit * (found.uncorrected - found.bias),
            error=unit * found.error,
            low=zero + unit * low,
            high=zero + unit * high,
            trusted=bool(usable and (visited or shift <= reach)),
            uncorrected=zero + unit * found.uncorrected,
            ratio_bias=unit * found.bias,
            finite_sample_error=unit * prediction.likely.shortfall,
        )

    slope, explained = regression(mean, pull)
    # With T alone the slope is known, even where one sample has all the weight and no regression is left.
    if tail is run.above or tail is run.below:
        slope, explained = 1.0 if tail is run.above else -1.0, 1.0
    sigma = run.energy.sigma
    prediction = _carry(likely, cautious, slope, explained)
    energy = row(mean, prediction, tail.tau, tail.reach(ENERGY_MARGIN), target.zero, sigma)
    prediction = _carry(likely_variance, cautious_variance, slope**2, explained**2)
    unit = run.k_B * (sigma / (run.k_B * target.T)) ** 2
    heat = row(variance, prediction, tail.tau, tail.reach(VARIANCE_MARGIN), 0.0, unit)
    table = dict(zip(BUILT_IN, (energy, heat._replace(low=max(heat.low, 0.0))), strict=True))

    for i, (name, series) in enumerate(run.observables.items()):
        found, own = weighing.estimate(weighing.average(target.observables[i])), run.observed[name]
        # An observable that spreads faster than the energy on the way out has, in effect, a longer tail.
        longer = replace(tail, skewness=max(tail.skewness, target.coskewness[i]))
        prediction = _carry(likely, longer.cautious_errors(shift)[0], *regression(found, pull))
        tau, reach = max(tail.tau, own.tau), longer.reach(OBSERVABLE_MARGIN)
        table[name] = row(found, prediction, tau, reach, series.mean, series.sigma)
        if run.fault(name):
            table[name] = table[name]._replace(trusted=False)
    return table
