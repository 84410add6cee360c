"""The range of a single run. The paper's range bounds only the mean over many."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import scipy

from histerr.arrays import Array, Floats
from histerr.paper.deviations import BRANCHES, by_n_and_T
from histerr.paper.ensemble import Reweighter, first_crossing, resampled, resampling_weights
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import DELTA_T, SAMPLES, a_few, key, legend_below, log_axis, panels, points
from histerr.paper.grading import Cases, Check, finding, untested
from histerr.paper.reference import Reference
from histerr.paper.tables import SIDES, Tables
from histerr.style import BLACK, BLUE, GREEN, GUIDE, shades

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "The range of one run"
CAPTION = """Left: the share of single runs whose U is within the tolerance. Right: the ΔT at which that share
falls to 68% and to 95%, beside the range of Figure 3, which bounds only the mean over many runs. One run also
has its own scatter. Short runs may miss the tolerance too often even at T₀, and then have no such range."""
EQUATIONS = {"One run": r"|U_\mathrm{run}(T) - U(T)| \leq \mathrm{tolerance}"}

SHARES = {0.68: (BLUE, "s"), 0.95: (GREEN, "^")}
NUDGE = 0.05  # of the tolerance: the step with which a share's response to the true U is taken


def _shares(
    energy: Array, n_samples: list[int], reference: Reference, tolerance: float, seed: int
) -> tuple[Floats, Array]:
    """The shares, with shape (1 + replicates, n, T), and the number of runs for each n."""
    reweighter, by_seed = Reweighter(n_samples, reference.T0, reference.T), []
    truths = reference.U[0] + NUDGE * tolerance * np.array([[0], [-1], [1]])
    for run in energy:
        by_seed.append(reweighter.by_n(abs(reweighter.means(run, run) - truths) <= tolerance))
    within, below, above = np.moveaxis(np.array(by_seed), 2, 0)
    weights = np.array(list(resampling_weights(len(energy), np.random.default_rng([seed, 4]))))
    # Each replicate has a true U of its own, which differs too little for more than the slope to matter.
    slope = (above - below).mean(axis=0) / (2 * NUDGE * tolerance)
    shares = np.tensordot(weights, within, 1) + slope * (reference.U - reference.U[0])[:, None]
    return shares, len(energy) * reweighter.counts


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """The ranges, and the shares on the grid that they come from."""
    reference, tolerance, runs = experiment.reference, experiment.settings["total_tolerance"], experiment.runs
    n_samples, delta_T, rows = experiment.settings["n_samples"], reference.delta_T, []
    shares, counts = _shares(runs.energy, n_samples, reference, tolerance, runs.plan.seed)
    for k, n in enumerate(n_samples):
        at_T0 = shares[0, k, reference.index(0)]
        for share in SHARES:
            row = {"n": n, "share": share}
            for side, sign in BRANCHES.items():
                row[side], row[f"{side}_err"] = resampled(first_crossing(delta_T, share - shares[:, k], sign))
            note = " and ".join(SIDES[side] for side in BRANCHES if np.isnan(row[side]))
            if at_T0 <= share:
                enough = (scipy.special.ndtri((1 + share) / 2) * reference.sigma / tolerance) ** 2
                note = f"only {at_T0:.0%} of runs are within the tolerance even at T₀"
                note += f"; it takes n above about {float(f'{enough:.2g}'):.0f}" * bool(enough > 1.1 * n)
            elif note:
                note = f"the range reaches past the end of the grid {note}"
            rows.append(row | {"at_T0": at_T0, "runs": counts[k], "note": note})
    errors = shares[1:].std(axis=0, ddof=1)
    return [pd.DataFrame(rows), by_n_and_T(np.array(n_samples), delta_T, share=shares[0], share_err=errors)]


@finding(
    "Eq. 19",
    "Inside the paper's range, most single runs are within the tolerance too.",
    "The paper's range bounds the mean over many runs. At its ends, a single run can be more likely "
    "than not to miss the tolerance.",
)
def range_holds_for_one_run(tables: Tables) -> Iterator[Cases]:
    for side in BRANCHES:
        name, checks = f"share of runs within the tolerance at the end of the range {SIDES[side]}", []
        for n, edge in tables["range"].dropna(subset=side)[["n", side]].itertuples(index=False):
            rows = tables["one_run_shares"].query(f"n == {n}")
            share = (np.interp(edge, rows.delta_T, rows[column]) for column in ("share", "share_err"))
            checks.append(Check(f"{name}, n = {n}", next(share), next(share), 0.5, np.inf))
        yield Cases("values of n", checks, untested(name, "It takes an n that has a range on this side."))


def draw(tables: Tables, overlays: bool) -> Figure:
    curves, mean = tables["one_run_shares"], tables["range"]
    figure, (left, right) = panels(2)
    chosen = a_few(curves.n)
    for colour, n in zip(shades(len(chosen)), chosen, strict=True):
        rows = curves[curves.n == n]
        left.plot(rows.delta_T, rows.share, color=colour, label=f"$n = {n}$")
    left.set(xlabel=DELTA_T, ylabel=f"share of runs within ${mean.tolerance.iloc[0]:g}\\,J$", ylim=(0, 1.2))
    left.set_yticks([0, 0.25, 0.5, *SHARES])
    left.legend(loc="upper center", ncols=3, columnspacing=0.8, handlelength=1)

    handles, series = [], [("mean of many runs", mean, BLACK, "o")]
    for share, style in SHARES.items():
        left.axhline(share, linestyle="--", **GUIDE)
        series.append((f"{share:.0%} of single runs", tables["one_run"].query(f"share == {share}"), *style))
    for label, rows, colour, marker in series:
        for side in BRANCHES:
            points(
                right, rows.n, rows[side], rows[f"{side}_err"], colour, marker, linestyle="-", linewidth=0.8
            )
        label += "" if rows[list(BRANCHES)].notna().any(axis=None) else ": no end to show"
        handles.append(key(label, color=colour, marker=marker, linewidth=0.8))
    right.axhline(0, **GUIDE)
    log_axis(right, mean.n)
    right.set(xlabel=SAMPLES, ylabel=r"end of the range of $\Delta T$  $(J/k)$")
    legend_below(figure, handles, 3)
    return figure
