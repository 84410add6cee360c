"""The errors of reweighting, measured over many independent runs of one system."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from histerr.arrays import Array, Floats
from histerr.stats.weights import boltzmann_weights

RESAMPLES = 400


class Measured(NamedTuple):
    value: float
    error: float


def mean_of_runs(per_run: Array) -> Measured:
    return Measured(float(per_run.mean()), float(per_run.std(ddof=1) / np.sqrt(len(per_run))))


def resampled(value: float, replicates: Floats) -> Measured:
    """A value with its bootstrap error. It has none if a tenth of the replicates gave no result."""
    found = replicates[np.isfinite(replicates)]
    usable = np.isfinite(value) and len(found) > 0.9 * len(replicates)
    return Measured(float(value), float(found.std(ddof=1)) if usable else np.nan)


def resampling_weights(runs: int, rng: np.random.Generator) -> Iterator[Floats]:
    """Equal weights for the runs as they are, then the weights of RESAMPLES bootstrap replicates."""
    yield np.full(runs, 1 / runs)
    for _ in range(RESAMPLES):
        yield np.bincount(rng.integers(runs, size=runs), minlength=runs) / runs


def reweighted_energies(runs: Iterable[Array], n_samples: Sequence[int], T0: float, T: Array) -> Floats:
    """Equation 4 for U, from the first n samples of each run. The shape is (runs, n, T)."""

    def from_histogram(energy: Array) -> Floats:
        levels, counts = np.unique(energy, return_counts=True)
        return boltzmann_weights(levels, T0, T, counts) @ levels

    return np.array([[from_histogram(run[:n]) for n in n_samples] for run in runs])


def resampled_moments(estimates: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The mean and spread over runs (axis 0). Row 0 is from the runs as they are, the rest are replicates."""
    runs, centre = len(estimates), estimates.mean(axis=0)
    powers = np.stack([estimates - centre, (estimates - centre) ** 2], axis=1)
    moments = np.array([np.tensordot(weights, powers, 1) for weights in resampling_weights(runs, rng)])
    variance = np.maximum(moments[:, 1] - moments[:, 0] ** 2, 0) * runs / (runs - 1)
    return centre + moments[:, 0], np.sqrt(variance)


def first_crossing(delta_T: Floats, excess: Floats, sign: int) -> Floats:
    """The first delta_T from zero, on the side of `sign`, at which `excess` is no longer negative.

    `excess` has delta_T along its last axis. The result is NaN where it stays negative.
    """
    from scipy.interpolate import CubicSpline  # takes a second, and most jobs never get here

    fine = np.linspace(0, delta_T.max() if sign > 0 else delta_T.min(), 4 * len(delta_T))
    curve = CubicSpline(delta_T, excess, axis=-1)(fine)
    after = np.argmax(curve >= 0, axis=-1)[..., None]
    high = np.take_along_axis(curve, after, -1)[..., 0]
    low = np.take_along_axis(curve, np.maximum(after - 1, 0), -1)[..., 0]
    overshoot = np.divide(high, high - low, out=np.zeros_like(high), where=high > low)
    return np.where(high >= 0, (after[..., 0] - overshoot) * fine[1], np.nan)


def accurate_range(delta_T: Floats, delta_U: Floats, tolerance: float, sign: int) -> Floats:
    """Where delta_U, which has the sign of delta_T, reaches the tolerance."""
    return first_crossing(delta_T, sign * delta_U - tolerance, sign)


def segments(runs: Array, n: int) -> Array:
    """Cut each run into as many shorter runs of n samples as fit: shape (runs, pieces, n)."""
    pieces = runs.shape[1] // n
    return runs[:, : pieces * n].reshape(len(runs), pieces, n)


def ratio_bias(energy: Array, T0: float, T: float) -> Measured:
    """The mean of P/Q minus the ratio of the means (Equations 22 and 23), for `segments` of runs.

    Both terms come from the same samples, so their noise cancels to first order.
    """
    deviation = energy - energy.mean()
    weights = boltzmann_weights(energy.ravel(), T0, T).reshape(energy.shape)
    P, Q = (weights * deviation).sum(axis=-1), weights.sum(axis=-1)
    pooled = P.sum() / Q.sum()
    by_run = (P / Q - pooled - (P - pooled * Q) / Q.mean()).mean(axis=1)
    # The pooled ratio keeps 1 / Q.size of the bias itself.
    return mean_of_runs(by_run * Q.size / (Q.size - 1))
