"""Section III: the bias of a ratio of sums, against n."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from histerr.arrays import Array
from histerr.paper.ensemble import mean_of_runs, ratio_bias, segments
from histerr.paper.reference import Reference
from histerr.stats.weights import boltzmann_weights, ratio_estimate

SHIFTS = (0.5, 1.5)  # T - T0 in units of T0^2 / sigma: where the expansion is good, and where it gives way


def ratio_bias_table(energy: Array, n_samples: Sequence[int], reference: Reference) -> pd.DataFrame:
    """`bias` is the mean estimate of U minus the truth. `formula` is the mean of Equation 25's estimate."""
    rows = []
    for index in sorted({max(reference.index(shift), reference.index(0) + 1) for shift in SHIFTS}):
        T = reference.T[index]
        for n in n_samples:
            pieces = segments(energy, n)
            estimate = ratio_estimate(boltzmann_weights(pieces, reference.T0, T), pieces)
            bias, formula = ratio_bias(pieces, reference.T0, T), mean_of_runs(estimate.bias.mean(axis=1))
            rows.append((reference.delta_T[index], n, *bias, *formula, np.std(estimate.value, ddof=1)))
    return pd.DataFrame(
        rows, columns=["delta_T", "n", "bias", "bias_err", "formula", "formula_err", "spread"]
    )
