"""Figure 3: the range of T - T0 within the tolerance, against n. The inset shows where it comes from."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from histerr.paper.deviations import BRANCHES
from histerr.paper.figures.parts import (
    BRANCH_STYLES,
    FINITE_N,
    SAMPLES,
    key,
    legend_below,
    log_axis,
    points,
    remark,
    scientific,
)
from histerr.paper.fitting import fitted_range
from histerr.paper.grading import SIDES, Check, claim, fit_row, quotient, rms
from histerr.paper.tables import Tables
from histerr.style import BLACK, GUIDE, OVERLAY, shades

TITLE = "The safe range"
CAPTION = """How far from T₀ the mean error in U stays within the tolerance. The inset shows that error for
every n, and the points are where its curves cross the dashed lines. Each branch has its own unweighted fit
of Equation 19. Errors come from resampling whole runs."""


@claim("Eq. 9", "The safe range depends on n, which the rule of thumb ignores.")
def range_grows(tables: Tables) -> Iterator[Check]:
    first, last = tables["range"].iloc[0], tables["range"].iloc[-1]
    for side in BRANCHES if last.n >= 4 * first.n else ():
        growth = quotient(last[side], last[f"{side}_err"], first[side], first[f"{side}_err"])
        yield Check(f"range at n = {last.n} over that at n = {first.n}, {SIDES[side]}", *growth, 1.2, np.inf)


@claim("Eq. 11", "The constant a is of order unity.")
def a_is_of_order_unity(tables: Tables) -> Iterator[Check]:
    for figure, name in (("delta_u", "Figure 2"), ("range", "Figure 3")):
        fit = fit_row(tables, figure)
        yield Check(f"a from {name}, in units of 1/J (aσ = {fit.a_sigma:.2g})", fit.a, fit.a_err, 0.1, 10)


@claim("Eq. 19", "The criterion, with a and b fitted, describes the range against n.")
def criterion_fits(tables: Tables) -> Iterator[Check]:
    table = tables["range"]
    for side in BRANCHES:
        residual = fitted_range(tables["fits"], side, table.n.to_numpy()) / table[side] - 1
        error = rms(table[f"{side}_err"] / table[side])
        yield Check(f"rms relative residual, {SIDES[side]}", rms(residual), error, 0, 0.1)


@claim("Eqs. 17, 19", "One constant a serves both equations.")
def a_is_one_constant(tables: Tables) -> Iterator[Check]:
    curve, criterion = fit_row(tables, "delta_u"), fit_row(tables, "range")
    ratio = quotient(criterion.a, criterion.a_err, curve.a, curve.a_err)
    yield Check("a from Figure 3 over a from Figure 2", *ratio, 0.5, 2)


def _inset(axes: Axes, curves: pd.DataFrame, tolerance: float, reach: float) -> None:
    groups = curves.groupby("n")
    for colour, (n, rows) in zip(shades(len(groups)), groups, strict=True):
        ends = n in (curves.n.min(), curves.n.max())
        axes.plot(
            rows.delta_T, rows.delta_U, color=colour, linewidth=0.9, label=f"$n = {n}$" if ends else None
        )
    for level in (-tolerance, tolerance):
        axes.axhline(level, color=BLACK, linewidth=0.6, linestyle="--")
    axes.set(
        xlim=(-1.35 * reach, 1.35 * reach),
        ylim=(-3 * tolerance, 3 * tolerance),
        yticks=[-tolerance, 0, tolerance],
    )
    axes.set_xlabel(r"$\Delta T$  $(J/k)$", fontsize=8, labelpad=1)
    axes.set_ylabel(r"$\Delta U$  $(J)$", fontsize=8, labelpad=0)
    axes.tick_params(labelsize=7.5, length=2)
    axes.locator_params(axis="x", nbins=4)
    axes.legend(
        loc="upper left", fontsize=7, handlelength=1, borderaxespad=0.2, labelspacing=0.1, handletextpad=0.4
    )


def draw(tables: Tables, overlays: bool) -> Figure:
    table, fits = tables["range"], tables["fits"].query("figure == 'range'").set_index("branch")
    lines, tolerance = tables["fit_curves"].query("figure == 'range'"), table.tolerance.iloc[0]
    figure = Figure(figsize=(5.6, 6.0))
    axes, handles, remarks = figure.subplots(), [], []
    for branch, (colour, marker, side) in BRANCH_STYLES.items():
        handles.append(
            points(
                axes,
                table.n,
                table[branch],
                table[f"{branch}_err"],
                colour,
                marker,
                label=f"simulation, {side}",
            )
        )
        fit, line = fits.loc[branch], lines[lines.branch == branch]
        if not line.empty:
            label = (
                rf"Eq. 19, $a = {scientific(fit.a, fit.a_err)}/J$,"
                + "\n"
                + rf"$b = {fit.b:.3f} \pm {fit.b_err:.3f}$"
            )
            handles += axes.plot(line.n, line.delta_T, color=colour, label=label)
        if missing := [str(n) for n in table.n[table[branch].isna()]]:
            reason = (
                "is never crossed"
                if table.note.str.contains(f"{branch}: the tolerance is never").any()
                else "is lost in noise"
            )
            remarks.append(
                f"{branch.capitalize()} branch: the tolerance {reason} for n = {', '.join(missing)}."
            )
        if fit.note:
            remarks.append(f"{branch.capitalize()} branch: {fit.note}.")
    if overlays:
        expected, thumb = tables["finite_n_range"], table.rule_of_thumb.iloc[0]
        for branch, sign in (("upper", 1), ("lower", -1)):
            axes.plot(
                expected.n,
                expected[branch],
                marker="_" if len(expected) == 1 else "",
                markersize=20,
                **OVERLAY,
            )
            axes.axhline(sign * thumb, linestyle="-.", **GUIDE)
        handles.insert(len(handles) // 2, key(FINITE_N[expected.source.iloc[0]], **OVERLAY))
        handles.append(key("rule of thumb, Eq. 9", linestyle="-.", **GUIDE))

    # The inset has a band to itself above the data, so that no config can make the two overlap.
    reach = np.nanmax([*table[["lower", "upper"]].abs().to_numpy().flat, table.rule_of_thumb.iloc[0]])
    axes.set_ylim(-1.2 * reach, 2.75 * reach)
    axes.set_yticks([tick for tick in axes.get_yticks() if abs(tick) <= 1.2 * reach])
    crossed = table[["lower", "upper"]].notna().to_numpy().any()
    inset = axes.inset_axes((0.15, 0.67, 0.78, 0.3))
    _inset(
        inset,
        tables["delta_u"],
        tolerance,
        reach if crossed else tables["delta_u"].delta_T.abs().max() / 1.35,
    )
    log_axis(axes, table.n)
    axes.set_xlabel(SAMPLES)
    axes.set_ylabel(rf"$\Delta T$ at which $|\Delta U| = {tolerance:g}\,J$  $(J/k)$")
    remark(axes, remarks)
    legend_below(figure, handles, 2)
    return figure
