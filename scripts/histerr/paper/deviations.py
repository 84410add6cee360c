"""True minus extrapolated U for every n and T, and the range within which it stays small."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.paper.ensemble import accurate_range, resampled, resampled_moments, reweighted_energies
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

    A replicate resamples whole runs, here and in the reference, so it carries both errors and the
    correlation between the points of a curve.
    """

    T0: float
    sigma: float
    runs: int
    n: Array
    delta_T: Floats
    delta_U: Floats
    spread: Floats
    reference_err: Floats

    def table(self) -> pd.DataFrame:
        return by_n_and_T(
            self.n,
            self.delta_T,
            delta_U=self.delta_U[0],
            delta_U_err=np.hypot(self.spread[0] / np.sqrt(self.runs), self.reference_err),
            reference_err=self.reference_err,
            spread=self.spread[0],
            spread_err=self.spread[1:].std(axis=0, ddof=1),
        )

    def ranges(self, tolerance: float, branch: str) -> Floats:
        """Shape (1 + replicates, n). NaN where the tolerance is not reached, or is lost in noise."""
        ranges = accurate_range(self.delta_T, self.delta_U, tolerance, BRANCHES[branch])
        ranges[0, ranges[0] == 0] = np.nan
        return ranges

    def range_table(self, tolerance: float) -> pd.DataFrame:
        table, notes = pd.DataFrame({"n": self.n}), [list[str]() for _ in self.n]
        at_T0 = self.delta_U[0][:, self.delta_T == 0][:, 0]
        for branch, sign in BRANCHES.items():
            found = [resampled(column[0], column[1:]) for column in self.ranges(tolerance, branch).T]
            table[[branch, f"{branch}_err"]] = found
            for note, (value, error), noise in zip(notes, found, at_T0, strict=True):
                if sign * noise >= tolerance:
                    note.append(f"{branch}: the tolerance is smaller than the noise; raise it or n_seeds")
                elif np.isnan(value):
                    note.append(f"{branch}: the tolerance is never crossed; lower it or raise delta_u.span")
                elif np.isnan(error):
                    note.append(f"{branch}: no error bar so near the grid's end; raise delta_u.span")
        thumb = rule_of_thumb(self.T0, self.sigma)
        return table.assign(
            tolerance=tolerance, rule_of_thumb=thumb, note=[". ".join(note) for note in notes]
        )


def measure_deviations(
    energies: Iterable[Array], n_samples: Sequence[int], reference: Reference, seed: int
) -> Deviations:
    """`energies` yields one run at a time."""
    estimates = reweighted_energies(energies, n_samples, reference.T0, reference.T)
    mean, spread = resampled_moments(estimates, np.random.default_rng([seed, 2]))
    return Deviations(
        T0=reference.T0,
        sigma=reference.sigma,
        runs=len(estimates),
        n=np.array(n_samples),
        delta_T=reference.delta_T,
        delta_U=reference.U[:, None] - mean,
        spread=spread,
        reference_err=reference.U[1:].std(axis=0, ddof=1),
    )
