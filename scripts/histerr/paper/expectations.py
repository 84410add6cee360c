"""The finite-n curves that the measurements should lie on, and how far from them they lie."""

import numpy as np
import pandas as pd

from histerr.arrays import Floats
from histerr.paper.deviations import BRANCHES, Deviations, by_n_and_T
from histerr.paper.ensemble import accurate_range, resampled
from histerr.stats.density import Density

UNLIKELY = 0.01  # the chance below which the points are not said to agree with the curves
WRONG = 6  # standard errors. No luck puts one of a few hundred points this far out.
FEWEST_SEEDS = 30  # with fewer, resampling does not show how far chance reaches


def finite_n_tables(
    density: Density, source: str, data: Deviations, tolerance: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The expected delta_U and spread on the grid, and the expected range at enough n for a smooth line."""
    n = data.smooth_n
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
    points["expected_error"] = np.hypot(curves.spread / np.sqrt(points.runs), points.reference_err)
    parts = [points.assign(quantity="delta_U", expected=curves.delta_U)]

    ranges = ranges.set_index("n")
    for branch in BRANCHES:
        found = map(resampled, data.ranges(tolerance, branch).T)
        for (value, error), (n, curve) in zip(found, parts[0].groupby("n"), strict=True):
            edge, slope = ranges.loc[n, branch], np.gradient(curve.expected, data.delta_T)
            implied = np.interp(edge, data.delta_T, curve.expected_error) / np.interp(
                edge, data.delta_T, slope
            )
            values = {"measured": value, "error": error, "expected": edge}
            parts.append(pd.DataFrame([{"quantity": branch, "n": n, **values, "expected_error": implied}]))

    source = curves.source.iloc[0]
    if source == "exact":
        part = pd.DataFrame({"delta_T": data.delta_T, "measured": U, "error": data.reference_err})
        parts.append(part.assign(quantity="U", expected=density.mean(data.T0 + data.delta_T)))
    table = pd.concat(parts)[["quantity", "n", "delta_T", "measured", "error", "expected", "expected_error"]]
    z = (table.measured - table.expected) / table.error.where(table.error > 0)
    return table.assign(z=z.round(3), source=source)


def agreement_table(data: Deviations, U: Floats, scores: pd.DataFrame) -> pd.DataFrame:
    """Is the largest z-score, of delta_U and of the reference's U, larger than chance makes it?

    The points share their samples, so they move together. A bootstrap replicate moves them together in just
    the same way, so the replicates show how large the largest z-score is when nothing is wrong.
    """
    points = scores[scores.quantity.isin(["delta_U", "U"])]
    replicates = np.hstack([data.delta_U.reshape(len(U), -1), U])[:, : len(points)]
    usable = points.z.notna().to_numpy()
    by_chance = np.abs((replicates[1:] - replicates[0])[:, usable] / points.error[usable].to_numpy()).max(
        axis=1
    )
    largest = points.z.abs().max()
    chance = (1 + (by_chance >= largest).sum()) / (1 + len(by_chance))
    answer = "yes" if chance >= UNLIKELY else "no" if largest >= WRONG else "doubtful"
    row = {"points": usable.sum(), "largest_z": largest, "typical_z": np.median(by_chance).round(2)}
    row |= {"chance": round(chance, 3), "answer": answer if data.seeds >= FEWEST_SEEDS else "undecided"}
    return pd.DataFrame([row | {"source": scores.source.iloc[0]}])
