"""Section III: the bias of a ratio of sums, against n."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from histerr.paper.claims.saturation import NEEDS_FAR, dominance, far_rows
from histerr.paper.ensemble import mean_of_runs, ratio_bias, ratio_of_means, sub_runs
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import (
    SAMPLES,
    key,
    labelled,
    legend_below,
    line,
    log_axis,
    points,
    power_law,
)
from histerr.paper.grading import (
    LARGE_N,
    NEEDS_LARGE_N,
    ROUGHLY,
    Cases,
    Check,
    claim,
    exponent_check,
    quotient,
    untested,
)
from histerr.paper.tables import Tables
from histerr.stats.weights import boltzmann_weights, ratio_estimate
from histerr.style import COLOURS, MARKERS, ONE_PANEL, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "The ratio bias"
CAPTION = """A reweighted average is a ratio of two sums, P/Q, and the mean of a ratio is not the ratio of the
means. The points are that bias. The lines are the mean of what Equation 25 estimates from each run, with the
misprints in Equations 26 and 27 corrected. A bar marks a mean over runs. The expansion needs more samples the
further T is from T₀. This bias is the same error as in Figure 2, so the two must not be added."""
EQUATIONS = {
    "Eq. 25": r"\overline{P/Q} = \dfrac{\bar P}{\bar Q}\left(1 + \dfrac{\mathrm{var}\,Q}{\bar Q^2}"
    r" - \dfrac{\mathrm{cov}(P, Q)}{\bar P\,\bar Q}\right)"
}

SHIFTS = (0.5, 1.5)  # T - T0 in units of T0^2 / sigma: where the expansion is good, and where it gives way
COLUMNS = [
    "delta_T",
    "n",
    "bias",
    "bias_err",
    "formula",
    "formula_err",
    "spread",
    "ratio",
    "ratio_err",
    "runs",
]


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """`bias` is the mean estimate of U minus the truth. `formula` is the mean of Equation 25's estimate."""
    reference, rows = experiment.reference, []
    for index in sorted({max(reference.index(shift), reference.index(0) + 1) for shift in SHIFTS}):
        T = reference.T[index]
        for n in experiment.settings["n_samples"]:
            runs = sub_runs(experiment.runs.energy, n)
            estimate = ratio_estimate(boltzmann_weights(runs, reference.T0, T), runs)
            bias, formula = ratio_bias(runs, reference.T0, T), estimate.bias.mean(axis=1)
            rest = np.std(estimate.value, ddof=1), *ratio_of_means(bias, formula), estimate.value.size
            rows.append((reference.delta_T[index], n, *mean_of_runs(bias), *mean_of_runs(formula), *rest))
    return [pd.DataFrame(rows, columns=COLUMNS)]


def _near(tables: Tables) -> pd.DataFrame:
    table = tables["ratio_bias"]
    return table[table.delta_T == table.delta_T.min()]


@claim("Eq. 25", "The ratio P/Q has a bias that falls as 1/n, and Equation 25 gives it to leading order.")
def ratio_bias_falls(tables: Tables) -> Iterator[Check | Cases]:
    """It is judged halfway to the edge of the rule of thumb, and the formula at the first large n."""
    near = _near(tables)
    yield exponent_check("the bias", near, "bias", -ROUGHLY[1], -ROUGHLY[0])
    first = near[near.n >= LARGE_N].iloc[:1]
    ratios = (
        Check(f"bias over Eq. 25 at n = {row.n}", row.ratio, row.ratio_err, *ROUGHLY)
        for row in first.itertuples()
    )
    yield Cases("values of n", ratios, untested("bias over Eq. 25", NEEDS_LARGE_N))


@claim(
    "Abstract",
    "Beside the statistical error, the ratio bias is usually negligible, "
    "but the finite-sample error may not be.",
)
def only_the_finite_sample_error_matters(tables: Tables) -> Iterator[Check | Cases]:
    """Usually is taken to mean a long run inside the rule of thumb. A bias of a quarter of the spread adds 3%
    to the total error."""
    biases = (
        Check(
            f"|bias| over the spread at n = {row.n}",
            *quotient(abs(row.bias), row.bias_err, row.spread),
            -np.inf,
            0.25,
        )
        for row in _near(tables).query(f"n >= {LARGE_N}").itertuples()
    )
    yield Cases("values of n", biases, untested("|bias| over the spread", NEEDS_LARGE_N))
    far = [dominance("finite-sample error", rows.iloc[-1]) for rows in far_rows(tables).values()]
    yield Cases("values of n", far[-1:], untested("finite-sample error far from T₀", NEEDS_FAR))


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["ratio_bias"], new_figure(ONE_PANEL[0], 4.2)
    axes = figure.subplots()
    for colour, marker, (delta_T, rows) in zip(COLOURS, MARKERS, table.groupby("delta_T"), strict=False):
        label = rf"simulation, $\Delta T = {delta_T:g}$"
        points(axes, rows.n, rows.bias.abs(), rows.bias_err, colour, marker, label=label)
        line(axes, rows.n, rows.formula.abs(), color=colour)
    power_law(axes, rows.n, 0.5 * abs(table.bias.iloc[0]), -1, r"$\propto 1/n$")
    log_axis(axes, table.n)
    axes.set(yscale="log", xlabel=SAMPLES, ylabel="size of the bias in $U$  $(J)$")
    legend_below(figure, [key("mean of Eq. 25"), *labelled(axes)], 2)
    return figure
