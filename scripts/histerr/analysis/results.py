"""What `reweight` and `join` return, and `crossing`, which compares two of them."""

from __future__ import annotations  # so that help() shows ArrayLike by its name

import os
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from numbers import Real
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from histerr import validation
from histerr.analysis import pickling
from histerr.analysis.pickling import Parts
from histerr.analysis.show import as_json, text_and_html
from histerr.analysis.show.findings import Findings
from histerr.arrays import Floats
from histerr.errors import HisterrError, OptionError
from histerr.estimate import ranges as temperatures
from histerr.estimate.distribution import distribution
from histerr.estimate.joined.joined_runs import JoinedRuns
from histerr.estimate.joined.spans import Gap
from histerr.estimate.landmarks import Curve, Landmark, find_crossing, find_peak
from histerr.estimate.quantities import ENERGY, FREE_ENERGY
from histerr.estimate.ranges import Advice, Range
from histerr.estimate.single import Run
from histerr.estimate.table_rows import tabulate
from histerr.estimate.target import Untrusted
from histerr.spelling import option

if TYPE_CHECKING:
    from matplotlib.figure import Figure

NO_WAY = Advice(np.inf, np.nan)  # no run that is drawn with the wrong weight is trusted anywhere


class AnyResult:
    """What a `Result` and a `JoinResult` both offer."""

    _parts: Parts

    @classmethod
    def _of(cls, parts: Parts, ranges: list[Range]) -> Self:
        result = cls()
        result._parts, result._statistical_ranges = parts, ranges
        _ = result.table  # now, so that bad input is refused now
        return result

    def __getstate__(self) -> dict[str, Any]:
        return pickling.to_plain(self._parts, self.table)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._parts, self.__dict__["table"] = pickling.from_plain(state)

    @property
    def _source(self) -> Any:
        source, verdict = self._parts.source, self._parts.verdict
        spared = source.T0 if isinstance(source, Run) and verdict.spares_T0 else None
        return Untrusted(source, spared) if verdict.is_void else source

    @cached_property
    def _statistical_ranges(self) -> list[Range]:
        source, asked = self._parts.source, self._parts.asked
        if isinstance(source, JoinedRuns):
            return source.spans.trusted()
        return temperatures.trusted_ranges(source, () if asked is None else asked)

    @cached_property
    def _grid(self) -> Floats:
        source = self._parts.source
        if isinstance(source, JoinedRuns):
            return temperatures.grid_through(source.runs)
        return temperatures.default_grid(source, self._statistical_ranges)

    def _curve(self, name: str) -> Curve:
        source, grid = self._parts.source, self._grid
        if isinstance(source, Run) and source.unbias:  # a narrow peak must not slip through a wide range
            grid = np.union1d(grid, temperatures.spread_temperatures(source))
        return Curve(self._source, self._parts.quantities, name, grid)

    def _temperatures(self, T: Any, beta: Any) -> Floats:
        if (targets := self._parts.axis._replace(is_beta=True).targets(T, beta)) is None:
            raise OptionError("Give the targets, as T or as beta.")
        return targets

    def _target_fields(self, h: Any) -> Floats:
        parts = self._parts
        return np.array(parts.h or [parts.h0]) if h is None else check_fields(parts.runs[0], h)

    def _field_change(self, h: Any) -> float:
        if len(fields := self._target_fields(h)) > 1:
            raise OptionError(f"This is for one field, and there are {len(fields)}. Choose one with h.")
        return fields[0] - self._parts.h0

    @cached_property
    def table(self) -> pd.DataFrame:
        """A DataFrame with a row for each target and observable.

        Columns:
            T, h: The target. `h` is there only with `magnetization`.
            observable: A name of yours, or one of those below.
            value: The estimate, which is `uncorrected` minus `ratio_bias`.
            error: The usual standard error, with autocorrelation. Away from the runs it is too small.
            low, high: The 95% interval, which is the thing to quote. An untrusted row may have none.
            trusted: Whether the interval can be believed.
            uncorrected: The plain reweighted average.
            ratio_bias: By how much that ratio of two noisy sums exceeds the truth, on average. It is 0 for
                several temperatures.
            finite_sample_error: The predicted systematic error: the truth minus what `uncorrected` gives on
                average. It includes the ratio bias, and is 0 between overlapping runs.

        Observables:
            energy, specific_heat: U and dU/dT, of the whole system.
            order_parameter: ⟨|M|⟩.
            susceptibility: (⟨M²⟩ − ⟨|M|⟩²) / kT.
            binder: 1 − ⟨M⁴⟩ / 3⟨M²⟩².
            dlog_m, dlog_m2, dbinder: With `scaling`, the derivatives by β of ln⟨|M|⟩, ln⟨M²⟩ and `binder`.
            energy_cumulant: With `scaling`, 1 − ⟨E⁴⟩ / 3⟨E²⟩².
            free_energy: In a join, F / kT less its value at the first run's temperature. It is trusted only
                where a chain of overlapping runs leads back there.
        """
        return self.at(self._grid if self._parts.asked is None else self._parts.asked)

    @property
    def ranges(self) -> list[Range]:
        """A list of the ranges (lowest T, highest T) in which the energy is trusted. Others reach less."""
        return [] if self._parts.verdict.is_void else list(self._statistical_ranges)

    @property
    def warnings(self) -> list[str]:
        """A list of sentences, each with a cause and what to do about it."""
        return self._parts.verdict.warnings

    @property
    def faults(self) -> list[str]:
        """If no range is trusted, the warnings that withheld trust.

        Where some speak against the weight, only those are listed.
        """
        return [] if self.ranges else self._parts.verdict.faults

    def at(self, T: ArrayLike | None = None, *, beta: ArrayLike | None = None) -> pd.DataFrame:
        """Returns rows like those of `table`, at one temperature or several, given as `T` or as `beta`.

        >>> result.at([0.98, 1.02]).shape
        (4, 10)
        """
        return tabulate(self._source.targets(self._temperatures(T, beta)), self._parts.quantities)

    def replicas(
        self, name: str, T: ArrayLike | None = None, *, beta: ArrayLike | None = None, h: float | None = None
    ) -> Floats:
        """Returns the observable `name` at each `T` or `beta`, with the shape (replicas, temperatures).

        Row i is the same replica in every call, so the spread of any function of the columns is its error.
        The replicas of two results are independent. A column is NaN where the table has no interval.
        If the table has several fields, choose one with `h`.

        >>> U = result.replicas("energy", [0.98, 1.02])
        >>> print(f"dU/dT = {np.mean(np.diff(U) / 0.04):.0f} +- {np.std(np.diff(U) / 0.04):.0f}")
        dU/dT = 102 +- 2
        """
        T = self._temperatures(T, beta)
        change = [np.full(len(T), self._field_change(h))] if h is not None or self._parts.h else []
        return self._curve(name).handed_out(self._source.targets(T, *change))

    def peak(self, name: str, between: ArrayLike | None = None) -> Landmark:
        """Returns the highest point of the observable `name` at the trusted temperatures, as a `Landmark`.

        `between` is a pair of temperatures that narrows the search. Any field is that of the run.

        >>> result.peak("energy").trusted  # it only rises
        False
        """
        ends = (0.0, np.inf) if between is None else validation.temperature_range("between", between)
        return find_peak(self._curve(name), ends)

    def histogram(self, T: float, of: str = "energy", bins: ArrayLike = 40) -> pd.DataFrame:
        """Returns the probability at `T` that the series `of` lies in each bin, as a DataFrame.

        `bins` is their number, or their edges. The columns are the edges `left` and `right`, the probability
        as `value`, and `error`, `low`, `high` and `trusted`. Evenly spaced levels are shared out equally,
        which may make fewer bins. A bin with fewer than about 20 independent samples is not trusted.

        >>> print(result.histogram(1.02, bins=[0, 102, 200]).value.round(1).tolist())
        [0.5, 0.5]
        """
        return distribution(self._source, validation.positive("T", T), of, bins)

    def summary(self, peaks: str | Sequence[str] = (), tolerance: float | None = None) -> str:
        """Returns the command's text, which `print(result)` also shows.

        It can add the `peaks` of some observables, and the range for a `tolerance`.

        >>> "Trusted range of T" in result.summary()
        True
        """
        return text_and_html.to_text(self._findings(peaks, tolerance))

    def to_dict(self, peaks: str | Sequence[str] = (), tolerance: float | None = None) -> dict[str, Any]:
        """Returns the command's JSON as a dict, for the arguments of `summary`. What is not finite is None.

        >>> result.to_dict()["samples"]
        4000
        """
        return as_json.to_dict(self._findings(peaks, tolerance))

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Returns a matplotlib `Figure` of the curves. A `path` that ends in .pdf, .png or .svg saves it too.

        >>> len(result.plot().axes)
        2
        """
        from histerr.analysis.show.plot import plot  # matplotlib is slow to load

        return plot(self._findings(), self.at, getattr(self, "direct", None), path)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return text_and_html.to_html(self._findings())

    def _findings(self, peaks: str | Sequence[str] = (), tolerance: float | None = None) -> Findings:
        assert isinstance(self, Result | JoinResult)
        parts, rows = self._parts, self.table[(self.table["observable"] == ENERGY) & ~self.table["trusted"]]
        rows = rows[rows["h"] == parts.h0] if "h" in rows else rows
        advised = parts.asked is not None and not (parts.verdict.is_void or parts.runs[0].unbias)
        found = Findings(
            parts,
            self.table,
            self.ranges,
            self._grid,
            {name: self.peak(name) for name in ([peaks] if isinstance(peaks, str) else peaks or ())},
            {T: self.advice(T) for T in rows["T"].tolist()} if advised else {},
        )
        if isinstance(self, Result):
            tolerated = None if tolerance is None else (tolerance, self.range(tolerance))
            return found._replace(tolerated=tolerated, papers=(self.rule_of_thumb, self.criterion))
        if tolerance is not None:
            raise OptionError(f"{option('tolerance')} works at one temperature only, and not in a join.")
        return found._replace(runs=self.runs, neighbours=self.neighbours, gaps=self.gaps)

    def _spread_over_rows(self, weights: Floats) -> Floats:
        """From the rows that were kept, in order of temperature, to the rows as they were given."""
        inputs = self._parts.inputs
        spread, start = [np.zeros(len(each.kept)) for each in inputs], 0
        for each, part in sorted(zip(inputs, spread, strict=True), key=lambda pair: pair[0].run):
            rows = np.flatnonzero(each.kept) if each.order is None else each.order[each.kept]
            part[rows] = weights[start : start + len(rows)]
            start += len(rows)
        return np.concatenate(spread)


class Result(AnyResult):
    """The averages of runs at one temperature, at other temperatures, and how far they hold.

    `reweight` makes it. Start with `print(result)` or `result.table`. A range is a pair of the lowest and
    the highest T, in the field of the run. It is (nan, nan) if it is empty, and may end at inf.
    """

    @property
    def _run(self) -> Run:
        return self._parts.runs[0]

    @property
    def T0(self) -> float:
        """The temperature of the runs."""
        return self._run.T0

    @property
    def samples(self) -> int:
        """The number of samples used."""
        return self._run.above.rows

    @property
    def discarded(self) -> int:
        """The number of rows dropped."""
        return sum(each.discarded for each in self._parts.inputs)

    def _first_rows(self) -> list[tuple[Any, int]]:
        inputs = self._parts.inputs
        return list(zip(inputs, accumulate((len(x.kept) for x in inputs), initial=0), strict=False))

    @property
    def transients(self) -> list[tuple[int, int]]:
        """The dropped rows, as (start, stop) indices. With an array's `chains`, take every `chains`-th."""
        return [
            (start + first, stop + first) for x, first in self._first_rows() for start, stop in x.transients
        ]

    @property
    def outliers(self) -> list[int]:
        """The indices of energies far from all others. They are kept, and nothing is trusted."""
        return [row + first for x, first in self._first_rows() for row in x.outliers]

    @property
    def tau(self) -> float:
        """The energy's correlation time, in rows. It takes 2 tau rows to make one independent sample."""
        return self._run.above.tau

    @property
    def sigma(self) -> float:
        """The energy's standard deviation at T0."""
        return self._run.sigma

    @property
    def trusted(self) -> Range:
        """The entry of `ranges` that is nearest to T0. Only a biased run can have more than one."""
        return temperatures.nearest_range(self.ranges, self.T0)

    @property
    def rule_of_thumb(self) -> Range:
        """The range by the paper's Equation 9."""
        return temperatures.paper_ranges(self._run)[0]

    @property
    def criterion(self) -> Range:
        """The range by the paper's Equation 19, with a = 1 / sigma and b = 0."""
        return temperatures.paper_ranges(self._run)[1]

    def at(
        self, T: ArrayLike | None = None, h: ArrayLike | None = None, *, beta: ArrayLike | None = None
    ) -> pd.DataFrame:
        """Returns rows like those of `table`, at one temperature or several, given as `T` or as `beta`.

        With a magnetization, each is paired with each field `h`, which are those of the table by default.

        >>> result.at(beta=1 / 1.02).query("observable == 'energy'").value.round().item()
        102.0
        """
        T, h, quantities = self._temperatures(T, beta), self._target_fields(h), self._parts.quantities
        T, h = np.tile(T, len(h)), np.repeat(h, len(T))
        table = tabulate(self._source.targets(T, h - self._parts.h0), quantities)
        if self._run.field:
            table.insert(1, "h", np.repeat(h, len(quantities.names)))
        return table

    def weights(self, T: float, h: float | None = None) -> Floats:
        """Returns the weight of each row given, at `T` and field `h`. They sum to 1; a dropped row has 0.

        >>> print(round(result.weights(1.02) @ energy))
        102
        """
        return self._spread_over_rows(self._run.weights(validation.positive("T", T), self._field_change(h)))

    def range(self, tolerance: float) -> Range:
        """Returns the range in which the energy's `finite_sample_error` is within `tolerance`.

        This is a best guess, even for an untrusted run. With a bias it stays where the run is trusted.

        >>> print(np.round(result.range(0.1), 1))
        [0.8 1.2]
        """
        return temperatures.tolerated_range(self._run, validation.positive("tolerance", tolerance))

    def advice(self, T: float) -> Advice:
        """Returns two ways to reach `T`: the `samples` that this run would need, or the `T0` of a new one.

        It is (inf, nan) if the weight is in doubt, and there is none for a biased run.

        >>> result.advice(1.4).samples > result.samples
        True
        """
        T = validation.positive("T", T)
        if self._run.unbias:
            raise HisterrError(
                "There is no advice for a run with a bias or log_p. Choose weights that cover T."
            )
        return NO_WAY if self._parts.verdict.is_void else temperatures.advice(self._run, T)


class JoinResult(AnyResult):
    """The averages of runs at several temperatures, at other temperatures, and how far they hold.

    `join` makes it, and so does `reweight` if the runs differ in temperature. Start with `print(joined)` or
    `joined.table`.
    """

    @property
    def _joined(self) -> JoinedRuns:
        assert isinstance(self._parts.source, JoinedRuns)
        return self._parts.source

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A DataFrame of the `T0`, `samples`, `discarded`, `tau` and `sigma` of each run.

        A run is an array, a simulation, or a file's rows at one T0. Runs at one T0 share the last two.
        """
        runs = self._joined.runs
        rows = [
            (x.T0, x.samples, x.discarded, runs[x.run].above.tau, runs[x.run].sigma)
            for x in self._parts.inputs
        ]
        return pd.DataFrame(rows, columns=["T0", "samples", "discarded", "tau", "sigma"])

    @property
    def T0(self) -> list[float]:
        """The temperature of each row of `runs`."""
        return [each.T0 for each in self._parts.inputs]

    @property
    def transients(self) -> list[list[tuple[int, int]]]:
        """For each row of `runs`, its dropped rows as (start, stop) indices."""
        return [each.transients for each in self._parts.inputs]

    @property
    def outliers(self) -> list[list[int]]:
        """For each row of `runs`, the indices of energies far from all others."""
        return [each.outliers for each in self._parts.inputs]

    @property
    def trusted(self) -> list[Range]:
        """The same as `ranges`."""
        return self.ranges

    @property
    def gaps(self) -> list[Gap]:
        """The untrusted stretches between runs, each with ends `low` and `high` and the `T0` to run next."""
        return [gap for _, _, gap in self._joined.spans.breaks() if gap.low < gap.high]

    @cached_property
    def neighbours(self) -> pd.DataFrame:
        """A DataFrame of adjacent temperatures, `T_low` and `T_high`, with the independent samples `shared`,
        the `factor` that they measure on the energy, its `factor_error`, and whether that is a `mismatch`.

        With too little overlap the factor is rough, and has no error.
        """
        return self._joined.neighbours()

    @cached_property
    def direct(self) -> pd.DataFrame:
        """A table of the plain averages at each temperature that has a run, from the runs there alone."""
        quantities, is_void = self._parts.quantities, self._parts.verdict.is_void
        targets = (
            next((Untrusted(x) if is_void else x).targets(np.array([x.T0]))) for x in self._joined.runs
        )
        return tabulate(targets, quantities._replace(names=[x for x in quantities.names if x != FREE_ENERGY]))

    def weights(self, T: float) -> Floats:
        """Returns the weight at `T` of each row given, runs end to end. They sum to 1; a dropped row has 0.

        >>> print(round(joined.weights(1.1) @ np.concatenate([energy, hotter])))
        110
        """
        return self._spread_over_rows(self._joined.weights(validation.positive("T", T)))

    def advice(self, T: float) -> Advice:
        """Returns two ways to reach `T`: the `samples` that the nearest run would need, or a new `T0`.

        >>> 1.2 < joined.advice(1.8).T0 < 1.8
        True
        """
        T = validation.positive("T", T)
        if self._parts.verdict.is_void:
            return NO_WAY
        place = self._joined.spans.place(T)
        run = self._joined.runs[place.run]
        return Advice(float(run.above.rows), run.T0) if place.sound else temperatures.advice(run, T)


def check_fields(run: Run, h: Any) -> Floats:
    if run.field is None:
        raise HisterrError("Reweighting to a field h needs magnetization, the series that h couples to.")
    if run.field.sigma == 0:
        raise HisterrError("The magnetization is constant, so it says nothing of other fields.")
    return validation.targets("h", h)


def crossing(first: Result | JoinResult, second: Result | JoinResult | float, name: str) -> Landmark:
    """Find the temperature at which an observable is equal in two results, or equal to a number.

    Args:
        first: What `reweight` or `join` returned.
        second: Another result, which must share no samples with the first, or a number.
        name: The observable.

    Returns:
        A `Landmark`. It is trusted only if the two surely differ on both sides, and cross only once.

    >>> found = histerr.crossing(result, 105, "energy")
    >>> print(f"{found.T:.2f}", found.trusted)
    1.05 True
    """
    is_number = isinstance(second, Real) and not isinstance(second, bool)
    for given in (first, first if is_number else second):
        if not isinstance(given, AnyResult):
            raise HisterrError(
                f"crossing takes a result of reweight or join, and then another or a number, "
                f"not a {type(given).__name__}."
            )
    other = second._curve(name) if isinstance(second, AnyResult) else validation.number("second", second)
    return find_crossing(first._curve(name), other)
