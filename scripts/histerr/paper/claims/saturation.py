"""Far from T0 the reweighted energy sticks at the highest or the lowest energy that the run sampled."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from histerr.paper.deviations import BRANCHES
from histerr.paper.ensemble import mean_of_runs, sub_runs
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import DELTA_T, a_few, key, labelled, legend_below
from histerr.paper.grading import ROUGHLY, Cases, Check, claim, exponent_check, quotient, untested
from histerr.paper.tables import SIDES, Tables
from histerr.style import BLACK, ONE_PANEL, new_figure, shades

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "The estimate saturates"
CAPTION = """The reweighted energy is an average of the energies sampled, so it cannot pass the highest of
them, E₊, or the lowest, E₋. The true energy goes on, and the gap between the two is the error."""
EQUATIONS = {
    "Eq. 3": r"U(T) \approx \sum_i E_i\, e^{-(\beta - \beta_0) E_i} \;/\; \sum_i e^{-(\beta - \beta_0) E_i}"
}

FAR = 1.5  # the true U is this many sigma beyond the energies sampled
NEEDS_FAR = "The grid does not reach far enough beyond the energies sampled. Raise delta_u.span."


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """Energies are counted from the true U at T0. `extreme` is the mean E+ or E-, on delta_T's side."""
    reference, table = experiment.reference, experiment.deviations.table()
    centre, parts = reference.U[0, reference.index(0)], []
    for n, rows in table.groupby("n"):
        runs = sub_runs(experiment.runs.energy, n)
        lowest, highest = (
            mean_of_runs(x.mean(axis=1) - centre) for x in (runs.min(axis=-1), runs.max(axis=-1))
        )
        extreme, extreme_err = np.where(reference.delta_T[:, None] < 0, lowest, highest).T
        true = reference.U[0] - centre
        parts.append(
            rows[["n", "delta_T"]].assign(
                true=true,
                estimate=true - rows.delta_U,
                estimate_err=rows.delta_U_err,
                extreme=extreme,
                extreme_err=extreme_err,
                beyond=np.sign(reference.delta_T) * (true - extreme) / reference.sigma,
            )
        )
    return [pd.concat(parts)]


def far_rows(tables: Tables) -> dict[str, pd.DataFrame]:
    """At each end of the grid, the n for which that end is far. A side that has none is left out."""
    table = tables["saturation"].merge(tables["delta_u"], on=["n", "delta_T"])
    ends = {side: sign * (sign * table.delta_T).max() for side, sign in BRANCHES.items()}
    found = {side: table[(table.delta_T == end) & (table.beyond >= FAR)] for side, end in ends.items()}
    return {side: rows for side, rows in found.items() if len(rows)}


def dominance(name: str, row: pd.Series) -> Check:
    ratio = quotient(abs(row.delta_U), row.delta_U_err, row.spread, row.spread_err)
    return Check(f"{name} over the spread at ΔT = {row.delta_T:g}, n = {row.n:.0f}", *ratio, 1, np.inf)


@claim("Sec. II", "Far from T₀ the estimate is roughly the highest or the lowest energy sampled.")
def estimate_saturates(tables: Tables) -> Iterator[Check | Cases]:
    """Far means that the true U lies at least 1.5 σ beyond that energy."""
    far = far_rows(tables)
    for side, rows in far.items():
        name = f"fraction of the way from U(T₀) to that energy, {SIDES[side]}"
        fractions = (
            Check(
                f"{name}, n = {row.n}",
                *quotient(row.estimate, row.estimate_err, row.extreme, row.extreme_err),
                *ROUGHLY,
            )
            for row in rows.itertuples()
        )
        yield Cases("values of n", fractions, untested(name, "Raise n_seeds."))
    if not far:
        yield untested("the estimate far from T₀", NEEDS_FAR)


@claim("Sec. II", "Far from T₀ the systematic error hardly depends on n, and exceeds the statistical one.")
def systematic_error_dominates(tables: Tables) -> Iterator[Check]:
    """An error hardly depends on n if its exponent is nearer to 0 than to the statistical error's −0.5."""
    far = far_rows(tables)
    for rows in far.values():
        yield dominance("|ΔU|", rows.iloc[-1])
        check = exponent_check(f"ΔU at ΔT = {rows.delta_T.iloc[0]:g}", rows, "delta_U", -0.25, 0.25)
        yield check._replace(remedy=NEEDS_FAR) if len(rows) < len(tables["range"]) else check
    if not far:
        yield untested("ΔU far from T₀", NEEDS_FAR)


def draw(tables: Tables, overlays: bool) -> Figure:
    table, figure = tables["saturation"], new_figure(ONE_PANEL[0], 4.2)
    axes, chosen = figure.subplots(), a_few(table.n)
    for colour, n in zip(shades(len(chosen)), chosen, strict=True):
        rows = table[table.n == n]
        axes.plot(rows.delta_T, rows.estimate, color=colour, label=f"reweighted, $n = {n}$")
        for side in (rows[rows.delta_T < 0], rows[rows.delta_T > 0]):
            axes.plot(side.delta_T, side.extreme, ":", color=colour, linewidth=1)
    axes.plot(rows.delta_T, rows.true, color=BLACK, linewidth=0.9, label="true")
    axes.set(xlabel=DELTA_T, ylabel="$U(T) - U(T_0)$  $(J)$")
    legend_below(figure, [*labelled(axes), key("mean $E_-$ and $E_+$", linestyle=":")], 2)
    return figure
