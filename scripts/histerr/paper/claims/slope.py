"""The slope of the finite-sample error at T0, beside Equation 21."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from histerr.paper.ensemble import mean_of_runs, ratio_bias, ratio_of_means, sub_runs
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import SAMPLES, labelled, legend_below, line, log_axis, points
from histerr.paper.grading import (
    ABOUT,
    LARGE_N,
    NEEDS_A,
    NEEDS_LARGE_N,
    ROUGHLY,
    Cases,
    Check,
    case_name,
    claim,
    exponent_check,
    finding,
    fit_row,
    measured_a,
    quotient,
    untested,
    usual_fits,
)
from histerr.paper.tables import Tables
from histerr.stats.criterion import error_slope, rule_of_thumb
from histerr.style import BLUE, ONE_PANEL, OVERLAY, VERMILION, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "The slope at T₀"
CAPTION = """How fast the error in U grows as T leaves T₀. For independent samples the slope is exactly
σ²/(nT₀²). The paper's model adds a slow logarithm to that 1/n law."""
EQUATIONS = {
    "Eq. 21": r"\dfrac{\partial\,\Delta U}{\partial T} = \dfrac{2a\sigma^3}{n\,T_0^2}"
    r"\sqrt{\ln\dfrac{n^2}{2\pi\,a^2\sigma^2}}"
}

NEAR = 0.1  # T - T0 in units of T0^2 / sigma


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """A run's own slope is its variance over T0^2, which falls short by the variance of its mean.

    For independent samples that makes the slope of the error sigma^2 / (n T0^2), the `finite_n` column.
    `power` is the power of T - T0 with which the error grows from NEAR / 2 to NEAR.
    """
    fit, rows = fit_row({"fits": experiment.fits}, "delta_u"), []
    step = NEAR * min(rule_of_thumb(fit.T0, fit.sigma), fit.T0)
    for n in experiment.settings["n_samples"]:
        runs = sub_runs(experiment.runs.energy, n)
        means = runs.mean(axis=-1)
        squares = (means - means.mean()) ** 2 * means.size / (means.size - 1)
        doubling = ratio_of_means(*(ratio_bias(runs, fit.T0, fit.T0 + x) for x in (step, step / 2)))
        with np.errstate(invalid="ignore", divide="ignore"):  # the fitted a can be too large for a smaller n
            formula = error_slope(n, fit.T0, fit.sigma, fit.a)
            power = np.log2(doubling.value), doubling.error / doubling.value / np.log(2)
        slope = mean_of_runs(squares.mean(axis=1) / fit.T0**2)
        rows.append((n, *slope, formula, (fit.sigma / fit.T0) ** 2 / n, *power, means.size))
    return [
        pd.DataFrame(
            rows, columns=["n", "slope", "slope_err", "formula", "finite_n", "power", "power_err", "runs"]
        )
    ]


@claim("Eq. 21", "Near T₀ the error is linear in ΔT, with a slope that falls roughly as 1/n.")
def slope_falls(tables: Tables) -> Iterator[Check | Cases]:
    table = tables["slope"]
    powers = (
        Check(f"power of ΔT at n = {row.n}", row.power, row.power_err, *ROUGHLY) for row in table.itertuples()
    )
    yield Cases("values of n", powers, untested("power of ΔT", "Raise n_seeds."))
    yield exponent_check("the slope", table, "slope", -ROUGHLY[1], -ROUGHLY[0])


def _formula_cases(tables: Tables, rows: pd.DataFrame, lacking: str) -> Cases:
    system, checks = fit_row(tables, "delta_u"), []
    for row in rows.merge(usual_fits(tables), on="n").itertuples():
        a_sigma, error = measured_a(row)
        formula = float(error_slope(row.n, system.T0, system.sigma, a_sigma / system.sigma))
        ratio = quotient(row.slope, row.slope_err, formula, formula * error / a_sigma)
        checks.append(Check(f"slope over Eq. 21 at {case_name(row)}", *ratio, *ABOUT))
    return Cases("fits", checks, untested("slope over Eq. 21", NEEDS_A if len(rows) else lacking))


@claim("Eq. 21", "For large n, Equation 21 gives that slope.")
def slope_formula(tables: Tables) -> Iterator[Cases]:
    """The paper derives it for long runs. Its a is that of Equation 17 at the same n, in each fit window."""
    yield _formula_cases(tables, tables["slope"].query(f"n >= {LARGE_N}"), NEEDS_LARGE_N)


@finding(
    "Eq. 21",
    "Equation 21 also gives the slope at T₀ for short runs.",
    "For short runs, Equation 21 can miss the slope at T₀ by more than a factor of 1.5.",
)
def slope_formula_at_small_n(tables: Tables) -> Iterator[Cases]:
    rows = tables["slope"].query(f"n < {LARGE_N}")
    yield _formula_cases(tables, rows, f"Add an n below {LARGE_N} to n_samples.")


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["slope"], new_figure(ONE_PANEL[0], 4.2)
    axes, poor = figure.subplots(), fit_row(tables, "delta_u").describes == "no"
    points(axes, table.n, table.slope, table.slope_err, BLUE, label="simulation")
    label = "Eq. 21, with $a$ from Figure 2" + (" (poor fit)" if poor else "")
    line(axes, table.n, table.formula, color=VERMILION, label=label)
    if overlays:
        line(axes, table.n, table.finite_n, label=r"exact: $\sigma^2 / (n k T_0^2)$", **OVERLAY)
    log_axis(axes, table.n)
    axes.set(yscale="log", xlabel=SAMPLES, ylabel=r"$\partial\Delta U/\partial T$ at $T_0$  $(k)$")
    legend_below(figure, labelled(axes)[::-1], 2)
    return figure
