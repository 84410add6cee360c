"""What a run has seen of the tail that reweighting leans on, and how far that lets it go."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from histerr.arrays import Floats
from histerr.estimate.energy_model import EnergyModel, skewness_reaching
from histerr.estimate.excursions import LONGER_RUN
from histerr.estimate.tally import Tally
from histerr.stats.timeseries import shortest_run

# How many reweighted sigmas must lie between the reweighted mean and the edge of the run.
ENERGY_MARGIN = 0.65
OBSERVABLE_MARGIN = 0.9
VARIANCE_MARGIN = 1.4

# In standard errors of the skewness. The runs that look least skewed are those that missed the tail,
# and they must not be trusted the furthest.
DOUBT = 1.5
LEAST_SKEWNESS = 2.5
FEWEST_EVENTS = 5  # a series with k rare values in n has skewness sqrt(n / k)
MOST_MISSED = 5  # fewer than 1% of runs miss a tail that should have held this many samples
FULL_SAY = 1.25  # the multiple of the reach from which the models alone set the intervals


@dataclass(frozen=True)
class Tail:
    """The upper side of a series with mean 0 and variance 1.

    An excess fourth cumulant widens the reweighted distribution as a skewness of shift / 2 times it would.
    It matters at shifts near 2, so the two are simply added.
    """

    rows: int  # samples, of which a row of a histogram has many
    tau: float
    skewness: float
    excess: float  # the fourth cumulant beyond the model's
    largest: float
    edge_skewness: float  # of the model that just reaches the largest sample
    exposure: float | None = None  # of the run to excursions that it missed, if it has an order parameter

    @classmethod
    def measure(
        cls, z: Floats, tally: Tally, least_tau: float = 0.0, exposure: float | None = None
    ) -> "Tail":
        square = z * z
        skewness, largest = tally.mean_product(square, z), float(z.max())
        return cls(
            rows=tally.samples,
            tau=max(tally.correlation_time(z), least_tau),
            skewness=skewness,
            excess=tally.mean_product(square, square) - 3 - 1.5 * skewness**2,
            largest=largest,
            edge_skewness=skewness_reaching(largest, tally.samples),
            exposure=exposure,
        )

    def mirrored(self, z: Floats) -> "Tail":
        """The lower side of the series `z` that this one was measured on."""
        largest = -float(z.min())
        return replace(
            self,
            skewness=-self.skewness,
            largest=largest,
            edge_skewness=skewness_reaching(largest, self.rows),
        )

    @property
    def n(self) -> float:
        """The number of independent samples."""
        return self.rows / (2 * self.tau)

    @property
    def rows_for_tau(self) -> float:
        return shortest_run(self.tau, 1 + LONGER_RUN * (self.exposure or 0))

    @cached_property
    def rows_needed(self) -> float:
        """The length below which not even the plain mean is trusted."""
        return max(self.rows_for_tau, 2 * self.tau * FEWEST_EVENTS * self.skewness**2)

    @property
    def _least_skewness(self) -> float:
        return LEAST_SKEWNESS * math.sqrt(6 / self.n)

    @cached_property
    def likely(self) -> EnergyModel:
        """The best guess, which predicts the error."""
        # Each cumulant is shrunk by its noise, 6 / n or 24 / n, against a typical size of 0.5 or 0.2.
        skewness = self.skewness / (1 + 6 / self.n / 0.5**2) + self.excess / (1 + 24 / self.n / 0.2**2)
        # Two phases, or a long tail opposite, make the cumulants promise a shorter tail than was seen.
        return EnergyModel(self.n, max(skewness, min(self.edge_skewness, 0) - self._least_skewness))

    @cached_property
    def longest(self) -> EnergyModel:
        """The longest tail that the run's cumulants leave plausible, which sets the trusted range."""
        # The model's standard error of the skewness. The run's own is least when it has missed the tail.
        quarter = max(self.skewness, 0) ** 2 / 4
        error = math.sqrt(6 / self.n * (1 + quarter) * (1 + 5 * quarter))
        measured = self.skewness + max(self.excess, 0)
        return EnergyModel(self.n, max(measured + DOUBT * error, self._least_skewness, self.edge_skewness))

    @cached_property
    def cautious(self) -> EnergyModel:
        """The same for the intervals, but no longer than a tail that the run could have missed."""
        unseen = skewness_reaching(self.largest, self.rows / (2 * MOST_MISSED))
        return EnergyModel(self.n, min(self.longest.skewness, unseen))

    def reach(self, margin: float) -> float:
        """The largest trusted shift; NaN, which no shift is below, if not even 0 is trusted."""
        if self.rows < self.rows_needed:
            return np.nan
        return self.longest.reach(margin)

    def overreach(self, shift: float, margin: float) -> float:
        """0 within the reach, rising to 1 a little past it. The run's length is left out of account."""
        reach = self.longest.reach(margin)
        return 1.0 if shift >= FULL_SAY * reach else max(shift / reach - 1, 0) / (FULL_SAY - 1)

    @cached_property
    def unrefuted(self) -> float:
        """1 if the tail may be a Gaussian's or longer, and 0 if it is cut short, as two phases cut it."""
        noise = math.sqrt((6 + 24) / self.n)  # of the two cumulants
        return min(max(1 + (self.skewness + self.excess) / (DOUBT * noise), 0), 1)
