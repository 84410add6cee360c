"""The one principle behind every interval: a block bootstrap with one more block.

A *replica* gives each block of the run a random exponential weight, which is Rubin's Bayesian bootstrap. A
finite run has not seen its tails, so each replica also gets an *extra block*: the run's most extreme
excursion, pushed a little further. There is one for each end of a series. An interval is the 2.5% and 97.5%
quantiles of the replicas, each with the extra block that moves it furthest.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from histerr.arrays import Array, Floats
from histerr.estimate import tuning
from histerr.estimate.tally import Histogram, Tally
from histerr.stats.timeseries import INDEPENDENT

TAIL_SHARE = 0.025  # on each side of a 95% interval
FEWEST_BLOCKS = 4  # only a run that is too short to trust has so few
LEVELS_AT_ONCE = 512
NO_INFLUENCE = 1e-100  # a smaller sum of squares means that one slot has all the weight


@cache
def _exponentials(replicas: int, blocks: int) -> Floats:
    """A row for each block, and a last one for the extra block. Each is the same quantiles, shuffled."""
    quantiles = -np.log((np.arange(replicas) + 0.5) / replicas)
    return np.random.default_rng(0).permuted(np.tile(quantiles / quantiles.mean(), (blocks + 1, 1)), axis=1)


def extra_block_weights() -> Floats:
    return _exponentials(tuning.REPLICAS, tuning.MOST_BLOCKS)[-1]


@lru_cache(maxsize=32)
def _gammas(shapes: bytes, seed: int, replicas: int) -> Floats:
    """The sum of so many exponential weights as a level has independent samples, in standard deviations."""
    shape = np.frombuffer(shapes)[:, None]
    return (np.random.default_rng(seed).gamma(shape, size=(len(shape), replicas)) - shape) / np.sqrt(shape)


def _overlap_rows(tau: float) -> int:
    """A block has one row more than this."""
    return round(tuning.BLOCK * (tau - INDEPENDENT))


def _block_starts(slots: int, slots_in_block: int) -> Array:
    count = min(max(slots // slots_in_block, FEWEST_BLOCKS), slots, tuning.MOST_BLOCKS)
    return np.arange(count) * slots // count


class Strand(NamedTuple):
    """The slots of one run, or of several that lie side by side in time."""

    slots: slice
    tally: Tally  # of the slots
    rows_in_slot: int
    tau: float  # in rows: that of the slowest series, which sets the length of a block


class Slots:
    """The stretches of rows on which influences are worked out. A histogram has a slot for each row."""

    def __init__(self, strands: Sequence[Strand]) -> None:
        self._series = [each for each in strands if each.tally.ordered]
        parts = [
            (np.arange(x.slots.start, x.slots.stop), x.tally.counts, np.full(x.tally.rows, 2 * x.tau), bessel)
            for x in strands
            if isinstance(x.tally, Histogram)
            for bessel in [np.full(x.tally.rows, x.tally.samples / (x.tally.samples - 1))]
        ]
        levels, counts, two_tau, bessel = np.hstack([np.empty((4, 0)), *parts])
        self._levels, self._shapes, self._inefficiency = (
            levels.astype(int),
            counts / two_tau,
            bessel * two_tau,
        )

    def variance(self, influence: Floats) -> float:
        """Of the sum of the influences."""
        total = float(self._inefficiency @ influence[self._levels] ** 2) if len(self._levels) else 0.0
        for slots, tally, _, _ in self._series:
            part = influence[slots]
            if (square := float(part @ part)) > NO_INFLUENCE:
                total += tally.rows / (tally.rows - 1) * 2 * tally.correlation_time(part) * square
        return total

    @cached_property
    def _blocks(self) -> list[tuple[slice, Array, float]]:
        found = []
        for slots, tally, size, tau in self._series:
            starts = _block_starts(tally.rows, -(-(_overlap_rows(tau) + 1) // size))
            # Student's factor for few blocks, and the correlation that leaks from one to the next
            student = stdtrit(len(starts) - 1, TAIL_SHARE) / ndtri(TAIL_SHARE)
            leak = min((tau - INDEPENDENT) * len(starts) / (size * tally.rows), 0.5)
            found.append((slots, starts, student / math.sqrt(1 - leak)))
        return found

    def resample(self, influences: Floats) -> Floats:
        """The change in each sum of influences, in each replica: (sums, slots) to (sums, replicas)."""
        weights = _exponentials(tuning.REPLICAS, tuning.MOST_BLOCKS)
        change = np.zeros((len(influences), tuning.REPLICAS))
        for number, (slots, starts, spread) in enumerate(self._blocks):
            blocks = spread * np.add.reduceat(influences[:, slots], starts, axis=1)
            own = blocks @ weights[: len(starts)] - blocks.sum(axis=1, keepdims=True)
            change += np.roll(own, number, axis=1) if number else own  # so that strands are independent
        for first in range(0, len(self._levels), LEVELS_AT_ONCE):
            some = slice(first, first + LEVELS_AT_ONCE)
            scaled = influences[:, self._levels[some]] * np.sqrt(self._inefficiency[some])
            change += scaled @ _gammas(self._shapes[some].tobytes(), first, tuning.REPLICAS)
        return change


class Excursion(NamedTuple):
    """Where a series went furthest up, and how much further a longer run might go."""

    rows: slice
    further: float  # the factor on the distance from the mean
    samples: float  # that each of its rows counts as

    @classmethod
    def of(cls, z: Floats, tally: Tally, tau: float, floor: float | None = None) -> "Excursion":
        """`floor` is the z at which |M| is zero, if z is how far |M| has fallen."""
        at, reach, samples = int(np.argmax(z)), 0, 2 * tau
        if isinstance(tally, Histogram):
            blocks = min(tally.samples / (2 * tau), tuning.MOST_BLOCKS)
            peaks = tally.largest(z, 2 * tau * np.arange(max(math.isqrt(int(blocks)), 1), -1, -1))
        else:
            starts, samples = _block_starts(len(z), _overlap_rows(tau) + 1), 1.0
            peaks = np.sort(np.maximum.reduceat(z, starts))[-math.isqrt(len(starts)) - 1 :]
            reach = min(_overlap_rows(tau), len(z) // FEWEST_BLOCKS) // 2
        further = 1 + tuning.PUSH * (peaks[1:].mean() - peaks[0]) / peaks[-1]
        if floor is not None:
            further = min(tuning.DEEPER if reach else further, floor / peaks[-1])
        if tally.ordered:  # in a slow chain, as in diffusion, a deeper excursion also lasts longer
            samples *= 1 + (further**2 - 1) * (1 - INDEPENDENT / tau)
        return cls(slice(max(at - reach, 0), at + reach + 1), further, samples)


class ExtraBlocks(NamedTuple):
    """The rows of all the extra blocks, at one target."""

    series: Sequence[Any]  # for each block, the series at whose end it lies
    block: Array  # of each row
    weights: Floats  # of each row, where those of the run's own rows add up to 1
    columns: Mapping[Any, Array]

    def sums(self, by_row: Floats | float) -> Array:
        return np.bincount(self.block, self.weights * by_row, len(self.series))


def interval(values: Floats) -> tuple[float, float]:
    """Of replicas with the shape (extra blocks, replicas). An undefined one counts against both ends."""
    outside, undefined = int(TAIL_SHARE * values.shape[1]), np.isnan(values)
    if undefined.any():
        lowest, highest = (np.where(undefined, end, values) for end in (-np.inf, np.inf))
        return interval(lowest)[0], interval(highest)[1]
    ordered = np.sort(values)
    return float(ordered[:, outside - 1].min()), float(ordered[:, -outside].max())
