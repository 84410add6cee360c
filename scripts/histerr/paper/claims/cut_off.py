"""The paper's idea without its Gaussian, and how far its constants move with n and with the fit window."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from histerr.paper.cut_off_fit import CutOff
from histerr.paper.deviations import BRANCHES
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import (
    CUT_OFF,
    DELTA_T,
    DELTA_U,
    SAMPLES,
    a_few,
    cut_off_label,
    key,
    legend_below,
    log_axis,
    panels,
    points,
)
from histerr.paper.fitting import USUAL_WINDOW, windows_table
from histerr.paper.grading import MAX_MISFIT, ROUGHLY, Cases, Check, finding, fit_row, misfit_cases, nearest
from histerr.paper.solutions import best_density
from histerr.paper.tables import Tables
from histerr.style import BLACK, GREEN, GUIDE, VERMILION, shades

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "The cut-off histogram without the Gaussian"
CAPTION = """The paper's idea is that a run is its ideal histogram with both tails cut off. Here that
histogram is the true P(E), and nothing is linearized in T. The one constant α is the number of samples
expected beyond each cut. Left: α fitted to the error in U, for each n. Middle: a single α fitted to the range
on both sides. Right: α and the paper's aσ against n, fitted out to 3.5 T₀²/σ. The thick bars span their
values in other windows, from 2 T₀²/σ to the whole grid."""
EQUATIONS = {
    "The cuts": r"n \sum_{E < E_-} P(E) = n \sum_{E > E_+} P(E) = \alpha",
    "Eq. 12": r"\Delta U = U(T) - \sum_{E_-}^{E_+} E\,P(E)\,e^{-(\beta - \beta_0) E}"
    r" \;/\; \sum_{E_-}^{E_+} P(E)\,e^{-(\beta - \beta_0) E}",
}


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    reference = experiment.reference
    density, _ = best_density(experiment.settings["system"], reference.T, reference.density)
    return [windows_table(CutOff(density, experiment.deviations))]


@finding(
    "Eq. 12",
    "With the true P(E) in place of the Gaussian, the cut-off histogram and one constant α describe ΔU.",
    "Even with the true P(E), the cut-off histogram does not always describe ΔU.",
)
def cut_off_fits_the_error(tables: Tables) -> Iterator[Cases]:
    """α is fitted anew for each n and window. The misfit is that of the whole curve, which varies up to twice
    as much as one side, so its bound is halved."""
    yield misfit_cases("of the whole curve", tables["fit_windows"], "alpha_misfit", MAX_MISFIT / 2)


@finding(
    "Eq. 12",
    "A single α gives the range roughly, for every n and on both sides of T₀.",
    "A single α misses some of the ranges by more than a fifth.",
)
def cut_off_fits_the_range(tables: Tables) -> Iterator[Check]:
    fit, remedy = tables["cut_off"].iloc[-1], "It takes two points in Figure 3."
    name = "fitted range over the measured one, where they differ most"
    yield Check(name, fit.worst_ratio, fit.worst_ratio_err, *ROUGHLY, remedy)


def draw(tables: Tables, overlays: bool) -> Figure:
    fits, lines, window = tables["cut_off"], tables["cut_off_curves"], fit_row(tables, "delta_u")
    figure, (error, reach, growth) = panels(3)
    chosen, ends = a_few(tables["range"].n), (window.delta_T_min, window.delta_T_max)
    for colour, n in zip(shades(len(chosen)), chosen, strict=True):
        rows, line = (x[(x.n == n) & x.delta_T.between(*ends)] for x in (tables["delta_u"], lines.dropna()))
        points(error, rows.delta_T, rows.delta_U, rows.delta_U_err, colour, markersize=2, label=f"$n = {n}$")
        error.plot(line.delta_T, line.delta_U, color=colour, linewidth=0.8)
    error.set(xlabel=DELTA_T, ylabel=DELTA_U)
    error.legend(loc="upper left", handletextpad=0, labelspacing=0.2, borderaxespad=0.2)

    table, lines = tables["range"], lines.query("figure == 'range'")
    for side in BRANCHES:
        points(reach, table.n, table[side], table[f"{side}_err"], BLACK)
        reach.plot(lines.n[lines.branch == side], lines.delta_T[lines.branch == side], **CUT_OFF)
    reach.axhline(0, **GUIDE)
    reach.set(xlabel=SAMPLES, ylabel=r"end of the range of $\Delta T$  $(J/k)$")
    log_axis(reach, table.n, lines.n, 3)

    handles = [key(cut_off_label(fits.iloc[-1]), **CUT_OFF)] * bool(len(lines))
    windows = tables["fit_windows"]
    usual = nearest(windows, "window", USUAL_WINDOW).window
    series = (r"$\alpha$", "alpha", GREEN, "o", 0.95), (r"$a\sigma$, Eq. 17", "a_sigma", VERMILION, "s", 1.05)
    for label, column, colour, marker, offset in series:
        found = windows[windows[column] > 2 * windows[f"{column}_err"]]
        rows, spans = found[found.window == usual], found.groupby("n")[column].agg(["min", "max"])
        growth.vlines(offset * spans.index, spans["min"], spans["max"], colour, linewidth=3, alpha=0.3)
        points(growth, offset * rows.n, rows[column], rows[f"{column}_err"], colour, marker)
        handles.append(key(label, color=colour, marker=marker, linestyle="none"))
    log_axis(growth, table.n, most=3)
    growth.set(xlabel=SAMPLES, ylabel=r"constant fitted to $\Delta U$")
    growth.set_yscale("log" if growth.dataLim.y0 > 0 and growth.dataLim.y1 > 0 else "linear")
    legend_below(figure, handles, 3)
    return figure
