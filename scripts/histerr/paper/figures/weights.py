"""Figure 1: the weights of one run at several temperatures, one panel each."""

import numpy as np
from matplotlib.figure import Figure

from histerr.paper.figures.parts import Tables, key, legend_below
from histerr.style import COLOURS, GREY, GUIDE, ONE_PANEL, OVERLAY

CEILING = 2.2  # times the peak of a well-sampled distribution


def draw(tables: Tables, overlays: bool) -> Figure:
    table = tables["weights"]
    groups, sampled = table.groupby("T", sort=False), table.E[table.W > 0]
    exact = overlays and table.exact.notna().any()
    figure = Figure(figsize=(ONE_PANEL[0], 1.0 + 0.95 * len(groups)))
    column = figure.subplots(len(groups), sharex=True, squeeze=False)[:, 0]
    # Far from T0 one sample can take most of the weight. Showing it whole would flatten the rest.
    ceiling = CEILING * np.nanmax([groups.W.max().min(), table.exact.max()])
    for index, (axes, (T, rows)) in enumerate(zip(column, groups, strict=True)):
        colour = COLOURS[index % len(COLOURS)]
        axes.fill_between(rows.E, rows.W, step="mid", color=colour, linewidth=0.3, zorder=2)
        if exact:
            axes.plot(rows.E[rows.exact > 0], rows.exact[rows.exact > 0], **OVERLAY)
        axes.axvline(sampled.max(), linestyle=":", **GUIDE)
        top = min(1.35 * np.nanmax([rows.W.max(), rows.exact.max() if exact else 0]), ceiling)
        axes.set_ylim(0, top)
        if rows.W.max() > top:
            axes.set_title(f"peak {rows.W.max():.2g}, off the scale", loc="right", fontsize=8, pad=3)
        axes.locator_params(axis="y", nbins=3)
        axes.set_title(f"$T = {T:g}$", loc="left", pad=3)
    column[-1].set_xlabel("$E$  $(J)$")
    column[-1].locator_params(axis="x", nbins=6)
    figure.supylabel("$W(E)$, scaled to sum to one", fontsize="medium")
    handles = [
        key("one run, reweighted", color=GREY, linewidth=6, alpha=0.6),
        key("highest $E$ sampled", linestyle=":", **GUIDE),
    ]
    legend_below(figure, handles + [key("exact $P(E)$", **OVERLAY)] * bool(exact), 3)
    return figure
