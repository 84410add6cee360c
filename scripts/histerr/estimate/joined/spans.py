"""Which temperatures the joined runs can be trusted at.

Between two runs that share enough samples, every temperature has samples on both sides. Anywhere else the
nearest run is on its own, and is trusted as far as a single run would be.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate import tuning
from histerr.estimate.joined.pool import Pool
from histerr.estimate.ranges import Range, merged, trusted_ranges
from histerr.estimate.single import Run
from histerr.estimate.trust import harmless, negligible


class Gap(NamedTuple):
    """An untrusted stretch of temperature between two runs.

    Attributes:
        low: Its colder end.
        high: Its hotter end.
        T0: Where to make the next run.
    """

    low: float
    high: float
    T0: float


class Place(NamedTuple):
    """Where a target lies among the runs."""

    run: int  # the one that it leans on
    interpolating: bool
    sound: bool


class Spans:
    """`runs` are in order of temperature, and `errors` says by how many sigmas each may be wrong.

    `moved` says by how many standard errors the faulty ones move the result at each run's temperature.
    """

    def __init__(self, runs: Sequence[Run], pool: Pool, errors: Floats, moved: Floats) -> None:
        def borrowed(by_run: Array) -> Floats:
            """At each run's temperature, the mean of a number that depends on a sample's run."""
            return pool.mixture.share_out(pool.levels.total(by_run)) / pool.samples

        self.runs, inefficiency = runs, pool.levels.total(np.array([2 * run.above.tau for run in runs]))
        squares, self._overlap = np.zeros((2, len(runs)))
        for levels, some, share in pool.mixture.bands():
            squares[some] += inefficiency[levels] @ share**2
            colder = np.cumsum(share[:, :-1], axis=1)
            self._overlap[some][:-1] += pool.at_level[levels] @ (colder * np.maximum(1 - colder, 0))
        self.samples = pool.samples**2 / squares
        self.clean = harmless(~negligible(borrowed(errors), self.samples), moved) & (errors == 0)
        # A faulty run that has next to no weight, even at its own temperature, is passed over.
        enough = np.maximum(self.samples, tuning.FEWEST_SHARED)
        slight = (errors > 0) & negligible(borrowed(errors > 0), enough)
        self.posts: list[int] = np.flatnonzero(~slight).tolist()
        self.T0 = [runs[k].T0 for k in self.posts]
        self.linked = [
            bool(self.clean[a] and self.clean[b] and self.shared(a, b) >= tuning.FEWEST_SHARED)
            for a, b in pairwise(self.posts)
        ]
        self._reach = {k: self._own_range(i) for i, k in enumerate(self.posts) if self.clean[k]}

    def shared(self, a: int, b: int) -> float:
        """The independent samples that could have come from either side of the weakest cut from a to b."""
        return float(self._overlap[a:b].min() / (2 * max(self.runs[k].above.tau for k in (a, b))))

    def _own_range(self, i: int) -> Range:
        """A single run's range, up to its neighbours. It does not set out toward one that is not clean."""
        ends = list(trusted_ranges(self.runs[self.posts[i]])[0])
        for side, j, nearer in ((0, i - 1, max), (1, i + 1, min)):
            if 0 <= j < len(self.posts):
                ends[side] = nearer(ends[side], self.T0[j]) if self.clean[self.posts[j]] else self.T0[i]
        return float(ends[0]), float(ends[1])

    def trusted(self) -> list[Range]:
        spans = [span for span, linked in zip(pairwise(self.T0), self.linked, strict=True) if linked]
        return merged([*spans, *self._reach.values()])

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
        first, last = sorted(bisect_left(self.posts, k) for k in (a, b))
        return all(self.linked[first:last])
