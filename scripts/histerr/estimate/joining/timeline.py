"""Errors of sums over several runs, which may be correlated in time and with each other.

In parallel tempering, row t of one temperature is correlated with the rows near t of the others. So runs of
about equal length are laid side by side and added row by row, and the sum is treated as one time series.
That is right for independent runs too. A histogram has no place in time, so it lies beside no other run.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate.tally import Tally, end_to_end
from histerr.estimate.weighing import NO_INFLUENCE, Average, Estimate, Weighing

MOST_SLOTS = 512
SIMILAR = 0.5  # runs at least this fraction as long as another lie beside it


def _side_by_side(kept: Sequence[Array], tallies: Sequence[Tally]) -> Iterator[list[int]]:
    """Groups of runs that may have been made together, each with its longest first."""
    lengths = np.array([(len(mask), tally.rows) for mask, tally in zip(kept, tallies, strict=True)])
    ordered = np.array([tally.ordered for tally in tallies])
    waiting = np.argsort(-lengths[:, 1], kind="stable")
    yield from ([k] for k in waiting[~ordered[waiting]].tolist())
    waiting = waiting[ordered[waiting]]
    while len(waiting):
        ratios = lengths[waiting] / lengths[waiting[0]]  # as given, and as used
        similar = np.all((ratios >= SIMILAR) & (ratios <= 1 / SIMILAR), axis=1)
        yield waiting[similar].tolist()
        waiting = waiting[~similar]


class Timeline:
    """Cuts each run into blocks, and gives each block a slot in time. `kept` masks each run's given rows."""

    def __init__(self, kept: Sequence[Array], tallies: Sequence[Tally]) -> None:
        self._sizes = [0] * len(kept)  # rows a block, for each run
        self._slots: list[Array] = [np.empty(0)] * len(kept)
        self._groups: list[tuple[slice, Tally]] = []  # the slots of runs that lie side by side
        end = 0
        for beside in _side_by_side(kept, tallies):
            longest = tallies[beside[0]]
            size = longest.block_size(MOST_SLOTS)
            times = [(np.flatnonzero(kept[k])[::size] + size // 2) // size for k in beside]
            occupied = np.unique(np.concatenate(times))
            for k, time in zip(beside, times, strict=True):
                self._sizes[k], self._slots[k] = size, end + np.searchsorted(occupied, time)
            self._groups.append((slice(end, end := end + len(occupied)), longest.blocks(len(occupied))))
        bounds = pairwise([0, *accumulate(tally.rows for tally in tallies)])
        self.stretches = [(*rows, size) for rows, size in zip(bounds, self._sizes, strict=True)]
        self._end, self._slot = end, np.concatenate(self._slots)
        self.blocks = np.array([len(slot) for slot in self._slots])
        self._firsts = np.cumsum(self.blocks) - self.blocks
        self._tallies = [tally.blocks(count) for tally, count in zip(tallies, self.blocks, strict=True)]
        self.tally = end_to_end(self._tallies)  # of all runs' blocks
        self._parts = [x.totals(size) / x.samples for x, size in zip(tallies, self._sizes, strict=True)]
        self._part = np.concatenate(self._parts)

    def by_run(self, by_block: Floats) -> Floats:
        return np.add.reduceat(by_block, self._firsts)

    def fold(self, by_block: Floats) -> Array:
        """Influences by slot. Each run has a fixed length, so only its deviations from its mean count."""
        deviation = by_block - self._part * np.repeat(self.by_run(by_block), self.blocks)
        return np.bincount(self._slot, self.tally.per_sample(deviation))

    def fold_samples(self, run: int, by_sample: Floats) -> Array:
        """The same for one run, from the influence of a sample in each of its rows."""
        tally = self._tallies[run]
        by_block = tally.weighted(np.add.reduceat(by_sample, np.arange(0, len(by_sample), self._sizes[run])))
        deviation = by_block - self._parts[run] * by_block.sum()
        return np.bincount(self._slots[run], tally.per_sample(deviation), self._end)

    def cumulants(self, influence: Floats) -> tuple[float, float]:
        """The variance and the third cumulant of the sum of the influences."""
        second = third = 0.0
        for slots, tally in self._groups:
            part = influence[slots]
            if (square := float(part @ part)) > NO_INFLUENCE:
                inefficiency = 2 * tally.correlation_time(part)
                second += tally.samples / (tally.samples - 1) * inefficiency * square
                third += inefficiency**2 * float(tally.per_sample(part**2) @ part)
        return second, third


@dataclass(frozen=True, eq=False)
class JointErrors:
    """The errors at one target. `weighing` has the weights of all runs' blocks."""

    timeline: Timeline
    weighing: Weighing

    def estimate(self, average: Average) -> Estimate:
        mean, influence = average
        variance, third = self.timeline.cumulants(influence)
        return Estimate(
            uncorrected=mean,
            bias=0.0,
            error=np.sqrt(variance),
            skewness=third / variance**1.5 if variance else 0.0,
            carriers=self.weighing.carriers,
            inefficiency=variance / float(influence @ influence) if variance else 1.0,
            influence=influence,
        )
