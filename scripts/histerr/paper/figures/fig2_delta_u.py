"""Figure 2: true minus extrapolated U against T - T0, with the fit and its residuals."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from histerr.paper.figures.parts import (
    CUT_OFF,
    DELTA_T,
    DELTA_U,
    FINITE_N,
    POOR_FIT,
    constants,
    cut_off_label,
    labelled,
    legend_below,
    legend_inside,
    points,
    remark,
)
from histerr.paper.grading import Cases, claim, finding, fit_row, misfit_cases, usual_fits
from histerr.paper.tables import Tables
from histerr.style import BLUE, COLUMN_WIDTH, GREY, GUIDE, ONE_PANEL, OVERLAY, VERMILION, new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

TITLE = "The error in U"
CAPTION = """True minus reweighted energy, averaged over the runs. The paper models a run as a Gaussian
histogram that is cut off where its height falls to a samples per unit of energy. Then x₊ and x₋ are the
distances from the mean at T to the two cuts. The constant a is fitted in the shaded window, and depends
on that window. Where that fit is not clearly good, a dashed line shows the true P(E) cut off in the same way.
The bars are standard errors. All points come from the same runs, so they move together."""
EQUATIONS = {
    "Eq. 17": r"\Delta U = \sqrt{\dfrac{2\sigma^2}{\pi}}\;"
    r"\dfrac{e^{-x_+^2} - e^{-x_-^2}}{\mathrm{erf}\,x_+ - \mathrm{erf}\,x_-}",
    "Eq. 18": r"x_\pm = \pm\sqrt{\ln\dfrac{n}{\sqrt{2\pi}\,a\sigma}}"
    r" - \dfrac{\sigma\,\Delta T}{\sqrt{2}\,T_0^2}",
}

MARGIN = 1.3  # the axis reaches this far beyond the fit window


@claim("Eq. 17", "The cut-off Gaussian, with a fitted, describes ΔU against ΔT.")
def error_curve_fits(tables: Tables) -> Iterator[Cases]:
    """The paper does not say how far from T₀ it fits. So every n is fitted in windows from 2 to 7 T₀²/σ."""
    yield misfit_cases("on the worse side of T₀", usual_fits(tables), "misfit")


@finding(
    "Eq. 17",
    "The cut-off Gaussian describes ΔU on the whole grid of temperatures.",
    "The cut-off Gaussian can fail when it has to describe the whole grid of temperatures.",
)
def error_curve_fits_far_away(tables: Tables) -> Iterator[Cases]:
    """The model takes U to be linear in T, which it is only near T₀."""
    yield misfit_cases(
        "on the worse side of T₀", tables["fit_windows"].query("window == window.max()"), "misfit"
    )


def _lines(tables: Tables, fit: pd.Series) -> list[tuple[pd.DataFrame, str, dict[str, Any]]]:
    """Each fitted line, with its label and its style. The last one follows the points best."""
    chosen = f"figure == 'delta_u' and n == {fit.n_min}"
    lines = [(tables["fit_curves"].query(chosen), f"Eq. 17, {constants(fit)}", {"color": VERMILION})]
    if fit.describes != "yes" or fit.note:
        label = cut_off_label(tables["cut_off"].query(chosen).iloc[0])
        lines.append((tables["cut_off_curves"].query(chosen), label, CUT_OFF))
    return [line for line in lines if len(line[0])]


def _draw_errors(axes: Axes, tables: Tables, overlays: bool, less: pd.DataFrame | None = None) -> None:
    """The points and the lines, less one of the lines if that is given."""
    fit = fit_row(tables, "delta_u")
    lines = _lines(tables, fit)
    ends = (MARGIN * fit.delta_T_min, MARGIN * fit.delta_T_max) if lines else (-np.inf, np.inf)

    def shown(table: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        rows = table[(table.n == fit.n_min) & table.delta_T.between(*ends)]
        return rows.delta_T, rows.delta_U - (
            0 if less is None else np.interp(rows.delta_T, less.delta_T, less.delta_U)
        )

    x, y = shown(tables["delta_u"])
    label = f"simulation, $n = {fit.n_min:.0f}$"
    points(axes, x, y, tables["delta_u"].delta_U_err[x.index], BLUE, markersize=2.5, label=label)
    if overlays:
        axes.plot(*shown(tables["finite_n"]), label=FINITE_N[tables["finite_n"].source.iloc[0]], **OVERLAY)
    axes.axhline(0, **(GUIDE if less is None else lines[-1][-1]))
    axes.set(
        xlim=axes.get_xlim(), ylim=axes.get_ylim(), ylabel=DELTA_U
    )  # the data set the view, not a poor fit
    for curve, label, style in lines if less is None else ():
        axes.plot(*shown(curve), label=label, **style)
    if lines:
        axes.axvspan(fit.delta_T_min, fit.delta_T_max, color=GREY, alpha=0.1, linewidth=0, label="fit window")


def draw(tables: Tables, overlays: bool) -> Figure:
    fit, figure = fit_row(tables, "delta_u"), new_figure(ONE_PANEL[0], 5.0)
    if lines := _lines(tables, fit):
        top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1.2))
        _draw_errors(bottom, tables, overlays, lines[-1][0])
        bottom.set_ylabel(r"$\Delta U -$ line  $(J)$")
    else:
        top = bottom = figure.subplots()
    _draw_errors(top, tables, overlays)
    bottom.set_xlabel(DELTA_T)
    remark(top, [f"Eq. 17: {fit.note}."] if fit.note else [])
    legend_below(figure, labelled(top)[::-1], 2)
    figure.align_ylabels()
    return figure


def draw_column(tables: Tables, overlays: bool) -> Figure:
    """Below T0 the error is negative, so there is room for the legend above it."""
    figure = new_figure(COLUMN_WIDTH, 2.9)
    axes = figure.subplots()
    _draw_errors(axes, tables, overlays)
    handles = [each for each in labelled(axes)[::-1] if each.get_label() != "fit window"]
    for each in handles:
        each.set_label(each.get_label().removesuffix(POOR_FIT))
    low, high = axes.get_ylim()
    axes.set(xlabel=DELTA_T, ylim=(low, max(high, -low)))
    legend_inside(axes, handles, "upper left")
    return figure
