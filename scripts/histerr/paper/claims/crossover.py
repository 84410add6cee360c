"""Where the systematic error overtakes the statistical one."""

import numpy as np
import pandas as pd

from histerr.paper.deviations import BRANCHES, Deviations
from histerr.paper.ensemble import first_crossing, resampled
from histerr.paper.fitting import fitted_range
from histerr.stats.criterion import rule_of_thumb


def crossover_table(data: Deviations, fits: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for branch, sign in BRANCHES.items():
        crossings = first_crossing(data.delta_T, np.abs(data.delta_U) - data.spread, sign)
        for n, column in zip(data.n, crossings.T, strict=True):
            marks = fitted_range(fits, branch, n), sign * rule_of_thumb(data.T0, data.sigma)
            rows.append((branch, n, *resampled(column[0], column[1:]), *marks))
    return pd.DataFrame(
        rows, columns=["branch", "n", "crossover", "crossover_err", "criterion", "rule_of_thumb"]
    )
