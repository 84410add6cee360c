"""Figure 1: the weights of one run at several temperatures."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import key, legend_below
from histerr.paper.grid import HIGHEST
from histerr.paper.solutions import exact_density
from histerr.paper.tables import Tables
from histerr.stats.criterion import rule_of_thumb
from histerr.stats.weights import boltzmann_weights
from histerr.style import COLOURS, COLUMN_WIDTH, GREY, GUIDE, ONE_PANEL, OVERLAY, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "The weights W(E)"
CAPTION = """One run at T₀, reweighted to higher temperatures. H(E) counts the run's samples of energy E, and
W(E) is the weight that they get at T. No weight can lie above the highest energy sampled, so once the true
distribution P(E) moves past that energy, a handful of samples take all the weight."""
EQUATIONS = {"Eq. 5": r"W(E) = H(E)\, e^{-(\beta - \beta_0) E}"}

# The paper's 2.3, 2.4 and 2.6, as T - T0 in units of T0^2 / sigma
PAPER_SHIFTS = np.array([0.594, 2.51, 6.34])
VISIBLE = 1e-4  # of the peak
CEILING = 2.2  # times the peak of a well-sampled distribution


def default_temperatures(T0: float, sigma: float) -> list[float]:
    delta_T = PAPER_SHIFTS * min(rule_of_thumb(T0, sigma), (HIGHEST - 1) * T0 / PAPER_SHIFTS[-1])
    decimals = -int(np.floor(np.log10(delta_T[0] / 2)))
    return [T0, *np.round(T0 + delta_T, decimals)]


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """W is Equation 5, scaled to sum to one at each T. `exact` is the true P(E), where that is known."""
    run, temperatures = experiment.runs, experiment.settings["weights"]["temperatures"]
    system, T0 = run.plan.system, run.T
    if isinstance(temperatures, str):
        at_T0 = exact_density(system, T0, T0)
        temperatures = default_temperatures(T0, float(at_T0.sigma(T0)) if at_T0 else run.plan.sigma)
    exact = exact_density(system, min(temperatures), max(temperatures))
    levels, counts = np.unique(run.energy, return_counts=True)
    spacing = int(np.gcd.reduce(np.diff(levels))) or system.bond_cost

    tables = []
    for T in temperatures:
        weights = pd.Series(boltzmann_weights(levels, T0, T, counts), levels)
        truth = pd.Series(exact.distribution(T), exact.energy) if exact else pd.Series(dtype=float)
        seen = [*levels, *truth.index[truth > VISIBLE * truth.max()]]
        step = int(np.gcd.reduce([spacing, *np.subtract(seen, levels[0])]))
        energy = np.arange(min(seen), max(seen) + 1, step)
        columns = {"T": T, "E": energy, "W": weights.reindex(energy, fill_value=0.0).to_numpy()}
        columns["exact"] = truth.reindex(energy, fill_value=0.0).round(10).to_numpy() if exact else np.nan
        tables.append(pd.DataFrame(columns))
    return [pd.concat(tables)]


def draw(tables: Tables, overlays: bool) -> Figure:
    table = tables["weights"]
    groups, sampled = table.groupby("T", sort=False), table.E[table.W > 0]
    exact = overlays and table.exact.notna().any()
    figure = new_figure(ONE_PANEL[0], 1.0 + 0.95 * len(groups))
    column = figure.subplots(len(groups), sharex=True, squeeze=False)[:, 0]
    # Far from T0 one sample can take most of the weight. Showing it whole would flatten the rest.
    ceiling = CEILING * np.nanmax([groups.W.max().min(), table.exact.max()])
    for index, (axes, (T, rows)) in enumerate(zip(column, groups, strict=True)):
        colour = COLOURS[index % len(COLOURS)]
        axes.fill_between(rows.E, rows.W, step="mid", color=colour, linewidth=0.3, zorder=2)
        if exact:
            axes.plot(rows.E[rows.exact > 0], rows.exact[rows.exact > 0], **OVERLAY)
        axes.axvline(sampled.max(), linestyle=":", **GUIDE)
        top = min(1.35 * np.nanmax([rows.W.max(), rows.exact.max() if exact else 0]), ceiling)
        axes.set_ylim(0, top)
        if rows.W.max() > top:
            axes.set_title(f"peak {rows.W.max():.2g}, off the scale", loc="right", fontsize=8, pad=3)
        axes.locator_params(axis="y", nbins=3)
        axes.set_title(f"$T = {T:g}$", loc="left", pad=3)
    column[-1].set_xlabel("$E$  $(J)$")
    column[-1].locator_params(axis="x", nbins=6)
    figure.supylabel("$W(E)$, scaled to sum to one", fontsize="medium")
    handles = [
        key("one run, reweighted", color=GREY, linewidth=6, alpha=0.6),
        key("highest $E$ sampled", linestyle=":", **GUIDE),
    ]
    legend_below(figure, handles + [key("exact $P(E)$", **OVERLAY)] * bool(exact), 3)
    return figure


def draw_column(tables: Tables, overlays: bool) -> Figure:
    """One panel. Far from T0 one sample takes most of the weight, so the peaks are made equal."""
    figure, handles = new_figure(COLUMN_WIDTH, 2.7), []
    axes, groups = figure.subplots(), tables["weights"].groupby("T", sort=False)
    for colour, (T, rows) in zip(cycle(COLOURS), groups, strict=False):
        sampled = rows[rows.E.between(rows.E[rows.W > 0].min(), rows.E[rows.W > 0].max())]
        handles += axes.plot(
            sampled.E, sampled.W / rows.W.max(), color=colour, linewidth=0.7, label=f"$T = {T:g}$"
        )
    axes.set(xlabel="$E$  $(J)$", ylabel="$W(E)$, scaled to its peak", ylim=(0, 1.05))
    axes.locator_params(axis="x", nbins=5)
    figure.legend(
        handles=handles,
        loc="outside upper center",
        ncols=4,
        columnspacing=0.9,
        handlelength=1,
        handletextpad=0.4,
    )
    return figure
