"""Everything that `histerr reweight` has to say, and its JSON form."""

import json
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from histerr.cli.analysis import run_numbers
from histerr.estimate.joining.join_result import JoinResult
from histerr.estimate.landmarks import Landmark
from histerr.estimate.ranges import EMPTY, Range
from histerr.estimate.result import Advice, Result
from histerr.readers.read import Series
from histerr.readers.table import Skipped
from histerr.readers.units import Unit

# Listed here so that a new column of the library's table does not become a promise of the command.
TABLE_KEYS = ["T", "observable", "value", "error", "low", "high", "trusted"]
TABLE_KEYS += ["uncorrected", "ratio_bias", "finite_sample_error"]


class Axis(NamedTuple):
    """Whether results are shown against T, or against beta = 1 / (k_B T)."""

    is_beta: bool
    k_B: float

    @property
    def name(self) -> str:
        return "beta" if self.is_beta else "T"

    def convert(self, values: Any) -> Any:
        """From T to the axis, and equally back."""
        with np.errstate(divide="ignore"):
            return np.divide(1 / self.k_B, values) if self.is_beta else values

    def span(self, ends: Range) -> Range:
        low, high = map(float, map(self.convert, ends))
        return (high, low) if self.is_beta else (low, high)


@dataclass(frozen=True)
class Report:
    runs: list[Series]
    result: Result | JoinResult
    axis: Axis
    tolerance: float | None
    peak_names: list[str]
    on_default_grid: bool
    skipped: list[list[Skipped]]  # for each series
    faults: list[str]  # signs in the files that the weight assumed is wrong
    overridden: bool  # the user vouches for that weight all the same
    cautions: list[str]

    @property
    def unit(self) -> Unit:
        return self.runs[0].unit

    @property
    def is_void(self) -> bool:
        return bool(self.faults) and not self.overridden

    @property
    def warnings(self) -> list[str]:
        return self.faults + self.cautions

    def judged(self, table: pd.DataFrame) -> pd.DataFrame:
        """The library sees only the numbers, so the files have the last word on trust."""
        return table.assign(trusted=False) if self.is_void else table

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.judged(self.result.table)

    @property
    def trusted(self) -> list[Range]:
        ranges = self.result.trusted if isinstance(self.result, JoinResult) else [self.result.trusted]
        return [ends for ends in ranges if not (self.is_void or math.isnan(ends[0]))]

    @cached_property
    def peaks(self) -> dict[str, Landmark]:
        peaks = {name: self.result.peak(name) for name in self.peak_names}
        return {
            name: peak._replace(trusted=bool(peak.trusted) and not self.is_void)
            for name, peak in peaks.items()
        }

    @property
    def sizes(self) -> pd.DataFrame:
        """The samples, discarded rows, tau and sigma of each series in a join."""
        assert isinstance(self.result, JoinResult)
        series = [index for index, numbers in enumerate(run_numbers(self.runs)) for _ in numbers]
        ways = {"T0": "first", "samples": "sum", "discarded": "sum", "tau": "first", "sigma": "first"}
        return self.result.runs.groupby(series).agg(ways)

    @cached_property
    def range(self) -> Range | None:
        """For the tolerance."""
        return (
            self.result.range(self.tolerance) if self.tolerance and isinstance(self.result, Result) else None
        )

    @cached_property
    def advice(self) -> dict[float, Advice]:
        """For each target that was asked for and is out of reach."""
        if self.on_default_grid or self.is_void or self.runs[0].table.choice.biases:
            return {}
        targets = self.table.query("observable == 'energy' and not trusted")["T"].tolist()
        return {T: self.result.advice(T) for T in targets}

    @property
    def weight(self) -> str:
        """The weight with which the rows are taken to have been drawn."""
        first = self.runs[0]
        columns, choice = first.table.columns, first.table.choice
        names = [name or f"column {index + 1}" for index, name in enumerate(columns.names)]
        terms = [
            f"{factor:+.10g} x ".replace("+1 x ", "+").replace("-1 x ", "-")
            + names[index]
            + (f" x {first.stage.atoms} particles" if first.is_per_atom(index) else "")
            for index, factor in choice.terms.items()
        ]
        energy = " ".join([terms[0].removeprefix("+"), *(f"{term[0]} {term[1:]}" for term in terms[1:])])
        energy = "the run's own column" if choice.ladder else energy
        if first.sites:
            energy = f"{f'({energy})' if len(terms) > 1 else energy} x {first.sites} sites"
        exponent = "(E + V)" if choice.biases else "E"
        weight = f"exp(-beta0 {exponent})" if self.axis.is_beta else f"exp(-{exponent} / kT0)"
        bias = f" and V = {' + '.join(names[index] for index in choice.biases)}" if choice.biases else ""
        return f"{weight}, with E = {energy}{bias}"


def to_json(report: Report) -> str:
    result, axis = report.result, report.axis
    table = report.table[TABLE_KEYS]
    places = [{"file": series.source, "T0": series.T0} for series in report.runs]
    document: dict[str, Any]
    if isinstance(result, JoinResult):
        document = {
            "runs": [
                place | size for place, size in zip(places, report.sizes.to_dict("records"), strict=True)
            ],
            "neighbours": result.neighbours.to_dict("records"),
            "gaps": [gap._asdict() for gap in result.gaps],
            "trusted": report.trusted,
        }
        in_beta: Any = [axis.span(ends) for ends in report.trusted[::-1]]
    else:
        document = {
            "T0": result.T0,
            "samples": result.samples,
            "discarded": result.discarded,
            "tau": result.tau,
            "trusted": (report.trusted or [EMPTY])[0],
            "range": report.range,
            "rule_of_thumb": result.rule_of_thumb,
            "criterion": result.criterion,
        }
        in_beta = axis.span(document["trusted"])
    if axis.is_beta:
        document["trusted_beta"], table = in_beta, table.assign(beta=axis.convert(table["T"]))
    document |= {
        "units": report.unit.name,
        "weight": report.weight,
        "peaks": [{"observable": name} | peak._asdict() for name, peak in report.peaks.items()],
        "advice": [{"T": T, "samples": way.samples, "T0": way.T0} for T, way in report.advice.items()],
        "skipped": [
            {"reason": why, "count": total, "lines": lines} | (place if len(places) > 1 else {})
            for place, entries in zip(places, report.skipped, strict=True)
            for why, total, lines in entries
        ],
        "faults": report.faults,
        "warnings": report.warnings,
        "table": table.to_dict("records"),
    }
    return json.dumps(_strict(document), indent=2, allow_nan=False)


def _strict(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
