"""The three-state Potts specific heat from short runs."""

import numpy as np
from matplotlib.figure import Figure

from histerr.paper.figures.parts import DELTA_T, Tables, key, labelled, legend_below, points
from histerr.style import BLACK, GREY, ONE_PANEL, shades


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["munger_novotny"], Figure(figsize=(ONE_PANEL[0], 4.4))
    axes, groups, thumb = figure.subplots(), table.groupby("n"), table.rule_of_thumb.iloc[0]
    axes.axvspan(-thumb, thumb, color=GREY, alpha=0.12, linewidth=0, label="rule of thumb, Eq. 9")
    for colour, (n, rows) in zip(shades(len(groups)), groups, strict=True):
        points(
            axes,
            rows.delta_T,
            rows.C,
            rows.C_err,
            colour,
            linestyle="-",
            linewidth=0.8,
            markersize=2.5,
            label=f"$n = {n}$",
        )
        edges = rows[["criterion_lower", "criterion_upper"]].iloc[0].to_numpy()
        heights = np.interp(edges, rows.delta_T, rows.C, left=np.nan, right=np.nan)
        axes.plot(edges, heights, "|", color=colour, markersize=13, markeredgewidth=1.6)
    axes.plot(rows.delta_T, rows.C_true, color=BLACK, label="true")
    axes.set(xlabel=DELTA_T, ylabel="mean reweighted specific heat $C$  $(k)$", ylim=(0, None))
    edge = key("criterion, Eq. 19", marker="|", linestyle="none", markersize=10, markeredgewidth=1.6)
    legend_below(figure, [edge, *labelled(axes)], 3)
    return figure
