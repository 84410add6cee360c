"""True minus extrapolated U for every n and T, and the range within which it stays small."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.paper.ensemble import Reweighter, accurate_range, over_seeds, resampled
from histerr.paper.reference import Reference
from histerr.paper.stored import Stored
from histerr.stats.criterion import rule_of_thumb

BRANCHES = {"lower": -1, "upper": 1}


def by_n_and_T(n: Array, delta_T: Floats, **columns: Array | str) -> pd.DataFrame:
    """A long table from arrays that broadcast to shape (n, T)."""
    columns = {"n": n[:, None], "delta_T": delta_T, **columns}
    return pd.DataFrame(
        {name: np.broadcast_to(x, (len(n), len(delta_T))).ravel() for name, x in columns.items()}
    )


@dataclass(frozen=True)
class Deviations(Stored):
    """`delta_U` and `spread` have shape (1 + replicates, n, T): the measurement, then its replicates.

    A replicate resamples whole seeds, here and in the reference, so it carries both errors and the
    correlation between the points of a curve.
    """

    T0: float
    sigma: float
    skewness: float
    seeds: int
    runs: Array  # for each n, the number of sub-runs
    n: Array
    delta_T: Floats
    delta_U: Floats
    delta_U_err: Floats
    spread: Floats
    reference_err: Floats

    @property
    def unit(self) -> float:
        return rule_of_thumb(self.T0, self.sigma)

    @property
    def smooth_n(self) -> Array:
        """Enough n for a smooth line. Where the measured ones show no trend, it goes a decade beyond them."""
        beyond = 10 if self.n.max() < 4 * self.n.min() else 1
        line = np.geomspace(max(self.n.min() / beyond, 1), self.n.max() * beyond, 25)
        return np.union1d(self.n, line.round().astype(int))

    def window(self, units: float) -> Array:
        return np.abs(self.delta_T) <= units * self.unit

    def curves(self, n: int, inside: Array) -> Floats:
        return self.delta_U[:, list(self.n).index(n), inside]

    def unlinearized(self, delta_T: Floats) -> Floats:
        """(beta0 - beta) T0^2, for which the paper's Equation 8 puts T - T0."""
        return delta_T * self.T0 / (self.T0 + delta_T)

    def table(self) -> pd.DataFrame:
        return by_n_and_T(
            self.n,
            self.delta_T,
            delta_U=self.delta_U[0],
            delta_U_err=self.delta_U_err,
            reference_err=self.reference_err,
            spread=self.spread[0],
            spread_err=self.spread[1:].std(axis=0, ddof=1),
            runs=self.runs[:, None],
        )

    def ranges(self, tolerance: float, branch: str) -> Floats:
        """Shape (1 + replicates, n). NaN where the tolerance is not reached, or is lost in noise."""
        return accurate_range(self.delta_T, self.delta_U, tolerance, BRANCHES[branch])

    def range_table(self, tolerance: float) -> pd.DataFrame:
        table = pd.DataFrame({"n": self.n})
        for branch in BRANCHES:
            table[[branch, f"{branch}_err"]] = [resampled(x) for x in self.ranges(tolerance, branch).T]
        return table.assign(
            tolerance=tolerance, rule_of_thumb=self.unit, note="", seeds=self.seeds, runs=self.runs
        )


def measure_deviations(
    energies: Iterable[Array],
    n_samples: Sequence[int],
    reference: Reference,
    seed: int,
    spacing: int | None = None,
) -> Deviations:
    """`energies` yields one seed's run at a time. `spacing` is that of `sub_runs`."""
    reweighter = Reweighter(n_samples, reference.T0, reference.T, spacing)
    estimates = (reweighter.means(run, run) for run in energies)
    found = over_seeds(reweighter, estimates, np.random.default_rng([seed, 2]))
    reference_err = reference.U[1:].std(axis=0, ddof=1)
    return Deviations(
        T0=reference.T0,
        sigma=reference.sigma,
        skewness=reference.skewness,
        seeds=found.seeds,
        runs=found.runs,
        n=np.array(n_samples),
        delta_T=reference.delta_T,
        delta_U=reference.U[:, None] - found.mean[:, :, 0],
        delta_U_err=np.hypot(found.error[:, 0], reference_err),
        spread=found.spread[:, :, 0],
        reference_err=reference_err,
    )
