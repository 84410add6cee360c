"""Where U, the specific heat and |M| break down: the systematic error passes the spread of one run."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from histerr.paper.claims.crossover import KEYS, draw_errors
from histerr.paper.deviations import BRANCHES
from histerr.paper.ensemble import first_crossing, resampled, resampled_moments
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import key, legend_below, panels
from histerr.paper.fitting import fitted_range
from histerr.paper.grading import ABOUT, SIDES, Check, claim, quotient
from histerr.paper.tables import Tables
from histerr.stats.weights import boltzmann_weights, weighted_mean, weighted_variance

TITLE = "Other observables"
CAPTION = """The same comparison for the energy, the specific heat and the absolute magnetization, from the
same runs. The criterion is the one fitted to the energy."""


LABELS = {"U": "error in $U$  $(J)$", "C": "error in $C$  $(k)$", "abs_M": "error in $|M|$  (sites)"}


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """The errors on the grid, true minus extrapolated, and each observable's point of breakdown."""
    runs, reference, fits = experiment.runs, experiment.reference, experiment.fits
    n, seed = experiment.settings["delta_u"]["n"], runs.plan.seed
    energy, magnetization = runs.energy[:, :n], runs.magnetization[:, :n]
    estimates = []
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
    return [pd.concat(curves), pd.DataFrame(breakdowns, columns=names)]


@claim("Sec. II", "Other observables break down at about the same ΔT.")
def observables_break_down_alike(tables: Tables) -> Iterator[Check]:
    table, names = tables["breakdown"], {"C": "specific heat", "abs_M": "|M|"}
    for row in table[table.observable != "U"].itertuples():
        ratio = quotient(row.breakdown, row.breakdown_err, row.criterion)
        yield Check(f"{names[row.observable]}: crossover over Eq. 19, {SIDES[row.branch]}", *ratio, *ABOUT)


def draw(tables: Tables, overlays: bool) -> Figure:
    curves, marks = tables["observables"], tables["breakdown"]
    figure, row = panels(len(LABELS))
    for axes, (name, label) in zip(row, LABELS.items(), strict=True):
        draw_errors(axes, curves[curves.observable == name], "deviation", marks.criterion.dropna().unique())
        axes.set(ylabel=label, title=f"$n = {curves.n.iloc[0]}$")
    legend_below(figure, [key(label, **style) for label, style in KEYS], 3)
    return figure
