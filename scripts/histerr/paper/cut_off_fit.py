"""The paper's cut-off histogram with the true P(E), and its one constant.

That constant, alpha, is the number of samples that a run is expected to have beyond each cut.
"""

from typing import Any

import numpy as np
import pandas as pd

from histerr.arrays import Array, Floats
from histerr.paper.deviations import BRANCHES, Deviations
from histerr.paper.ensemble import accurate_range
from histerr.paper.least_squares import MIN_POINTS, Fit, fit_constant, fit_error_curve, misfit, usable_edges
from histerr.stats.density import Density

COLUMNS = [
    *("figure", "n", "alpha", "alpha_err", "misfit", "misfit_err"),
    *("misfit_paper", "misfit_gaussian", "worst_ratio", "worst_ratio_err"),
]
SMALLEST_ALPHA, LARGEST_TAIL, LOG_STEP = 1e-4, 0.49, 0.02


class CutOff:
    """The model depends only on the probability alpha / n of one tail, so it is tabulated against that."""

    def __init__(self, density: Density, data: Deviations) -> None:
        self.density, self.data = density, data
        self.log_tail = np.arange(np.log(SMALLEST_ALPHA / data.n.max()), np.log(LARGEST_TAIL), LOG_STEP)
        self.delta_U = density.cut_off_error(data.T0, data.T0 + data.delta_T, np.exp(self.log_tail))

    def edge(self, tail: Floats, tolerance: float, sign: int) -> Floats:
        """The T - T0 at which the model reaches the tolerance. NaN if that is off the grid."""
        edges = accurate_range(self.data.delta_T, self.delta_U, tolerance, sign)
        return np.interp(np.log(tail), self.log_tail, edges, left=np.nan, right=np.nan)

    def fit_curve(self, n: int, inside: Array) -> Fit:
        return fit_constant(n * np.exp(self.log_tail), self.delta_U[:, inside], self.data.curves(n, inside))

    def misfits(self, n: int, inside: Array) -> list[float]:
        """Of Equation 17, of the same without linearizing in T, and of the true P(E) in its place."""
        data, curves = self.data, self.data.curves(n, inside)
        steps = data.delta_T[inside], data.unlinearized(data.delta_T[inside])
        fits = [
            *(fit_error_curve(x, curves, n, data.T0, data.sigma) for x in steps),
            self.fit_curve(n, inside),
        ]
        return [misfit(fit.residual, curves).value for fit in fits]

    def curve_row(self, n: int, inside: Array) -> dict[str, Any]:
        """The fit to the points of Figure 2 that are `inside`."""
        if inside.sum() < MIN_POINTS:
            return {}
        return _summary(self.fit_curve(n, inside), self.data.curves(n, inside))

    def range_row(self, tolerance: float) -> dict[str, Any]:
        """One fit to both sides of Figure 3. `worst_ratio` is the fitted range over the measured one."""
        data = self.data
        n, edges = usable_edges(np.tile(data.n, 2), np.hstack([data.ranges(tolerance, x) for x in BRANCHES]))
        if len(n) < 2:
            return {}
        alpha = np.exp(np.arange(np.log(SMALLEST_ALPHA), self.log_tail[-1] + np.log(n.min()), LOG_STEP))
        lower, upper = (self.edge(alpha[:, None] / n, tolerance, sign) for sign in BRANCHES.values())
        # A range that leaves the grid reaches at least to its end.
        models = np.where(edges[0] < 0, np.fmax(lower, data.delta_T[0]), np.fmin(upper, data.delta_T[-1]))
        scale = abs(edges[0])  # so that the short ranges of small n count as much as the long ones
        fit = fit_constant(alpha, models / scale, edges / scale)
        fit = fit._replace(residual=fit.residual * scale)
        ratios = 1 - fit.residual / edges
        worst = ratios[:, np.argmax(abs(ratios[0] - 1))]
        return _summary(fit, edges) | {"worst_ratio": worst[0], "worst_ratio_err": worst[1:].std(ddof=1)}

    def table(self, window: float, tolerance: float) -> pd.DataFrame:
        inside, rows = self.data.window(window), []
        for n in self.data.n:
            rows.append({"figure": "delta_u", "n": n} | self.curve_row(n, inside))
            if "misfit" in rows[-1]:
                rows[-1]["misfit_paper"], rows[-1]["misfit_gaussian"], _ = self.misfits(n, inside)
        table = pd.DataFrame([*rows, {"figure": "range"} | self.range_row(tolerance)], columns=COLUMNS)
        return table.round(5)

    def curves_table(self, fits: pd.DataFrame, tolerance: float) -> pd.DataFrame:
        """Points along each line of `table`."""
        data, parts = self.data, [pd.DataFrame(columns=["figure", "branch", "n", "delta_T", "delta_U"])]
        for fit in fits.dropna(subset="alpha").itertuples():
            if fit.figure == "delta_u":
                tail = np.array([fit.alpha / fit.n])
                delta_U = self.density.cut_off_error(data.T0, data.T0 + data.delta_T, tail)[0]
                lines = {"both": (fit.n, data.delta_T, delta_U.round(4))}
            else:
                n = data.smooth_n
                lines = {x: (n, self.edge(fit.alpha / n, tolerance, s), np.nan) for x, s in BRANCHES.items()}
            for branch, line in lines.items():
                parts.append(pd.DataFrame(dict(zip(parts[0], (fit.figure, branch, *line), strict=True))))
        return pd.concat(parts[1:] or parts)


def _summary(fit: Fit, curves: Floats) -> dict[str, Any]:
    """The misfit is that of the whole curve. An alpha at the end of its range is no measurement."""
    row = dict(zip(("misfit", "misfit_err"), misfit(fit.residual, curves), strict=True))
    return (
        row
        if fit.at_bound[0]
        else row | {"alpha": fit.constant[0], "alpha_err": fit.constant[1:].std(ddof=1)}
    )
