"""The rows of the result's table: each observable at one target, with its interval and its verdict."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from histerr.arrays import Floats
from histerr.estimate.derived import (
    ENERGY,
    FREE_ENERGY,
    HEAT,
    ORDER,
    ORDER_POWERS,
    Derived,
    Means,
    Quantities,
    evaluate,
    propagate,
    variance_estimate,
)
from histerr.estimate.energy_model import ModelError
from histerr.estimate.excursions import SHORTER_REACH, UNKNOWN_EXPOSURE, Excursions
from histerr.estimate.intervals import Caution, Prediction, freedom, interval, regression
from histerr.estimate.tails import ENERGY_MARGIN, OBSERVABLE_MARGIN, VARIANCE_MARGIN, Tail
from histerr.estimate.target import Mean, Target
from histerr.estimate.weighing import Estimate
from histerr.stats.timeseries import INDEPENDENT

FURTHEST_TESTED = 5.0  # the shift beyond which an untrusted energy gets no interval
BLOCKS_AT_ONCE = 1 << 16  # over all the targets that are held together
MOST_AT_ONCE = 16
NO_ERROR = ModelError(0.0, 0.0)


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


class Assessment(NamedTuple):
    """A row, and what it was made from. The estimate and the prediction are in multiples of `unit`."""

    row: Row
    estimate: Estimate
    prediction: Prediction
    unit: float
    caution: Caution
    within: bool  # whether the interval stays inside the range of the samples


def _carry(likely: ModelError, cautious: ModelError, gain: float, explained: float) -> Prediction:
    """The errors of the exponent's mean or variance, for a quantity that changes `gain` times as much."""
    return Prediction(likely.times(gain), cautious.times(gain), gain, explained)


class Assessments:
    """The rows at one target, each worked out when it is first asked for."""

    def __init__(self, target: Target, derived: dict[str, Derived] | None = None) -> None:
        self.target, self._derived = target, derived or {}
        self._found: dict[str, Assessment] = {}
        self._models: dict[float, tuple[ModelError, ModelError]] = {}

    @classmethod
    def of_each(
        cls, targets: Iterable[Target], derived: dict[str, Derived] | None = None
    ) -> Iterator["Assessments"]:
        """One for each target. Neighbours that lean on the same tail have its models worked out together."""
        for (tail, surrounded), alike in groupby(targets, lambda target: (target.tail, target.surrounded)):
            for first in alike:
                more = islice(alike, min(BLOCKS_AT_ONCE // len(first.pull), MOST_AT_ONCE))  # noqa: B031
                batch = [cls(target, derived) for target in (first, *more)]
                if not surrounded:
                    shifts = np.array([each.target.shift for each in batch])
                    models = tail.likely.errors_at(shifts), tail.cautious.errors_at(shifts)
                    for each, likely, cautious in zip(batch, *models, strict=True):
                        each._likely, each._models[tail.skewness] = likely, cautious
                yield from batch

    def __getitem__(self, name: str) -> Assessment:
        if name not in self._found:
            self._found[name] = self._find(name)
        return self._found[name]

    def _find(self, name: str) -> Assessment:
        target = self.target
        if name == ENERGY:
            return self._energy()
        if name == HEAT:
            return self._heat()
        if name == FREE_ENERGY and target.free_energy:
            return self.of_mean(target.free_energy, corrected=False)
        if name in self._derived:
            return self._function(name)
        return self.of_mean(target.means[name], of_order=name in ORDER_POWERS)

    @cached_property
    def _likely(self) -> tuple[ModelError, ModelError]:
        """The model's errors of the exponent's mean and of its variance."""
        target = self.target
        return (NO_ERROR, NO_ERROR) if target.surrounded else target.tail.likely.errors(target.shift)

    def _cautious(self, tail: Tail) -> tuple[ModelError, ModelError]:
        if not self.target.surrounded and tail.skewness not in self._models:
            self._models[tail.skewness] = tail.cautious.errors(self.target.shift)
        return self._models.get(tail.skewness, (NO_ERROR, NO_ERROR))

    def _tail(self, means: Iterable[Mean]) -> Tail:
        """A series that spreads faster than the energy on the way out has, in effect, a longer tail."""
        tail = self.target.tail
        skewness = max(mean.coskewness for mean in means)
        return replace(tail, skewness=skewness) if skewness > tail.skewness else tail

    @cached_property
    def _mean(self) -> Estimate:
        return self.target.errors.estimate(self.target.means[ENERGY].average)

    @cached_property
    def _variance(self) -> Estimate:
        return variance_estimate(self.target.errors, self._mean, self.target.square)

    @cached_property
    def _energy_slope(self) -> tuple[float, float]:
        # With T alone the slope is known, even where one sample has all the weight and no regression is left.
        slope = self.target.slope
        return regression(self._mean, self.target.pull) if slope is None else (slope, 1.0)

    def _trusts(self, tail: Tail, margin: float, excursions: Excursions) -> bool:
        target, reach = self.target, tail.reach(margin)
        if excursions.side and margin == VARIANCE_MARGIN and target.tail.skewness > 0:
            reach *= 1 - SHORTER_REACH * excursions.exposure
        # A surrounded target needs no model, only enough independent visits.
        visited = (
            target.surrounded and self._variance.uncorrected >= target.fewest_visits * self._mean.error**2
        )
        return bool(target.sound and (visited or target.shift <= reach))

    def _caution(self, found: Estimate, mean: Mean, tail: Tail, margin: float, of_order: bool) -> Caution:
        target = self.target
        tau = max(target.tail.tau, mean.tau)
        # A lone run's correlation is tripled, since short runs pass as long enough when tau comes out low.
        degrees = freedom(
            tail.rows, tau if target.joined and target.surrounded else 3 * tau - 2 * INDEPENDENT
        )
        if target.surrounded:
            return Caution(degrees)
        past = tail.overreach(target.shift, margin)
        # The model counts one sample in 2 tau, though a chain may visit its tail more often than that.
        within = target.tail.unrefuted * tail.longest.progress(target.shift) / (2 * tau) ** 0.5
        return Caution(
            degrees, False, past, within + (1 - within) * past, self._excursions(found, tau, of_order)
        )

    def _excursions(self, found: Estimate, tau: float, of_order: bool) -> Excursions:
        target, exposure = self.target, self.target.tail.exposure
        # As a ratio of numbers of independent samples, since the estimate's are counted in blocks of rows.
        slowness = max(target.blocks / found.inefficiency / (target.tail.rows / (2 * tau)), 1)
        if exposure is None:
            return Excursions(UNKNOWN_EXPOSURE, tau, slowness)
        if not of_order:
            return Excursions(exposure, tau, slowness)
        falls_with_order = found.influence @ target.means[ORDER].average.influence > 0
        return Excursions(exposure, tau, slowness, -1 if falls_with_order else 1)

    def _assess(
        self,
        found: Estimate,
        prediction: Prediction,
        mean: Mean,
        tail: Tail,
        margin: float,
        bounds: tuple[float, float] = (-np.inf, np.inf),
        of_order: bool = False,
    ) -> Assessment:
        """`bounds` hold by the quantity's definition. It is `of_order` if it is made from |M| alone."""
        target, zero, unit = self.target, mean.zero, mean.unit
        least, most = bounds
        plain = min(max(found.uncorrected, least), most)
        bias = min(max(found.bias, plain - most), plain - least) if not target.joined else 0.0
        found = found._replace(uncorrected=plain, bias=bias)
        if target.surrounded:
            prediction = Prediction(ModelError(-found.bias, 0.0), NO_ERROR, 0.0, 0.0)
        caution = self._caution(found, mean, tail, margin, of_order)
        low, high = interval(found, prediction, caution)
        low, high = max(low, least), min(high, most)
        row = Row(
            value=zero + unit * (found.uncorrected - found.bias),
            error=unit * found.error,
            low=zero + unit * low,
            high=zero + unit * high,
            trusted=self._trusts(tail, margin, caution.excursions) and mean.sound,
            uncorrected=zero + unit * found.uncorrected,
            ratio_bias=unit * found.bias,
            finite_sample_error=unit * prediction.likely.shortfall,
        )
        return Assessment(
            row, found, prediction, unit, caution, mean.extent[0] <= low and high <= mean.extent[1]
        )

    def _energy(self) -> Assessment:
        target = self.target
        prediction = _carry(self._likely[0], self._cautious(target.tail)[0], *self._energy_slope)
        assessment = self._assess(self._mean, prediction, target.means[ENERGY], target.tail, ENERGY_MARGIN)
        # The model speaks for energies that no sample had, which it cannot do for any other series.
        return _withheld(assessment, unless=target.shift <= FURTHEST_TESTED)

    def _heat_prediction(self, tail: Tail) -> Prediction:
        slope, explained = self._energy_slope
        return _carry(self._likely[1], self._cautious(tail)[1], slope**2, explained**2)

    def _heat(self) -> Assessment:
        target, energy = self.target, self.target.means[ENERGY]
        scale = Mean(energy.average, 0.0, target.k_B * (energy.unit / (target.k_B * target.T)) ** 2)
        assessment = self._assess(
            self._variance,
            self._heat_prediction(target.tail),
            scale,
            target.tail,
            VARIANCE_MARGIN,
            (0, np.inf),
        )
        return _withheld(assessment, unless=self[ENERGY].within)

    def of_mean(self, mean: Mean, corrected: bool = True, of_order: bool = False) -> Assessment:
        found, tail = self.target.errors.estimate(mean.average), self._tail([mean])
        found = found if corrected else found._replace(bias=0.0)
        prediction = _carry(self._likely[0], self._cautious(tail)[0], *regression(found, self.target.pull))
        assessment = self._assess(found, prediction, mean, tail, OBSERVABLE_MARGIN, of_order=of_order)
        return _withheld(assessment, unless=assessment.within and self[ENERGY].within)

    def _function(self, name: str) -> Assessment:
        target, quantity = self.target, self._derived[name]
        values = {key: mean.zero + mean.unit * mean.average.mean for key, mean in target.means.items()}
        evaluate(name, quantity, asked := Means(values), target.T)
        used = {key: mean for key, mean in target.means.items() if key in (asked.read or [ENERGY])}

        def function(averages: Floats) -> float:
            moved = {key: m.zero + m.unit * x for (key, m), x in zip(used.items(), averages, strict=True)}
            return evaluate(name, quantity, Means(values | moved), target.T)

        inefficiency = max(self[key].estimate.inefficiency for key in used)
        found, smooth = propagate(target.errors, function, [m.average for m in used.values()], inefficiency)
        tail, sound = self._tail(used.values()), all(mean.sound for mean in used.values())
        scale = Mean(target.square, tau=max(mean.tau for mean in used.values()), sound=sound and smooth)
        prediction, of_order = self._predict_function(found, tail), used.keys() <= set(ORDER_POWERS)
        assessment = self._assess(found, prediction, scale, tail, VARIANCE_MARGIN, quantity.bounds, of_order)
        return _withheld(assessment, unless=smooth and all(self[key].within for key in [ENERGY, *used]))

    def _predict_function(self, found: Estimate, tail: Tail) -> Prediction:
        """A function of averages may follow the width of P(E), as the specific heat does, and its mean."""
        own = float(np.abs(found.influence).max())
        if self.target.surrounded or not own:
            return Prediction(NO_ERROR, NO_ERROR, 0.0, 0.0)
        influence, others = found.influence / own, np.c_[self.target.pull, self._variance.influence]
        gains = np.linalg.lstsq(others, influence)[0]
        explained = min(float(influence @ others @ gains / (influence @ influence)), 1.0)
        heat = self._heat_prediction(tail)
        likely, cautious = (
            mean.times(own * gains[0]).plus(variance.times(own * gains[1]))
            for mean, variance in ((self._likely[0], heat.likely), (self._cautious(tail)[0], heat.cautious))
        )
        return Prediction(likely, cautious, cautious.shortfall, explained * heat.explained)


def _withheld(assessment: Assessment, unless: bool) -> Assessment:
    if unless or assessment.row.trusted:
        return assessment
    return assessment._replace(row=assessment.row._replace(low=np.nan, high=np.nan))


def tabulate(targets: Iterable[Target], quantities: Quantities) -> pd.DataFrame:
    T, rows = [], []
    for each in Assessments.of_each(targets, quantities.derived):
        T.append(each.target.T)
        rows += [each[name].row for name in quantities.names]
    # Typed columns spare pandas a look at every cell.
    columns = dict(zip(Row._fields, np.array(rows, dtype=float).T, strict=True))
    columns["trusted"] = columns["trusted"].astype(bool)
    names = quantities.names
    return pd.DataFrame({"T": np.repeat(T, len(names)), "observable": names * len(T), **columns})
