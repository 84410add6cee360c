"""The paper's claims, each with the tests that it implies. The paper states no bounds; these are ours."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from histerr.paper.deviations import BRANCHES
from histerr.paper.fitting import fitted_range
from histerr.paper.grading import Check, verdict
from histerr.paper.least_squares import power_law_exponent

Tables = Mapping[str, pd.DataFrame]
Test = Callable[[Tables], Iterator[Check]]

CLAIMS: list[tuple[str, str, Test]] = []
ABOUT = 2 / 3, 1.5  # "about the same": within a factor of 1.5
SIDES = {"lower": "below T₀", "upper": "above T₀"}


def claim(place: str, statement: str) -> Callable[[Test], Test]:
    def register(test: Test) -> Test:
        CLAIMS.append((place, statement, test))
        return test

    return register


def _ratio(value: float, error: float, other: float, other_error: float = 0.0) -> tuple[float, float]:
    if other == 0:
        return np.nan, np.nan
    return value / other, float(np.hypot(error, other_error * value / other)) / abs(other)


def _fit(tables: Tables, figure: str, branch: str = "both") -> pd.Series:
    fits = tables["fits"]
    return fits[(fits.figure == figure) & (fits.branch == branch)].iloc[0]


def _nearest(table: pd.DataFrame, column: str, value: float) -> pd.Series:
    return table.iloc[np.argmin(np.abs(table[column] - value))]


def _rms(values: pd.Series) -> float:
    return float(np.sqrt((values**2).mean()))


def _exponent(table: pd.DataFrame, column: str) -> tuple[float, float]:
    return power_law_exponent(*table[["n", column, f"{column}_err"]].to_numpy().T)


@claim("Eq. 9", "The safe range depends on n, which the rule of thumb ignores.")
def range_grows(tables: Tables) -> Iterator[Check]:
    first, last = tables["range"].iloc[0], tables["range"].iloc[-1]
    for side in BRANCHES if last.n >= 4 * first.n else ():
        growth = _ratio(last[side], last[f"{side}_err"], first[side], first[f"{side}_err"])
        yield Check(f"range at n = {last.n} over that at n = {first.n}, {SIDES[side]}", *growth, 1.2, np.inf)


@claim("Eq. 11", "The constant a is of order unity.")
def a_is_of_order_unity(tables: Tables) -> Iterator[Check]:
    for figure, name in (("delta_u", "Figure 2"), ("range", "Figure 3")):
        fit = _fit(tables, figure)
        yield Check(f"a from {name}, in units of 1/J (aσ = {fit.a_sigma:.2g})", fit.a, fit.a_err, 0.1, 10)


@claim("Eq. 13", "A Gaussian gives log H(E) within a few percent over a hundred orders of magnitude.")
def histogram_is_gaussian(tables: Tables) -> Iterator[Check]:
    table = tables["gaussian"]
    peak, close = table.exact.idxmax(), (table.gaussian / table.exact - 1).abs() <= 0.05
    stretch = table.exact[close & ((~close).cumsum() == (~close).cumsum()[peak])]
    orders = stretch.max() - stretch.min() if close[peak] else 0.0
    yield Check("orders of magnitude around the peak over which Eq. 13 is within 5%", orders, 0, 100, np.inf)
    miss = (table.parabola - table.exact).abs().max() / np.ptp(table.exact)
    yield Check("largest miss of a freely fitted parabola, over the whole span of log H", miss, 0, 0, 0.1)


@claim("Eq. 17", "The cut-off Gaussian, with a fitted, describes ΔU against ΔT.")
def error_curve_fits(tables: Tables) -> Iterator[Check]:
    fit, curves = _fit(tables, "delta_u"), tables["fit_curves"]
    if np.isnan(fit.a):
        return
    points, line = tables["delta_u"][tables["delta_u"].n == fit.n_min], curves[curves.figure == "delta_u"]
    residual = points.delta_U - np.interp(points.delta_T, line.delta_T, line.delta_U)
    windows = {
        "in the fit window": points.delta_T.between(fit.delta_T_min, fit.delta_T_max),
        "on the whole grid": points.n > 0,
    }
    for name, inside in windows.items():
        misfit = _ratio(
            _rms(residual[inside]), _rms(points.delta_U_err[inside]), points.delta_U[inside].abs().max()
        )
        yield Check(f"rms residual over the largest |ΔU|, {name}", *misfit, 0, 0.1)


@claim("Eq. 19", "The criterion, with a and b fitted, describes the range against n.")
def criterion_fits(tables: Tables) -> Iterator[Check]:
    table = tables["range"]
    for side in BRANCHES:
        residual = fitted_range(tables["fits"], side, table.n.to_numpy()) / table[side] - 1
        error = _rms(table[f"{side}_err"] / table[side])
        yield Check(f"rms relative residual, {SIDES[side]}", _rms(residual), error, 0, 0.1)


@claim("Eqs. 17, 19", "One constant a serves both equations.")
def a_is_one_constant(tables: Tables) -> Iterator[Check]:
    curve, criterion = _fit(tables, "delta_u"), _fit(tables, "range")
    ratio = _ratio(criterion.a, criterion.a_err, curve.a, curve.a_err)
    yield Check("a from Figure 3 over a from Figure 2", *ratio, 0.5, 2)


@claim("Eq. 21", "Near T₀ the error is linear in ΔT, with a slope that falls roughly as 1/n.")
def slope_falls(tables: Tables) -> Iterator[Check]:
    table = tables["slope"]
    yield Check("exponent of n", *_exponent(table, "slope"), -1.1, -0.9)
    row = _nearest(table, "n", _fit(tables, "delta_u").n_min)
    yield Check(
        f"slope over Eq. 21 at n = {row.n:.0f}", *_ratio(row.slope, row.slope_err, row.formula), *ABOUT
    )


@claim("Sec. II", "Far from T₀ the systematic error hardly depends on n, and dwarfs the statistical one.")
def systematic_error_dominates(tables: Tables) -> Iterator[Check]:
    table = tables["delta_u"]
    far = table[table.delta_T == table.delta_T.max()]
    last = far.iloc[-1]
    yield Check(
        f"ΔU over the spread at ΔT = {last.delta_T:g}, n = {last.n:.0f}",
        *_ratio(last.delta_U, last.delta_U_err, last.spread, last.spread_err),
        2,
        np.inf,
    )
    if len(far) > 1:
        yield Check("exponent of n in ΔU there", *_exponent(far, "delta_U"), -0.25, 0)


@claim("Sec. II", "The criterion marks where the systematic error overtakes the statistical one.")
def crossover_is_at_the_criterion(tables: Tables) -> Iterator[Check]:
    table = tables["crossover"]
    for row in table[table.n.isin([table.n.min(), table.n.max()])].itertuples():
        ratio = _ratio(row.crossover, row.crossover_err, row.criterion)
        yield Check(f"crossover over Eq. 19 at n = {row.n}, {SIDES[row.branch]}", *ratio, *ABOUT)


@claim("Sec. II", "Other observables break down at about the same ΔT.")
def observables_break_down_alike(tables: Tables) -> Iterator[Check]:
    table, names = tables["breakdown"], {"C": "specific heat", "abs_M": "|M|"}
    for row in table[table.observable != "U"].itertuples():
        ratio = _ratio(row.breakdown, row.breakdown_err, row.criterion)
        yield Check(f"{names[row.observable]}: crossover over Eq. 19, {SIDES[row.branch]}", *ratio, *ABOUT)


@claim("Sec. II", "Samples about τ apart raise the variance by the factor 1 + 2τ/τₛ.")
def correlation_factor(tables: Tables) -> Iterator[Check]:
    table = tables["correlated"]
    # The paper claims it only where the stride and tau are comparable.
    for row in table[table.stride <= np.maximum(2 * table.tau, 1)].iloc[-3:].itertuples():
        ratio = _ratio(row.factor, row.factor_err, row.formula)
        yield Check(
            f"measured factor over the formula, τₛ = {row.stride}, τ = {row.tau:.2g}", *ratio, 0.9, 1.1
        )


@claim(
    "Sec. II",
    "The three-state Potts specific heat can be wrong inside the rule of thumb, if outside the criterion.",
)
def munger_novotny_explained(tables: Tables) -> Iterator[Check]:
    table = tables["munger_novotny"]
    short, long = (
        _nearest(table[table.n == n], "delta_T", table.rule_of_thumb.iloc[0])
        for n in (table.n.min(), table.n.max())
    )
    yield Check(
        f"Eq. 19 over the rule of thumb, n = {short.n}", short.criterion_upper / short.rule_of_thumb, 0, 0, 1
    )
    for row, bounds in ((short, (0.1, np.inf)), (long, (0, 0.1))):
        shortfall = _ratio(abs(row.C_true - row.C), row.C_err, row.C_true)
        yield Check(f"relative error of C at the edge of the rule of thumb, n = {row.n}", *shortfall, *bounds)


@claim("Eq. 25", "The ratio P/Q has a bias that falls as 1/n and is small beside the statistical error.")
def ratio_bias_falls(tables: Tables) -> Iterator[Check]:
    table = tables["ratio_bias"]
    near = table[table.delta_T == table.delta_T.min()]
    row = _nearest(near, "n", 100)
    yield Check(f"exponent of n at ΔT = {row.delta_T:g}", *_exponent(near, "bias"), -1.1, -0.9)
    ratio = _ratio(row.bias, row.bias_err, row.formula, row.formula_err)
    yield Check(f"bias over Eq. 25, with Eqs. 26 and 27 corrected, n = {row.n:.0f}", *ratio, 0.9, 1.1)
    yield Check(
        f"|bias| over the spread, n = {row.n:.0f}", *_ratio(abs(row.bias), row.bias_err, row.spread), 0, 0.25
    )


@claim("Eq. 28", "The statistical error falls as 1/√n, and a run can estimate its own.")
def statistical_error_is_known(tables: Tables) -> Iterator[Check]:
    table = tables["statistical_error"]
    near = table[table.regime == "near"]
    yield Check(f"exponent of n at ΔT = {near.delta_T.iloc[0]:g}", *_exponent(near, "spread"), -0.55, -0.45)
    for _, rows in table.groupby("regime", sort=False):
        row = _nearest(rows, "n", 100)
        ratio = _ratio(row.reported, row.reported_err, row.spread, row.spread_err)
        yield Check(f"Eq. 28 over the true spread at ΔT = {row.delta_T:g}, n = {row.n}", *ratio, 0.9, 1.1)


def claims_table(tables: Tables) -> pd.DataFrame:
    """One row for each check. The rows of a claim share its verdict."""
    rows = []
    for place, statement, test in CLAIMS:
        checks = list(test(tables)) or [Check("this run has too few n, or no fit", *[np.nan] * 4)]
        heading = {"name": test.__name__, "place": place, "claim": statement, "verdict": verdict(checks)}
        rows += [{**heading, **check._asdict(), "outcome": check.outcome} for check in checks]
    return pd.DataFrame(rows)
