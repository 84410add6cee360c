"""From one target's weights to an estimate and its 95% interval."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from histerr.arrays import Floats
from histerr.estimate.energy_model import ModelError
from histerr.estimate.tails import Histogram
from histerr.stats.timeseries import correlation_time
from histerr.stats.weights import weighted_mean

NO_INFLUENCE = 1e-100  # a smaller sum of squares means that one block has all the weight


class Estimate(NamedTuple):
    """A reweighted average, with the errors that the run shows by itself."""

    uncorrected: float
    bias: float
    error: float
    skewness: float  # of the estimate over runs
    carriers: float  # in effect, how many blocks the error is measured from
    inefficiency: float  # the squared error over the sum of squared influences
    influence: Floats  # each block's share of the error


class Prediction(NamedTuple):
    """What the models of P(E) say of an estimate, through its dependence on the weights."""

    likely: ModelError
    cautious: ModelError
    outward: float  # has the sign of the error that a missed tail leaves
    explained: float  # the share of the estimate's variance that the models speak for


class Average(NamedTuple):
    """A reweighted mean. To first order, its error is the sum of the blocks' influences."""

    mean: float
    influence: Floats


@dataclass(frozen=True, eq=False)
class Weighing:
    """The blocks' normalized weights at one target, and the errors that they imply.

    A row of a histogram stands for several equal samples. Its influence is theirs added in quadrature.
    """

    weights: Floats
    histogram: Histogram | None = None

    @cached_property
    def _per_sample(self) -> Floats | float:
        """One sample's influence over its row's."""
        return self.histogram.counts**-0.5 if self.histogram else 1.0

    @cached_property
    def _leverage(self) -> Floats:
        return self.weights * self._per_sample

    @property
    def heavy(self) -> float:
        """Kish's effective number of samples."""
        return float(1 / (self._leverage @ self._leverage))

    @property
    def heaviest(self) -> float:
        """The largest weight of one sample."""
        return float(np.max(self._leverage * self._per_sample))

    @cached_property
    def carriers(self) -> float:
        squares = self._leverage**2 * self._per_sample
        return 1 / (self.heavy**2 * float(squares @ squares))

    def average(self, values: Floats) -> Average:
        mean = float(weighted_mean(self.weights, values))
        return Average(mean, self._leverage * (values - mean))

    def estimate(self, average: Average) -> Estimate:
        """Equations 25 and 28, with the bias and variance multiplied by the 2 tau of this very average."""
        mean, influence = average
        n = self.histogram.counts.sum() if self.histogram else len(influence)
        inefficiency = 2 * (self.histogram.tau if self.histogram else correlation_time(influence))
        square, cube = float(influence @ influence), float(influence**2 * self._per_sample @ influence)
        return Estimate(
            uncorrected=mean,
            bias=-n / (n - 1) * inefficiency * float(self._leverage @ influence),
            error=np.sqrt(n / (n - 1) * inefficiency * square),
            skewness=cube * np.sqrt(inefficiency / square**3) if square > NO_INFLUENCE else 0.0,
            carriers=self.carriers,
            inefficiency=n / (n - 1) * inefficiency,
            influence=influence,
        )


def regression(found: Estimate, on: Floats) -> tuple[float, float]:
    """The slope of an estimate's influence on another, and the share of its variance that this explains."""
    cross, own, other = float(found.influence @ on), float(found.influence @ found.influence), float(on @ on)
    if min(own, other) < NO_INFLUENCE:
        return 0.0, 0.0
    return cross / other, min(cross / own * cross / other, 1.0)


@lru_cache(maxsize=64)
def _student(freedom: float) -> float:
    return float(stdtrit(freedom, 0.975))


def freedom(rows: float, tau: float) -> float:
    """The degrees of freedom of a variance that is summed over 6 tau lags each way."""
    return rows / (12 * tau - 5)


def interval(found: Estimate, prediction: Prediction, degrees: float) -> tuple[float, float]:
    """The 95% interval: on each side, the wider of the run's own bar and the model's.

    A run that has missed the tail shows a small error just when it is furthest off, and it falls short.
    So the outer end is the cautious model's mean error plus its 95% spread.
    """
    factor = _student(max(degrees, 1))
    # What the model does not explain is noise, measured mostly on the few heaviest blocks.
    noise = max(factor, _student(max(found.carriers, 3))) * found.error * np.sqrt(1 - prediction.explained)
    ends = []
    for side in (-1, 1):
        # The Cornish-Fisher term of a studentized mean, taken only where it widens the bar, and
        # doubled because the runs that fall short also show the least skewness.
        own_factor = factor + min(max(side * found.skewness, 0), 1) * (2 * factor**2 + 1) / 3
        own = own_factor * found.error + max(-side * found.bias, 0)
        model = prediction.cautious if side * prediction.outward >= 0 else prediction.likely
        modelled = np.hypot(factor * model.spread, noise) + max(side * model.shortfall, 0)
        ends.append(found.uncorrected + side * max(own, modelled))
    return ends[0], ends[1]
