"""The true U(T), C(T) and |M|(T), from further simulations that share nothing with the runs at T0."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.errors import HisterrError
from histerr.paper.ensemble import resampling_weights
from histerr.paper.stored import Stored
from histerr.simulation.sample_files import Runs
from histerr.stats.criterion import rule_of_thumb
from histerr.stats.density import Density
from histerr.stats.multihistogram import check_overlap, join_histograms

GROUPS = 64  # runs are resampled in this many groups, which bounds the memory


@dataclass(frozen=True)
class Reference(Stored):
    """U, C and M have shape (1 + replicates, T): the measurement, then its bootstrap replicates."""

    T0: float
    delta_T: Floats
    U: Floats
    C: Floats
    M: Floats
    energy: Array
    log_count: Floats

    @property
    def T(self) -> Floats:
        return self.T0 + self.delta_T

    @property
    def density(self) -> Density:
        return Density(self.energy, self.log_count)

    @property
    def sigma(self) -> float:
        return float(self.density.sigma(self.T0))

    @property
    def skewness(self) -> float:
        """Of P(E) at T0. It is zero for the Gaussian that the paper assumes."""
        standard = (self.energy - self.density.mean(self.T0)) / self.sigma
        return float(self.density.distribution(self.T0) @ standard**3)

    def index(self, units: float) -> int:
        """The grid point nearest to T0 + units T0^2 / sigma."""
        return int(np.argmin(np.abs(self.delta_T - units * rule_of_thumb(self.T0, self.sigma))))

    def table(self) -> pd.DataFrame:
        columns = {"T": self.T}
        for name, values in (("U", self.U), ("C", self.C), ("abs_M", self.M)):
            columns |= {name: values[0], f"{name}_err": values[1:].std(axis=0, ddof=1)}
        return pd.DataFrame(columns)


def _histograms(blocks: Iterable[Runs]) -> tuple[Floats, Array, list[tuple[Array, Floats]]]:
    """The temperatures, the levels seen, and for each temperature its levels' places and its sums.

    The sums have shape (groups, 2, levels): the count of samples, and their total |M|.
    """
    sums: dict[float, tuple[Array, Floats]] = {}
    for runs in blocks:
        known, before = sums.get(runs.T, (np.empty(0, int), np.zeros((GROUPS, 2, 0))))
        levels, group = (
            np.union1d(known, runs.energy),
            (runs.first_run + np.arange(len(runs.energy))) % GROUPS,
        )
        bins = np.searchsorted(levels, runs.energy) + len(levels) * group[:, None]
        added = [
            np.bincount(bins.ravel(), x, GROUPS * len(levels))
            for x in (None, abs(runs.magnetization).ravel())
        ]
        total = np.reshape(added, (2, GROUPS, -1)).transpose(1, 0, 2).astype(float, order="C")
        total[..., np.searchsorted(levels, known)] += before
        sums[runs.T] = levels, total
    T = np.array(sorted(sums))
    energy = np.unique(np.concatenate([levels for levels, _ in sums.values()]))
    found = (sums[t] for t in T)
    return T, energy, [(np.searchsorted(energy, levels), x[x.any(axis=(1, 2))]) for levels, x in found]


def measure_reference(blocks: Iterable[Runs], T0: float, delta_T: Floats, seed: int) -> Reference:
    T, energy, histograms = _histograms(blocks)
    rng, grid = np.random.default_rng([seed, 1]), T0 + delta_T
    results: list[tuple[Floats, Floats, Floats]] = []
    for weights in zip(*(resampling_weights(len(sums), rng) for _, sums in histograms), strict=True):
        counts, moment = np.zeros((2, len(T), len(energy)))
        for k, (places, sums) in enumerate(histograms):
            counts[k, places], moment[k, places] = np.tensordot(weights[k] * len(sums), sums, 1)
        try:
            if not results:
                check_overlap(T, counts)
            density = join_histograms(energy, T, counts)
        except (HisterrError, np.linalg.LinAlgError) as error:
            raise HisterrError(f"{error} Raise reference.per_side, or lower delta_u.span.") from error
        if not results:
            log_count = density.log_count
        probability, centre = density.distribution(grid), energy.mean()
        by_level = [
            energy - centre,
            (energy - centre) ** 2,
            moment.sum(axis=0) / np.maximum(counts.sum(axis=0), 1),
        ]
        mean, square, M = np.array(by_level) @ probability.T
        results.append((centre + mean, (square - mean**2) / grid**2, M))
    U, C, M = np.transpose(results, (1, 0, 2))
    return Reference(T0, delta_T, U, C, M, energy, log_count)
