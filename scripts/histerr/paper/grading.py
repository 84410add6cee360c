"""From measured values and stated bounds to a verdict."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

ALLOWED_ERRORS = 2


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


def verdict(checks: Sequence[Check]) -> str:
    outcomes = {check.outcome for check in checks} - {"undecided"}
    if not outcomes:
        return "not tested"
    return "holds" if outcomes == {"pass"} else "does not hold" if outcomes == {"fail"} else "holds in part"
