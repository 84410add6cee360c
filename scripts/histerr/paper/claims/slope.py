"""The slope of the finite-sample error at T0, beside Equation 21."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from histerr.paper.ensemble import mean_of_runs, segments
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import SAMPLES, log_axis, points
from histerr.paper.grading import ABOUT, Check, claim, exponent_of_n, fit_row, nearest, quotient
from histerr.paper.tables import Tables
from histerr.stats.criterion import error_slope
from histerr.style import BLUE, OVERLAY, VERMILION

TITLE = "The slope at T₀"
CAPTION = """How fast the error in U grows as T leaves T₀. Each run is cut into as many pieces of n samples
as fit. Equation 21 adds a slow logarithm to the 1/n law that holds for independent samples."""


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """A run's own slope is its variance over T0^2, which falls short by the variance of its mean.

    For independent samples that makes the slope of the error sigma^2 / (n T0^2), the `finite_n` column.
    """
    energy, n_samples, fits = experiment.runs.energy, experiment.settings["n_samples"], experiment.fits
    fit, rows = fits[fits.figure == "delta_u"].iloc[0], []
    for n in n_samples:
        means = segments(energy, n).mean(axis=-1)
        squares = (means - means.mean()) ** 2 * means.size / (means.size - 1)
        with np.errstate(invalid="ignore"):  # the fitted a can be too large for a smaller n
            formula = error_slope(n, fit.T0, fit.sigma, fit.a)
        rows.append(
            (n, *mean_of_runs(squares.mean(axis=1) / fit.T0**2), formula, (fit.sigma / fit.T0) ** 2 / n)
        )
    return [pd.DataFrame(rows, columns=["n", "slope", "slope_err", "formula", "finite_n"])]


@claim("Eq. 21", "Near T₀ the error is linear in ΔT, with a slope that falls roughly as 1/n.")
def slope_falls(tables: Tables) -> Iterator[Check]:
    table = tables["slope"]
    yield Check("exponent of n", *exponent_of_n(table, "slope"), -1.1, -0.9)
    row = nearest(table, "n", fit_row(tables, "delta_u").n_min)
    yield Check(
        f"slope over Eq. 21 at n = {row.n:.0f}", *quotient(row.slope, row.slope_err, row.formula), *ABOUT
    )


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["slope"], Figure()
    axes = figure.subplots()
    points(axes, table.n, table.slope, table.slope_err, BLUE, label="simulation")
    axes.plot(table.n, table.formula, color=VERMILION, label="Eq. 21, with $a$ from Figure 2")
    if overlays:
        axes.plot(table.n, table.finite_n, label=r"independent samples: $\sigma^2 / (n k T_0^2)$", **OVERLAY)
    log_axis(axes, table.n)
    axes.set(yscale="log", xlabel=SAMPLES, ylabel=r"$\partial\Delta U/\partial T$ at $T_0$  $(k)$")
    axes.legend(loc="upper right")
    return figure
