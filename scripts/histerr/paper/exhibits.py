"""The list of exhibits. An exhibit is one figure, with its tables and the claims that they decide.

Its module defines TITLE, CAPTION, EQUATIONS and `draw(tables, overlays)`. It may also define
`measure(experiment)`, which returns the tables in `makes`, and functions marked with `@claim` or `@finding`.
The modules are imported only when a job needs them, so that planning a run does not wait for matplotlib.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

REFERENCE, DEVIATIONS, FITS = "work/reference.npz", "work/deviations.npz", "tables/fits.csv"


@dataclass(frozen=True)
class Exhibit:
    home: str  # the module, which also gives the figure its name
    makes: tuple[str, ...] = ()  # the tables that `measure` returns
    runs: str | None = None  # the purpose of the sample files that it reads
    reads: tuple[str, ...] = ()  # the other files that it reads
    shows: tuple[str, ...] = ()  # the other tables that the figure and the claims use
    overlays: tuple[str, ...] = ()  # likewise, but left out when `overlays` is off

    @property
    def name(self) -> str:
        folder, module = self.home.split(".")
        return module.partition("_")[2] if folder == "figures" else module

    @property
    def module(self) -> Any:
        return import_module(f"histerr.paper.{self.home}")


PAPER_FIGURES = [
    Exhibit("figures.fig1_weights", ("weights",), "weights"),
    Exhibit("figures.fig2_delta_u", shows=("delta_u", "fits", "fit_curves"), overlays=("finite_n",)),
    Exhibit(
        "figures.fig3_range", shows=("range", "delta_u", "fits", "fit_curves"), overlays=("finite_n_range",)
    ),
]
EXHIBITS = [
    *PAPER_FIGURES,
    Exhibit("claims.gaussian", ("gaussian",)),
    Exhibit("claims.slope", ("slope",), "samples", (FITS,), shows=("fits",)),
    Exhibit("claims.saturation", ("saturation",), "samples", (REFERENCE, DEVIATIONS)),
    Exhibit("claims.crossover", ("crossover",), None, (DEVIATIONS, FITS), shows=("delta_u",)),
    Exhibit(
        "claims.observables",
        ("observables", "breakdown", "breakdown_fits"),
        "samples",
        (REFERENCE, DEVIATIONS, FITS),
    ),
    Exhibit("claims.correlated", ("correlated", "correlated_range"), "correlated", (REFERENCE,)),
    Exhibit("claims.munger_novotny", ("munger_novotny",), "munger_novotny"),
    Exhibit("claims.ratio_bias", ("ratio_bias",), "samples", (REFERENCE,)),
    Exhibit("claims.statistical_error", ("statistical_error",), "samples", (REFERENCE,)),
    Exhibit("claims.coverage", ("coverage",), "samples", (REFERENCE,)),
]
COMPARISON = Exhibit("figures.fig_compare", shows=("compare", "fit_curves"))  # only if `compare` has entries
