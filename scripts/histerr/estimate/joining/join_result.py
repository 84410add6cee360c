"""What `join` returns."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from histerr.estimate import inputs
from histerr.estimate.derived import FREE_ENERGY
from histerr.estimate.joining.joined_runs import JoinedRuns
from histerr.estimate.joining.spans import Gap
from histerr.estimate.ranges import Range
from histerr.estimate.result import Advice, Curves
from histerr.estimate.result_rows import tabulate


@dataclass(frozen=True, eq=False)
class JoinResult(Curves):
    """The averages of several runs at other temperatures, and how far they hold. See docs/joining.md."""

    T0: list[float]
    trusted: list[Range]  # for the energy; the table judges each observable
    gaps: list[Gap]
    runs: pd.DataFrame = field(repr=False)  # T0, samples, discarded, tau, sigma
    neighbours: pd.DataFrame = field(repr=False)  # T_low, T_high, shared, factor, factor_error, mismatch
    transients: list[list[tuple[int, int]]]  # for each run, as in `Result`
    outliers: list[list[int]]
    _source: JoinedRuns = field(repr=False)

    @cached_property
    def direct(self) -> pd.DataFrame:
        """The plain averages at each temperature that has a run, from the runs at that temperature alone."""
        names = [name for name in self._quantities.names if name != FREE_ENERGY]
        targets = (next(run.targets(np.array([run.T0]))) for run in self._source.runs)
        return tabulate(targets, self._quantities._replace(names=names))

    def advice(self, T: float) -> Advice:
        """What it would take for the nearest run to reach `T`, once any warnings are dealt with."""
        T = inputs.positive("T", T)
        place = self._source.spans.place(T)
        run = self._source.runs[place.run]
        return Advice(float(run.above.rows), run.T0) if place.sound else Advice.of(run, T)
