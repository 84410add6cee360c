"""What a result is made from, and that as the plain, versioned state in which it is pickled.

The state names none of histerr's classes, so they may be renamed. If its layout changes, raise FORMAT and
convert the earlier ones in `from_plain`.
"""

from typing import Any, NamedTuple

import pandas as pd

from histerr.analysis import old_pickles
from histerr.analysis.axis import Axis
from histerr.analysis.merge_runs import Input, kept_rows
from histerr.analysis.verdict import Verdict
from histerr.arrays import Floats
from histerr.doubt import Doubt
from histerr.errors import HisterrError
from histerr.estimate.joined.joined_runs import JoinedRuns
from histerr.estimate.quantities import Quantities
from histerr.estimate.single import Run
from histerr.estimate.tally import Histogram
from histerr.estimate.target import Standardized
from histerr.readers.table import Skipped
from histerr.readers.units import Unit
from histerr.samples import Origin

FORMAT = 1


class Parts(NamedTuple):
    source: Run | JoinedRuns
    quantities: Quantities
    verdict: Verdict
    inputs: list[Input]
    axis: Axis
    asked: Floats | None  # the temperatures of the table, if they were chosen
    h0: float = 0.0  # the field of the run
    h: tuple[float, ...] = ()  # and those of the table, if they were chosen

    @property
    def runs(self) -> list[Run]:
        return [self.source] if isinstance(self.source, Run) else list(self.source.runs)


def to_plain(parts: Parts, table: pd.DataFrame) -> dict[str, Any]:
    def of_run(run: Run) -> dict[str, Any]:
        tally = run.tally
        return {
            "series": {name: tuple(x) for name, x in run.series.items()},
            "T0": run.T0,
            "k_B": run.k_B,
            "sound": run.sound,
            "has_field": run.field is not None,
            "unbias": run.unbias and tuple(run.unbias),
            "histogram": (tally.counts, tally.tau, tally.starts) if isinstance(tally, Histogram) else None,
        }

    def of_input(each: Input) -> dict[str, Any]:
        origin = each.origin._asdict() | {"skipped": list(map(tuple, each.origin.skipped))}
        return each._asdict() | {"origin": origin}

    return {
        "format": FORMAT,
        "runs": list(map(of_run, parts.runs)),
        "joined": isinstance(parts.source, JoinedRuns),
        "quantities": tuple(parts.quantities),
        "verdict": [[doubt._asdict() for doubt in doubts] for doubts in parts.verdict],
        "inputs": list(map(of_input, parts.inputs)),
        "axis": (parts.axis.is_beta, tuple(parts.axis.unit)),
        "targets": (parts.asked, parts.h0, parts.h),
        "table": table.to_dict("list"),
    }


def from_plain(state: dict[str, Any]) -> tuple[Parts, pd.DataFrame]:
    state = state if "format" in state else old_pickles.as_plain(state)
    if state["format"] > FORMAT:
        raise HisterrError(
            "This result was pickled by a later version of histerr. Upgrade histerr to open it."
        )

    def as_run(series: Any, unbias: Any, histogram: Any, **others: Any) -> Run:
        series = {name: Standardized(*x) for name, x in series.items()}
        return Run(
            series,
            unbias=unbias and Standardized(*unbias),
            histogram=histogram and Histogram(*histogram),
            **others,
        )

    def as_input(origin: Any, **others: Any) -> Input:
        return Input(Origin(**origin | {"skipped": tuple(Skipped(*x) for x in origin["skipped"])}), **others)

    runs, inputs = [as_run(**x) for x in state["runs"]], [as_input(**x) for x in state["inputs"]]
    source = JoinedRuns(runs, kept_rows(inputs), runs[inputs[0].run].T0) if state["joined"] else runs[0]
    verdict = Verdict(*([Doubt(**x) for x in doubts] for doubts in state["verdict"]))
    axis = Axis(state["axis"][0], Unit(*state["axis"][1]))
    parts = Parts(source, Quantities(*state["quantities"]), verdict, inputs, axis, *state["targets"])
    return parts, pd.DataFrame(state["table"])
