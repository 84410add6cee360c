"""Section III: the bias of a ratio of sums, against n."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from histerr.paper.ensemble import mean_of_runs, ratio_bias, segments
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import SAMPLES, key, labelled, legend_below, log_axis, points
from histerr.paper.grading import Check, claim, exponent_of_n, nearest, quotient
from histerr.paper.tables import Tables
from histerr.stats.weights import boltzmann_weights, ratio_estimate
from histerr.style import COLOURS, GUIDE, MARKERS, ONE_PANEL

TITLE = "The ratio bias"
CAPTION = """The mean of P/Q minus the ratio of the means, beside the mean of what Equation 25 estimates
from each run, with Equations 26 and 27 corrected. The expansion needs more samples the further T is from
T₀. This bias is the same error as in Figure 2, so the two must not be added."""

SHIFTS = (0.5, 1.5)  # T - T0 in units of T0^2 / sigma: where the expansion is good, and where it gives way


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """`bias` is the mean estimate of U minus the truth. `formula` is the mean of Equation 25's estimate."""
    energy, n_samples, reference = (
        experiment.runs.energy,
        experiment.settings["n_samples"],
        experiment.reference,
    )
    rows = []
    for index in sorted({max(reference.index(shift), reference.index(0) + 1) for shift in SHIFTS}):
        T = reference.T[index]
        for n in n_samples:
            pieces = segments(energy, n)
            estimate = ratio_estimate(boltzmann_weights(pieces, reference.T0, T), pieces)
            bias, formula = ratio_bias(pieces, reference.T0, T), mean_of_runs(estimate.bias.mean(axis=1))
            rows.append((reference.delta_T[index], n, *bias, *formula, np.std(estimate.value, ddof=1)))
    return [
        pd.DataFrame(rows, columns=["delta_T", "n", "bias", "bias_err", "formula", "formula_err", "spread"])
    ]


@claim("Eq. 25", "The ratio P/Q has a bias that falls as 1/n and is small beside the statistical error.")
def ratio_bias_falls(tables: Tables) -> Iterator[Check]:
    table = tables["ratio_bias"]
    near = table[table.delta_T == table.delta_T.min()]
    row = nearest(near, "n", 100)
    yield Check(f"exponent of n at ΔT = {row.delta_T:g}", *exponent_of_n(near, "bias"), -1.1, -0.9)
    ratio = quotient(row.bias, row.bias_err, row.formula, row.formula_err)
    yield Check(f"bias over Eq. 25, with Eqs. 26 and 27 corrected, n = {row.n:.0f}", *ratio, 0.9, 1.1)
    yield Check(
        f"|bias| over the spread, n = {row.n:.0f}",
        *quotient(abs(row.bias), row.bias_err, row.spread),
        0,
        0.25,
    )


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["ratio_bias"], Figure(figsize=(ONE_PANEL[0], 4.2))
    axes = figure.subplots()
    for colour, marker, (delta_T, rows) in zip(COLOURS, MARKERS, table.groupby("delta_T"), strict=False):
        points(
            axes,
            rows.n,
            rows.bias.abs(),
            rows.bias_err,
            colour,
            marker,
            label=rf"simulation, $\Delta T = {delta_T:g}$",
        )
        axes.plot(rows.n, rows.formula.abs(), color=colour)
    first = table.iloc[0]
    axes.plot(
        rows.n, 0.5 * abs(first.bias) * first.n / rows.n, linestyle="--", label=r"$\propto 1/n$", **GUIDE
    )
    log_axis(axes, table.n)
    axes.set(yscale="log", xlabel=SAMPLES, ylabel="size of the bias in $U$  $(J)$")
    legend_below(figure, [key("mean of Eq. 25"), *labelled(axes)], 2)
    return figure
