"""The fits of Equations 17 and 19, how well each describes its data, and the lines to draw."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.paper.cut_off_fit import CutOff
from histerr.paper.deviations import BRANCHES, Deviations
from histerr.paper.ensemble import accurate_range, resampled
from histerr.paper.grading import WIDEST_WINDOW, misfit_check, needed_errors
from histerr.paper.least_squares import MIN_POINTS, Fit, fit_criterion, fit_error_curve, misfit, usable_edges
from histerr.stats.criterion import criterion_range, finite_sample_error
from histerr.stats.density import Density

COLUMNS = [
    *("figure", "branch", "a", "a_err", "b", "b_err", "a_sigma", "a_sigma_err", "rms_residual"),
    *("n_min", "n_max", "delta_T_min", "delta_T_max", "T0", "sigma", "note"),
    *("at_bound", "misfit", "misfit_err", "describes", "points", "skewness"),
]
DESCRIBES = {"pass": "yes", "fail": "no", "undecided": "undecided"}
USUAL_WINDOW = 3.5
WINDOWS = (2, USUAL_WINDOW, 5, WIDEST_WINDOW)  # in units of T0^2 / sigma. The claims are judged in each.
POOR = "the fit does not describe the data"
APPROXIMATIONS = ("U to be linear in T", "P(E) to be Gaussian")
AT_BOUND = "a lies at its bound, so the line is the best allowed one, but a is not measured"


def _rounded(value: float) -> float:
    """A fit's last digits depend on the CPU."""
    return float(f"{value:.5g}")


def _described(fit: Fit, curves: Floats, side: Array, data: Deviations) -> dict[str, Any]:
    """a and the misfit of the worse side, with their errors. `side` is the sign of T - T0."""
    sides = [sign * side >= 0 for sign in np.unique(side[side != 0]) if (sign * side >= 0).sum() > 1]
    worse = max(misfit(fit.residual[:, points], curves[:, points]) for points in sides)
    a = fit.constant[0]
    a_err = np.nan if fit.at_bound[0] else a * resampled(np.log(fit.constant)).error
    values = {"a": a, "a_err": a_err, "a_sigma": a * data.sigma, "a_sigma_err": a_err * data.sigma}
    values |= {"misfit": worse.value, "misfit_err": worse.error}
    values["rms_residual"] = np.sqrt(np.mean(fit.residual[0] ** 2))

    describes = DESCRIBES[misfit_check("", *worse).outcome(needed_errors(data.seeds))]
    notes = [POOR] * (describes == "no")
    if fit.at_bound[0]:
        notes.append(AT_BOUND)
    elif fit.at_bound.mean() > 0.1:
        notes.append("a is poorly determined, as many resampled fits end at its bound")
    marks = {"at_bound": fit.at_bound[0], "describes": describes, "note": "; ".join(notes)}
    return {name: _rounded(value) for name, value in values.items()} | marks


def _with_reason(row: dict[str, Any], misfits: Sequence[float]) -> dict[str, Any]:
    """`misfits` are the paper's, and what is left as each of its APPROXIMATIONS is undone in turn."""
    gains = -np.diff(misfits)
    if misfits[-1] <= misfits[0] / 2:
        blamed = [name for name, gain in zip(APPROXIMATIONS, gains, strict=True) if gain >= gains.sum() / 4]
        reason = f", because the paper takes {' and '.join(blamed)}"
    elif np.isfinite(gains).all():
        reason = f", and would do little better if the paper did not take {' and '.join(APPROXIMATIONS)}"
    else:
        return row
    return row | {"note": row["note"].replace(POOR, POOR + reason)}


def _error_curve_fit(data: Deviations, n: int, inside: Array) -> dict[str, Any]:
    delta_T, curves = data.delta_T[inside], data.curves(n, inside)
    row = {"n_min": n, "n_max": n, "delta_T_min": delta_T.min(), "delta_T_max": delta_T.max()}
    row["points"] = len(delta_T)
    if len(delta_T) < MIN_POINTS:
        return row | {"note": "not fitted: too few points in the window; raise delta_u.fit_window"}
    fit = fit_error_curve(delta_T, curves, n, data.T0, data.sigma)
    return row | _described(fit, curves, np.sign(delta_T), data)


def criterion_fit(data: Deviations, edges: Floats, n: Array) -> dict[str, Any]:
    """Equation 19 through any edges T - T0, given with shape (1 + replicates, len(n))."""
    n, edges = usable_edges(n, edges)
    row = {"T0": data.T0, "sigma": data.sigma, "points": len(set(n))}
    if len(set(n)) < MIN_POINTS:
        return row | {
            "note": f"not fitted: too few n with a range ({len(set(n))}, and it takes {MIN_POINTS})"
        }
    fit, b = fit_criterion(n, abs(edges), data.T0, data.sigma)
    row |= dict(zip(("b", "b_err"), map(_rounded, resampled(b)), strict=True))
    return row | {"n_min": n.min(), "n_max": n.max()} | _described(fit, abs(edges), np.sign(edges[0]), data)


def _criterion_misfits(data: Deviations, edges: Floats, n: Array, tolerance: float) -> list[float]:
    """Of Equation 19, of the same without linearizing in T, and of that if P(E) were Gaussian."""
    n, edges = usable_edges(n, edges)
    z, shift = np.linspace(-8, 24, 321), np.linspace(0, 12, 49)  # with sigma = 1 and beta0 = 13
    delta_U, _ = Density(z, 13 * z - z**2 / 2).reweighting_error(1 / 13, 1 / (13 - shift), n)
    gaussian = np.sign(edges) * data.unit * accurate_range(shift, delta_U, tolerance / data.sigma, 1)
    return [
        criterion_fit(data, x, n).get("misfit", np.nan) for x in (edges, data.unlinearized(edges), gaussian)
    ]


def fitted_edge(fit: Mapping[str, Any], branch: str, n: Any) -> Floats:
    """Equation 19's T - T0. NaN without a fit, and where n is too small for the formula to give a range."""
    with np.errstate(invalid="ignore"):
        reach = criterion_range(n, fit["T0"], fit["sigma"], fit.get("a", np.nan), fit.get("b", np.nan))
        return BRANCHES[branch] * np.where(reach > 0, reach, np.nan)


def edges_table(data: Deviations, edges: Floats, branch: str, name: str) -> pd.DataFrame:
    """Edges against n, in the column `name`, with Equation 19 fitted to them and its misfit."""
    fit, table = criterion_fit(data, edges, data.n), pd.DataFrame({"branch": branch, "n": data.n})
    table[[name, f"{name}_err"]] = [resampled(column) for column in edges.T]
    quality = {key: fit.get(key, np.nan) for key in ("misfit", "misfit_err", "points")}
    return table.assign(fitted=fitted_edge(fit, branch, data.n), **quality, runs=data.runs)


def fits_table(model: CutOff, n: int, window: float, tolerance: float) -> pd.DataFrame:
    data = model.data
    edges = {branch: data.ranges(tolerance, branch) for branch in BRANCHES}
    edges["both"] = np.hstack(list(edges.values()))

    def of_curve(figure: str, branch: str) -> dict[str, Any]:
        inside = data.window(window) & (BRANCHES.get(branch, 0) * data.delta_T >= 0)
        row = {"figure": figure, "branch": branch} | _error_curve_fit(data, n, inside)
        return _with_reason(row, model.misfits(n, inside)) if POOR in row["note"] else row

    def of_range(branch: str) -> dict[str, Any]:
        points = edges[branch], np.resize(data.n, edges[branch].shape[1])
        row = {"figure": "range", "branch": branch} | criterion_fit(data, *points)
        return _with_reason(row, _criterion_misfits(data, *points, tolerance)) if POOR in row["note"] else row

    rows = [
        of_curve("delta_u", "both"),
        *map(of_range, edges),
        *(of_curve("delta_u_side", x) for x in BRANCHES),
    ]
    return pd.DataFrame(rows, columns=COLUMNS).assign(T0=data.T0, sigma=data.sigma, skewness=data.skewness)


def windows_table(model: CutOff) -> pd.DataFrame:
    """Both fits of Figure 2, for each n, in each of WINDOWS that the grid reaches past and on all of it."""
    data, rows = model.data, []
    whole = abs(data.delta_T).max() / data.unit
    for n, window in product(data.n, [*(each for each in WINDOWS if each < 0.95 * whole), np.inf]):
        inside = data.window(window)
        row = {"n": n, "window": round(min(window, whole), 1)} | _error_curve_fit(data, n, inside)
        cut_off = model.curve_row(n, inside).items()
        rows.append(row | {name.replace("misfit", "alpha_misfit"): _rounded(x) for name, x in cut_off})
    values = [
        name + suffix for name in ("a_sigma", "misfit", "alpha", "alpha_misfit") for suffix in ("", "_err")
    ]
    return pd.DataFrame(rows, columns=["n", "window", *values, "describes", "note"])


def fit_curves_table(fits: pd.DataFrame, data: Deviations) -> pd.DataFrame:
    """Points along each fitted line. Figure 2's include those of the grid."""
    curves = [pd.DataFrame(columns=["figure", "branch", "n", "delta_T", "delta_U"])]
    for _, fit in fits[fits.a.notna()].iterrows():
        if fit.figure != "range":
            delta_T = np.union1d(data.delta_T, np.round((data.delta_T[1:] + data.delta_T[:-1]) / 2, 12))
            delta_T = delta_T[BRANCHES.get(fit.branch, 0) * delta_T >= 0]
            delta_U = finite_sample_error(delta_T, fit.n_min, data.T0, data.sigma, fit.a)
            points = {"n": fit.n_min, "delta_T": delta_T, "delta_U": delta_U}
        elif fit.branch in BRANCHES:
            n = np.geomspace(fit.n_min, fit.n_max, 41)
            points = {"n": n, "delta_T": fitted_edge(fit, fit.branch, n), "delta_U": np.nan}
        else:
            continue
        curves.append(pd.DataFrame({"figure": fit.figure, "branch": fit.branch, **points}))
    return pd.concat(curves[1:] or curves)
