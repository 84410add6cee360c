"""Section IV: the spread between runs, beside the error bar that each run reports for itself."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from histerr.arrays import Array
from histerr.paper.ensemble import mean_of_runs
from histerr.paper.reference import Reference
from histerr.stats.weights import boltzmann_weights, ratio_estimate

Z_95 = 1.959964
SHIFTS = np.arange(-4, 4.1, 0.25)  # T - T0 in units of T0^2 / sigma
NEAR, FAR = 0.5, 2.5
COLUMNS = [
    "n",
    "delta_T",
    "regime",
    "spread",
    "spread_err",
    "reported",
    "reported_err",
    "coverage",
    "coverage_err",
]


def _root_mean(squares: Array) -> tuple[float, float]:
    mean, error = mean_of_runs(squares)
    return np.sqrt(mean), error / (2 * np.sqrt(mean)) if mean > 0 else 0.0


def statistical_error_table(energy: Array, n_samples: Sequence[int], reference: Reference) -> pd.DataFrame:
    """`reported` is the root mean square of Equation 28, and `coverage` how often its 95% bar holds U."""
    regimes = {reference.index(FAR): "far", reference.index(NEAR): "near"}
    rows, runs = [], len(energy)
    for n in n_samples:
        first = energy[:, :n].astype(float)
        for index in sorted({reference.index(shift) for shift in SHIFTS}):
            value, _, error = ratio_estimate(
                boltzmann_weights(first, reference.T0, reference.T[index]), first
            )
            spread = _root_mean((value - value.mean()) ** 2 * runs / (runs - 1))
            coverage = mean_of_runs(np.abs(value - reference.U[0, index]) <= Z_95 * error)
            rows.append(
                (
                    n,
                    reference.delta_T[index],
                    regimes.get(index, ""),
                    *spread,
                    *_root_mean(error**2),
                    *coverage,
                )
            )
    return pd.DataFrame(rows, columns=COLUMNS)
