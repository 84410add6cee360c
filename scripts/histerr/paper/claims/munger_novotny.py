"""The three-state Potts specific heat from short runs: inside the rule of thumb, outside the criterion.

The paper explains Münger and Novotny's findings this way but does not give their parameters. These are ours.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from histerr.paper.deviations import BRANCHES, measure_deviations
from histerr.paper.ensemble import mean_of_runs, segments
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import DELTA_T, key, labelled, legend_below, points
from histerr.paper.fitting import criterion_fit
from histerr.paper.grading import Check, claim, nearest, quotient
from histerr.paper.reference import measure_reference
from histerr.paper.tables import Tables
from histerr.stats.criterion import criterion_range, rule_of_thumb
from histerr.stats.weights import boltzmann_weights, weighted_variance
from histerr.style import BLACK, GREY, ONE_PANEL, shades

TITLE = "The Münger-Novotny case"
CAPTION = """The specific heat of the three-state Potts model from short runs, averaged over many of them.
For the shortest runs the criterion, at a tolerance of 0.01 per site, ends inside the rule of thumb. At T₀
itself a run falls short by the fraction 1/n. The paper does not give Münger and Novotny's parameters;
these are ours."""

TOLERANCE = 0.01  # in U per site, as in the paper
SHIFTS = np.arange(-12, 13) / 4  # T - T0 in units of T0^2 / sigma, for measuring the range
SHOWN = 1.5
PIECES = 40  # short runs cut from each long one, at the most


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """All the samples together, a million of them, give the true values this close to T0."""
    runs, n_samples = experiment.runs, experiment.settings["munger_novotny"]["n_samples"]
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
    return [pd.DataFrame(rows).assign(system=str(runs.plan.system), T0=T0)]


@claim(
    "Sec. II",
    "The three-state Potts specific heat can be wrong inside the rule of thumb, if outside the criterion.",
)
def munger_novotny_explained(tables: Tables) -> Iterator[Check]:
    table = tables["munger_novotny"]
    short, long = (
        nearest(table[table.n == n], "delta_T", table.rule_of_thumb.iloc[0])
        for n in (table.n.min(), table.n.max())
    )
    yield Check(
        f"Eq. 19 over the rule of thumb, n = {short.n}", short.criterion_upper / short.rule_of_thumb, 0, 0, 1
    )
    for row, bounds in ((short, (0.1, np.inf)), (long, (0, 0.1))):
        shortfall = quotient(abs(row.C_true - row.C), row.C_err, row.C_true)
        yield Check(f"relative error of C at the edge of the rule of thumb, n = {row.n}", *shortfall, *bounds)


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["munger_novotny"], Figure(figsize=(ONE_PANEL[0], 4.4))
    axes, groups, thumb = figure.subplots(), table.groupby("n"), table.rule_of_thumb.iloc[0]
    axes.axvspan(-thumb, thumb, color=GREY, alpha=0.12, linewidth=0, label="rule of thumb, Eq. 9")
    for colour, (n, rows) in zip(shades(len(groups)), groups, strict=True):
        points(
            axes,
            rows.delta_T,
            rows.C,
            rows.C_err,
            colour,
            linestyle="-",
            linewidth=0.8,
            markersize=2.5,
            label=f"$n = {n}$",
        )
        edges = rows[["criterion_lower", "criterion_upper"]].iloc[0].to_numpy()
        heights = np.interp(edges, rows.delta_T, rows.C, left=np.nan, right=np.nan)
        axes.plot(edges, heights, "|", color=colour, markersize=13, markeredgewidth=1.6)
    axes.plot(rows.delta_T, rows.C_true, color=BLACK, label="true")
    axes.set(xlabel=DELTA_T, ylabel="mean reweighted specific heat $C$  $(k)$", ylim=(0, None))
    edge = key("criterion, Eq. 19", marker="|", linestyle="none", markersize=10, markeredgewidth=1.6)
    legend_below(figure, [edge, *labelled(axes)], 3)
    return figure
