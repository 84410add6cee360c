"""Section IV: the spread between runs, beside the error bar that each run reports for itself."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from histerr.arrays import Array
from histerr.paper.ensemble import mean_of_runs
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import (
    DELTA_T,
    SAMPLES,
    a_few,
    key,
    labelled,
    log_axis,
    panels,
    points,
)
from histerr.paper.grading import Check, claim, exponent_of_n, nearest, quotient
from histerr.paper.tables import Tables
from histerr.stats.weights import boltzmann_weights, ratio_estimate
from histerr.style import COLOURS, GUIDE, MARKERS, shades

TITLE = "The statistical error"
CAPTION = """Left: the spread of the reweighted energy between runs, beside the error that the runs report
for themselves. Right: how often 1.96 times that reported error reaches the truth. A run cannot see the
energies that it missed, so its error bar fails without warning."""

Z_95 = 1.959964
SHIFTS = np.arange(-4, 4.1, 0.25)  # T - T0 in units of T0^2 / sigma
NEAR, FAR = 0.5, 2.5
COLUMNS = [
    "n",
    "delta_T",
    "regime",
    "spread",
    "spread_err",
    "reported",
    "reported_err",
    "coverage",
    "coverage_err",
]


def _root_mean(squares: Array) -> tuple[float, float]:
    mean, error = mean_of_runs(squares)
    return np.sqrt(mean), error / (2 * np.sqrt(mean)) if mean > 0 else 0.0


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """`reported` is the root mean square of Equation 28, and `coverage` how often its 95% bar holds U."""
    energy, n_samples, reference = (
        experiment.runs.energy,
        experiment.settings["n_samples"],
        experiment.reference,
    )
    regimes = {reference.index(FAR): "far", reference.index(NEAR): "near"}
    rows, runs = [], len(energy)
    for n in n_samples:
        first = energy[:, :n].astype(float)
        for index in sorted({reference.index(shift) for shift in SHIFTS}):
            value, _, error = ratio_estimate(
                boltzmann_weights(first, reference.T0, reference.T[index]), first
            )
            spread = _root_mean((value - value.mean()) ** 2 * runs / (runs - 1))
            coverage = mean_of_runs(np.abs(value - reference.U[0, index]) <= Z_95 * error)
            rows.append(
                (
                    n,
                    reference.delta_T[index],
                    regimes.get(index, ""),
                    *spread,
                    *_root_mean(error**2),
                    *coverage,
                )
            )
    return [pd.DataFrame(rows, columns=COLUMNS)]


@claim("Eq. 28", "The statistical error falls as 1/√n, and a run can estimate its own.")
def statistical_error_is_known(tables: Tables) -> Iterator[Check]:
    table = tables["statistical_error"]
    near = table[table.regime == "near"]
    yield Check(
        f"exponent of n at ΔT = {near.delta_T.iloc[0]:g}", *exponent_of_n(near, "spread"), -0.55, -0.45
    )
    for _, rows in table.groupby("regime", sort=False):
        row = nearest(rows, "n", 100)
        ratio = quotient(row.reported, row.reported_err, row.spread, row.spread_err)
        yield Check(f"Eq. 28 over the true spread at ΔT = {row.delta_T:g}, n = {row.n}", *ratio, 0.9, 1.1)


def draw(tables: Tables, overlays: bool) -> Figure:
    table = tables["statistical_error"]
    figure, (spread, coverage) = panels(2)
    marked = table.dropna(subset="regime")
    for colour, marker, (delta_T, rows) in zip(COLOURS, MARKERS, marked.groupby("delta_T"), strict=False):
        points(
            spread,
            rows.n,
            rows.spread,
            rows.spread_err,
            colour,
            marker,
            label=rf"true spread, $\Delta T = {delta_T:g}$",
        )
        spread.plot(rows.n, rows.reported, color=colour)
    first = marked.iloc[0]
    spread.plot(
        rows.n,
        0.6 * first.spread * (first.n / rows.n) ** 0.5,
        linestyle="--",
        label=r"$\propto 1/\sqrt{n}$",
        **GUIDE,
    )
    log_axis(spread, table.n)
    spread.set(yscale="log", xlabel=SAMPLES, ylabel="statistical error in $U$  $(J)$")
    spread.set_ylim(bottom=spread.get_ylim()[0] / 2)
    spread.legend(handles=[key("rms of Eq. 28"), *labelled(spread)], loc="lower left", labelspacing=0.2)

    chosen = a_few(table.n)
    for colour, marker, n in zip(shades(len(chosen)), MARKERS, chosen, strict=False):
        rows = table[table.n == n]
        style = {"linestyle": "-", "linewidth": 0.8, "markersize": 2.5, "capsize": 0}
        points(
            coverage,
            rows.delta_T,
            rows.coverage,
            rows.coverage_err,
            colour,
            marker,
            label=f"$n = {n}$",
            **style,
        )
    coverage.axhline(0.95, linestyle="--", **GUIDE)
    coverage.set(xlabel=DELTA_T, ylabel="fraction of 95% bars that hold the true $U$", ylim=(0, 1))
    coverage.legend(loc="lower center")
    return figure
