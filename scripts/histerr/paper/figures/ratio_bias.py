"""The ratio bias against n, beside Equation 25."""

from matplotlib.figure import Figure

from histerr.paper.figures.parts import SAMPLES, Tables, key, labelled, legend_below, log_axis, points
from histerr.style import COLOURS, GUIDE, MARKERS, ONE_PANEL


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["ratio_bias"], Figure(figsize=(ONE_PANEL[0], 4.2))
    axes = figure.subplots()
    for colour, marker, (delta_T, rows) in zip(COLOURS, MARKERS, table.groupby("delta_T"), strict=False):
        points(
            axes,
            rows.n,
            rows.bias.abs(),
            rows.bias_err,
            colour,
            marker,
            label=rf"simulation, $\Delta T = {delta_T:g}$",
        )
        axes.plot(rows.n, rows.formula.abs(), color=colour)
    first = table.iloc[0]
    axes.plot(
        rows.n, 0.5 * abs(first.bias) * first.n / rows.n, linestyle="--", label=r"$\propto 1/n$", **GUIDE
    )
    log_axis(axes, table.n)
    axes.set(yscale="log", xlabel=SAMPLES, ylabel="size of the bias in $U$  $(J)$")
    legend_below(figure, [key("mean of Eq. 25"), *labelled(axes)], 2)
    return figure
