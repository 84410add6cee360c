"""A result as the plain dicts and lists of the command's JSON."""

import math
from typing import Any

import numpy as np

from histerr.analysis.axis import Axis
from histerr.analysis.show.findings import Findings
from histerr.estimate.landmarks import Landmark
from histerr.estimate.ranges import nearest_range

# Listed here so that a new column of the library's table does not become a promise of the command.
TABLE_KEYS = ["T", "h", "observable", "value", "error", "low", "high", "trusted"]
TABLE_KEYS += ["uncorrected", "ratio_bias", "finite_sample_error"]


def to_dict(found: Findings) -> dict[str, Any]:
    axis, inputs, run = found.axis, found.inputs, found.parts.runs[0]
    table = found.table.filter(TABLE_KEYS)
    places = [{"file": each.origin.file, "T0": each.T0} for each in inputs]
    document: dict[str, Any]
    if found.runs is not None and found.neighbours is not None:
        document = {
            "runs": [place | run for place, run in zip(places, found.runs.to_dict("records"), strict=True)],
            "neighbours": found.neighbours.to_dict("records"),
            "gaps": [gap._asdict() for gap in found.gaps],
            "trusted": found.ranges,
        }
        in_beta: Any = [axis.span(ends) for ends in found.ranges[::-1]]
    else:
        document = {
            "T0": run.T0,
            "samples": run.above.rows,
            "discarded": sum(each.discarded for each in inputs),
            "tau": run.above.tau,
            "trusted": nearest_range(found.ranges, run.T0),
            "range": found.tolerated and found.tolerated[1],
            "rule_of_thumb": found.papers[0],
            "criterion": found.papers[1],
        }
        in_beta = axis.span(document["trusted"])
    if axis.is_beta:
        document["trusted_beta"], table = in_beta, table.assign(beta=axis.convert(table["T"]))
    document |= {
        "units": axis.unit.name,
        "weight": found.weight,
        "weight_test": found.weight_test._asdict(),
        "peaks": [{"observable": name} | _peak(peak, axis) for name, peak in found.peaks.items()],
        "advice": [{"T": T, "samples": way.samples, "T0": way.T0} for T, way in found.advice.items()],
        "skipped": [
            {"reason": why, "count": total, "lines": lines} | (place if len(places) > 1 else {})
            for place, each in zip(places, inputs, strict=True)
            for why, total, lines in each.origin.skipped
        ],
        "faults": [] if found.ranges else found.verdict.faults,
        "warnings": found.verdict.warnings,
        "table": table.to_dict("records"),
    }
    return _plain(document)


def _peak(peak: Landmark, axis: Axis) -> dict[str, Any]:
    found = peak._asdict() | {"value_low": peak.value_low, "value_high": peak.value_high, "why": peak.why}
    low, high = axis.span((peak.low, peak.high))
    return found | (
        {"beta": axis.convert(peak.T), "beta_low": low, "beta_high": high} if axis.is_beta else {}
    )


def _plain(value: Any) -> Any:
    """JSON has no tuples, no NumPy types, no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
