"""Whether neighbouring runs agree with Boltzmann weights.

The logarithm of the ratio of their histograms must be a straight line in the energy, with the difference of
their betas as its slope. This is the ensemble check of the physical_validation package. The *factor* is the
measured slope over that one. It is fitted without bins, from the odds that a sample came from the hotter run.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, stdtr

from histerr.arrays import Floats
from histerr.estimate import tuning
from histerr.estimate.joined.pool import Levels
from histerr.estimate.joined.timeline import Timeline
from histerr.estimate.single import Run
from histerr.stats.multihistogram import mixture_of

FAR_APART = 20.0  # a shift at which no two runs overlap


class Comparison(NamedTuple):
    factor: float
    error: float  # NaN if the runs overlap too little for a fit
    mismatch: bool


class SlopeFit(NamedTuple):
    """One Newton step from a trial slope to the best one."""

    step: float
    error: float
    influence: Floats


class Pair:
    """Runs k and k + 1. `expected` is the slope that their temperatures give."""

    def __init__(
        self,
        k: int,
        runs: Sequence[Run],
        z: Sequence[Floats],
        expected: float,
        levels: Levels,
        timeline: Timeline,
    ) -> None:
        self.k, self.expected, self.timeline = k, expected, timeline
        self.runs, self.z = runs[k : k + 2], z[k : k + 2]
        self.tallies = [run.tally for run in self.runs]
        self.means, self.variances = np.transpose(
            [(tally.mean(z), tally.variance(z)) for tally, z in zip(self.tallies, self.z, strict=True)]
        )
        seen = np.union1d(*levels.visited[k : k + 2])
        self.levels, self.counts = levels.z[seen], np.zeros((2, len(seen)))
        for i in range(2):
            self.counts[i, np.searchsorted(seen, levels.visited[k + i])] = levels.counts[k + i]
        self.tau = max(run.above.tau for run in self.runs)
        # The degrees of freedom of a variance that is summed over 6 tau lags each way
        self.freedom = max(min(run.above.rows / (12 * run.above.tau - 5) for run in self.runs), 1)
        self.sound = all(run.sound and not run.fault() for run in self.runs)

    def fit(self, slope: float) -> SlopeFit | None:
        centre = self.means[0]
        if abs(slope) * np.sqrt(self.variances.min()) > FAR_APART:
            return None
        log_sizes = mixture_of(self.levels - centre, np.array([0, -slope]), self.counts).log_sizes

        def hotter(z: Floats) -> Floats:
            return expit(log_sizes[1] - log_sizes[0] + slope * (z - centre))

        odds = hotter(self.levels)
        shared = self.counts.sum(axis=0) * odds * (1 - odds)
        if shared.sum() < tuning.FEWEST_TO_FIT * 2 * self.tau:
            return None
        middle = shared @ self.levels / shared.sum()
        information = float(shared @ (self.levels - middle) ** 2)
        if information < 1e-12 * shared.sum() * self.variances[0]:  # the runs share a single level
            return None
        scores = [(side - hotter(z)) * (z - middle) / information for side, z in enumerate(self.z)]
        influence = np.sum(
            [self.timeline.fold_samples(self.k + i, score) for i, score in enumerate(scores)], axis=0
        )
        step, square = np.sum(
            [
                (x.weighted(score).sum(), x.weighted(score) @ score)
                for x, score in zip(self.tallies, scores, strict=True)
            ],
            axis=0,
        )
        # A thin overlap shows the least scatter just when its slope is furthest off. So the scatter is at
        # least what Boltzmann weights imply, times the inefficiency that the scores show.
        measured = self.timeline.slots.variance(influence)
        variance = max(measured, max(measured / square, 1) / information)
        return SlopeFit(float(step), np.sqrt(variance), influence)

    def rough(self) -> Comparison:
        """From dU/d(beta) = -sigma^2, which needs no overlap."""
        rise, variances = self.means[1] - self.means[0], self.variances
        n = np.array([run.above.n for run in self.runs])
        noise, allowance = (
            4 * np.sqrt(np.sum(variances / n)),
            tuning.GROSS_FACTOR * (1 + 3 * np.sqrt(2 / n.min())),
        )
        least, most = self.expected * variances.min() / allowance, self.expected * variances.max() * allowance
        mismatch = self.sound and not least - noise <= rise <= most + noise
        return Comparison(float(rise / (self.expected * variances.mean())), np.nan, bool(mismatch))

    def best(self) -> Comparison:
        """The factor of a pair that is known not to match."""
        found = self.rough()
        for _ in range(4):
            if not (fit := self.fit(found.factor * self.expected)):
                break
            found = Comparison(found.factor + fit.step / self.expected, fit.error / self.expected, True)
        return found._replace(mismatch=True)


def _unlikely(step: float, error: float, degrees: float, tests: int) -> bool:
    return bool(2 * stdtr(degrees, -abs(step) / error) < tuning.FALSE_ALARMS / tests)


def compare_neighbours(
    runs: Sequence[Run], z: Sequence[Floats], shifts: Floats, levels: Levels, timeline: Timeline
) -> list[Comparison]:
    """A comparison for each pair of neighbours. `z` are the runs' energies in one scale."""
    pairs = [Pair(k, runs, z, step, levels, timeline) for k, step in enumerate(np.diff(shifts))]
    found, passed = [], []
    for pair in pairs:
        if not (fit := pair.fit(pair.expected)):
            rough = pair.rough()
            found.append(pair.best() if rough.mismatch else rough)
        elif pair.sound and _unlikely(fit.step, fit.error, pair.freedom, len(pairs)):
            found.append(pair.best())
        else:
            found.append(Comparison(1 + fit.step / pair.expected, fit.error / pair.expected, False))
            passed += [(pair, fit)] * pair.sound
    # A small factor that is common to all runs shows only in their sum.
    if len(passed) > 1:
        weights = np.array([pair.expected / fit.error**2 for pair, fit in passed])
        total = weights @ [fit.step for _, fit in passed]
        error = np.sqrt(timeline.slots.variance(weights @ [fit.influence for _, fit in passed]))
        if _unlikely(total, error, min(pair.freedom for pair, _ in passed), 1):
            for pair, _ in passed:
                found[pair.k] = found[pair.k]._replace(mismatch=True)
    return found


def mismatches(found: Sequence[Comparison]) -> Iterator[tuple[int, int, float, bool]]:
    """Each stretch of mismatched runs with alike factors: first run, last run, factor, and if fitted."""
    stretches: list[list[int]] = []
    for k in np.flatnonzero([pair.mismatch for pair in found]).tolist():
        if stretches and stretches[-1][-1] == k - 1 and _alike(found[k - 1], found[k]):
            stretches[-1].append(k)
        else:
            stretches.append([k])
    for stretch in stretches:
        factors, errors = np.array([found[k][:2] for k in stretch]).T
        fitted = np.isfinite(errors)
        factor = (
            np.average(factors[fitted], weights=errors[fitted] ** -2) if fitted.any() else np.median(factors)
        )
        yield stretch[0], stretch[-1] + 1, float(factor), bool(fitted.any())


def _alike(a: Comparison, b: Comparison) -> bool:
    noise = 4 * np.nan_to_num(np.hypot(a.error, b.error), nan=abs(a.factor) / 8)
    return bool(abs(a.factor - b.factor) <= noise)
