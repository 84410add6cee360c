"""The three-state Potts specific heat from short runs: inside the rule of thumb, outside the criterion.

The paper explains Münger and Novotny's findings this way but does not give their parameters. These are ours.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from histerr.paper.deviations import BRANCHES, measure_deviations
from histerr.paper.ensemble import mean_of_runs, segments
from histerr.paper.fitting import criterion_fit
from histerr.paper.reference import measure_reference
from histerr.simulation.sample_files import Runs
from histerr.stats.criterion import criterion_range, rule_of_thumb
from histerr.stats.weights import boltzmann_weights, weighted_variance

TOLERANCE = 0.01  # in U per site, as in the paper
SHIFTS = np.arange(-12, 13) / 4  # T - T0 in units of T0^2 / sigma, for measuring the range
SHOWN = 1.5
PIECES = 40  # short runs cut from each long one, at the most


def munger_novotny_table(runs: Runs, n_samples: Sequence[int]) -> pd.DataFrame:
    """All the samples together, a million of them, give the true values this close to T0."""
    T0, seed = runs.T, runs.plan.seed
    unit = min(rule_of_thumb(T0, runs.energy.std()), T0 / 4)
    reference = measure_reference([runs], T0, SHIFTS * unit, seed)
    short_runs = segments(runs.energy, max(n_samples))[:, :8].reshape(-1, max(n_samples))
    deviations = measure_deviations(short_runs, n_samples, reference, seed)
    fits = {
        branch: criterion_fit(deviations, TOLERANCE * runs.plan.system.sites, branch) for branch in BRANCHES
    }

    rows = []
    for n in n_samples:
        pieces = segments(runs.energy, n)[:, :PIECES]
        marks = {"rule_of_thumb": rule_of_thumb(T0, reference.sigma)}
        for branch, fit in fits.items():
            with np.errstate(invalid="ignore"):
                reach = criterion_range(n, T0, reference.sigma, fit.get("a", np.nan), fit.get("b", np.nan))
            marks[f"criterion_{branch}"] = BRANCHES[branch] * float(reach)
        for index in np.flatnonzero(np.abs(SHIFTS) <= SHOWN):
            T = reference.T[index]
            heat = mean_of_runs(
                weighted_variance(boltzmann_weights(pieces, T0, T), pieces).mean(axis=1) / T**2
            )
            values = {"C": heat.value, "C_err": heat.error, "C_true": reference.C[0, index]}
            rows.append({"n": n, "delta_T": reference.delta_T[index], **values, **marks})
    return pd.DataFrame(rows).assign(system=str(runs.plan.system), T0=T0)
