"""True minus extrapolated U for every n and T, and the range within which it stays small."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.paper.ensemble import CLEAR, Reweighter, accurate_range, over_seeds, resampled
from histerr.paper.grid import HIGHEST, LOWEST
from histerr.paper.reference import Reference
from histerr.paper.stored import Stored
from histerr.stats.criterion import rule_of_thumb

BRANCHES = {"lower": -1, "upper": 1}
CROSSED_WELL = 0.7  # of the largest error on the grid: a tolerance that leaves room for an error bar
ABOVE_NOISE = 8  # standard errors
MAX_SPAN = 30  # the config allows no more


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

    def range_table(self, tolerance: float, sites: int) -> pd.DataFrame:
        table, gaps = pd.DataFrame({"n": self.n}), {}
        notes = [list[str]() for _ in self.n]
        for branch in BRANCHES:
            found = [resampled(column) for column in self.ranges(tolerance, branch).T]
            table[[branch, f"{branch}_err"]] = found
            lacking = np.flatnonzero(table[f"{branch}_err"].isna())
            reasons = self._reasons(lacking, branch, tolerance, sites)
            gaps[branch] = pd.DataFrame(reasons, lacking, ["fault", "remedy"]).add_prefix(f"{branch}_")
            for index, (fault, remedy) in zip(lacking, reasons, strict=True):
                notes[index].append(f"{branch}: {fault}; {remedy}")
        return table.assign(
            tolerance=tolerance,
            rule_of_thumb=rule_of_thumb(self.T0, self.sigma),
            note=[". ".join(note) for note in notes],
            seeds=self.seeds,
            runs=self.runs,
        ).join(list(gaps.values()))

    def _reasons(self, rows: Array, branch: str, tolerance: float, sites: int) -> list[tuple[str, str]]:
        """Why these n have no range or no error bar, and a `tolerance` that would give them one."""
        sign = BRANCHES[branch]
        side = sign * self.delta_T > 0
        largest = (sign * self.delta_U[0][:, side]).max(axis=1)
        reached = CROSSED_WELL * (sign * self.delta_U[0] - CLEAR * self.delta_U_err)[:, side].max(axis=1)
        noise = self.delta_U_err[:, self.delta_T == 0][:, 0]
        usable = [row for row in rows if reached[row] > CLEAR * noise[row]]
        reasons = []
        for row in rows:
            if tolerance < min(CLEAR * noise[row], largest[row]):
                enough = f"tolerance: {ABOVE_NOISE * noise.max() / sites:.2g}"
                reasons.append(("the tolerance is lost in noise", f"set {enough}, or raise n_seeds"))
                continue
            fault = "is never crossed" if largest[row] < tolerance else "is only just crossed"
            remedy = (
                f"tolerance: {reached[usable].min() / sites:.2g} would do"
                + self._span(usable, sign, tolerance)
                if row in usable
                else "the error on this side is no larger than its noise, so only more n_seeds can show it"
            )
            reasons.append((f"the tolerance {fault}", remedy))
        return reasons

    def _span(self, rows: list[int], sign: int, tolerance: float) -> str:
        """A wider grid, if these curves would reach the tolerance on one, going on as they end."""
        before, last = (-4, -1) if sign > 0 else (3, 0)
        curves, end = sign * self.delta_U[0][rows], abs(self.delta_T[last])
        slopes = (curves[:, last] - curves[:, before]) / (end - abs(self.delta_T[before]))
        if not (slopes > 0).all():
            return ""
        reach = end + ((tolerance / CROSSED_WELL - curves[:, last]) / slopes).max()
        span = np.ceil(reach / rule_of_thumb(self.T0, self.sigma))
        possible = span <= MAX_SPAN and LOWEST <= 1 + sign * reach / self.T0 <= HIGHEST
        return f", or try delta_u.span: {span:.0f}" if possible else ""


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
