"""Systematic and statistical error against T - T0, for a few n."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from histerr.paper.figures.parts import DELTA_T, Tables, a_few, key, legend_below, panels
from histerr.style import BLUE, GREEN, GUIDE, VERMILION

SYSTEMATIC: dict[str, Any] = {"color": VERMILION}
STATISTICAL: dict[str, Any] = {"color": BLUE, "linestyle": "--"}
CRITERION: dict[str, Any] = {"color": GREEN, "linewidth": 0.9}
KEYS = ("systematic error", SYSTEMATIC), ("spread of one run", STATISTICAL), ("criterion, Eq. 19", CRITERION)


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
