"""From measured values to a verdict on each claim. The paper states no bounds; they are ours."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from histerr.paper.ensemble import CLEAR
from histerr.paper.exhibits import EXHIBITS, Subject
from histerr.paper.least_squares import MIN_POINTS, MIN_SPAN, power_law_exponent
from histerr.paper.tables import Tables

# What the paper's words are taken to mean, for a ratio that should be 1
CLOSE = 0.9, 1.1  # "agrees", "is given by"
ROUGHLY = 0.8, 1.2
ABOUT = 2 / 3, 1.5  # where a constant or a definition is left open
MAX_MISFIT = 0.1
LARGE_N = 100  # the n of the paper's Figure 2. Its leading-order formulas are judged from here up.
WIDEST_WINDOW = 7  # of a fit of Equation 17, in units of T0^2 / sigma
MAX_SEEDS = 100_000  # the config allows no more
NEEDS_LARGE_N = f"Add an n of {LARGE_N} or more to n_samples."


class Check(NamedTuple):
    """A claim implies that `quantity` lies from `low` to `high`. `remedy` applies if it has no value."""

    quantity: str
    value: float
    error: float
    low: float
    high: float
    remedy: str = "Raise n_seeds."

    def clearance(self, errors: float) -> tuple[float, float]:
        """How far inside its bounds the value is, and how far it has to be."""
        return min(self.value - self.low, self.high - self.value), errors * self.error

    def outcome(self, errors: float = CLEAR) -> str:
        inside, needed = self.clearance(errors)
        return "pass" if inside >= needed else "fail" if inside < -needed else "undecided"

    def what_would_decide(self, errors: float, seeds: int | None) -> str:
        """`seeds` is None if the check rests on a fixed number of runs."""
        inside, needed = self.clearance(errors)
        if np.isnan(inside + needed):
            return self.remedy
        if seeds is None:
            return (
                "This test has a fixed number of runs. It would take more, or a value further from its bound."
            )
        if 2 * seeds * needed**2 > MAX_SEEDS * inside**2:
            return "The value is so near its bound that no allowed number of seeds would decide it."
        enough = float(f"{2 * seeds * (needed / inside) ** 2:.1g}")
        return f"If the value stays as it is, n_seeds: {enough:.0f} would decide it."


def needed_errors(seeds: int) -> float:
    """CLEAR, or more where the errors themselves come from few seeds (Student's t)."""
    return float(scipy.special.stdtrit(seeds - 1, scipy.special.ndtr(CLEAR)))


def untested(quantity: str, remedy: str) -> Check:
    return Check(quantity, np.nan, np.nan, np.nan, np.nan, remedy)


class Cases(NamedTuple):
    """The same check for several values of something that the claim leaves open, such as n."""

    varied: str
    checks: Iterable[Check]
    otherwise: Check

    def summary(self, errors: float) -> list[Check]:
        """The worst case. If it fails where another passes, the claim holds in part: so the best one too."""
        found = [check for check in self.checks if np.isfinite(check.value + check.error)]
        if len(found) < 2:
            return found or [self.otherwise]
        found.sort(key=lambda check: (check.outcome(errors) != "fail", np.subtract(*check.clearance(errors))))
        shown = {"worst": found[0]}
        if (found[0].outcome(errors), found[-1].outcome(errors)) == ("fail", "pass"):
            shown["best"] = found[-1]
        passed = sum(check.outcome(errors) == "pass" for check in found)
        tally = f"of {len(found)} {self.varied}, with {passed or 'none'} clearly in bounds"
        return [
            check._replace(quantity=f"{check.quantity} (the {word}{f' {tally}' * (word == 'worst')})")
            for word, check in shown.items()
        ]


def case_name(fit: Any) -> str:
    return f"n = {fit.n}, window {fit.window:g}"


def misfit_cases(name: str, fits: pd.DataFrame, column: str, most: float = MAX_MISFIT) -> Cases:
    """A long run has little error near T0. Fits that see mostly noise say nothing, and are left out."""
    checks = [
        Check(f"misfit {name} at {case_name(fit)}", fit[column], fit[f"{column}_err"], -np.inf, most)
        for _, fit in fits.iterrows()
    ]
    clear = [check for check in checks if CLEAR * check.error < most / 2 or check.outcome() != "undecided"]
    return Cases("fits", clear or checks, untested(f"misfit {name}", "Raise delta_u.span."))


def misfit_check(name: str, misfit: float, error: float, remedy: str = "Raise n_seeds.") -> Check:
    return Check(f"misfit {name}", misfit, error, -np.inf, MAX_MISFIT, remedy)


def criterion_check(name: str, fit: Any) -> Check:
    """Does Equation 19 describe a fit's points? Through three, two constants could draw almost anything."""
    remedy = (
        f"It takes {MIN_POINTS + 1} values of n that give a point. Add to n_samples, or raise delta_u.span."
    )
    misfit, error = (fit.misfit, fit.misfit_err) if fit.points > MIN_POINTS else (np.nan, np.nan)
    return misfit_check(f"of Eq. 19 {name}", misfit, error, remedy)


def exponent_check(name: str, table: pd.DataFrame, column: str, low: float, high: float) -> Check:
    exponent = power_law_exponent(*table[["n", column, f"{column}_err"]].to_numpy().T)
    remedy = (
        f"It takes clear values at two n a factor of {MIN_SPAN} apart. Add to n_samples, or raise n_seeds."
    )
    return Check(f"exponent of n in {name}", *exponent, low, high, remedy)


Test = Callable[[Tables], Iterator[Check | Cases]]


class Claim(NamedTuple):
    """The docstring of `test` tells the report's reader how we read the claim."""

    kind: str
    place: str
    statement: str
    test: Test
    otherwise: str = ""  # what is true if a check fails

    def checks(self, tables: Tables, errors: float = CLEAR) -> list[Check]:
        return [
            x
            for each in self.test(tables)
            for x in (each.summary(errors) if isinstance(each, Cases) else [each])
        ]

    @property
    def position(self) -> tuple[str, float]:
        """Where it stands in the paper. Section II goes on after Equation 21."""
        named = {"Abstract": 0, "Sec. II": 21.5}
        return self.kind, named[self.place] if self.place in named else int(
            re.findall(r"\d+", self.place)[-1]
        )


def claim(place: str, statement: str) -> Callable[[Test], Claim]:
    """Marks a function of an exhibit's module that yields the checks of something that the paper says."""
    return lambda test: Claim("claim", place, statement, test)


def finding(place: str, statement: str, otherwise: str) -> Callable[[Test], Claim]:
    """Likewise, for a question of ours. The report gives whichever of the two answers is true."""
    return lambda test: Claim("finding", place, statement, test, otherwise)


def verdict(checks: Sequence[Check], errors: float) -> str:
    outcomes = {check.outcome(errors) for check in checks}
    if "fail" in outcomes:
        return "holds in part" if "pass" in outcomes else "does not hold"
    if outcomes == {"pass"}:
        return "holds"
    return "not tested" if all(np.isnan(check.value) for check in checks) else "undecided"


def claims_table(tables: Tables, shown: Mapping[str, Subject]) -> pd.DataFrame:
    """One row for each check. The rows of a claim share its verdict. `shown` has each exhibit's system."""
    found = [(x, each) for each in EXHIBITS for x in vars(each.module).values() if isinstance(x, Claim)]
    seeds, rows = int(tables["range"].seeds.iloc[0]), []
    for each, exhibit in sorted(found, key=lambda pair: pair[0].position):
        own_runs = exhibit.runs not in (None, "samples")
        errors = CLEAR if own_runs else needed_errors(seeds)
        checks = each.checks(tables, errors)
        outcomes = [check.outcome(errors) for check in checks]
        head = {"name": each.test.__name__, "place": each.place, "claim": each.statement}
        head["verdict"] = verdict(checks, errors)
        tail = {"kind": each.kind, "system": str(shown[exhibit.name]), "figure": exhibit.name}
        tail["reading"] = " ".join((each.test.__doc__ or "").split())
        tail["found"] = (
            each.otherwise if "fail" in outcomes else each.statement * (head["verdict"] == "holds")
        )
        for check, outcome in zip(checks, outcomes, strict=True):
            note = (
                check.what_would_decide(errors, None if own_runs else seeds) if outcome == "undecided" else ""
            )
            values = dict(zip(Check._fields[:-1], check, strict=False))
            rows.append(head | values | {"outcome": outcome, "note": note} | tail)
    return pd.DataFrame(rows)


def quotient(value: float, error: float, other: float, other_error: float = 0.0) -> tuple[float, float]:
    """NaN unless the divisor is clearly not zero."""
    if not abs(other) > CLEAR * other_error:
        return np.nan, np.nan
    return value / other, float(np.hypot(error, other_error * value / other)) / abs(other)


def fit_row(tables: Tables, figure: str, branch: str = "both") -> pd.Series:
    fits = tables["fits"]
    return fits[(fits.figure == figure) & (fits.branch == branch)].iloc[0]


def measured_a(fit: Any) -> tuple[float, float]:
    """A fit's a sigma and its error. It means nothing at its bound, or unless the fit describes the data."""
    return (fit.a_sigma, fit.a_sigma_err) if fit.describes == "yes" and not fit.note else (np.nan, np.nan)


def usual_fits(tables: Tables) -> pd.DataFrame:
    """Equation 17 for every n and every reasonable window, whichever of them Figure 2 shows."""
    return tables["fit_windows"].query(f"window <= {1.06 * WIDEST_WINDOW}")


NEEDS_A = "It takes a fit that clearly describes its data, with a inside its bounds. See the table of fits."


def nearest(table: pd.DataFrame, column: str, value: float) -> pd.Series:
    return table.iloc[np.argmin(np.abs(table[column] - value))]
