"""Samples taken too close together: the factor 1 + 2 tau / tau_s, and its effect on the range."""

import numpy as np
import pandas as pd

from histerr.paper.deviations import BRANCHES, measure_deviations
from histerr.paper.ensemble import accurate_range, mean_of_runs, segments
from histerr.paper.reference import Reference
from histerr.simulation.sample_files import Runs
from histerr.stats.density import Density
from histerr.stats.timeseries import autocorrelation, integrated_time


def correlated_table(
    chain: Runs, n: int, reference: Reference, density: Density, tolerance: float
) -> pd.DataFrame:
    """`chain` has a sample at every step, and enough of them for n samples at the calibrated stride.

    `factor` is the variance of the mean of n samples over that of n independent ones. The paper's tau is
    the sum of the correlations at lags of one step and more. The `expected` ranges are those of
    n / factor independent samples.
    """
    energy, rows = chain.energy, []
    tau = integrated_time(autocorrelation(energy)) - 0.5
    centre, variance = energy.mean(), energy.var()
    for stride in np.unique(np.geomspace(1, energy.shape[1] // n, 6).round().astype(int)):
        means = segments(energy, n * stride).reshape(len(energy), -1, n, stride).mean(axis=2)
        factor = mean_of_runs(n * ((means - centre) ** 2).mean(axis=(1, 2)) / variance)
        row = {"stride": stride, "n": n, "tau": tau, "factor": factor.value, "factor_err": factor.error}
        row["formula"] = 1 + 2 * tau / stride

        found = (
            measure_deviations(energy[:, ::stride], [n], reference, chain.plan.seed)
            .range_table(tolerance)
            .iloc[0]
        )
        delta_U, _ = density.reweighting_error(
            reference.T0, reference.T, np.array([max(n / factor.value, 1)])
        )
        for branch, sign in BRANCHES.items():
            row |= {name: found[name] for name in (branch, f"{branch}_err")}
            row[f"{branch}_expected"] = float(accurate_range(reference.delta_T, delta_U[0], tolerance, sign))
        rows.append(row)
    return pd.DataFrame(rows)
