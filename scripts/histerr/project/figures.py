"""The figures in the report's order, and the tables that each is drawn from."""

from typing import NamedTuple


class FigureSpec(NamedTuple):
    title: str
    tables: tuple[str, ...]
    overlays: tuple[str, ...] = ()  # tables that are left out when `overlays` is off


# The name is also that of the module in histerr.plots, the caption in workflow/report and the files.
FIGURES = {
    "weights": FigureSpec("The weights W(E)", ("weights",)),
    "delta_u": FigureSpec("The error in U", ("delta_u", "fits", "fit_curves"), ("finite_n",)),
    "range": FigureSpec("The safe range", ("range", "delta_u", "fits", "fit_curves"), ("finite_n_range",)),
    "gaussian": FigureSpec("The Gaussian approximation", ("gaussian",)),
    "slope": FigureSpec("The slope at T₀", ("slope",)),
    "crossover": FigureSpec("Systematic against statistical error", ("delta_u", "crossover")),
    "observables": FigureSpec("Other observables", ("observables", "breakdown")),
    "correlated": FigureSpec("Correlated samples", ("correlated",)),
    "munger_novotny": FigureSpec("The Münger-Novotny case", ("munger_novotny",)),
    "ratio_bias": FigureSpec("The ratio bias", ("ratio_bias",)),
    "statistical_error": FigureSpec("The statistical error", ("statistical_error",)),
    "coverage": FigureSpec("Error bars that hold", ("coverage",)),
}
PAPER_FIGURES = ("weights", "delta_u", "range")
