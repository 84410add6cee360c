"""The fits of Equations 17 and 19, how well each describes its data, and the lines to draw."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.paper.deviations import BRANCHES, Deviations
from histerr.paper.ensemble import Measured, resampled
from histerr.paper.grading import misfit_check, needed_errors
from histerr.paper.least_squares import MIN_POINTS, Fit, fit_criterion, fit_error_curve
from histerr.stats.criterion import criterion_range, finite_sample_error, rule_of_thumb

COLUMNS = [
    *("figure", "branch", "a", "a_err", "b", "b_err", "a_sigma", "a_sigma_err", "rms_residual"),
    *("n_min", "n_max", "delta_T_min", "delta_T_max", "T0", "sigma", "note"),
    *("at_bound", "misfit", "misfit_err", "describes", "points", "skewness"),
]
DESCRIBES = {"pass": "yes", "fail": "no", "undecided": "undecided"}
SKEWED = 0.05  # a skewness from which it is named as the reason for a poor fit
AT_BOUND = "a lies at its bound, so the line is the best allowed one, but a is not measured"


def _rounded(value: float) -> float:
    """The minimizer's last digits depend on the CPU."""
    return float(f"{value:.5g}")


def _misfit(residual: Floats, curves: Floats) -> Measured:
    """The rms residual over the variation of the data. Noise cannot move an rms by more than its own rms."""
    with np.errstate(invalid="ignore", divide="ignore"):
        relative = residual / np.ptp(curves, axis=1, keepdims=True)
        return Measured(*np.sqrt([np.mean(relative[0] ** 2), np.mean((relative[1:] - relative[0]) ** 2)]))


def _described(fit: Fit, curves: Floats, side: Array, data: Deviations) -> dict[str, Any]:
    """The constants with their errors. `side` is the sign of T - T0, and the misfit is the worse side's."""
    sides = [sign * side >= 0 for sign in np.unique(side[side != 0]) if (sign * side >= 0).sum() > 1]
    misfit = max(_misfit(fit.residual[:, points], curves[:, points]) for points in sides)
    a, a_err = fit.a[0], np.nan if fit.at_bound[0] else fit.a[0] * resampled(np.log(fit.a)).error
    values = {"a": a, "a_err": a_err, "a_sigma": a * data.sigma, "a_sigma_err": a_err * data.sigma}
    values |= dict(zip(("b", "b_err", "misfit", "misfit_err"), (*resampled(fit.b), *misfit), strict=True))
    values["rms_residual"] = np.sqrt(np.mean(fit.residual[0] ** 2))

    describes, notes = DESCRIBES[misfit_check("", *misfit).outcome(needed_errors(data.seeds))], []
    if describes == "no":
        reason = f": P(E) has skewness {data.skewness:.2f}, where the paper's Gaussian has none"
        notes.append("the fit does not describe the data" + (reason if abs(data.skewness) >= SKEWED else ""))
    if fit.at_bound[0]:
        notes.append(AT_BOUND)
    elif fit.at_bound.mean() > 0.1:
        notes.append("a is poorly determined, as many resampled fits end at its bound")
    marks = {"at_bound": fit.at_bound[0], "describes": describes, "note": "; ".join(notes)}
    return {name: _rounded(value) for name, value in values.items()} | marks


def _error_curve_fit(data: Deviations, n: int, window: float, branch: str) -> dict[str, Any]:
    inside = np.abs(data.delta_T) <= window * rule_of_thumb(data.T0, data.sigma)
    inside &= BRANCHES.get(branch, 0) * data.delta_T >= 0
    delta_T, curves = data.delta_T[inside], data.delta_U[:, list(data.n).index(n), inside]
    row = {
        "figure": "delta_u" if branch == "both" else "delta_u_side",
        "branch": branch,
        "n_min": n,
        "n_max": n,
    }
    row |= {"delta_T_min": delta_T.min(), "delta_T_max": delta_T.max(), "points": len(delta_T)}
    if len(delta_T) < MIN_POINTS:
        return row | {"note": "not fitted: too few points in the window; raise delta_u.fit_window"}
    fit = fit_error_curve(delta_T, curves, n, data.T0, data.sigma)
    return row | _described(fit, curves, np.sign(delta_T), data)


def criterion_fit(data: Deviations, edges: Floats, n: Array) -> dict[str, Any]:
    """Equation 19 through any edges T - T0, given with shape (1 + replicates, len(n))."""
    found = np.isfinite(edges[0]) & (np.isfinite(edges).mean(axis=0) > 0.98)
    n, edges = n[found], edges[:, found]
    row = {"T0": data.T0, "sigma": data.sigma, "points": len(set(n))}
    if len(set(n)) < MIN_POINTS:
        return row | {
            "note": f"not fitted: too few n with a range ({len(set(n))}, and it takes {MIN_POINTS})"
        }
    reach = np.abs(edges[np.isfinite(edges).all(axis=1)])
    fit = fit_criterion(n, reach, data.T0, data.sigma)
    return row | {"n_min": n.min(), "n_max": n.max()} | _described(fit, reach, np.sign(edges[0]), data)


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


def fits_table(data: Deviations, n: int, window: float, tolerance: float) -> pd.DataFrame:
    edges = {branch: data.ranges(tolerance, branch) for branch in BRANCHES}
    edges["both"] = np.hstack(list(edges.values()))
    rows = [_error_curve_fit(data, n, window, "both")]
    rows += [
        {"figure": "range", "branch": branch} | criterion_fit(data, found, np.resize(data.n, found.shape[1]))
        for branch, found in edges.items()
    ]
    rows += [_error_curve_fit(data, n, window, branch) for branch in BRANCHES]
    return pd.DataFrame(rows, columns=COLUMNS).assign(T0=data.T0, sigma=data.sigma, skewness=data.skewness)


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
