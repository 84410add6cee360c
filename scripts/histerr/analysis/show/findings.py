"""All that the summary, the JSON and the figure show of a result."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from histerr.analysis.axis import Axis
from histerr.analysis.merge_runs import Input
from histerr.analysis.pickling import Parts
from histerr.analysis.proposals import TELLING, measured_factor, next_options
from histerr.analysis.verdict import Verdict
from histerr.arrays import Floats
from histerr.estimate.joined.spans import Gap
from histerr.estimate.landmarks import Landmark
from histerr.estimate.ranges import Advice, Range
from histerr.spelling import try_again

FURTHEST_TEST = 1.25  # times T0. A run whose energies have too small a scale would point far beyond.


class WeightTest(NamedTuple):
    """How well the weight is known."""

    tested: bool
    factor: float  # that overlapping runs measure on the energy; 1 is right
    factor_error: float
    T0: float  # of a run that would test it; NaN if it is tested, or if none can


class Findings(NamedTuple):
    parts: Parts
    table: pd.DataFrame
    ranges: list[Range]
    grid: Floats
    peaks: dict[str, Landmark]
    advice: dict[float, Advice]  # for each target that was asked for and is out of reach, in the run's field
    # Of a result at one temperature
    tolerated: tuple[float, Range] | None = None  # a tolerance, and its range
    papers: Sequence[Range] = ()  # the rule of thumb, and the criterion
    # Of a join
    runs: pd.DataFrame | None = None
    neighbours: pd.DataFrame | None = None
    gaps: Sequence[Gap] = ()

    @property
    def axis(self) -> Axis:
        return self.parts.axis

    @property
    def verdict(self) -> Verdict:
        return self.parts.verdict

    @property
    def inputs(self) -> list[Input]:
        return self.parts.inputs

    @property
    def is_join(self) -> bool:
        return self.runs is not None

    @property
    def T0(self) -> list[float]:
        return [run.T0 for run in self.parts.runs]

    @property
    def on_default_grid(self) -> bool:
        return self.parts.asked is None

    @property
    def in_other_fields(self) -> bool:
        return any(h != self.parts.h0 for h in self.parts.h)

    @property
    def weight(self) -> str:
        """The weight with which the rows are taken to have been drawn."""
        origin = self.inputs[0].origin
        exponent = "(E + V)" if origin.bias else "E"
        weight = f"exp(-beta0 {exponent})" if self.axis.is_beta else f"exp(-{exponent} / kT0)"
        return f"{weight}, with E = {origin.energy}" + f" and V = {origin.bias}" * bool(origin.bias)

    @property
    def weight_test(self) -> WeightTest:
        factor, error = (math.nan, math.nan) if self.neighbours is None else measured_factor(self.neighbours)
        if error < TELLING * max(abs(factor), 1):
            return WeightTest(True, factor, error, math.nan)
        # One sigma from a run, and outside runs that are too close to test each other
        run = self.parts.runs[0 if math.isnan(error) else -1]
        T0 = math.nan if run.unbias else min(run.temperature(1), FURTHEST_TEST * run.T0)
        return WeightTest(False, math.nan, math.nan, T0)

    @property
    def next_command(self) -> str:
        """The line with the options that would mend the weight, if they are known."""
        changes, origin = (
            next_options(self.verdict.against_weight, self.verdict.others),
            self.inputs[0].origin,
        )
        is_one_call = all(each.origin.file and each.origin.options == origin.options for each in self.inputs)
        return try_again(origin.options, changes) if changes and is_one_call else ""
