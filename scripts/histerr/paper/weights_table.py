"""Figure 1's table: W(E) of one run at several temperatures."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from histerr.paper.grid import HIGHEST
from histerr.paper.solutions import exact_density
from histerr.simulation.sample_files import Runs
from histerr.stats.criterion import rule_of_thumb
from histerr.stats.weights import beta_shift, normalize

# The paper's 2.3, 2.4 and 2.6, as T - T0 in units of T0^2 / sigma
PAPER_SHIFTS = np.array([0.594, 2.51, 6.34])
VISIBLE = 1e-4  # of the peak


def default_temperatures(T0: float, sigma: float) -> list[float]:
    delta_T = PAPER_SHIFTS * min(rule_of_thumb(T0, sigma), (HIGHEST - 1) * T0 / PAPER_SHIFTS[-1])
    decimals = -int(np.floor(np.log10(delta_T[0] / 2)))
    return [T0, *np.round(T0 + delta_T, decimals)]


def weights_table(run: Runs, temperatures: Sequence[float] | str) -> pd.DataFrame:
    """W is Equation 5, scaled to sum to one at each T. `exact` is the true P(E), where that is known."""
    system, T0 = run.plan.system, run.T
    if isinstance(temperatures, str):
        at_T0 = exact_density(system, T0, T0)
        temperatures = default_temperatures(T0, float(at_T0.sigma(T0)) if at_T0 else run.plan.sigma)
    exact = exact_density(system, min(temperatures), max(temperatures))
    levels, counts = np.unique(run.energy, return_counts=True)
    spacing = int(np.gcd.reduce(np.diff(levels))) or system.bond_cost

    tables = []
    for T in temperatures:
        weights = pd.Series(normalize(np.log(counts) + beta_shift(T0, T) * levels), levels)
        truth = pd.Series(exact.distribution(T), exact.energy) if exact else pd.Series(dtype=float)
        seen = [*levels, *truth.index[truth > VISIBLE * truth.max()]]
        step = int(np.gcd.reduce([spacing, *np.subtract(seen, levels[0])]))
        energy = np.arange(min(seen), max(seen) + 1, step)
        columns = {"T": T, "E": energy, "W": weights.reindex(energy, fill_value=0.0).to_numpy()}
        columns["exact"] = truth.reindex(energy, fill_value=0.0).round(10).to_numpy() if exact else np.nan
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)
