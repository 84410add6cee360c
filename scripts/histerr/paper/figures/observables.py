"""Systematic and statistical error of U, the specific heat and |M|."""

from matplotlib.figure import Figure

from histerr.paper.figures.crossover import KEYS, draw_errors
from histerr.paper.figures.parts import Tables, key, legend_below, panels

LABELS = {"U": "error in $U$  $(J)$", "C": "error in $C$  $(k)$", "abs_M": "error in $|M|$  (sites)"}


def draw(tables: Tables, overlays: bool) -> Figure:
    curves, marks = tables["observables"], tables["breakdown"]
    figure, row = panels(len(LABELS))
    for axes, (name, label) in zip(row, LABELS.items(), strict=True):
        draw_errors(axes, curves[curves.observable == name], "deviation", marks.criterion.dropna().unique())
        axes.set(ylabel=label, title=f"$n = {curves.n.iloc[0]}$")
    legend_below(figure, [key(label, **style) for label, style in KEYS], 3)
    return figure
