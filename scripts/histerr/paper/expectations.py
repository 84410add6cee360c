"""The finite-n curves that the measurements should lie on, and how far from them they lie."""

import numpy as np
import pandas as pd

from histerr.arrays import Floats
from histerr.paper.deviations import BRANCHES, Deviations, by_n_and_T
from histerr.paper.ensemble import accurate_range
from histerr.stats.density import Density


def finite_n_tables(
    density: Density, source: str, data: Deviations, tolerance: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The expected delta_U and spread on the grid, and the expected range at enough n for a smooth line."""
    n = np.union1d(data.n, np.geomspace(data.n.min(), data.n.max(), 25).round().astype(int))
    delta_U, spread = density.reweighting_error(data.T0, data.T0 + data.delta_T, n)
    delta_U = delta_U.round(6 - int(np.log10(data.sigma)))  # beyond this it is the integral's own noise
    measured = np.isin(n, data.n)
    curves = by_n_and_T(
        data.n, data.delta_T, delta_U=delta_U[measured], spread=spread[measured], source=source
    )
    ranges = {
        branch: accurate_range(data.delta_T, delta_U, tolerance, sign) for branch, sign in BRANCHES.items()
    }
    return curves, pd.DataFrame({"n": n, **ranges, "source": source})


def z_score_table(
    density: Density,
    data: Deviations,
    U: Floats,
    tolerance: float,
    curves: pd.DataFrame,
    ranges: pd.DataFrame,
) -> pd.DataFrame:
    """`expected_error` is the error bar that the finite-n spread implies: ours should be no larger."""
    points = data.table().rename(columns={"delta_U": "measured", "delta_U_err": "error"})
    points["expected_error"] = np.hypot(curves.spread / np.sqrt(data.runs), points.reference_err)
    parts = [points.assign(quantity="delta_U", expected=curves.delta_U)]

    found, ranges = data.range_table(tolerance), ranges.set_index("n")
    for branch in BRANCHES:
        for row, (n, curve) in zip(found.to_dict("records"), parts[0].groupby("n"), strict=True):
            edge, slope = ranges.loc[n, branch], np.gradient(curve.expected, data.delta_T)
            implied = np.interp(edge, data.delta_T, curve.expected_error) / np.interp(
                edge, data.delta_T, slope
            )
            values = {"measured": row[branch], "error": row[f"{branch}_err"], "expected": edge}
            parts.append(pd.DataFrame([{"quantity": branch, "n": n, **values, "expected_error": implied}]))

    source = curves.source.iloc[0]
    if source == "exact":
        part = pd.DataFrame({"delta_T": data.delta_T, "measured": U, "error": data.reference_err})
        parts.append(part.assign(quantity="U", expected=density.mean(data.T0 + data.delta_T)))
    table = pd.concat(parts)[["quantity", "n", "delta_T", "measured", "error", "expected", "expected_error"]]
    z = (table.measured - table.expected) / table.error.where(table.error > 0)
    return table.assign(z=z.round(3), source=source)
