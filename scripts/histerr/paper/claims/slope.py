"""The slope of the finite-sample error at T0, beside Equation 21."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from histerr.arrays import Array
from histerr.paper.ensemble import mean_of_runs, segments
from histerr.stats.criterion import error_slope


def slope_table(energy: Array, n_samples: Sequence[int], fits: pd.DataFrame) -> pd.DataFrame:
    """A run's own slope is its variance over T0^2, which falls short by the variance of its mean.

    For independent samples that makes the slope of the error sigma^2 / (n T0^2), the `finite_n` column.
    """
    fit, rows = fits[fits.figure == "delta_u"].iloc[0], []
    for n in n_samples:
        means = segments(energy, n).mean(axis=-1)
        squares = (means - means.mean()) ** 2 * means.size / (means.size - 1)
        with np.errstate(invalid="ignore"):  # the fitted a can be too large for a smaller n
            formula = error_slope(n, fit.T0, fit.sigma, fit.a)
        rows.append(
            (n, *mean_of_runs(squares.mean(axis=1) / fit.T0**2), formula, (fit.sigma / fit.T0) ** 2 / n)
        )
    return pd.DataFrame(rows, columns=["n", "slope", "slope_err", "formula", "finite_n"])
