"""The errors of reweighting, measured over many independent runs of one system.

Each seed gives one long run, which is split into sub-runs of n samples. The sub-runs of a seed are not quite
independent of each other, so errors always come from the scatter between seeds.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy  # it loads each of its parts on first use, which most jobs never come to

from histerr.arrays import Array, Floats
from histerr.stats.weights import boltzmann_weights

RESAMPLES = 400
CLEAR = 3  # standard errors between a value and a bound, before the value is on one side of it
MAX_SUB_RUNS = 128  # of one seed. With more, the reference's error is all that is left.


class Measured(NamedTuple):
    value: float
    error: float


def mean_of_runs(per_run: Array) -> Measured:
    return Measured(float(per_run.mean()), float(per_run.std(ddof=1) / np.sqrt(len(per_run))))


def ratio_of_means(top: Array, bottom: Array) -> Measured:
    """For two quantities from the same seeds, whose noise partly cancels."""
    if bottom.mean() == 0:
        return Measured(np.nan, np.nan)
    ratio = float(top.mean() / bottom.mean())
    return Measured(ratio, mean_of_runs((top - ratio * bottom) / bottom.mean()).error)


def resampled(values: Floats) -> Measured:
    """A measurement followed by its replicates. It has no error if a tenth of those gave no result."""
    found = values[1:][np.isfinite(values[1:])]
    usable = np.isfinite(values[0]) and len(found) > 0.9 * RESAMPLES
    return Measured(float(values[0]), float(found.std(ddof=1)) if usable else np.nan)


def resampling_weights(runs: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Equal weights for the runs as they are, then the weights of RESAMPLES bootstrap replicates."""
    yield np.full(runs, 1 / runs)
    for _ in range(RESAMPLES):
        yield np.bincount(rng.integers(runs, size=runs), minlength=runs) / runs


def sub_runs(runs: Array, n: int, spacing: int | None = None, most: int = MAX_SUB_RUNS) -> Array:
    """Split the last axis into (sub-runs, n). A sub-run takes the samples i, i + spacing, and so on.

    By default the spacing is as wide as it can be, which removes what correlation the stride has left.
    """
    spacing, shape = spacing or runs.shape[-1] // n, runs.shape[:-1]
    stretches = min(runs.shape[-1] // (n * spacing), most)
    cut = runs[..., : stretches * n * spacing].reshape(*shape, stretches, n, spacing)[..., :most]
    return cut.swapaxes(-1, -2).reshape(*shape, -1, n)[..., :most, :]


class Ensemble(NamedTuple):
    """`mean` and `spread` have shape (1 + replicates, n, ...): the measurement, then its replicates."""

    mean: Floats
    spread: Floats  # the standard deviation of one sub-run's estimate
    error: Floats  # of mean[0]
    seeds: int
    runs: Array  # the number of sub-runs in all, for each n


class Reweighter:
    """Equation 4 for the sub-runs of one seed after another. All of their runs have one length."""

    def __init__(self, n_samples: Sequence[int], T0: float, T: Array, spacing: int | None = None) -> None:
        self.n_samples, self.T0, self.T, self.spacing = n_samples, T0, T, spacing
        self.levels = np.empty(0)

    def _split(self, length: int) -> None:
        chosen = [sub_runs(np.arange(length), n, self.spacing) for n in self.n_samples]
        self.chosen, self.counts = np.concatenate(chosen, axis=None), np.array([len(each) for each in chosen])
        self.starts = np.append(0, np.cumsum(np.repeat(self.n_samples, self.counts)))
        self.n_index = np.repeat(np.arange(len(chosen)), self.counts)  # of each sub-run
        self.averaging = (self.n_index == np.arange(len(chosen))[:, None]) / self.counts[:, None]

    def _add_levels(self, energy: Array) -> None:
        self.levels = np.union1d(self.levels, energy)
        # No sub-run may weigh nothing.
        self.weights = boltzmann_weights(self.levels, self.T0, self.T).T.copy() + 1e-300
        entries = np.ones(len(self.chosen)), np.zeros_like(self.chosen), self.starts
        self.histograms = scipy.sparse.csr_array(entries, shape=(self.counts.sum(), len(self.levels)))

    def means(self, energy: Array, *values: Array) -> Floats:
        """Shape (sub-runs, values, T), with the sub-runs of one n after those of another."""
        if not len(self.levels):
            self._split(len(energy))
            self._add_levels(energy)
        level = np.searchsorted(self.levels, energy)
        if (self.levels.take(level, mode="clip") != energy).any():  # most seeds bring no new energy
            self._add_levels(energy)
            level = np.searchsorted(self.levels, energy)
        self.histograms.indices[:], self.histograms.data[:] = level[self.chosen], 1
        total = self.histograms @ self.weights
        means = np.empty((len(total), len(values), len(self.T)))
        for k, series in enumerate(values):
            self.histograms.data[:] = series[self.chosen]
            means[:, k] = self.histograms @ self.weights / total
        return means

    def by_n(self, estimates: Floats) -> Floats:
        """The average over the sub-runs of each n, which lie along the first axis."""
        return (self.averaging @ estimates.reshape(len(estimates), -1)).reshape(-1, *estimates.shape[1:])


def over_seeds(reweighter: Reweighter, seeds: Iterable[Floats], rng: np.random.Generator) -> Ensemble:
    """Each seed yields an array of estimates, with the reweighter's sub-runs along the first axis."""
    moments = []
    for estimates in seeds:
        means = reweighter.by_n(estimates)
        moments.append((means, reweighter.by_n((estimates - means[reweighter.n_index]) ** 2)))
    powers, runs = np.array(moments), len(moments) * reweighter.counts
    centre, error = powers[:, 0].mean(axis=0), powers[:, 0].std(axis=0, ddof=1) / np.sqrt(len(powers))
    powers[:, 0] -= centre
    powers[:, 1] += powers[:, 0] ** 2
    weights = np.array(list(resampling_weights(len(powers), rng)))
    shift, square = np.tensordot(weights, powers, 1).swapaxes(0, 1)
    # The scatter about the measured mean falls short of the true one by that mean's own variance.
    spread = np.sqrt(np.maximum(square - shift**2, 0) + error**2)
    return Ensemble(centre + shift, spread, error, len(powers), runs)


def first_crossing(delta_T: Floats, excess: Floats, sign: int) -> Floats:
    """The first delta_T from zero, on the side of `sign`, at which `excess` is no longer negative.

    `excess` has delta_T along its last axis. The result is NaN where it stays negative, or starts positive.
    """
    fine = np.linspace(0, delta_T.max() if sign > 0 else delta_T.min(), 4 * len(delta_T))
    curve = excess @ scipy.interpolate.CubicSpline(delta_T, np.eye(len(delta_T)))(fine).T
    after = np.argmax(curve >= 0, axis=-1)[..., None]
    high = np.take_along_axis(curve, after, -1)[..., 0]
    low = np.take_along_axis(curve, np.maximum(after - 1, 0), -1)[..., 0]
    overshoot = np.divide(high, high - low, out=np.zeros_like(high), where=high > low)
    return np.where(after[..., 0] > 0, (after[..., 0] - overshoot) * fine[1], np.nan)


def accurate_range(delta_T: Floats, delta_U: Floats, tolerance: float, sign: int) -> Floats:
    """Where delta_U, which has the sign of delta_T, reaches the tolerance."""
    return first_crossing(delta_T, sign * delta_U - tolerance, sign)


def ratio_bias(energy: Array, T0: float, T: float) -> Floats:
    """For each seed, the mean of P/Q minus the ratio of the means (Equations 22 and 23), from `sub_runs`.

    Both terms come from the same samples, so their noise cancels to first order.
    """
    deviation = energy - energy.mean()
    weights = boltzmann_weights(energy.ravel(), T0, T).reshape(energy.shape)
    P, Q = (weights * deviation).sum(axis=-1), weights.sum(axis=-1)
    pooled = P.sum() / Q.sum()
    by_seed = (P / Q - pooled - (P - pooled * Q) / Q.mean()).mean(axis=1)
    # The pooled ratio keeps 1 / Q.size of the bias itself.
    return by_seed * Q.size / (Q.size - 1)
