"""The Gaussian approximation against the exact P(E)."""

from matplotlib.figure import Figure

from histerr.paper.figures.parts import Tables, labelled, legend_below, panels
from histerr.style import BLACK, BLUE, VERMILION

CURVES = {
    "exact": (BLACK, "-", "exact"),
    "gaussian": (VERMILION, "--", r"Eq. 13, with the true $U$ and $\sigma$"),
    "parabola": (BLUE, ":", "freely fitted parabola"),
}


def draw(tables: Tables, overlays: bool) -> Figure:
    table = tables["gaussian"]
    figure, (whole, peak) = panels(2)
    near = table[table.sigmas.between(-5, 6)]
    for column, (colour, style, label) in CURVES.items():
        whole.plot(table.E, table[column], style, color=colour, label=label)
        peak.plot(near.sigmas, near[column], style, color=colour)
    whole.set(xlabel="$E$  $(J)$", ylabel=r"$\log_{10} P(E)$", title=r"all of $E \leq 0$")
    peak.set(xlabel=r"$(E - U)/\sigma$", title="near the peak")
    legend_below(figure, labelled(whole), 3)
    return figure
