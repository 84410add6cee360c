"""The slope of the error at T0, against n."""

from matplotlib.figure import Figure

from histerr.paper.figures.parts import SAMPLES, Tables, log_axis, points
from histerr.style import BLUE, OVERLAY, VERMILION


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["slope"], Figure()
    axes = figure.subplots()
    points(axes, table.n, table.slope, table.slope_err, BLUE, label="simulation")
    axes.plot(table.n, table.formula, color=VERMILION, label="Eq. 21, with $a$ from Figure 2")
    if overlays:
        axes.plot(table.n, table.finite_n, label=r"independent samples: $\sigma^2 / (n k T_0^2)$", **OVERLAY)
    log_axis(axes, table.n)
    axes.set(yscale="log", xlabel=SAMPLES, ylabel=r"$\partial\Delta U/\partial T$ at $T_0$  $(k)$")
    axes.legend(loc="upper right")
    return figure
