"""The list of exhibits. An exhibit is one figure, with its tables and the claims that they decide.

Its module defines TITLE, CAPTION, EQUATIONS and `draw(tables, overlays)`. It may also define
`measure(experiment)`, which returns the tables in `makes`, and functions marked with `@claim` or `@finding`.
The modules are imported only when a job needs them.

Starting a job takes longer than most exhibits do. So those that read much the same things form a section,
which one job measures and another draws.
"""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, NamedTuple

from histerr.critical.point import Search
from histerr.simulation.models import System

REFERENCE, DEVIATIONS, FITS = "work/reference.npz", "work/deviations.npz", "tables/fits.csv"
GAUSSIAN_SIZE, GAUSSIAN_T0 = 32, 2.269  # the system of the paper's Figure 1


class Subject(NamedTuple):
    """What a result is about. A T0 that has to be found has a value only once it has been."""

    system: str
    T0: float | Search

    def __str__(self) -> str:
        return f"{self.system}, T₀ = {float(self.T0):g}"


class Member(NamedTuple):
    """A system in the comparison. `suffix` tells it from another with the same subject."""

    subject: Subject
    suffix: str
    folder: str
    tolerance: float
    sites: int
    system: System


@dataclass(frozen=True)
class Exhibit:
    home: str  # the module, which also gives the figure its name
    section: str
    makes: tuple[str, ...] = ()  # the tables that `measure` returns
    runs: str | None = None  # the purpose of the sample files that it reads
    reads: tuple[str, ...] = ()  # the other files that it reads
    settings: tuple[str, ...] = ()  # the settings that it reads, by their names in `Study.select`
    shows: tuple[str, ...] = ()  # the other tables that the figure and the claims use
    overlays: tuple[str, ...] = ()  # likewise, but left out when `overlays` is off
    system: Subject | None = None  # if no setting changes it

    @property
    def name(self) -> str:
        folder, module = self.home.split(".")
        return module.partition("_")[2] if folder == "figures" else module

    @property
    def module_name(self) -> str:
        return f"histerr.paper.{self.home}"

    @property
    def module(self) -> Any:
        return import_module(self.module_name)


N, FIGURE_2_N, FITTED = (
    "n_samples",
    "delta_u.n",
    ("delta_u", "fits", "fit_curves", "cut_off", "cut_off_curves"),
)
# fmt: off
PAPER_FIGURES = [
    Exhibit("figures.fig1_weights", "weights", ("weights",), "weights", settings=("weights.temperatures",)),
    Exhibit("figures.fig2_delta_u", "range", shows=FITTED, overlays=("finite_n",)),
    Exhibit("figures.fig3_range", "range", shows=("range", *FITTED), overlays=("finite_n_range",)),
]
# The claims on "criterion" follow the fits, and so the tolerance. Those on "errors" need only the samples,
# and the "examples" have systems of their own.
EXHIBITS = [
    *PAPER_FIGURES,
    Exhibit("claims.one_run", "one_run", ("one_run", "one_run_shares"), "samples", (REFERENCE,),
            (N, "total_tolerance"), shows=("range",)),
    Exhibit("claims.cut_off", "criterion", ("fit_windows",), None, (REFERENCE, DEVIATIONS), ("system",),
            shows=("range", *FITTED)),
    Exhibit("claims.gaussian", "examples", ("gaussian",),
            system=Subject(f"Ising, {GAUSSIAN_SIZE}×{GAUSSIAN_SIZE} square", GAUSSIAN_T0)),
    Exhibit("claims.slope", "criterion", ("slope",), "samples", (FITS,), (N,), shows=("fits",)),
    Exhibit("claims.saturation", "errors", ("saturation",), "samples", (REFERENCE, DEVIATIONS)),
    Exhibit("claims.crossover", "criterion", ("crossover",), None, (DEVIATIONS, FITS), shows=("delta_u",)),
    Exhibit("claims.observables", "criterion", ("observables", "breakdown", "breakdown_fits"), "samples",
            (REFERENCE, DEVIATIONS, FITS), (N, FIGURE_2_N)),
    Exhibit("claims.correlated", "criterion", ("correlated", "correlated_range"), "correlated",
            (REFERENCE,), ("total_tolerance",)),
    Exhibit("claims.munger_novotny", "examples", ("munger_novotny",), "munger_novotny",
            settings=("munger_novotny.n_samples",)),
    Exhibit("claims.ratio_bias", "errors", ("ratio_bias",), "samples", (REFERENCE,), (N,)),
    Exhibit("claims.statistical_error", "errors", ("statistical_error",), "samples", (REFERENCE,), (N,)),
    Exhibit("claims.coverage", "errors", ("coverage",), "samples", (REFERENCE,), (N, FIGURE_2_N)),
]
# fmt: on
# Only if `compare` has entries
COMPARISON = Exhibit("figures.fig_compare", "compare", shows=("compare", "fit_curves"))
# Only if T0 has to be found
CRITICAL = Exhibit(
    "figures.fig_critical", "critical", shows=("critical", "critical_crossings", "critical_curves")
)

SECTIONS: dict[str, list[Exhibit]] = {}
for each in [*EXHIBITS, COMPARISON, CRITICAL]:
    SECTIONS.setdefault(each.section, []).append(each)
