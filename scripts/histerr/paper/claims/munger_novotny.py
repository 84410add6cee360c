"""The three-state Potts specific heat from short runs: inside the rule of thumb, outside the criterion.

The paper explains Münger and Novotny's findings this way but does not give their parameters. These are ours.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from histerr.paper.deviations import BRANCHES, measure_deviations
from histerr.paper.ensemble import CLEAR, Reweighter, mean_of_runs, resampled
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import DELTA_T, key, labelled, legend_below, points
from histerr.paper.fitting import criterion_fit, fitted_edge
from histerr.paper.grading import Check, claim, exponent_check, untested
from histerr.paper.reference import measure_reference
from histerr.paper.tables import Tables
from histerr.stats.criterion import rule_of_thumb
from histerr.style import BLACK, GREY, ONE_PANEL, new_figure, shades

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "The Münger-Novotny case"
CAPTION = """The specific heat of the three-state Potts model from short runs, averaged over many of them.
For the shortest runs the criterion, at a tolerance of 0.01 per site, ends inside the rule of thumb. At T₀
itself a run falls short by the fraction 1/n, as any variance does, which is no fault of reweighting. The
paper does not give Münger and Novotny's parameters; these are ours."""
EQUATIONS = {"Mean at T₀": r"\overline{C} = (1 - 1/n)\, C_\mathrm{true}"}

TOLERANCE = 0.01  # in U per site, as in the paper
SHIFTS = np.arange(-12, 13) / 4  # T - T0 in units of T0^2 / sigma, for measuring the range
SHOWN = 1.5


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """All the samples together, a million of them, give the true values this close to T0."""
    runs, n_samples = experiment.runs, experiment.settings["munger_novotny"]["n_samples"]
    T0, seed, energy = runs.T, runs.plan.seed, runs.energy - runs.energy.mean()
    reference = measure_reference([runs], T0, SHIFTS * min(rule_of_thumb(T0, energy.std()), T0 / 4), seed)
    data, shown = measure_deviations(runs.energy, n_samples, reference, seed), np.abs(SHIFTS) <= SHOWN
    edges = {branch: data.ranges(TOLERANCE * runs.plan.system.sites, branch) for branch in BRANCHES}
    fits = {branch: criterion_fit(data, found, data.n) for branch, found in edges.items()}
    T = reference.T[shown]
    reweighter = Reweighter(n_samples, T0, T)
    moments = (reweighter.means(run, run, run**2) for run in energy)
    heat = np.array([reweighter.by_n(x[:, 1] - x[:, 0] ** 2) for x in moments]) / T**2

    parts = []
    for k, n in enumerate(n_samples):
        table = pd.DataFrame({"n": n, "delta_T": reference.delta_T[shown]})
        table[["C", "C_err"]] = [mean_of_runs(column) for column in heat[:, k].T]
        table = table.assign(C_true=reference.C[0, shown], rule_of_thumb=rule_of_thumb(T0, reference.sigma))
        table = table.assign(
            **{f"criterion_{branch}": float(fitted_edge(fit, branch, n)) for branch, fit in fits.items()}
        )
        table = table.assign(
            system=str(runs.plan.system), T0=T0, C_true_err=reference.C[1:, shown].std(axis=0, ddof=1)
        )
        upper, upper_err = resampled(edges["upper"][:, k])
        parts.append(table.assign(upper=upper, upper_err=upper_err, runs=data.runs[k]))
    return [pd.concat(parts)]


@claim(
    "Sec. II",
    "The three-state Potts specific heat can be wrong inside the rule of thumb, if outside the criterion.",
)
def munger_novotny_explained(tables: Tables) -> Iterator[Check]:
    """C is taken at the upper edge of the rule of thumb, for the shortest runs, whose range must end
    before that. The fraction 1/n that it lacks even at T₀ is not counted. The error should fall with n."""
    table = tables["munger_novotny"]
    gap = (table.delta_T - table.rule_of_thumb).abs()
    edge = table[gap == gap.min()]
    expected = edge.C_true * (1 - 1 / edge.n)
    edge = edge.assign(
        miss=abs(1 - edge.C / expected),
        miss_err=np.hypot(edge.C_err, edge.C_true_err * edge.C / edge.C_true) / expected,
    )
    short = edge.iloc[0]
    if short.upper + CLEAR * short.upper_err < short.delta_T:
        yield Check(f"relative error of C at n = {short.n}", short.miss, short.miss_err, 0.05, np.inf)
    else:
        yield untested(
            "relative error of C", "Add a smaller n to munger_novotny.n_samples, or lower its size."
        )
    yield exponent_check("that error", edge, "miss", -np.inf, -0.1)._replace(
        remedy="Spread out munger_novotny.n_samples."
    )


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["munger_novotny"], new_figure(ONE_PANEL[0], 4.4)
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
