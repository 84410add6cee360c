"""Figure 2: true minus extrapolated U against T - T0, with the fit and its residuals."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from histerr.paper.figures.parts import DELTA_T, DELTA_U, FINITE_N, points, remark, scientific
from histerr.paper.grading import Check, claim, fit_row, quotient, rms
from histerr.paper.tables import Tables
from histerr.style import BLUE, GREY, GUIDE, ONE_PANEL, OVERLAY, VERMILION

TITLE = "The error in U"
CAPTION = """True minus extrapolated energy, averaged over the runs. The bars are standard errors and
include that of the true energy. All points come from the same runs, so they move together. The fit is
unweighted and uses the shaded window. The model is approximate, so its a depends on that window."""

MARGIN = 1.3  # the axis reaches this far beyond the fit window


@claim("Eq. 17", "The cut-off Gaussian, with a fitted, describes ΔU against ΔT.")
def error_curve_fits(tables: Tables) -> Iterator[Check]:
    fit, curves = fit_row(tables, "delta_u"), tables["fit_curves"]
    if np.isnan(fit.a):
        return
    points, line = tables["delta_u"][tables["delta_u"].n == fit.n_min], curves[curves.figure == "delta_u"]
    residual = points.delta_U - np.interp(points.delta_T, line.delta_T, line.delta_U)
    windows = {
        "in the fit window": points.delta_T.between(fit.delta_T_min, fit.delta_T_max),
        "on the whole grid": points.n > 0,
    }
    for name, inside in windows.items():
        misfit = quotient(
            rms(residual[inside]), rms(points.delta_U_err[inside]), points.delta_U[inside].abs().max()
        )
        yield Check(f"rms residual over the largest |ΔU|, {name}", *misfit, 0, 0.1)


def draw(tables: Tables, overlays: bool) -> Figure:
    fit = tables["fits"].query("figure == 'delta_u'").iloc[0]
    line = tables["fit_curves"].query("figure == 'delta_u'")
    rows = tables["delta_u"][tables["delta_u"].n == fit.n_min]
    limits = MARGIN * fit.delta_T_min, MARGIN * fit.delta_T_max
    shown = rows.delta_T.between(*limits).to_numpy() | line.empty
    rows = rows[shown]

    figure = Figure(figsize=(ONE_PANEL[0], 4.6))
    if line.empty:
        layers = [(figure.subplots(), 0.0)]
    else:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 1.2))
        layers = [(top, 0.0), (bottom, np.interp(rows.delta_T, line.delta_T, line.delta_U))]
        line = line[line.delta_T.between(rows.delta_T.min(), rows.delta_T.max())]
        label = f"Eqs. 17 and 18, $a = {scientific(fit.a, fit.a_err)}/J$"
        top.plot(line.delta_T, line.delta_U, color=VERMILION, label=label)
        bottom.axhline(0, color=VERMILION)
        bottom.set_ylabel(r"$\Delta U -$ fit  $(J)$")

    for axes, baseline in layers:
        label = f"simulation, $n = {fit.n_min:.0f}$"
        points(
            axes, rows.delta_T, rows.delta_U - baseline, rows.delta_U_err, BLUE, markersize=2.5, label=label
        )
        if overlays:
            expected = tables["finite_n"][tables["finite_n"].n == fit.n_min][shown]
            axes.plot(
                rows.delta_T,
                expected.delta_U.to_numpy() - baseline,
                label=FINITE_N[expected.source.iloc[0]],
                **OVERLAY,
            )
        if not line.empty:
            label = rf"fit window, ${fit.delta_T_min:g} \leq \Delta T \leq {fit.delta_T_max:g}$"
            axes.axvspan(fit.delta_T_min, fit.delta_T_max, color=GREY, alpha=0.1, linewidth=0, label=label)

    top = layers[0][0]
    top.axhline(0, **GUIDE)
    top.set_ylabel(DELTA_U)
    low, high = top.get_ylim()
    top.set_ylim(low, high + 0.2 * (high - low))
    top.legend(loc="upper left", frameon=True, edgecolor="none", framealpha=1, borderaxespad=0.7)
    layers[-1][0].set_xlabel(DELTA_T)
    remark(top, [fit.note] if fit.note else [])
    figure.align_ylabels()
    return figure
