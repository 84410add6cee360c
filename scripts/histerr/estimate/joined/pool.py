"""The samples of all runs as one pool, with the weights that carry it to any temperature.

A sample's weight is exp(s z) / p(z). Here z is its standardized energy, s is the target's shift from the
first run in the pool's sigma, and p is the mixture of all runs' Boltzmann weights. That mixture depends on
the runs' free energies, whose errors enter every average.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.estimate.blocks import pieces, sum_blocks
from histerr.estimate.joined.timeline import Timeline
from histerr.estimate.tally import Tally
from histerr.stats.multihistogram import shares, solve_mixture
from histerr.stats.weights import normalize, normalize_with_total

FINENESS = 256  # levels in the range of energy over which weights change by a factor of e
WIDEST_STEP = 8.0  # neighbours further apart than this shift share no samples
TARGETS_AT_ONCE, SCOUTED_LEVELS = 16, 1024
NO_WEIGHT = 28.0  # a run is left out of a target if its heaviest level is lighter by this, in the logarithm


class Levels(NamedTuple):
    """Narrow bins of energy. Whatever depends on the energy alone is worked out on these, not on the rows."""

    z: Floats  # the mean of each bin
    of_row: Array
    visited: list[Array]  # by each run
    counts: list[Array]  # of each run, at those

    def total(self, by_run: Array) -> Array:
        """At each level, the sum over its samples of a number that depends on their run."""
        weights = np.concatenate([x * counts for x, counts in zip(by_run, self.counts, strict=True)])
        return np.bincount(np.concatenate(self.visited), weights)


def bin_levels(runs: Sequence[Floats], tallies: Sequence[Tally], shifts: Floats) -> Levels:
    steps = np.diff(shifts, prepend=shifts[0], append=shifts[-1])
    centres, places, counts, totals = [], [], [], []
    for z, tally, step in zip(runs, tallies, np.maximum(steps[:-1], steps[1:]), strict=True):
        sigma = np.sqrt(tally.variance(z))
        # With powers of two, runs of similar width share their bins.
        width = 2 ** np.floor(np.log2(sigma / np.clip(step * sigma, 1, WIDEST_STEP) / FINENESS))
        found, place = np.unique(np.round(z / width), return_inverse=True)
        centres.append(found * width)
        places.append(place)
        counts.append(np.bincount(place, tally.weighted(np.ones(len(z)))))
        totals.append(np.bincount(place, tally.weighted(z)))
    levels = np.unique(np.concatenate(centres))
    visited = [np.searchsorted(levels, found) for found in centres]
    total, count = (np.bincount(np.concatenate(visited), np.concatenate(x)) for x in (totals, counts))
    of_row = np.concatenate([own[place] for own, place in zip(visited, places, strict=True)])
    return Levels(total / count, of_row, visited, counts)


class Pooled(NamedTuple):
    """The pool at one target. Influences are by slot."""

    means: Floats  # of the columns
    influences: Floats
    log_partition: float  # log Z, up to a constant
    own_weights: Floats  # the influence on that at fixed free energies
    lent_weights: Floats  # and through them
    run_weights: Floats
    runs: slice  # those that have any weight


class Pool:
    """`z` holds the runs one after another, in order of temperature. They were made at `shifts`."""

    def __init__(self, z: Floats, tally: Tally, shifts: Floats, levels: Levels, timeline: Timeline) -> None:
        self.z, self._tally, self._shifts, self.levels, self.timeline = z, tally, shifts, levels, timeline
        self.at_level, self.samples = (
            levels.total(np.ones(len(shifts))),
            np.array([x.sum() for x in levels.counts]),
        )
        means = [levels.z[seen] @ counts for seen, counts in zip(levels.visited, levels.counts, strict=True)]
        self.mixture = solve_mixture(levels.z, -shifts, self.at_level, self.samples, means / self.samples)
        self._log_density = np.log(self.at_level) - self.mixture.log_p
        self._ends = np.array([(seen[0], seen[-1]) for seen in levels.visited]).T

        self._log_p = np.empty(len(z))
        folded = np.zeros((len(shifts), timeline.length))
        for k, stretch in enumerate(timeline.stretches):
            by_block, done = np.zeros((len(shifts), timeline.tallies[k].rows)), 0
            for start, stop, size in pieces([stretch], min(len(shifts), 32)):
                runs, share, self._log_p[start:stop] = shares(z[start:stop], -shifts, self.mixture.log_sizes)
                sums = np.add.reduceat(share, np.arange(0, len(share), size)).T
                by_block[runs, done : (done := done + sums.shape[1])] = sums
            some = np.flatnonzero(by_block.any(axis=1))
            folded[some] += timeline.fold(timeline.tallies[k].weighted(by_block[some]), slice(k, k + 1))
        for log_counts in tally.log_counts:
            self._log_p -= log_counts
        # Row j is the influence of each slot on the free energy of run j + 1, but for its sign.
        self._response = np.linalg.solve(self.mixture.stiffness(self.at_level), folded[1:])

    def log_p(self, z: Floats) -> Floats:
        return shares(z, -self._shifts, self.mixture.log_sizes)[2]

    def by_level(self, column: Array) -> Floats:
        return np.bincount(self.levels.of_row, self._tally.weighted(column)) / self.at_level

    def row_weights(self, shift: float) -> Floats:
        return normalize(shift * self.z - self._log_p)

    def _runs_with_weight(self, shifts: Floats) -> slice:
        """A sample's log weight is concave in its energy, so a few levels show where it matters."""
        scouts = np.linspace(0, len(self.at_level) - 1, SCOUTED_LEVELS).astype(int)
        log_weights = np.outer(shifts, self.levels.z[scouts]) - self.mixture.log_p[scouts]
        least = log_weights.max(axis=1, keepdims=True) - NO_WEIGHT - np.log(self.at_level.max())
        first, last = np.flatnonzero((log_weights > least).any(axis=0))[[0, -1]]
        low, high = scouts[max(first - 1, 0)], scouts[min(last + 1, len(scouts) - 1)]
        present = np.flatnonzero((self._ends[1] >= low) & (self._ends[0] <= high))
        return slice(present[0], present[-1] + 1)

    def weigh(self, shifts: Floats, columns: Sequence[Array], by_level: Floats) -> Iterator[Pooled]:
        """`by_level` has the means of `columns` at each level."""
        for some in np.array_split(shifts, -(-len(shifts) // TARGETS_AT_ONCE)):
            runs, coefficients = self._runs_with_weight(some), np.c_[some, -np.ones(len(some))]
            log_weights, values = sum_blocks(
                [self.z, self._log_p], coefficients, columns, self.timeline.stretches[runs]
            )
            weights, log_totals = normalize_with_total(log_weights)
            values *= weights[:, None]
            means = values.sum(axis=-1)
            own_weights, run_weights = (
                self.timeline.fold(weights, runs),
                np.zeros((len(some), len(self.samples))),
            )
            direct = self.timeline.fold(values, runs) - means[..., None] * own_weights[:, None]
            run_weights[:, runs] = np.transpose([x.sum(axis=-1) for x in self.timeline.by_run(weights, runs)])
            # A run's free energy scales the weights of the energies at which that run has a share.
            first, stop = self._ends[0, runs].min(), self._ends[1, runs].max() + 1
            at_level = normalize(self._log_density[first:stop] + np.outer(some, self.levels.z[first:stop]))
            lent, terms = self.mixture.share_out(at_level, first), at_level[:, None] * by_level[:, first:stop]
            leverage = (
                self.mixture.share_out(terms, first) - terms.sum(axis=-1, keepdims=True) * lent[:, None]
            )
            influences = direct + (leverage[..., 1:].reshape(means.size, -1) @ self._response).reshape(
                direct.shape
            )
            found = means, influences, log_totals, own_weights, lent[:, 1:] @ self._response, run_weights
            yield from (Pooled(*each, runs) for each in zip(*found, strict=True))  # type: ignore[call-arg]
