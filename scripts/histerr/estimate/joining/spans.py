"""Which temperatures the joined runs can be trusted at.

Between two runs that share enough samples, every temperature is surrounded by samples. Anywhere else the
nearest run is on its own, and is trusted as far as a single run would be.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate.joining.pool import Pool
from histerr.estimate.ranges import Range, trusted_range
from histerr.estimate.run import Run
from histerr.estimate.tails import Tail

FEWEST_SHARED = 20  # independent samples in the overlap of two runs
NEGLIGIBLE = 0.25  # standard errors by which runs in doubt may move an average


class Gap(NamedTuple):
    """An untrusted stretch between two runs, and where to make the next run."""

    low: float
    high: float
    T0: float


class Place(NamedTuple):
    """Where a target lies among the runs."""

    run: int  # the one that it leans on
    surrounded: bool
    sound: bool


def doubt(tail: Tail) -> float:
    """By how many sigmas a series may be wrong, beyond its error bar, for being too short. At most 1."""
    return float(np.clip((tail.rows_needed / tail.rows - 1) / np.sqrt(tail.n), 0, 1))


def negligible(sigmas: Floats | float, samples: Floats | float) -> Array:
    """Whether a shift of so many sigmas is lost in the error of so many independent samples."""
    return np.asarray(sigmas * np.sqrt(samples) < NEGLIGIBLE)


class Spans:
    """`runs` are in order of temperature. `doubts` says by how many sigmas each may be wrong."""

    def __init__(self, runs: Sequence[Run], pool: Pool, doubts: Floats) -> None:
        self.runs, counts = runs, pool.levels.counts
        weights = pool.share / counts.sum(axis=1)  # of one sample of each level, at each run's temperature
        inefficiency = np.array([2 * run.above.tau for run in runs])
        self.samples = 1 / (inefficiency @ counts @ weights**2)
        borrowed = counts @ weights  # the weight of each run, at each run's temperature
        self.clean = negligible(doubts @ borrowed, self.samples) & (doubts == 0)
        # A run in doubt that has next to no weight, even at its own temperature, is passed over.
        slight = (doubts > 0) & negligible((doubts > 0) @ borrowed, np.maximum(self.samples, FEWEST_SHARED))
        self.posts: list[int] = np.flatnonzero(~slight).tolist()
        self.T0 = [runs[k].T0 for k in self.posts]

        colder = np.cumsum(pool.share[:, :-1], axis=1)
        self._overlap = counts.sum(axis=0) @ (colder * np.maximum(1 - colder, 0))
        self.linked = [
            bool(self.clean[a] and self.clean[b] and self.shared(a, b) >= FEWEST_SHARED)
            for a, b in pairwise(self.posts)
        ]
        self._reach = {k: self._own_range(i) for i, k in enumerate(self.posts) if self.clean[k]}

    def shared(self, a: int, b: int) -> float:
        """The independent samples that could have come from either side of the weakest cut from a to b."""
        return float(self._overlap[a:b].min() / (2 * max(self.runs[k].above.tau for k in (a, b))))

    def _own_range(self, i: int) -> Range:
        """A single run's range, up to its neighbours. It does not set out toward one that is not clean."""
        ends = list(trusted_range(self.runs[self.posts[i]]))
        for side, j, nearer in ((0, i - 1, max), (1, i + 1, min)):
            if 0 <= j < len(self.posts):
                ends[side] = nearer(ends[side], self.T0[j]) if self.clean[self.posts[j]] else self.T0[i]
        return float(ends[0]), float(ends[1])

    def trusted(self) -> list[Range]:
        spans = [span for span, linked in zip(pairwise(self.T0), self.linked, strict=True) if linked]
        merged: list[Range] = []
        for low, high in sorted([*spans, *self._reach.values()]):
            if merged and low <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(high, merged[-1][1])
            else:
                merged.append((low, high))
        return merged

    def breaks(self) -> list[tuple[int, int, Gap]]:
        """The sound neighbours that overlap too little. If their own ranges meet, the gap is empty."""
        found = []
        for (a, b), linked in zip(pairwise(self.posts), self.linked, strict=True):
            if self.clean[a] and self.clean[b] and not linked:
                cold, hot = self.runs[a], self.runs[b]
                # The temperature that is the same shift from both.
                middle = (cold.sigma + hot.sigma) / (cold.sigma / cold.T0 + hot.sigma / hot.T0)
                found.append((a, b, Gap(self._reach[a][1], self._reach[b][0], middle)))
        return found

    def place(self, T: float) -> Place:
        first, last = bisect_left(self.T0, T), bisect_right(self.T0, T)
        near = self.posts[max(last - 1, 0) : first + 1]
        if any(self.linked[max(first - 1, 0) : last]):
            return Place(min(near, key=lambda k: self.runs[k].above.n), True, True)
        reaching = [k for k in near if k in self._reach and self._reach[k][0] <= T <= self._reach[k][1]]
        return Place(min(reaching or near, key=lambda k: abs(self.runs[k].shift(T))), False, bool(reaching))

    def connected(self, a: int, b: int) -> bool:
        """Whether a chain of overlaps ties the free energies of two runs together."""
        first, last = sorted(self.posts.index(k) for k in (a, b))
        return all(self.linked[first:last])
