"""Figure 3: the range of T - T0 within the tolerance, against n. The inset shows where it comes from."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from histerr.paper.figures.parts import (
    BRANCH_STYLES,
    FINITE_N,
    SAMPLES,
    Tables,
    key,
    legend_below,
    log_axis,
    points,
    remark,
    scientific,
)
from histerr.style import BLACK, GUIDE, OVERLAY, shades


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
