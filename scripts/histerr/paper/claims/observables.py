"""Where U, the specific heat and |M| break down: the systematic error passes the spread of one run."""

import numpy as np
import pandas as pd

from histerr.arrays import Array
from histerr.paper.deviations import BRANCHES
from histerr.paper.ensemble import first_crossing, resampled, resampled_moments
from histerr.paper.fitting import fitted_range
from histerr.paper.reference import Reference
from histerr.stats.weights import boltzmann_weights, weighted_mean, weighted_variance


def observables_tables(
    energy: Array, magnetization: Array, reference: Reference, fits: pd.DataFrame, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The errors on the grid, true minus extrapolated, and each observable's point of breakdown."""
    n, estimates = energy.shape[1], []
    for T in reference.T:
        weights = boltzmann_weights(energy, reference.T0, T)
        heat = weighted_variance(weights, energy) / T**2
        estimates.append(
            [weighted_mean(weights, energy), heat, weighted_mean(weights, np.abs(magnetization))]
        )
    mean, spread = resampled_moments(np.transpose(estimates), np.random.default_rng([seed, 3]))

    curves, breakdowns = [], []
    for k, (name, truth) in enumerate({"U": reference.U, "C": reference.C, "abs_M": reference.M}.items()):
        deviation = truth - mean[:, k]
        columns = {
            "deviation": deviation[0],
            "deviation_err": deviation[1:].std(axis=0, ddof=1),
            "spread": spread[0, k],
        }
        curves.append(pd.DataFrame({"observable": name, "n": n, "delta_T": reference.delta_T, **columns}))
        for branch, sign in BRANCHES.items():
            crossing = first_crossing(reference.delta_T, np.abs(deviation) - spread[:, k], sign)
            breakdowns.append(
                (name, n, branch, *resampled(crossing[0], crossing[1:]), fitted_range(fits, branch, n))
            )
    names = ["observable", "n", "branch", "breakdown", "breakdown_err", "criterion"]
    return pd.concat(curves), pd.DataFrame(breakdowns, columns=names)
