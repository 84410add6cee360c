"""Samples taken too close together: the factor 1 + 2 tau / tau_s, and its effect on the range."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from histerr.paper.deviations import BRANCHES, measure_deviations
from histerr.paper.ensemble import accurate_range, mean_of_runs, segments
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import BRANCH_STYLES, key, labelled, log_axis, panels, points, remark
from histerr.paper.grading import Check, claim, quotient
from histerr.paper.grid import CORRELATED_SAMPLES
from histerr.paper.solutions import best_density
from histerr.paper.tables import Tables
from histerr.stats.timeseries import autocorrelation, integrated_time
from histerr.style import BLACK, GREEN, GUIDE

TITLE = "Correlated samples"
CAPTION = """Left: the variance of a run's mean energy when its samples are τₛ steps apart. Here τ is the
sum of the energy's correlations over all lags of one step or more. The formula is meant for τₛ up to about
τ; beyond that the true factor reaches 1 sooner. Right: the range that such runs achieve, beside that of
correspondingly fewer independent samples."""


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """`chain` has a sample at every step, and enough of them for n samples at the calibrated stride.

    `factor` is the variance of the mean of n samples over that of n independent ones. The column `tau`
    is the paper's, which is 1/2 less than ours. The `expected` ranges are those of
    n / factor independent samples.
    """
    chain, reference, tolerance = experiment.runs, experiment.reference, experiment.tolerance
    n, (density, _) = CORRELATED_SAMPLES, best_density(chain.plan.system, reference.T, reference.density)
    energy, rows = chain.energy, []
    tau = integrated_time(autocorrelation(energy))
    centre, variance = energy.mean(), energy.var()
    for stride in np.unique(np.geomspace(1, energy.shape[1] // n, 6).round().astype(int)):
        means = segments(energy, n * stride).reshape(len(energy), -1, n, stride).mean(axis=2)
        factor = mean_of_runs(n * ((means - centre) ** 2).mean(axis=(1, 2)) / variance)
        row = {"stride": stride, "n": n, "tau": tau - 0.5, "factor": factor.value, "factor_err": factor.error}
        row["formula"] = 1 + 2 * row["tau"] / stride

        found = (
            measure_deviations(energy[:, ::stride], [n], reference, chain.plan.seed)
            .range_table(tolerance)
            .iloc[0]
        )
        delta_U, _ = density.reweighting_error(
            reference.T0, reference.T, np.array([max(n / factor.value, 1)])
        )
        for branch, sign in BRANCHES.items():
            row |= {name: found[name] for name in (branch, f"{branch}_err")}
            row[f"{branch}_expected"] = float(accurate_range(reference.delta_T, delta_U[0], tolerance, sign))
        rows.append(row)
    return [pd.DataFrame(rows)]


@claim("Sec. II", "Samples about τ apart raise the variance by the factor 1 + 2τ/τₛ.")
def correlation_factor(tables: Tables) -> Iterator[Check]:
    table = tables["correlated"]
    # The paper claims it only where the stride and tau are comparable.
    for row in table[table.stride <= np.maximum(2 * table.tau, 1)].iloc[-3:].itertuples():
        ratio = quotient(row.factor, row.factor_err, row.formula)
        yield Check(
            f"measured factor over the formula, τₛ = {row.stride}, τ = {row.tau:.2g}", *ratio, 0.9, 1.1
        )


def draw(tables: Tables, overlays: bool) -> Figure:
    table = tables["correlated"]
    figure, (factor, reach) = panels(2)
    factor.plot(
        table.stride,
        table.formula,
        color=GREEN,
        label=rf"$1 + 2\tau/\tau_s$, $\tau = {table.tau.iloc[0]:.2f}$",
    )
    points(factor, table.stride, table.factor, table.factor_err, BLACK, "D", label="simulation")
    factor.axhline(1, **GUIDE)
    factor.set_ylabel("variance factor")
    factor.legend(loc="upper right")

    for branch, (colour, marker, side) in BRANCH_STYLES.items():
        points(reach, table.stride, table[branch].abs(), table[f"{branch}_err"], colour, marker, label=side)
        reach.plot(table.stride, table[f"{branch}_expected"].abs(), color=colour, linewidth=0.7)
    reach.set_ylabel(rf"range $|\Delta T|$ at $n = {table.n.iloc[0]}$  $(J/k)$")
    reach.set_ylim(bottom=0)
    reach.legend(
        handles=[*labelled(reach), key("$n$/factor independent samples", linewidth=0.7)], loc="lower right"
    )
    remark(
        reach, ["The tolerance gives no range."] if table[["lower", "upper"]].isna().to_numpy().all() else []
    )
    for axes in (factor, reach):
        log_axis(axes, table.stride)
        axes.set_xlabel(r"steps between samples, $\tau_s$")
    return figure
