"""Thermal averages from a density of states, exact or measured."""

from dataclasses import dataclass

import numpy as np

from histerr.arrays import Array, Floats
from histerr.stats.finite_n import estimator_moments
from histerr.stats.weights import beta_shift, normalize, weighted_variance


@dataclass(frozen=True)
class Density:
    """Energy levels, and the logarithm of the number of states in each up to a constant."""

    energy: Array
    log_count: Floats

    def distribution(self, T: Array | float) -> Floats:
        """P(E), with shape T.shape + (levels,)."""
        return normalize(self.log_count - self.energy / np.asarray(T)[..., None])

    def mean(self, T: Array | float) -> Floats:
        return self.distribution(T) @ self.energy

    def sigma(self, T: Array | float) -> Floats:
        return np.sqrt(weighted_variance(self.distribution(T), self.energy))

    def specific_heat(self, T: Array | float) -> Floats:
        return (self.sigma(T) / T) ** 2

    def reweighting_error(self, T0: float, T: Array, n: Array) -> tuple[Floats, Floats]:
        """True minus mean extrapolated U, and the spread of one run's U. Both have shape (n, T)."""
        probability = self.distribution(T0)
        moments = np.array(
            [
                estimator_moments(probability, shift * self.energy, self.energy, n)
                for shift in beta_shift(T0, T)
            ]
        )
        return self.mean(T) - moments[:, 0].T, moments[:, 1].T

    def cut_off_error(self, T0: float, T: Array, tail: Floats) -> Floats:
        """Equation 12 with the true P(E): the error in U when each tail loses the probability `tail`.

        A level that straddles a cut keeps its share. The shape is (tail, T).
        """
        probability = self.distribution(T0)
        inside = np.minimum(probability.cumsum(), probability[::-1].cumsum()[::-1])  # from the nearer end
        seen = (inside > tail.min()) & (probability > 0)
        energy, cut = self.energy[seen], tail[:, None]
        kept = np.minimum(inside[seen] - cut, 1 - 2 * cut).clip(0, probability[seen])
        weights = normalize(beta_shift(T0, T)[:, None] * energy).T + 1e-300
        return self.mean(T) - (kept * energy) @ weights / (kept @ weights)
