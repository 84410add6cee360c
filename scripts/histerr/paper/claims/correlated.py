"""Samples taken too close together: the factor 1 + 2 tau / tau_s, and its effect on the range."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from histerr.arrays import Array
from histerr.paper.deviations import BRANCHES, measure_deviations
from histerr.paper.ensemble import Measured, accurate_range, ratio_of_means, resampled, sub_runs
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import (
    BRANCH_STYLES,
    SAMPLES,
    key,
    labelled,
    legend_below,
    log_axis,
    panels,
    points,
    remark,
)
from histerr.paper.fitting import edges_table
from histerr.paper.grading import (
    ABOUT,
    CLOSE,
    Check,
    claim,
    criterion_check,
    finding,
    fit_row,
    quotient,
    untested,
)
from histerr.paper.grid import CORRELATED_SAMPLES
from histerr.paper.solutions import best_density
from histerr.paper.tables import SIDES, Tables
from histerr.stats.timeseries import autocorrelation, integrated_time
from histerr.stats.weights import boltzmann_weights
from histerr.style import BLACK, GREEN, GUIDE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "Correlated samples"
CAPTION = """Left: the factor f by which the variance of a run's mean energy grows when its samples are only
τₛ steps apart. Here τ is the sum of the energy's correlations ρ over all lags of one step or more. The
formula is meant for τₛ near τ; beyond that the true factor reaches 1 sooner. Middle: the range of such runs,
beside that of n/f independent samples. The range is set by the few samples that carry the weight at its edge,
and these can be far less correlated than the energy as a whole. So f is taken both from the energy and from
the weights. Right: the range against n when every step is kept, with Equation 19 fitted to it."""
EQUATIONS = {"Variance factor": r"f = 1 + 2\tau/\tau_s, \qquad \tau = \rho(1) + \rho(2) + \cdots"}

FIRST_COLUMNS = [
    *("stride", "n", "tau", "factor", "factor_err", "formula"),
    *(side + suffix for side in BRANCHES for suffix in ("", "_err", "_expected")),
]
NO_RANGE = "These runs give no range on this side. Change the tolerance."
FACTORS = {"expected": (":", "$n/f$, $f$ of the energy"), "by_weights": ("--", "$n/f$, $f$ of the weights")}


def variance_factor(values: Array, n: int, stride: int) -> Measured:
    """The variance of the mean of n samples, over that of n independent ones."""
    deviation = values - values.mean()
    means = sub_runs(deviation, n, stride).mean(axis=-1)
    return ratio_of_means(n * (means**2).mean(axis=1), (deviation**2).mean(axis=1))


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """`chain` has a sample at every step, and enough of them for n samples at the calibrated stride.

    The column `tau` is the paper's, which is 1/2 less than ours.
    """
    chain, reference, tolerance = (
        experiment.runs,
        experiment.reference,
        experiment.settings["total_tolerance"],
    )
    n, (density, _) = CORRELATED_SAMPLES, best_density(chain.plan.system, reference.T, reference.density)
    energy, seed, rows = chain.energy, chain.plan.seed, []
    tau = integrated_time(autocorrelation(energy)) - 0.5

    for stride in np.unique(np.geomspace(1, energy.shape[1] // n, 6).round().astype(int)):
        data = measure_deviations(energy, [n], reference, seed, stride)
        row = {"stride": stride, "n": n, "tau": tau, "formula": 1 + 2 * tau / stride, "runs": data.runs[0]}
        row["factor"], row["factor_err"] = variance_factor(energy, n, stride)
        for side in BRANCHES:
            row[side], row[f"{side}_err"] = resampled(data.ranges(tolerance, side)[:, 0])
            weights = boltzmann_weights(energy.ravel(), reference.T0, reference.T0 + row[side])
            own = variance_factor(weights.reshape(energy.shape), n, stride)
            row[f"{side}_factor"], row[f"{side}_factor_err"] = own
        rows.append(row)
    table = pd.DataFrame(rows)

    # The range of n / f independent samples, with the error that f gives it
    counts = np.geomspace(1, 4 * n, 40)
    delta_U, _ = density.reweighting_error(reference.T0, reference.T, counts)
    for side, sign in BRANCHES.items():
        edges = accurate_range(reference.delta_T, delta_U, tolerance, sign)
        for column, name in {"expected": "factor", "by_weights": f"{side}_factor"}.items():
            factors = [table[name], table[name] + table[f"{name}_err"]]
            edge, moved = np.interp(np.log(np.divide(n, factors)), np.log(counts), edges)
            table[f"{side}_{column}"], table[f"{side}_{column}_err"] = edge, abs(moved - edge)

    lengths = np.unique((energy.shape[1] // 2 ** np.arange(7)).clip(2))
    data = measure_deviations(energy, list(lengths), reference, seed, 1)
    against_n = [edges_table(data, data.ranges(tolerance, side), side, "range") for side in BRANCHES]
    return [table[list(dict.fromkeys([*FIRST_COLUMNS, *table]))], pd.concat(against_n)]


@claim("Sec. II", "Samples about τ apart raise the variance by the factor 1 + 2τ/τₛ.")
def correlation_factor(tables: Tables) -> Iterator[Check]:
    """The paper does not say which correlation time it means, so a factor of 1.5 is allowed. One step apart,
    the formula is our definition of τ, so that is no test."""
    rows = tables["correlated"].query("stride > 1 and tau / 2 <= stride <= 2 * tau")
    for row in rows.itertuples():
        ratio = quotient(row.factor, row.factor_err, row.formula)
        yield Check(f"measured factor over the formula, τₛ = {row.stride}, τ = {row.tau:.2g}", *ratio, *ABOUT)
    if rows.empty:
        yield untested("measured factor over the formula", "It takes a system whose τ is a step or more.")


@claim("Sec. II", "The results carry over to correlated samples.")
def results_carry_over(tables: Tables) -> Iterator[Check]:
    """Fewer effective samples only rescale a. So Equation 19 should still describe the range against n, when
    every step is kept."""
    for side, rows in tables["correlated_range"].groupby("branch"):
        if fit_row(tables, "range", side).describes == "yes":
            yield criterion_check(SIDES[side], rows.iloc[0])._replace(remedy=NO_RANGE)
        else:
            yield untested(
                f"misfit of Eq. 19 {SIDES[side]}",
                "First it has to describe independent samples, in Figure 3.",
            )


def _range_checks(tables: Tables, column: str) -> Iterator[Check]:
    row = tables["correlated"].iloc[0]
    for side in BRANCHES:
        factor = row[f"{side}_factor" if column == "by_weights" else "factor"]
        ratio = quotient(row[side], row[f"{side}_err"], row[f"{side}_{column}"], row[f"{side}_{column}_err"])
        name = f"range over that of n/f samples, {SIDES[side]}" + (
            f", f = {factor:.2g}" if factor > 0 else ""
        )
        yield Check(name, *ratio, *CLOSE, NO_RANGE)


@finding(
    "Sec. II",
    "Correlated samples reach as far as n/f independent ones, with f from the energy.",
    "Counting correlated samples as n/f independent ones, with f from the energy, misjudges their range.",
)
def energy_gives_the_effective_n(tables: Tables) -> Iterator[Check]:
    """This is the usual way to count effective samples. It is judged with every step kept."""
    yield from _range_checks(tables, "expected")


@finding(
    "Sec. II",
    "Correlated samples reach as far as n/f independent ones, with f from the weights at the range's end.",
    "Even with f from the weights at the end of the range, n/f misjudges the range of correlated samples.",
)
def weights_give_the_effective_n(tables: Tables) -> Iterator[Check]:
    """A run may pass through one tail of P(E) quickly, and linger in the other."""
    yield from _range_checks(tables, "by_weights")


def draw(tables: Tables, overlays: bool) -> Figure:
    """A short legend lies under each panel. The colours, which two of them share, are named once."""
    table = tables["correlated"]
    figure, (factor, reach, growth) = panels(3)
    points(factor, table.stride, table.factor, table.factor_err, BLACK, "D", label="measured")
    label = rf"$1 + 2\tau/\tau_s$, $\tau = {table.tau.iloc[0]:.2f}$"
    factor.plot(table.stride, table.formula, color=GREEN, label=label)
    factor.axhline(1, **GUIDE)
    factor.set_ylabel("variance factor, $f$")
    for axes in (factor, reach):
        log_axis(axes, table.stride)
        axes.set_xlabel(r"steps between samples, $\tau_s$")

    sides = []
    for side, (colour, marker, name) in BRANCH_STYLES.items():
        points(reach, table.stride, table[side].abs(), table[f"{side}_err"], colour, marker)
        for column, (style, _) in FACTORS.items():
            reach.plot(table.stride, table[f"{side}_{column}"].abs(), style, color=colour, linewidth=0.9)
        rows = tables["correlated_range"].query(f"branch == '{side}'")
        points(growth, rows.n, rows["range"].abs(), rows.range_err, colour, marker)
        growth.plot(rows.n, rows.fitted.abs(), color=colour, linewidth=0.9)
        if table[side].notna().any() or rows["range"].notna().any():
            sides.append(key(name, color=colour, marker=marker, linestyle="none"))
    reach.set(ylabel=rf"range $|\Delta T|$ at $n = {table.n.iloc[0]}$  $(J/k)$")
    log_axis(growth, rows.n.iloc[::2])
    growth.set(xlabel=SAMPLES, ylabel=r"range $|\Delta T|$ at $\tau_s = 1$  $(J/k)$", ylim=(0, None))

    has_range = table[list(BRANCHES)].notna().any(axis=None)
    lines = [key(label, linestyle=style, linewidth=0.9) for style, label in FACTORS.values() if has_range]
    remark(reach, [] if has_range else ["The tolerance gives no range."])
    for place, handles in {"left": labelled(factor)[::-1], "center": lines, "right": sides}.items():
        if handles:
            legend_below(figure, handles, 1, place)
    return figure
