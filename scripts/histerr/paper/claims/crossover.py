"""Where the systematic error overtakes the statistical one."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from histerr.paper.deviations import BRANCHES
from histerr.paper.ensemble import first_crossing, resampled
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import DELTA_T, a_few, key, legend_below, panels
from histerr.paper.fitting import fitted_range
from histerr.paper.grading import ABOUT, SIDES, Check, claim, exponent_of_n, quotient
from histerr.paper.tables import Tables
from histerr.stats.criterion import rule_of_thumb
from histerr.style import BLUE, GREEN, GUIDE, VERMILION

TITLE = "Systematic against statistical error"
CAPTION = """The mean error in U beside the spread between runs. The spread levels off while the mean error
keeps growing, so beyond their crossing a run is wrong by more than any repetition would show. The
criterion is drawn for the configured tolerance, and moves with it."""


SYSTEMATIC: dict[str, Any] = {"color": VERMILION}
STATISTICAL: dict[str, Any] = {"color": BLUE, "linestyle": "--"}
CRITERION: dict[str, Any] = {"color": GREEN, "linewidth": 0.9}
KEYS = ("systematic error", SYSTEMATIC), ("spread of one run", STATISTICAL), ("criterion, Eq. 19", CRITERION)


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    data, fits = experiment.deviations, experiment.fits
    rows = []
    for branch, sign in BRANCHES.items():
        crossings = first_crossing(data.delta_T, np.abs(data.delta_U) - data.spread, sign)
        for n, column in zip(data.n, crossings.T, strict=True):
            marks = fitted_range(fits, branch, n), sign * rule_of_thumb(data.T0, data.sigma)
            rows.append((branch, n, *resampled(column[0], column[1:]), *marks))
    return [
        pd.DataFrame(
            rows, columns=["branch", "n", "crossover", "crossover_err", "criterion", "rule_of_thumb"]
        )
    ]


@claim("Sec. II", "Far from T₀ the systematic error hardly depends on n, and dwarfs the statistical one.")
def systematic_error_dominates(tables: Tables) -> Iterator[Check]:
    table = tables["delta_u"]
    far = table[table.delta_T == table.delta_T.max()]
    last = far.iloc[-1]
    yield Check(
        f"ΔU over the spread at ΔT = {last.delta_T:g}, n = {last.n:.0f}",
        *quotient(last.delta_U, last.delta_U_err, last.spread, last.spread_err),
        2,
        np.inf,
    )
    if len(far) > 1:
        yield Check("exponent of n in ΔU there", *exponent_of_n(far, "delta_U"), -0.25, 0)


@claim("Sec. II", "The criterion marks where the systematic error overtakes the statistical one.")
def crossover_is_at_the_criterion(tables: Tables) -> Iterator[Check]:
    table = tables["crossover"]
    for row in table[table.n.isin([table.n.min(), table.n.max()])].itertuples():
        ratio = quotient(row.crossover, row.crossover_err, row.criterion)
        yield Check(f"crossover over Eq. 19 at n = {row.n}, {SIDES[row.branch]}", *ratio, *ABOUT)


def draw_errors(axes: Axes, rows: pd.DataFrame, systematic: str, criterion: Iterable[float]) -> None:
    """The view ends a little above the crossover, which is what the panel is for."""
    axes.plot(rows.delta_T, rows[systematic].abs(), **SYSTEMATIC)
    axes.plot(rows.delta_T, rows.spread, **STATISTICAL)
    for edge in criterion:
        axes.axvline(edge, **CRITERION)
    axes.set(xlim=(rows.delta_T.min(), rows.delta_T.max()), ylim=(0, 2.2 * rows.spread.max()), xlabel=DELTA_T)
    axes.locator_params(axis="x", nbins=4)


def draw(tables: Tables, overlays: bool) -> Figure:
    curves, marks = tables["delta_u"], tables["crossover"]
    chosen = a_few(curves.n)
    figure, grid = panels(len(chosen), sharey=True, squeeze=False)
    for axes, n in zip(grid[0], chosen, strict=True):
        draw_errors(axes, curves[curves.n == n], "delta_U", marks.criterion[marks.n == n].dropna())
        for edge in marks.rule_of_thumb.unique():
            axes.axvline(edge, linestyle="-.", **GUIDE)
        axes.set_title(f"$n = {n}$")
    grid[0, 0].set(ylabel="error in $U$  $(J)$", ylim=(0, 2.2 * curves.spread.max()))
    handles = [key(label, **style) for label, style in KEYS]
    legend_below(figure, [*handles, key("rule of thumb, Eq. 9", linestyle="-.", **GUIDE)], 4)
    return figure
