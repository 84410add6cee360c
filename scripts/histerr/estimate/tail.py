"""A Gamma model of the tail that reweighting leans on. It gives `finite_sample_error` and the reach.

Everything is in units of the run's sigma, about its mean, and signed so that the target lies on the
positive side: a sample at z has weight exp(shift z), with shift = |beta0 - beta| sigma. The model is the
Gamma distribution with the run's skewness. That is the P(E) of a heat capacity constant in T, once the
zero of beta is moved, and it stays a Gamma distribution when reweighted. No skewness gives Equation 13.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammainccinv, ndtr

from histerr.arrays import Array, Floats
from histerr.estimate import tuning
from histerr.estimate.tally import Tally
from histerr.stats.finite_n import estimator_moments

# The model's levels are its quantiles at these normal scores, which reach past the edge of 10^12 samples.
SCORES = np.arange(-5.0, 7.6, 0.4)
LEVEL_PROBABILITY = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
SKEWNESSES = np.linspace(-4, 4, 41)  # at which the edge of a run is tabulated
SATURATED = 12.0  # at this shift the estimate is the largest sample, and stays so
WIDEST = 10.0  # the model's sigma diverges at shift = 2 / skewness; no real system's does
TYPICAL_SKEWNESS, TYPICAL_EXCESS = 0.5, 0.2  # toward which a noisy cumulant is shrunk


def quantile(skewness: float, beyond: Array | float) -> Floats:
    """The z that is exceeded with probability `beyond`."""
    half = max(abs(skewness) / 2, 1e-3)
    if skewness < 0:
        return (1 / half**2 - gammainccinv(1 / half**2, np.clip(1 - np.asarray(beyond), 0, 1))) * half
    return (gammainccinv(1 / half**2, beyond) - 1 / half**2) * half


@lru_cache(maxsize=8)
def _edges(n: float) -> Floats:
    return np.maximum.accumulate([quantile(skewness, 1 / (2 * n)) for skewness in SKEWNESSES])


def skewness_reaching(largest: float, n: float) -> float:
    """The skewness for which `largest` is typical of the largest of n samples."""
    return float(np.interp(largest, _edges(n), SKEWNESSES))


@lru_cache(maxsize=8)
def _levels(skewness: float) -> Floats:
    return quantile(skewness, ndtr(-SCORES))


@dataclass(frozen=True)
class GammaModel:
    """`n` independent samples of a distribution whose skewness toward the target is `skewness`."""

    n: float
    skewness: float

    def shortfalls(self, shifts: Floats) -> Floats:
        """The truth less the mean estimate, of the mean of z and of its variance: shape (shifts, 2)."""
        skewness = [min(self.skewness, 2 * (1 - 1 / WIDEST) / s) if s else self.skewness for s in shifts]
        width, z = 1 / (1 - shifts * skewness / 2), np.array([_levels(each) for each in skewness])
        deviation = z - (shifts * width)[:, None]
        (mean, square), (spread, _) = estimator_moments(
            LEVEL_PROBABILITY,
            np.minimum(shifts, SATURATED)[:, None] * z,
            np.array([deviation, deviation**2]),
            max(self.n, 1),
        )
        variance = square - mean**2 - spread**2
        return np.c_[np.where(shifts, -mean, 0.0), width**2 - variance]

    @cached_property
    def _edge(self) -> float:
        return float(quantile(self.skewness, 1 / max(self.n, 2)))

    def reach(self, margin: float) -> float:
        """The shift that brings the reweighted mean within `margin` reweighted sigmas of the run's edge.

        This is Equation 19 for a skewed P(E). The edge is the z that one sample in n exceeds. The
        reach also stops at 1 / skewness, where the variance of the weights becomes infinite.
        """
        reach = max(self._edge - margin, 0) / (1 + self.skewness * self._edge / 2)
        return min(reach, 1 / self.skewness) if self.skewness > 0 else reach


@dataclass(frozen=True)
class Tail:
    """What a run has seen of the upper side of a series with mean 0 and variance 1.

    An excess fourth cumulant widens the reweighted distribution as a skewness of shift / 2 times it would.
    It matters at shifts near 2, so the two are simply added.
    """

    rows: int  # samples, of which a row of a histogram has many
    tau: float
    skewness: float
    excess: float  # the fourth cumulant beyond the model's
    edge_skewness: float  # of the model that just reaches the largest sample
    room: float = 0.0  # the run's smallest |M| in its sigmas, if it has an order parameter

    @classmethod
    def measure(cls, z: Floats, tally: Tally, least_tau: float = 0.0, room: float = 0.0) -> "Tail":
        square = z * z
        skewness = tally.mean_product(square, z)
        excess = tally.mean_product(square, square) - 3 - 1.5 * skewness**2
        tau, edge = max(tally.correlation_time(z), least_tau), skewness_reaching(z.max(), tally.samples)
        return cls(tally.samples, tau, skewness, excess, edge, room)

    def mirrored(self, z: Floats) -> "Tail":
        """The lower side of the series `z` that this one was measured on."""
        return replace(self, skewness=-self.skewness, edge_skewness=skewness_reaching(-z.min(), self.rows))

    @property
    def n(self) -> float:
        """The number of independent samples."""
        return self.rows / (2 * self.tau)

    @property
    def _least_skewness(self) -> float:
        return tuning.LEAST_SKEWNESS * math.sqrt(6 / self.n)

    @property
    def skewness_error(self) -> float:
        """The model's. The run's own is least when it has missed the tail."""
        quarter = max(self.skewness, 0) ** 2 / 4
        return math.sqrt(6 / self.n * (1 + quarter) * (1 + 5 * quarter))

    @cached_property
    def likely(self) -> GammaModel:
        """The best guess, which predicts the error."""
        skewness = self.skewness / (1 + 6 / self.n / TYPICAL_SKEWNESS**2)
        skewness += self.excess / (1 + 24 / self.n / TYPICAL_EXCESS**2)
        # Two phases, or a long tail opposite, make the cumulants promise a shorter tail than was seen.
        return GammaModel(self.n, max(skewness, min(self.edge_skewness, 0) - self._least_skewness))

    @cached_property
    def longest(self) -> GammaModel:
        """The longest tail that the run's cumulants leave plausible, which sets the trusted range."""
        skewness = self.skewness + max(self.excess, 0) + tuning.SKEWNESS_ERRORS * self.skewness_error
        return GammaModel(self.n, max(skewness, self._least_skewness, self.edge_skewness))
