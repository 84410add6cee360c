"""What one run, or several joined, has to say about one temperature. Every result is built from this."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate.tails import Tail
from histerr.estimate.tally import Tally
from histerr.estimate.weighing import Average, Estimate


class Standardized(NamedTuple):
    """A series as mean + sigma z, so that nothing downstream depends on its zero or unit."""

    mean: float
    sigma: float
    z: Floats


def standardize(series: Floats, tally: Tally) -> Standardized:
    if series.min() == series.max():
        return Standardized(float(series[0]), 0.0, np.zeros(len(series)))
    mean = tally.mean(series)
    z = series - mean
    scale = float(max(z.max(), -z.min()))  # divided out first, since the squares might overflow
    z /= scale
    sigma = float(np.sqrt(tally.mean_product(z, z)))
    z /= sigma
    return Standardized(mean, scale * sigma, z)


class Mean(NamedTuple):
    """The reweighted mean of a series is zero + unit times `average`."""

    average: Average
    zero: float = 0.0
    unit: float = 1.0
    extent: tuple[float, float] = (-np.inf, np.inf)  # of the samples, in the units of `average`
    tau: float = 0.0
    coskewness: float = -np.inf  # <x^2 exponent> in the run: how fast the series spreads toward the target
    sound: bool = True


class Errors(Protocol):
    def estimate(self, average: Average) -> Estimate: ...


class Target(NamedTuple):
    """The averages at one temperature and field. The log weights are `shift` times an *exponent*."""

    T: float
    k_B: float
    errors: Errors
    means: dict[str, Mean]  # of the energy and the observables
    square: Average  # of the standardized energy
    extras: list[Average]  # of the columns that the caller added
    pull: Floats  # the influence of the exponent's mean
    slope: float | None  # of the standardized energy against the exponent, if they are proportional
    shift: float
    tail: Tail  # of the exponent
    blocks: int  # into which the run with that tail was cut
    surrounded: bool  # the samples cover the target on all sides, so no tail is missing
    fewest_visits: float  # independent samples that it takes to trust a surrounded target
    sound: bool
    joined: bool = False  # from several temperatures, for which the ratio bias is not worked out
    free_energy: Mean | None = None


class Source(Protocol):
    """A run, or several joined."""

    energy: Standardized
    observables: dict[str, Standardized]

    def targets(self, T: Floats, *, extras: Sequence[Array] = ()) -> Iterator[Target]: ...

    def weights(self, T: float) -> Floats:
        """The weight at `T` of every row that was kept. They add up to 1."""
