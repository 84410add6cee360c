"""What `reweight` and `join` return."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from histerr.analysis.fields import Fields
from histerr.analysis.prepare import Account
from histerr.analysis.show.axis import Axis
from histerr.analysis.verdict import Verdict
from histerr.arrays import Floats
from histerr.errors import HisterrError, OptionError
from histerr.estimate import inputs
from histerr.estimate.derived import FREE_ENERGY
from histerr.estimate.joining.joined_runs import JoinedRuns
from histerr.estimate.joining.spans import Gap
from histerr.estimate.ranges import Range, tolerated_range
from histerr.estimate.result import Advice, Curves, Untrusted
from histerr.estimate.result_rows import tabulate
from histerr.estimate.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from histerr.analysis.show.report import Report

NO_WAY = Advice(np.inf, np.nan)  # no run that is drawn with the wrong weight is trusted anywhere


@dataclass(frozen=True, eq=False, repr=False)
class Reweighted(Curves):
    """What both kinds of result can do. See docs/python.md."""

    ranges: list[Range]  # in which the energy is trusted; the table judges each observable
    _verdict: Verdict
    _accounts: list[Account]
    _axis: Axis
    _asked: Floats | None  # the temperatures of the table, if they were chosen
    table: pd.DataFrame

    @cached_property
    def warnings(self) -> list[str]:
        return self._verdict.warnings

    @cached_property
    def faults(self) -> list[str]:
        """The warnings that withheld trust, if no range is left."""
        return [] if self.ranges else self._verdict.faults

    def at(self, T: ArrayLike | None = None, *, beta: ArrayLike | None = None) -> pd.DataFrame:
        """Rows like those of `table`, at one temperature or several."""
        return tabulate(self._source.targets(self._temperatures(T, beta)), self._quantities)

    def _temperatures(self, T: Any, beta: Any) -> Floats:
        if (targets := self._axis._replace(is_beta=True).targets(T, beta)) is None:
            raise OptionError("Give the targets, as T or as beta.")
        return targets

    def summary(self, peaks: str | Sequence[str] = (), tolerance: float | None = None) -> str:
        """What the command prints. It can add the `peaks` of observables, and the range for a `tolerance`."""
        from histerr.analysis.show.pages import to_text

        return to_text(self._report(peaks, tolerance))

    def to_dict(self, peaks: str | Sequence[str] = (), tolerance: float | None = None) -> dict[str, Any]:
        """What the command prints with --json. A number that is not finite is None."""
        from histerr.analysis.show.document import to_dict

        return to_dict(self._report(peaks, tolerance))

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The curves with their intervals and verdicts. A `path` ending in .pdf, .png or .svg saves them."""
        from histerr.analysis.show.plot import plot

        return plot(self._report(), path)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from histerr.analysis.show.pages import to_html

        return to_html(self._report())

    def _report(self, peaks: str | Sequence[str] = (), tolerance: float | None = None) -> "Report":
        from histerr.analysis.show.report import Report

        assert isinstance(self, Result | JoinResult)
        return Report(self, [peaks] if isinstance(peaks, str) else list(peaks or ()), tolerance)

    def _spread_over_rows(self, weights: Floats) -> Floats:
        """From the rows that were kept, in order of temperature, to the rows as they were given."""
        parts, start = [np.zeros(len(account.kept)) for account in self._accounts], 0
        for account, part in sorted(zip(self._accounts, parts, strict=True), key=lambda pair: pair[0].merged):
            rows = np.flatnonzero(account.kept) if account.order is None else account.order[account.kept]
            part[rows] = weights[start : start + len(rows)]
            start += len(rows)
        return np.concatenate(parts)


@dataclass(frozen=True, eq=False, repr=False)
class Result(Reweighted):
    """The averages of the runs at one temperature, at other temperatures, and how far they hold.

    Every range is (lowest T, highest T), in the run's own field. It is (nan, nan) if empty, and may end
    at inf.
    """

    T0: float
    samples: int  # rows used
    discarded: int  # rows dropped as transients
    transients: list[tuple[int, int]]  # the dropped rows: (start, stop) indices of the input, stop excluded
    outliers: list[int]  # indices of wild energies, which are kept and forbid all trust
    tau: float  # integrated correlation time of the energy, in rows; 1/2 for independent samples
    sigma: float  # standard deviation of the energy at T0
    trusted: Range  # the one entry of `ranges`
    rule_of_thumb: Range  # Equation 9
    criterion: Range  # Equation 19 with a = 1 / sigma and b = 0
    _run: Run
    _fields: Fields

    def at(
        self, T: ArrayLike | None = None, h: ArrayLike | None = None, *, beta: ArrayLike | None = None
    ) -> pd.DataFrame:
        """Rows like those of `table`, at other temperatures. The fields `h` are the table's by default."""
        return self._fields.to(h).tabulate(self._source, self._quantities, self._temperatures(T, beta))

    def weights(self, T: float, h: float | None = None) -> Floats:
        """The weight at `T` of each row given. They sum to 1, and a row that was dropped has 0."""
        h0, fields, _ = self._fields.to(h)
        if len(fields) > 1:
            raise OptionError(f"Weights are for one field, and there are {len(fields)}. Choose one with h.")
        return self._spread_over_rows(self._run.weights(inputs.positive("T", T), float(fields[0] - h0)))

    def range(self, tolerance: float) -> Range:
        """The temperatures at which the predicted systematic error of the energy is within `tolerance`."""
        return tolerated_range(self._run, inputs.positive("tolerance", tolerance))

    def advice(self, T: float) -> Advice:
        """What it would take to trust the energy at `T`, once any warnings are dealt with."""
        T = inputs.positive("T", T)
        if self._run.unbias:
            raise HisterrError(
                "There is no advice for a run with a bias or log_p. Choose weights that cover T."
            )
        return NO_WAY if self._verdict.is_void else Advice.of(self._run, T)


@dataclass(frozen=True, eq=False, repr=False)
class JoinResult(Reweighted):
    """The averages of runs at several temperatures, at other temperatures, and how far they hold."""

    T0: list[float]
    trusted: list[Range]  # the same as `ranges`
    gaps: list[Gap]
    runs: pd.DataFrame  # T0, samples, discarded, tau, sigma
    neighbours: pd.DataFrame  # T_low, T_high, shared, factor, factor_error, mismatch
    transients: list[list[tuple[int, int]]]  # for each row of `runs`, as in `Result`
    outliers: list[list[int]]
    _joined: JoinedRuns

    @cached_property
    def direct(self) -> pd.DataFrame:
        """The plain averages at each temperature that has a run, from the runs at that temperature alone."""
        names = [name for name in self._quantities.names if name != FREE_ENERGY]
        targets = (
            next((Untrusted(run) if self._verdict.is_void else run).targets(np.array([run.T0])))
            for run in self._joined.runs
        )
        return tabulate(targets, self._quantities._replace(names=names))

    def weights(self, T: float) -> Floats:
        """The weight at `T` of each row given, runs end to end. They sum to 1, and a dropped row has 0."""
        return self._spread_over_rows(self._joined.weights(inputs.positive("T", T)))

    def advice(self, T: float) -> Advice:
        """What it would take for the nearest run to reach `T`, once any warnings are dealt with."""
        T = inputs.positive("T", T)
        if self._verdict.is_void:
            return NO_WAY
        place = self._joined.spans.place(T)
        run = self._joined.runs[place.run]
        return Advice(float(run.above.rows), run.T0) if place.sound else Advice.of(run, T)
