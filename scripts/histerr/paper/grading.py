"""From measured values to a verdict on each claim. The paper states no bounds; they are ours."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from histerr.paper.exhibits import EXHIBITS
from histerr.paper.least_squares import power_law_exponent
from histerr.paper.tables import Tables

ALLOWED_ERRORS = 2
ABOUT = 2 / 3, 1.5  # "about the same": within a factor of 1.5
SIDES = {"lower": "below T₀", "upper": "above T₀"}


class Check(NamedTuple):
    """A claim implies that `quantity` lies from `low` to `high`."""

    quantity: str
    value: float
    error: float
    low: float
    high: float

    @property
    def outcome(self) -> str:
        """`pass` allows two standard errors. A value too noisy to have failed is `undecided`."""
        slack = ALLOWED_ERRORS * self.error
        if np.isnan(self.value + slack):
            return "undecided"
        if not self.low - slack <= self.value <= self.high + slack:
            return "fail"
        width = self.high - self.low
        if np.isinf(width):
            width = abs(self.low if np.isfinite(self.low) else self.high)
        clearly_inside = self.low <= self.value - slack and self.value + slack <= self.high
        return "pass" if clearly_inside or slack <= width else "undecided"


Test = Callable[[Tables], Iterator[Check]]


class Claim(NamedTuple):
    place: str
    statement: str
    test: Test

    @property
    def position(self) -> float:
        """Where it stands in the paper. Section II goes on after Equation 21."""
        return float([21.5, *re.findall(r"\d+", self.place)][-1])


def claim(place: str, statement: str) -> Callable[[Test], Claim]:
    """Marks a function of an exhibit's module that yields the checks of one claim."""
    return lambda test: Claim(place, statement, test)


def verdict(checks: Sequence[Check]) -> str:
    outcomes = {check.outcome for check in checks} - {"undecided"}
    if not outcomes:
        return "not tested"
    return "holds" if outcomes == {"pass"} else "does not hold" if outcomes == {"fail"} else "holds in part"


def claims_table(tables: Tables) -> pd.DataFrame:
    """One row for each check. The rows of a claim share its verdict."""
    found = [x for exhibit in EXHIBITS for x in vars(exhibit.module).values() if isinstance(x, Claim)]
    rows = []
    for place, statement, test in sorted(found, key=lambda claim: claim.position):
        checks = list(test(tables)) or [Check("this run has too few n, or no fit", *[np.nan] * 4)]
        heading = {"name": test.__name__, "place": place, "claim": statement, "verdict": verdict(checks)}
        rows += [{**heading, **check._asdict(), "outcome": check.outcome} for check in checks]
    return pd.DataFrame(rows)


def quotient(value: float, error: float, other: float, other_error: float = 0.0) -> tuple[float, float]:
    if other == 0:
        return np.nan, np.nan
    return value / other, float(np.hypot(error, other_error * value / other)) / abs(other)


def fit_row(tables: Tables, figure: str, branch: str = "both") -> pd.Series:
    fits = tables["fits"]
    return fits[(fits.figure == figure) & (fits.branch == branch)].iloc[0]


def nearest(table: pd.DataFrame, column: str, value: float) -> pd.Series:
    return table.iloc[np.argmin(np.abs(table[column] - value))]


def rms(values: pd.Series) -> float:
    return float(np.sqrt((values**2).mean()))


def exponent_of_n(table: pd.DataFrame, column: str) -> tuple[float, float]:
    return power_law_exponent(*table[["n", column, f"{column}_err"]].to_numpy().T)
