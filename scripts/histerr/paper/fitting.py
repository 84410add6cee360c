"""The fits of Figures 2 and 3, with errors from resampled runs, and the lines to draw."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from histerr.paper.deviations import BRANCHES, Deviations
from histerr.paper.least_squares import MIN_POINTS, Fit, fit_criterion, fit_error_curve
from histerr.stats.criterion import criterion_range, finite_sample_error, rule_of_thumb

COLUMNS = [
    *("figure", "branch", "a", "a_err", "b", "b_err", "a_sigma", "a_sigma_err", "rms_residual"),
    *("n_min", "n_max", "delta_T_min", "delta_T_max", "T0", "sigma", "note"),
]
NO_MINIMUM = "the fit failed: no allowed a makes the equation follow these data"


def _rounded(value: float) -> float:
    """The minimizer's last digits depend on the CPU."""
    return float(f"{value:.5g}")


def _constants(fits: Sequence[Fit], sigma: float) -> dict[str, Any]:
    """From the fit to the measurement, followed by those to its replicates."""
    if not fits[0].converged:
        return {"note": NO_MINIMUM}
    a, b, converged = np.array(fits).T
    a_err, b_err = (a[0] * np.log(a[1:]).std(ddof=1), b[1:].std(ddof=1)) if len(a) > 2 else (np.nan, np.nan)
    values = {
        "a": a[0],
        "a_err": a_err,
        "b": b[0],
        "b_err": b_err,
        "a_sigma": a[0] * sigma,
        "a_sigma_err": a_err * sigma,
    }
    note = "a is poorly determined: many resampled fits end at its limits" if converged.mean() < 0.9 else ""
    return {name: _rounded(value) for name, value in values.items()} | {"note": note}


def _error_curve_fit(data: Deviations, n: int, window: float) -> dict[str, Any]:
    inside = np.abs(data.delta_T) <= window * rule_of_thumb(data.T0, data.sigma)
    delta_T, curves = data.delta_T[inside], data.delta_U[:, list(data.n).index(n), inside]
    row = {"figure": "delta_u", "branch": "both", "n_min": n, "n_max": n}
    row |= {"delta_T_min": delta_T.min(), "delta_T_max": delta_T.max()}
    if len(delta_T) < MIN_POINTS:
        return row | {"note": "not fitted: too few points in the window; raise delta_u.fit_window"}
    constants = _constants(
        [fit_error_curve(delta_T, curve, n, data.T0, data.sigma) for curve in curves], data.sigma
    )
    if "a" in constants:
        residual = curves[0] - finite_sample_error(delta_T, n, data.T0, data.sigma, constants["a"])
        constants["rms_residual"] = _rounded(np.sqrt(np.mean(residual**2)))
    return row | constants


def criterion_fit(data: Deviations, tolerance: float, branch: str) -> dict[str, Any]:
    """Equation 19 for the lower branch, the upper one or both."""
    sides = list(BRANCHES) if branch == "both" else [branch]
    reach = np.abs(np.hstack([data.ranges(tolerance, side) for side in sides]))
    found = np.isfinite(reach[0])
    n, reach = np.tile(data.n, len(sides))[found], reach[:, found]
    row = {"figure": "range", "branch": branch}
    if len(set(n)) < MIN_POINTS:
        return row | {
            "note": f"not fitted: too few n with a range ({len(set(n))}, and it takes {MIN_POINTS})"
        }
    complete = reach[np.isfinite(reach).all(axis=1)]
    constants = _constants([fit_criterion(n, values, data.T0, data.sigma) for values in complete], data.sigma)
    if "a" in constants:
        residual = reach[0] - criterion_range(n, data.T0, data.sigma, constants["a"], constants["b"])
        constants["rms_residual"] = _rounded(np.sqrt(np.mean(residual**2)))
    return row | {"n_min": n.min(), "n_max": n.max()} | constants


def fits_table(data: Deviations, n: int, window: float, tolerance: float) -> pd.DataFrame:
    rows = [
        _error_curve_fit(data, n, window),
        *(criterion_fit(data, tolerance, side) for side in (*BRANCHES, "both")),
    ]
    return pd.DataFrame(rows, columns=COLUMNS).assign(T0=data.T0, sigma=data.sigma)


def fitted_range(fits: pd.DataFrame, branch: str, n: Any) -> Any:
    """Equation 19's T - T0 on one branch. NaN without a fit, or where n is too small for its a."""
    fit = fits[(fits.figure == "range") & (fits.branch == branch)].iloc[0]
    with np.errstate(invalid="ignore"):
        return BRANCHES[branch] * criterion_range(n, fit.T0, fit.sigma, fit.a, fit.b)


def fit_curves_table(fits: pd.DataFrame, data: Deviations) -> pd.DataFrame:
    """Points along each fitted line. Figure 2's include those of the grid."""
    curves = [pd.DataFrame(columns=["figure", "branch", "n", "delta_T", "delta_U"])]
    for fit in fits[fits.a.notna()].itertuples():
        if fit.figure == "delta_u":
            delta_T = np.union1d(data.delta_T, np.round((data.delta_T[1:] + data.delta_T[:-1]) / 2, 12))
            delta_U = finite_sample_error(delta_T, fit.n_min, data.T0, data.sigma, fit.a)
            points = {"n": fit.n_min, "delta_T": delta_T, "delta_U": delta_U}
        elif fit.branch in BRANCHES:
            n = np.geomspace(fit.n_min, fit.n_max, 41)
            points = {"n": n, "delta_T": fitted_range(fits, fit.branch, n), "delta_U": np.nan}
        else:
            continue
        curves.append(pd.DataFrame({"figure": fit.figure, "branch": fit.branch, **points}))
    return pd.concat(curves[1:] or curves)
