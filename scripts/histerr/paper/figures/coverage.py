"""How often 95% intervals hold the truth, against the shift."""

from matplotlib.figure import Figure

from histerr.paper.figures.parts import Tables, labelled, legend_below, panels, points
from histerr.style import BLUE, GREY, GUIDE, SKY, VERMILION


def draw(tables: Tables, overlays: bool) -> Figure:
    groups = tables["coverage"].groupby("n")
    figure, grid = panels(len(groups), sharey=True, squeeze=False)
    for axes, (n, rows) in zip(grid[0], groups, strict=True):
        shift = rows["shift"]
        axes.fill_between(
            shift,
            rows.trusted_fraction,
            color=GREY,
            alpha=0.15,
            linewidth=0,
            label="fraction of runs trusted",
        )
        axes.axhline(0.95, linestyle="--", label="95%", **GUIDE)
        axes.plot(shift, rows.interval, color=SKY, label="histerr, all runs")
        points(axes, shift, rows.trusted, rows.trusted_err, BLUE, label="histerr, trusted runs")
        points(
            axes,
            shift,
            rows.usual,
            rows.usual_err,
            VERMILION,
            "s",
            linestyle="-",
            linewidth=0.8,
            label="usual bar, Eq. 28",
        )
        axes.set(xlabel=r"shift, $(\beta_0 - \beta)\,\sigma$", title=f"$n = {n}$", ylim=(0, 1.04))
    grid[0, 0].set_ylabel("fraction of intervals that hold the true $U$")
    legend_below(figure, labelled(grid[0, 0])[::-1], 3)
    return figure
