"""What one run, or several joined, has to say about one temperature. Every result is built from this."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate.replicas import ExtraBlocks, Slots
from histerr.estimate.tally import Tally
from histerr.estimate.trust import Support

SQUARE = "energy", 2  # the key of the standardized energy's square, which no name of a user's can be


class Standardized(NamedTuple):
    """A series as mean + sigma z, so that nothing downstream depends on its zero or unit."""

    mean: float
    sigma: float
    z: Floats

    @property
    def values(self) -> Floats:
        return self.mean + self.sigma * self.z


def standardize(series: Floats | Standardized, tally: Tally) -> Standardized:
    if isinstance(series, Standardized):
        return series
    if series.min() == series.max():
        return Standardized(float(series[0]), 0.0, np.zeros(len(series)))
    mean = tally.mean(series)
    z = series - mean
    scale = float(max(z.max(), -z.min()))  # divided out first, since the squares might overflow
    z /= scale
    sigma = float(np.sqrt(tally.mean_product(z, z)))
    z /= sigma
    return Standardized(mean, scale * sigma, z)


class Average(NamedTuple):
    """A reweighted mean, zero + unit * mean. To first order, its error is the sum of the influences."""

    mean: float
    influence: Floats  # of each slot
    zero: float = 0.0
    unit: float = 1.0


class Estimate(NamedTuple):
    """An average, or a function of averages, with the errors that the run shows by itself."""

    uncorrected: float
    bias: float
    error: float
    inefficiency: float  # the squared error over the sum of squared influences
    influence: Floats


class Target(NamedTuple):
    """The averages at one temperature and field. The log weights are a shift times an *exponent*."""

    T: float
    k_B: float
    averages: dict[Any, Average]  # of the energy, SQUARE, the observables, and any columns that were added
    slots: Slots
    weights: Floats  # each slot's influence on the total weight
    exponent: Floats  # each slot's influence on the exponent's mean
    slope: float | None  # of the standardized energy against the exponent, if they are proportional
    support: Support
    extra_blocks: Callable[[], ExtraBlocks]
    joined: bool = False  # from several temperatures, for which the ratio bias is not worked out
    origin: "Target | None" = None  # from which the free energy is measured

    def estimate(self, mean: float, influence: Floats) -> Estimate:
        """Equations 25 and 28, with the bias and variance multiplied by the 2 tau of this very average."""
        variance = self.slots.variance(influence)
        inefficiency = variance / float(influence @ influence) if variance else 1.0
        bias = 0.0 if self.joined else -inefficiency * float(self.weights @ influence)
        return Estimate(mean, bias, variance**0.5, inefficiency, influence)


# From the energy and the observables, more columns to average
Added = Callable[[Mapping[str, Standardized]], Mapping[Any, Array]]


def no_columns(series: Mapping[str, Standardized]) -> dict[Any, Array]:
    return {}


class Source(Protocol):
    """A run, or several joined."""

    series: dict[str, Standardized]  # the energy, and then the observables

    def targets(self, T: Floats, *, added: Added = no_columns) -> Iterator[Target]: ...

    def extent(self, name: str, T: float) -> tuple[float, float]:
        """The least and the greatest z of a series, in the runs that count at T."""


class Untrusted:
    """A source with the same numbers, none of them trusted but those at the temperature `spared`."""

    def __init__(self, source: Source, spared: float | None = None) -> None:
        self._source, self._spared, self.series = source, spared, source.series

    def extent(self, name: str, T: float) -> tuple[float, float]:
        return self._source.extent(name, T)

    def targets(self, *args: Any, **options: Any) -> Iterator[Target]:
        for x in self._source.targets(*args, **options):
            yield x if self._spared == x.T else x._replace(support=x.support._replace(sound=False))
