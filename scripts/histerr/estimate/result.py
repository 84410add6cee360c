"""What `reweight` returns."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from histerr.errors import HisterrError
from histerr.estimate import inputs
from histerr.estimate.ranges import Range, next_temperature, rows_to_reach, tolerated_range
from histerr.estimate.run import Run


class Advice(NamedTuple):
    """Two ways to bring a temperature within the trusted range."""

    samples: float  # rows that a run at the same T0 would need in all; inf if no run could be that long
    T0: float  # where a new run, as long as this one, should reach it


@dataclass(frozen=True, eq=False)
class Result:
    """The averages of one run at other temperatures, and how far they hold. See docs/error-bars.md.

    Every range is (lowest T, highest T), in the run's own field. It is (nan, nan) if empty, and may end
    at inf.
    """

    table: pd.DataFrame = field(repr=False)
    T0: float
    samples: int  # rows used
    discarded: int  # rows dropped as transients
    transients: list[tuple[int, int]]  # the dropped rows: (start, stop) indices of the input, stop excluded
    outliers: list[int]  # indices of wild energies, which are kept and forbid all trust
    tau: float  # integrated correlation time of the energy, in rows; 1/2 for independent samples
    sigma: float  # standard deviation of the energy at T0
    trusted: Range  # for the energy; the table judges each observable
    rule_of_thumb: Range  # Equation 9
    criterion: Range  # Equation 19 with a = 1 / sigma and b = 0
    warnings: list[str]
    _run: Run = field(repr=False)

    def range(self, tolerance: float) -> Range:
        """The temperatures at which the predicted systematic error of the energy is within `tolerance`."""
        return tolerated_range(self._run, inputs.positive("tolerance", tolerance))

    def advice(self, T: float) -> Advice:
        """What it would take to trust the energy at `T`, once any warnings are dealt with."""
        T = inputs.positive("T", T)
        if self._run.unbias:
            raise HisterrError("There is no advice for a run with log_p. Choose weights that cover T.")
        return Advice(float(rows_to_reach(self._run, T)), float(next_temperature(self._run, T)))
