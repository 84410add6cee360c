"""What a run has seen of the tail that reweighting leans on, and how far that lets it go."""

from dataclasses import dataclass, replace

import numpy as np

from histerr.analysis.correlation_time import correlation_time, shortest_run
from histerr.analysis.energy_model import EnergyModel
from histerr.arrays import Floats

DOUBT = 1.0  # standard errors added to the measured skewness
# How many reweighted sigmas must lie between the reweighted mean and the edge of the run.
ENERGY_MARGIN = 0.8
OBSERVABLE_MARGIN = 1.0
VARIANCE_MARGIN = 1.5


@dataclass(frozen=True)
class Tail:
    """The upper side of a series with mean 0 and variance 1."""

    rows: float
    tau: float
    skewness: float
    skewness_noise: float  # the standard error of the skewness is this over sqrt(n)
    largest: float

    @classmethod
    def measure(cls, z: Floats, least_tau: float = 0.0) -> "Tail":
        square = z * z
        skewness = float(square @ z) / len(z)
        influence = z * (square - 3) - 1.5 * skewness * square
        noise = max(float(influence.std()), np.sqrt(6))
        return cls(len(z), max(correlation_time(z), least_tau), skewness, noise, float(z.max()))

    def mirrored(self, z: Floats) -> "Tail":
        """The lower side of the series `z` that this one was measured on."""
        return replace(self, skewness=-self.skewness, largest=-float(z.min()))

    @property
    def n(self) -> float:
        """The number of independent samples."""
        return self.rows / (2 * self.tau)

    @property
    def likely(self) -> EnergyModel:
        """The best guess, which predicts the error."""
        return EnergyModel(self.n, self.skewness)

    @property
    def cautious(self) -> EnergyModel:
        """The longest tail that the run leaves plausible, which sets intervals and trust."""
        return EnergyModel(self.n, max(self.skewness + DOUBT * self.skewness_noise / np.sqrt(self.n), 0))

    def reach(self, margin: float) -> float:
        """The largest trusted shift, or NaN, which no shift is below, if not even 0 is trusted."""
        if self.rows < shortest_run(self.tau):
            return np.nan
        return self.cautious.reach(margin)
