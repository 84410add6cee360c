"""The spread between runs beside Equation 28, and how often that error bar holds the truth."""

from matplotlib.figure import Figure

from histerr.paper.figures.parts import (
    DELTA_T,
    SAMPLES,
    Tables,
    a_few,
    key,
    labelled,
    log_axis,
    panels,
    points,
)
from histerr.style import COLOURS, GUIDE, MARKERS, shades


def draw(tables: Tables, overlays: bool) -> Figure:
    table = tables["statistical_error"]
    figure, (spread, coverage) = panels(2)
    marked = table.dropna(subset="regime")
    for colour, marker, (delta_T, rows) in zip(COLOURS, MARKERS, marked.groupby("delta_T"), strict=False):
        points(
            spread,
            rows.n,
            rows.spread,
            rows.spread_err,
            colour,
            marker,
            label=rf"true spread, $\Delta T = {delta_T:g}$",
        )
        spread.plot(rows.n, rows.reported, color=colour)
    first = marked.iloc[0]
    spread.plot(
        rows.n,
        0.6 * first.spread * (first.n / rows.n) ** 0.5,
        linestyle="--",
        label=r"$\propto 1/\sqrt{n}$",
        **GUIDE,
    )
    log_axis(spread, table.n)
    spread.set(yscale="log", xlabel=SAMPLES, ylabel="statistical error in $U$  $(J)$")
    spread.set_ylim(bottom=spread.get_ylim()[0] / 2)
    spread.legend(handles=[key("rms of Eq. 28"), *labelled(spread)], loc="lower left", labelspacing=0.2)

    chosen = a_few(table.n)
    for colour, marker, n in zip(shades(len(chosen)), MARKERS, chosen, strict=False):
        rows = table[table.n == n]
        style = {"linestyle": "-", "linewidth": 0.8, "markersize": 2.5, "capsize": 0}
        points(
            coverage,
            rows.delta_T,
            rows.coverage,
            rows.coverage_err,
            colour,
            marker,
            label=f"$n = {n}$",
            **style,
        )
    coverage.axhline(0.95, linestyle="--", **GUIDE)
    coverage.set(xlabel=DELTA_T, ylabel="fraction of 95% bars that hold the true $U$", ylim=(0, 1))
    coverage.legend(loc="lower center")
    return figure
