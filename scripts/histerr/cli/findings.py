"""Everything that `histerr reweight` has to say, and its JSON form."""

import json
import math
from dataclasses import dataclass
from typing import Any

from histerr.estimate.result import Advice, Result
from histerr.readers.read import Series
from histerr.readers.table import Skipped
from histerr.readers.units import Unit

# Listed here so that a new column of the library's table does not become a promise of the command.
TABLE_KEYS = ["T", "observable", "value", "error", "low", "high", "trusted"]
TABLE_KEYS += ["uncorrected", "ratio_bias", "finite_sample_error"]


@dataclass(frozen=True)
class Report:
    series: Series
    result: Result
    unit: Unit
    sites: int | None
    tolerance: float | None
    range: tuple[float, float] | None  # for that tolerance
    on_default_grid: bool
    advice: dict[float, Advice]  # for each target that was asked for and is out of reach
    skipped: list[Skipped]  # by the reader, and as transients
    warnings: list[str]


def to_json(report: Report) -> str:
    result = report.result
    document = {
        "samples": result.samples,
        "discarded": result.discarded,
        "tau": result.tau,
        "units": report.unit.name,
        "trusted": result.trusted,
        "range": report.range,
        "rule_of_thumb": result.rule_of_thumb,
        "criterion": result.criterion,
        "advice": [{"T": T, "samples": way.samples, "T0": way.T0} for T, way in report.advice.items()],
        "skipped": [{"reason": why, "count": total, "lines": lines} for why, total, lines in report.skipped],
        "warnings": report.warnings,
        "table": result.table[TABLE_KEYS].to_dict("records"),
    }
    return json.dumps(_strict(document), indent=2, allow_nan=False)


def _strict(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
