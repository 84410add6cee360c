"""How often a 95% interval for U holds the truth: `histerr.reweight`'s, and the usual error bar."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from histerr.arrays import Array
from histerr.errors import HisterrError
from histerr.paper.claims.statistical_error import Z_95
from histerr.paper.ensemble import mean_of_runs
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import labelled, legend_below, panels, points
from histerr.paper.tables import Tables
from histerr.stats.weights import beta_shift, boltzmann_weights, ratio_estimate
from histerr.style import BLUE, GREY, GUIDE, VERMILION

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "Error bars that hold"
CAPTION = """The 95% interval of histerr.reweight beside the usual error bar, each computed from one run at
a time. Points for trusted runs are shown where at least 30 runs are trusted."""
EQUATIONS = {"Shift": r"(\beta_0 - \beta)\,\sigma \approx \sigma\,\Delta T / T_0^2"}

SHIFTS = np.arange(-3.5, 3.6, 0.5)
MAX_RUNS, MAX_SAMPLES = 500, 2_000_000  # `reweight` takes runs one at a time
MIN_TRUSTED = 30  # runs; from fewer, a coverage would be noise
COLUMNS = [
    "n",
    "delta_T",
    "shift",
    "usual",
    "usual_err",
    "interval",
    "interval_err",
    "trusted_fraction",
    "trusted",
    "trusted_err",
]


def _verdicts(energy: Array, T0: float, T: Array, truth: Array) -> Array:
    """Whether one run has a trusted interval that holds the truth at each T, and whether it is trusted.

    These are the energy's rows in `reweight(energy, T0, T, assume_boltzmann=True)`, at half its cost.
    """
    # Slow to load, and drawing never needs them
    from histerr.analysis.axis import Axis
    from histerr.analysis.from_arrays import one_temperature
    from histerr.analysis.merge_runs import merge_runs
    from histerr.estimate.replicas import interval
    from histerr.estimate.table_rows import Rows

    try:
        (run,), *_ = merge_runs([record := one_temperature(energy, T0)], Axis(False, record.unit))
    except HisterrError:  # too short or constant: no interval, and no trust
        return np.zeros((2, len(T)), bool)
    found = np.zeros((2, len(T)), bool)
    for k, rows in enumerate(map(Rows, run.targets(T))):
        if not rows["energy"].reason:
            low, high = interval(rows.replicas("energy"))
            found[:, k] = low <= truth[k] <= high, True
    return found


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """`trusted` is the coverage among the trusted runs, and `interval` counts the others as misses."""
    energy, reference = experiment.runs.energy, experiment.reference
    n_samples = sorted({experiment.settings["delta_u"]["n"], max(experiment.settings["n_samples"])})
    indices = sorted({reference.index(shift) for shift in SHIFTS})
    T0, T, truth, rows = reference.T0, reference.T[indices], reference.U[0, indices], []
    for n in n_samples:
        runs = energy[: min(MAX_RUNS, max(100, MAX_SAMPLES // n)), :n]
        holds, trusted = np.transpose([_verdicts(run, T0, T, truth) for run in runs], (1, 2, 0))
        for k, index in enumerate(indices):
            value, _, error = ratio_estimate(boltzmann_weights(runs, T0, T[k]), runs)
            usual = mean_of_runs(np.abs(value - truth[k]) <= Z_95 * error)
            among_trusted = (
                mean_of_runs(holds[k, trusted[k]]) if trusted[k].sum() >= MIN_TRUSTED else (np.nan, np.nan)
            )
            place = n, reference.delta_T[index], beta_shift(T0, T[k]) * reference.sigma
            rows.append((*place, *usual, *mean_of_runs(holds[k]), trusted[k].mean(), *among_trusted))
    return [pd.DataFrame(rows, columns=COLUMNS)]


def draw(tables: Tables, overlays: bool) -> Figure:
    groups = tables["coverage"].groupby("n")
    figure, grid = panels(len(groups), sharey=True, squeeze=False)
    for axes, (n, rows) in zip(grid[0], groups, strict=True):
        shift = rows["shift"]
        axes.fill_between(
            shift,
            rows.trusted_fraction,
            color=GREY,
            alpha=0.15,
            linewidth=0,
            label="fraction of runs trusted",
        )
        axes.axhline(0.95, linestyle="--", label="95%", **GUIDE)
        points(axes, shift, rows.trusted, rows.trusted_err, BLUE, label="histerr, trusted runs")
        points(
            axes,
            shift,
            rows.usual,
            rows.usual_err,
            VERMILION,
            "s",
            linestyle="-",
            linewidth=0.8,
            label="usual bar, Eq. 28",
        )
        axes.set(xlabel=r"shift, $(\beta_0 - \beta)\,\sigma$", title=f"$n = {n}$", ylim=(0, 1.04))
    grid[0, 0].set_ylabel("fraction of intervals that hold the true $U$")
    legend_below(figure, labelled(grid[0, 0])[::-1], 3)
    return figure
