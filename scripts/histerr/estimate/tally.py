"""How many samples each row stands for. A histogram is a series whose rows have weights, and no order.

Everything that depends on the difference is here, so that the estimators need not ask which they have.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from histerr.arrays import Array, Floats
from histerr.stats.timeseries import correlation_time


class Tally:
    """The rows of a series: one sample each, in the order drawn."""

    ordered = True

    def __init__(self, rows: int) -> None:
        self.rows = self.samples = rows

    def weighted(self, by_sample: Array) -> Floats:
        """The total over each row's samples."""
        return by_sample

    def per_sample(self, by_row: Floats) -> Floats:
        """Over the root of each row's count, so that a sum of squares over rows is that over samples."""
        return by_row

    @property
    def log_counts(self) -> list[Floats]:
        """What the counts add to the terms of the rows' log weights."""
        return []

    def correlation_time(self, column: Floats) -> float:
        return correlation_time(column)

    def block_size(self, most_blocks: int) -> int:
        """How many consecutive rows may be summed into a block."""
        return -(-self.rows // most_blocks)

    def blocks(self, count: int) -> "Tally":
        """The tally of `count` blocks. In a series, each counts as one sample."""
        return Tally(count)

    def largest(self, column: Floats, ranks: Array) -> Floats:
        """The values of the samples that have so many above them."""
        places = np.maximum(self.rows - 1 - ranks, 0)
        top = np.partition(column, places.min())[places.min() :]
        return np.sort(top)[places - places.min()]

    def hides_scatter(self, energy: Floats) -> bool:
        """Whether observables may have been averaged over the samples of each energy."""
        return False

    def totals(self, size: int) -> Floats:
        """The number of samples in each block of `size` rows."""
        rows = np.diff(np.arange(0.0, self.rows, size), append=self.rows)
        return self.blocks(len(rows)).weighted(rows)

    def mean(self, column: Floats) -> float:
        return float(self.weighted(column).sum()) / self.samples

    def mean_product(self, first: Floats, second: Floats) -> float:
        return float(self.weighted(first) @ second) / self.samples

    def variance(self, column: Floats) -> float:
        deviation = column - self.mean(column)
        return self.mean_product(deviation, deviation)


class Histogram(Tally):
    """Rows of `counts` equal samples each. Their order is lost, so their correlation time `tau` is stated.

    Several histograms may lie end to end. Those after the first then begin at the rows `starts`.
    """

    ordered = False

    def __init__(self, counts: Floats, tau: float, starts: Sequence[int] = ()) -> None:
        self.rows, self.samples = len(counts), int(counts.sum())
        self.counts, self.tau, self.starts = counts, tau, starts

    @cached_property
    def _roots(self) -> Floats:
        return np.sqrt(self.counts)

    def weighted(self, by_sample: Array) -> Floats:
        return by_sample * self.counts

    def per_sample(self, by_row: Floats) -> Floats:
        return by_row / self._roots

    @property
    def log_counts(self) -> list[Floats]:
        return [np.log(self.counts)]

    def correlation_time(self, column: Floats) -> float:
        return self.tau

    def block_size(self, most_blocks: int) -> int:
        return 1  # rows in no order make no blocks

    def blocks(self, count: int) -> Tally:
        return self

    def largest(self, column: Floats, ranks: Array) -> Floats:
        order = np.argsort(-column)
        return column[order[np.searchsorted(np.cumsum(self.counts[order])[:-1], ranks, "right")]]

    def hides_scatter(self, energy: Floats) -> bool:
        return any(0 < len(part) == len(np.unique(part)) for part in np.split(energy, self.starts))


def end_to_end(tallies: Sequence[Tally]) -> Tally:
    """The tally of a pool of runs. It is for sums and means, since a pool has no one correlation time."""
    if all(tally.ordered for tally in tallies):
        return Tally(sum(tally.rows for tally in tallies))
    return Histogram(np.concatenate([tally.weighted(np.ones(tally.rows)) for tally in tallies]), np.nan)
