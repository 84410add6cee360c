"""Where U, the specific heat and |M| break down: the systematic error passes the spread of one run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.paper.claims.crossover import crossovers, draw_errors, keys
from histerr.paper.ensemble import Reweighter, over_seeds
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import legend_below, panels
from histerr.paper.grading import ABOUT, Cases, Check, claim, criterion_check, finding, quotient, untested
from histerr.paper.tables import SIDES, Tables

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "Other observables"
CAPTION = """The same comparison for the energy, the specific heat C and the absolute magnetization |M|, from
the same runs. Each has Equation 19 fitted to its own crossovers."""
EQUATIONS = {"Specific heat": r"C = (\langle E^2 \rangle - \langle E \rangle^2) / T^2"}

LABELS = {"U": "error in $U$  $(J)$", "C": "error in $C$  $(k)$", "abs_M": "error in $|M|$  (sites)"}
NAMES = {"C": "specific heat", "abs_M": "|M|"}


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """The errors on the grid and the points of breakdown at Figure 2's n, then those points at every n."""
    runs, reference, n_samples = experiment.runs, experiment.reference, experiment.settings["n_samples"]
    n, centre = experiment.settings["delta_u"]["n"], runs.energy.mean()
    reweighter = Reweighter(n_samples, reference.T0, reference.T)

    def estimates(energy: Array, magnetization: Array) -> Floats:
        means = reweighter.means(energy, energy - centre, (energy - centre) ** 2, np.abs(magnetization))
        U, square, M = means.swapaxes(0, 1)
        return np.stack([centre + U, (square - U**2) / reference.T**2, M], axis=1)

    rng = np.random.default_rng([runs.plan.seed, 3])
    found = over_seeds(reweighter, map(estimates, runs.energy, runs.magnetization), rng)
    curves, breakdowns, shown = [], [], n_samples.index(n)
    for k, (name, truth) in enumerate({"U": reference.U, "C": reference.C, "abs_M": reference.M}.items()):
        deviation, spread = truth[:, None] - found.mean[:, :, k], found.spread[:, :, k]
        columns = {
            "deviation": deviation[0, shown],
            "deviation_err": deviation[1:, shown].std(axis=0, ddof=1),
            "spread": spread[0, shown],
            "runs": found.runs[shown],
        }
        curves.append(pd.DataFrame({"observable": name, "n": n, "delta_T": reference.delta_T, **columns}))
        table = crossovers(experiment, deviation, spread, "breakdown")
        breakdowns.append(table.assign(observable=name, runs=np.tile(found.runs, 2)))
    every_n = pd.concat(breakdowns)
    every_n = every_n[list(dict.fromkeys(["observable", "n", *every_n]))]
    return [
        pd.concat(curves),
        every_n[every_n.n == n].loc[:, :"criterion"],
        every_n.drop(columns="criterion"),
    ]


@claim("Sec. II", "Equation 19 gives that crossover for other observables too.")
def observables_break_down_alike(tables: Tables) -> Iterator[Check]:
    """Again a and b are fitted to the crossovers."""
    for (name, side), rows in (
        tables["breakdown_fits"].query("observable != 'U'").groupby(["observable", "branch"])
    ):
        yield criterion_check(f"for {NAMES[name]}, {SIDES[side]}", rows.iloc[0])


@finding(
    "Sec. II",
    "Other observables cross over at about the same ΔT as the energy.",
    "The ΔT at which the systematic error overtakes the statistical one differs between observables.",
)
def observables_share_a_crossover(tables: Tables) -> Iterator[Cases]:
    table = tables["breakdown_fits"]
    table = table.merge(table.query("observable == 'U'"), on=["n", "branch"], suffixes=("", "_U"))
    for (observable, side), rows in table.query("observable != 'U'").groupby(["observable", "branch"]):
        name, checks = f"crossover of {NAMES[observable]} over that of U, {SIDES[side]}", []
        for row in rows.itertuples():
            ratio = quotient(row.breakdown, row.breakdown_err, row.breakdown_U, row.breakdown_err_U)
            checks.append(Check(f"{name}, n = {row.n}", *ratio, *ABOUT))
        yield Cases("values of n", checks, untested(name, "The grid does not reach both crossovers."))


def draw(tables: Tables, overlays: bool) -> Figure:
    curves = tables["observables"]
    marks = tables["breakdown_fits"].query(f"n == {curves.n.iloc[0]}")
    figure, row = panels(len(LABELS))
    for axes, (name, label) in zip(row, LABELS.items(), strict=True):
        draw_errors(
            axes,
            curves[curves.observable == name],
            "deviation",
            marks.fitted[marks.observable == name].dropna(),
        )
        axes.set(ylabel=label, title=f"$n = {curves.n.iloc[0]}$")
    legend_below(figure, keys(marks.fitted), 3)
    return figure
