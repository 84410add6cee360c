"""Section IV: the spread between runs, beside the error bar that each run reports for itself."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from histerr.arrays import Array
from histerr.paper.ensemble import Measured, mean_of_runs, sub_runs
from histerr.paper.experiment import Experiment
from histerr.paper.figures.parts import (
    DELTA_T,
    SAMPLES,
    a_few,
    key,
    labelled,
    line,
    log_axis,
    panels,
    points,
    power_law,
)
from histerr.paper.grading import (
    CLOSE,
    LARGE_N,
    NEEDS_LARGE_N,
    ROUGHLY,
    Cases,
    Check,
    claim,
    exponent_check,
    finding,
    quotient,
    untested,
)
from histerr.paper.tables import Tables
from histerr.stats.weights import boltzmann_weights, ratio_estimate
from histerr.style import COLOURS, GUIDE, MARKERS, shades

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TITLE = "The statistical error"
CAPTION = """Left: the spread of the reweighted energy between runs, beside the error δU that the runs report
for themselves. Right: how often 1.96 δU reaches the truth, which should be 95% of the time. A run cannot see
the energies that it missed, so its error bar fails without warning."""
EQUATIONS = {
    "Eq. 28": r"\dfrac{\delta U^2}{U^2} = \dfrac{\mathrm{var}\,P}{\bar P^2}"
    r" + \dfrac{\mathrm{var}\,Q}{\bar Q^2} - 2\,\dfrac{\mathrm{cov}(P, Q)}{\bar P\,\bar Q}"
}

Z_95 = 1.959964
SHIFTS = np.arange(-4, 4.1, 0.25)  # T - T0 in units of T0^2 / sigma
NEAR, FAR = 0.5, 2.5
SUB_RUNS = 10  # of each seed, which gives a spread to 1%
PIECE = 1000  # samples reweighted at once, so that their weights at every T stay in the CPU's cache
COLUMNS = [
    *("n", "delta_T", "regime", "spread", "spread_err"),
    *("reported", "reported_err", "coverage", "coverage_err", "runs"),
]


def _root_mean(squares: Array) -> Measured:
    mean, error = mean_of_runs(squares.mean(axis=1))
    return Measured(np.sqrt(mean), error / (2 * np.sqrt(mean)) if mean > 0 else 0.0)


def _estimates(runs: Array, T0: float, T: Array) -> Array:
    """Each run's U and its Equation 28, with shape (2, T, seeds, sub-runs)."""
    flat, step = runs.reshape(-1, runs.shape[-1]), max(1, PIECE // runs.shape[-1])
    parts = []
    for start in range(0, len(flat), step):
        piece = flat[start : start + step].astype(float)
        value, _, error = ratio_estimate(boltzmann_weights(piece, T0, T[:, None]), piece)
        parts.append((value, error))
    return np.concatenate(parts, axis=-1).reshape(2, len(T), *runs.shape[:-1])


def measure(experiment: Experiment) -> list[pd.DataFrame]:
    """`reported` is the root mean square of Equation 28, and `coverage` how often its 95% bar holds U."""
    reference, rows = experiment.reference, []
    regimes = {reference.index(FAR): "far", reference.index(NEAR): "near"}
    indices = sorted({reference.index(shift) for shift in SHIFTS})
    for n in experiment.settings["n_samples"]:
        runs = sub_runs(experiment.runs.energy, n, most=SUB_RUNS)
        values, errors = _estimates(runs, reference.T0, reference.T[indices])
        for index, value, error in zip(indices, values, errors, strict=True):
            spread = _root_mean((value - value.mean()) ** 2 * value.size / (value.size - 1))
            coverage = mean_of_runs((np.abs(value - reference.U[0, index]) <= Z_95 * error).mean(axis=1))
            place = n, reference.delta_T[index], regimes.get(index, "")
            rows.append((*place, *spread, *_root_mean(error**2), *coverage, value.size))
    return [pd.DataFrame(rows, columns=COLUMNS)]


def _formula_check(rows: pd.DataFrame, remedy: str) -> Cases:
    ratios = (
        Check(
            f"Eq. 28 over the true spread at ΔT = {row.delta_T:g}, n = {row.n}",
            *quotient(row.reported, row.reported_err, row.spread, row.spread_err),
            *CLOSE,
        )
        for row in rows.itertuples()
    )
    return Cases("values of n", ratios, untested("Eq. 28 over the true spread", remedy))


@claim("Eq. 28", "The statistical error falls as 1/√n, and Equation 28 gives it to leading order.")
def statistical_error_is_known(tables: Tables) -> Iterator[Check | Cases]:
    """It is judged halfway to the edge of the rule of thumb, and the formula at the first large n."""
    near = tables["statistical_error"].query("regime == 'near'")
    yield exponent_check("the spread", near, "spread", -ROUGHLY[1] / 2, -ROUGHLY[0] / 2)
    yield _formula_check(near[near.n >= LARGE_N].iloc[:1], NEEDS_LARGE_N)


@finding(
    "Eq. 28",
    "A run's own error bar stays right out to the end of the paper's range.",
    "A run's own error bar goes wrong before the end of the paper's range.",
)
def error_bar_holds_in_the_safe_range(tables: Tables) -> Iterator[Check | Cases]:
    table = tables["statistical_error"].merge(tables["range"][["n", "upper"]]).query(f"n >= {LARGE_N}")
    inside = table[(table.n == table.n.min()) & (table.delta_T > 0) & (table.delta_T <= table.upper)]
    yield _formula_check(inside.iloc[-1:], f"It takes an n of {LARGE_N} or more that has a range above T₀.")


def draw(tables: Tables, overlays: bool) -> Figure:
    table = tables["statistical_error"]
    figure, (spread, coverage) = panels(2)
    marked = table.dropna(subset="regime")
    for colour, marker, (delta_T, rows) in zip(COLOURS, MARKERS, marked.groupby("delta_T"), strict=False):
        label = rf"true spread, $\Delta T = {delta_T:g}$"
        points(spread, rows.n, rows.spread, rows.spread_err, colour, marker, label=label)
        line(spread, rows.n, rows.reported, color=colour)
    power_law(spread, rows.n, 0.6 * marked.spread.iloc[0], -0.5, r"$\propto 1/\sqrt{n}$")
    log_axis(spread, table.n)
    spread.set(yscale="log", xlabel=SAMPLES, ylabel="statistical error in $U$  $(J)$")
    spread.set_ylim(bottom=spread.get_ylim()[0] / 2)
    spread.legend(handles=[key("rms of Eq. 28"), *labelled(spread)], loc="lower left", labelspacing=0.2)

    chosen, style = a_few(table.n), {"linestyle": "-", "linewidth": 0.8, "markersize": 2.5, "capsize": 0}
    for colour, marker, n in zip(shades(len(chosen)), MARKERS, chosen, strict=False):
        rows = table[table.n == n]
        points(
            coverage,
            rows.delta_T,
            rows.coverage,
            rows.coverage_err,
            colour,
            marker,
            label=f"$n = {n}$",
            **style,
        )
    coverage.axhline(0.95, linestyle="--", label="95%", **GUIDE)
    coverage.set(xlabel=DELTA_T, ylabel="fraction of 95% bars that hold the true $U$", ylim=(0, 1))
    coverage.legend(loc="lower center", labelspacing=0.2)
    return figure
