"""Errors of sums over several runs, which may be correlated in time and with each other.

In parallel tempering, row t of one temperature is correlated with the rows near t of the others. So runs of
about equal length are laid side by side and added row by row, and the sum is treated as one time series.
That is right for independent runs too. A histogram has no place in time, so it lies beside no other run.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate import trust, tuning
from histerr.estimate.replicas import Slots, Strand
from histerr.estimate.single import Run
from histerr.estimate.tally import Tally
from histerr.stats.timeseries import correlation_time

MOST_SLOTS = 512


def _side_by_side(kept: Sequence[Array], tallies: Sequence[Tally]) -> Iterator[list[int]]:
    """Groups of runs that may have been made together, each with its longest first."""
    lengths = np.array([(len(mask), tally.rows) for mask, tally in zip(kept, tallies, strict=True)])
    ordered = np.array([tally.ordered for tally in tallies])
    waiting = np.argsort(-lengths[:, 1], kind="stable")
    yield from ([k] for k in waiting[~ordered[waiting]].tolist())
    waiting = waiting[ordered[waiting]]
    while len(waiting):
        ratios = lengths[waiting] / lengths[waiting[0]]  # as given, and as used
        similar = np.all((ratios >= tuning.SIMILAR_LENGTH) & (ratios <= 1 / tuning.SIMILAR_LENGTH), axis=1)
        yield waiting[similar].tolist()
        waiting = waiting[~similar]


def _block_tau(runs: Sequence[Run], kept: Sequence[Array]) -> float:
    """Swaps make each temperature's series look quick, but not their sum."""
    long = [k for k, run in enumerate(runs) if not trust.is_short(run.above)] or range(len(runs))
    tau = max(runs[k].block_tau for k in long)
    if len(long) == 1:
        return tau
    total = np.zeros(max(map(len, kept)))
    for k in long:
        total[np.flatnonzero(kept[k])] += runs[k].energy.z
    return max(tau, min(correlation_time(total), 1 + len(total) / tuning.ROWS_PER_SLOW_TAU))


class Timeline:
    """Cuts each run into blocks, and gives each block a slot in time. `kept` masks each run's given rows."""

    def __init__(self, runs: Sequence[Run], kept: Sequence[Array]) -> None:
        tallies, strands, self.length = [run.tally for run in runs], [], 0
        self._sizes = [0] * len(kept)  # rows a block, for each run
        self._places: list[Array | slice] = [slice(0)] * len(kept)  # the slots of each run's blocks
        for beside in _side_by_side(kept, tallies):
            longest, first = tallies[beside[0]], self.length
            size = longest.block_size(MOST_SLOTS)
            times = [(np.flatnonzero(kept[k])[::size] + size // 2) // size for k in beside]
            occupied = np.unique(np.concatenate(times))
            for k, time in zip(beside, times, strict=True):
                own, self._sizes[k] = first + np.searchsorted(occupied, time), size
                self._places[k] = slice(own[0], own[-1] + 1) if np.ptp(own) < len(own) else own
            self.length += len(occupied)
            tau = _block_tau([runs[k] for k in beside], [kept[k] for k in beside])
            strands.append(Strand(slice(first, self.length), longest.blocks(len(occupied)), size, tau))
        self.slots = Slots(strands)
        bounds = pairwise([0, *accumulate(tally.rows for tally in tallies)])
        self.stretches = [(*rows, size) for rows, size in zip(bounds, self._sizes, strict=True)]
        self._parts = [x.totals(size) / x.samples for x, size in zip(tallies, self._sizes, strict=True)]
        self.tallies = [tally.blocks(len(part)) for tally, part in zip(tallies, self._parts, strict=True)]

    def by_run(self, by_block: Floats, runs: slice) -> list[Floats]:
        """The blocks of some runs lie along the last axis. This parts them."""
        return np.split(by_block, np.cumsum([len(part) for part in self._parts[runs]])[:-1], axis=-1)

    def fold(self, by_block: Floats, runs: slice) -> Floats:
        """Influences by slot. Each run has a fixed length, so only its deviations from its mean count."""
        by_slot = np.zeros((*by_block.shape[:-1], self.length))
        for k, own in enumerate(self.by_run(by_block, runs), runs.start):
            deviation = own - self._parts[k] * own.sum(axis=-1, keepdims=True)
            by_slot[..., self._places[k]] += self.tallies[k].per_sample(deviation)
        return by_slot

    def fold_samples(self, run: int, by_sample: Floats) -> Floats:
        """The same for one run, from the influence of a sample in each of its rows."""
        by_block = np.add.reduceat(by_sample, np.arange(0, len(by_sample), self._sizes[run]))
        return self.fold(self.tallies[run].weighted(by_block), slice(run, run + 1))
